"""The page over a store, in Chromium at a phone's size."""

import json
from xml.etree import ElementTree

import pytest

from firmware.records import FINDINGS, TASKS
from firmware.web.index import Index
from tests.firmware.report.plant import fill, hot_spot
from tests.firmware.web.phone import fetch

pytestmark = pytest.mark.slow

MARKUP = "\n</textarea></title><script>alert(1)</script><img src=x>\"'&{{7*7}}\n" + "W" * 80


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def map_scale(page):
    page.wait_for_selector("canvas[data-scale]")
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return float(page.get_attribute("canvas", "data-scale"))


def test_a_finding_is_reached_from_the_map_and_dismissed_with_one_tap(phone, serve, store):
    fill(store, [hot_spot(0), hot_spot(1)])
    phone.goto(serve() + "findings")
    phone.get_by_text("Hot cell").tap()
    phone.wait_for_url("**/finding?*")
    assert phone.locator(".photos img").evaluate_all("all => all.map(each => each.naturalWidth > 0)") == [True] * 3
    assert "45.0\N{NO-BREAK SPACE}K" in phone.inner_text("dl")
    assert phone.get_by_text("Open in the map app").get_attribute("href").startswith("geo:38.9000072,-3.8999942")

    phone.get_by_text("Show on the plant").tap()
    scale, box = map_scale(phone), phone.locator("canvas").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    phone.get_by_label("Zoom in").tap()
    assert map_scale(phone) == 2 * scale
    phone.mouse.move(x, y)
    phone.mouse.down()
    phone.mouse.move(x + 90, y - 70)
    phone.mouse.up()
    phone.touchscreen.tap(x + 90, y - 70)
    phone.wait_for_url("**/finding?*id=f-0")

    phone.get_by_text("Dismiss").tap()
    phone.wait_for_selector("[value=dismissed][aria-pressed=true]")
    assert store.record(FINDINGS, store.device_id, "f-0").is_dismissed
    phone.get_by_role("link", name="Tasks").tap()
    phone.wait_for_url("**/tasks*")
    assert phone.locator(".list li").count() == 1


def test_two_fingers_zoom_the_map(phone, serve, store):
    fill(store, [hot_spot(0)])
    phone.goto(serve() + "map#-3.9,38.9,10")
    touch, before = phone.context.new_cdp_session(phone), map_scale(phone)
    for kind, reach in (("touchStart", 30), ("touchMove", 60), ("touchMove", 90)):
        points = [{"x": 180 + side * reach, "y": 300, "id": 1 + side} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert map_scale(phone) == pytest.approx(3 * before, rel=0.01)


def test_a_task_is_assigned_noted_and_closed_in_spanish_and_text_stays_text(phone, serve, store):
    fill(store, [hot_spot(1, site=MARKUP, module=MARKUP, file=MARKUP)], site=MARKUP)
    url = serve()
    phone.goto(url)
    phone.get_by_text("Español").tap()
    phone.get_by_role("link", name="Tareas", exact=True).tap()
    phone.wait_for_url("**/tasks*")
    phone.locator(".list a").tap()
    phone.get_by_label("Asignada a").fill("<b>Ana")
    phone.get_by_label("Nota").fill(MARKUP)
    with phone.expect_navigation():
        phone.get_by_text("Guardar").tap()
    assert (phone.get_by_label("Nota").input_value(), fits(phone)) == (MARKUP, True)
    [before] = (each.record for each in store.records(TASKS))
    assert (before.status, before.assignee, before.note) == ("assigned", "<b>Ana", MARKUP)

    phone.get_by_text("Marcar como hecha").tap()
    phone.wait_for_url("**/tasks*")
    [after] = (each.record for each in store.records(TASKS))
    assert (after.status, after.noted_at) == ("done", before.noted_at)
    for path in ("", "map", "findings", "tasks?past", f"finding?device={store.device_id}&id=f-1"):
        assert phone.goto(url + path).ok
        assert (phone.locator("script:not([src]), img[src=x]").count(), fits(phone)) == (0, True), path


def test_the_password_is_asked_for_once(phone, serve, monkeypatch):
    monkeypatch.setenv("PVSCOUT_WEB_PASSWORD", "sun")
    phone.goto(serve())
    for password, then in (("moon", "That password is wrong"), ("sun", "No findings")):
        phone.get_by_label("Password").fill(password)
        phone.get_by_role("button").tap()
        phone.get_by_text(then).wait_for()
    assert phone.reload().ok


def test_tasks_and_their_exports_go_safety_first_and_then_up_one_row_and_down_the_next(serve, store):
    places = [(2, 1), (1, 9), (1, 1), (2, 9), (3, 5)]
    spots = [
        hot_spot(
            number, kind="cell", row=str(row), longitude=column / 1e2, latitude=row / 1e2, module="<\1&>" + str(number)
        )
        for number, (row, column) in enumerate(places, 16)
    ]
    fill(store, spots)
    url, walk = serve(), [(3, 5), (1, 1), (1, 9), (2, 9), (2, 1)]
    gpx, kml = (ElementTree.fromstring(fetch(f"{url}tasks.{suffix}").text) for suffix in ("gpx", "kml"))
    assert [(round(1e2 * float(each.get("lat"))), round(1e2 * float(each.get("lon")))) for each in gpx] == walk
    assert [each.text for each in kml.findall(".//{*}coordinates")] == [f"{c / 1e2:.7f},{r / 1e2:.7f}" for r, c in walk]
    assert "&lt;?&amp;&gt;" in kml.find(".//{*}description").text


def test_a_layout_of_1200_modules_is_a_few_shapes(serve):
    assert 12 <= len(json.loads(fetch(serve() + "layout.json").text)) <= 100


def test_the_index_follows_the_store_and_reads_only_what_changed(store, monkeypatch):
    fill(store, [hot_spot(number) for number in range(1, 4)])
    index, decoded = Index(store), []
    assert len(index.findings()) == 3
    fill(store, [hot_spot(2, trend="withdrawn"), hot_spot(7)])
    monkeypatch.setattr(store, "decode", lambda *given, decode=store.decode: decoded.append(given[1]) or decode(*given))
    assert ([row.key[1] for row in index.findings()], decoded) == (["f-1", "f-3", "f-7"], ["f-2", "f-7"])
    store.database.query("DELETE FROM outbox")
    store.database.query("DELETE FROM records WHERE id = 'f-1'")
    assert [row.key[1] for row in index.findings()] == ["f-3", "f-7"]
