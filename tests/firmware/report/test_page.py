"""The page, in Chromium."""

import re
from base64 import b64encode
from datetime import timedelta

import pytest

from firmware.config import Config
from firmware.records import FINDINGS, TASKS, THUMBNAILS, Finding, Thumbnail, Trend, fact
from firmware.report import write_report
from firmware.report.page import MOST_CARDS
from sync import Store
from tests.firmware.report.plant import CONFIG, NOON, chromium, fill, hot_spot, picture

pytestmark = pytest.mark.slow

MARKUP = "</title></svg><script>document.title='x'</script><img src=x.png>\"'&{{7*7}}$a^$" + "W" * 80
OUTAGE = Finding(
    id="f-out",
    kind="outage",
    summary="No power for 3 d while other units produced.",
    facts=(fact("no_power_days", days=3), fact("while_others_produced")),
    site="La Solana",
    unit="Inverter 1",
    cause="grid",
    start=NOON - timedelta(days=3),
    end=NOON,
    energy_lost=1_234_000,
)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "store") as store:
        yield store


@pytest.fixture
def show(browser, store, tmp_path):
    """Opens the store's report, and sees that it asked for nothing else and caused no error."""
    page, requests, errors = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))

    def show(language="en", config=CONFIG):
        path = write_report(store, tmp_path / "report", config, language)
        page.goto(path.as_uri())
        assert {url for url in requests if not url.startswith("data:")} == {path.as_uri()}
        assert not errors
        return page

    yield show
    page.close()


def assert_fits(page):
    for media, width in (("screen", 320), ("screen", 768), ("screen", 1280), ("print", 690)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width, (media, width)


def test_safety_comes_first_and_every_part_follows(store, show):
    fill(store, [hot_spot(1), OUTAGE, hot_spot(0)])
    page = show()
    assert "1 safety fault" in page.get_by_role("alert").inner_text()
    sections = page.eval_on_selector_all("section", "all => all.map(each => each.id)")
    assert sections == ["first", "counts", "particulars", "coverage", "map", "findings", "yields", "soiling", "tasks"]
    assert "Module R1-C1" in page.locator("#first .card").first.inner_text()
    assert page.locator("#first .safety .steps li").count() > 0
    card = page.locator("#f1").inner_text()
    assert all(fact in card for fact in ("Safety fault", "45.0\xa0K", "830\xa0W/m²", "viewed at 72°", "Photo"))
    assert page.eval_on_selector_all("#f1 img", "all => all.map(each => each.naturalWidth > 0)") == [True] * 3
    assert page.locator("#yields svg").count() == 3
    assert "Next cleaning: 9 Jun 2026" in page.locator("#soiling").inner_text()
    assert all(page.locator(f".map > svg .{layer}").count() for layer in ("plant", "covered", "refused"))
    page.locator(".map a.class2").click()
    assert "Warm substring" in page.locator(":target").inner_text()
    assert page.pdf().startswith(b"%PDF")
    assert_fits(page)


def test_spanish_is_spanish_throughout(store, show):
    fill(store, [hot_spot(0, cause="Cracking", unverified=("wind_speed",)), hot_spot(1), OUTAGE], unit="inv")
    page = show("es")
    text = page.locator("body").text_content()
    assert all(words in text for words in ("1 fallo de seguridad", "45,0\xa0K", "1.234\xa0kWh", "Grietas", "viento"))
    assert "Sin potencia durante 3 d mientras otras unidades producían." in text
    assert not {"the", "and", "of", "in", "english.", "apr", "module", "row"} & set(text.lower().split())
    assert_fits(page)


def test_names_stay_text(store, show):
    names = dict.fromkeys(("kind", "site", "block", "module", "unit", "file", "cause", "id"), MARKUP)
    fill(
        store,
        [hot_spot(0, **names), hot_spot(1, string=MARKUP), OUTAGE.model_copy(update={"summary": MARKUP})],
        MARKUP,
        MARKUP,
    )
    ids = [each.record.id for each in store.records(TASKS)]
    store.change(TASKS, ids, lambda task: task.model_copy(update={"note": MARKUP, "assignee": MARKUP}))
    page = show()
    assert page.locator("script, img:not([src^='data:image/jpeg'])").count() == 0
    assert all(MARKUP in page.locator(part).first.text_content() for part in ("#f1", ".map a", "#yields", "#tasks"))
    assert_fits(page)


def test_only_a_real_picture_of_this_store_is_shown(store, show, tmp_path):
    fill(store, [hot_spot(1, id="../../private"), hot_spot(2), hot_spot(3)])
    (tmp_path / "private.thermal.jpg").write_bytes(picture())
    bad = {
        "../../private": MARKUP,
        "f-2": b64encode(b"<svg></svg>").decode(),
        "f-3": b64encode(picture()[:900]).decode(),
    }
    with store.transaction() as transaction:
        for id, jpeg in bad.items():
            transaction.put(THUMBNAILS, Thumbnail(id=id, jpeg=jpeg))
    page = show()
    assert (page.locator("#findings .card").count(), page.locator("img").count()) == (3, 0)


def test_withdrawn_is_left_out_and_cleared_stands_apart(store, show):
    fill(store, [hot_spot(0), hot_spot(1), hot_spot(20)])
    store.change(FINDINGS, ["f-0"], lambda finding: finding.model_copy(update={"trend": Trend.WITHDRAWN}))
    store.change(FINDINGS, ["f-20"], lambda finding: finding.model_copy(update={"trend": Trend.CLEARED}))
    page = show()
    assert re.search(r"R1-C1\b", page.content()) is None
    assert (page.get_by_role("alert").count(), page.locator("#findings .card").count()) == (0, 1)
    assert "R5-C41" in page.locator("#cleared ~ .rows").inner_text()


def test_many_findings_are_all_there_and_the_gravest_in_full(store, show):
    fill(store, [hot_spot(number) for number in range(300)])
    page = show()
    assert (page.locator("#findings .card").count(), page.locator("#findings .card.safety").count()) == (MOST_CARDS, 15)
    assert page.locator("#findings .rows li").count() == 300 - MOST_CARDS
    assert f"The {MOST_CARDS} gravest of 300" in page.locator("#findings .note").first.inner_text()
    assert page.evaluate(
        "[...document.querySelectorAll('a')].every(a => document.querySelector(a.getAttribute('href')))"
    )
    assert_fits(page)


def test_an_empty_store_does_not_pass_for_a_sound_plant(show):
    page = show(config=Config())
    assert "does not show that the plant is sound" in page.locator("main").inner_text()


def test_no_position_no_map(store, show):
    with store.transaction() as transaction:
        transaction.put(FINDINGS, hot_spot(1, latitude=None, longitude=None))
    page = show()
    assert (page.locator("#map").count(), page.locator("#f1").count()) == (0, 1)


def test_a_collector_keeps_devices_and_sites_apart(store, show):
    """Both devices use the same ids, and only the store's own has its pictures here."""
    fill(store, [hot_spot(0, site="Almería", delta_t=60)], "Almería")
    store.database.query("UPDATE records SET device = 'drone'")
    fill(store, [hot_spot(0)])
    page = show()
    assert [page.locator(f"#f{number} img").count() for number in (1, 2)] == [1, 3]
    assert all(words in page.locator("#f1").inner_text() for words in ("Almería", "drone"))
    assert page.locator("#first .card").count() == 2
    assert [each.locator("> svg .plant").count() for each in page.locator(".map").all()] == [0, 1]
