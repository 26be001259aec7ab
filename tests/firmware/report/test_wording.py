import csv
import shutil
import tomllib
from datetime import timedelta
from importlib.resources import files
from pathlib import Path

import pytest

from firmware.electrical import alarm_findings, record_faults
from firmware.records import ENGLISH, FINDINGS, fact
from firmware.report import write_report
from firmware.report.wording import Wording
from sync import Store, schema
from telemetry import FaultKind
from telemetry.facts import Fact
from telemetry.results import new_fault
from tests.firmware.report.plant import CONFIG, NOON, NOW

SPANISH = Wording("es", CONFIG)


def reported(store, folder, language):
    page = write_report(store, folder, CONFIG, language).read_text("utf-8")
    with (folder / "findings.csv").open(encoding="utf-8", newline="") as file:
        [row] = csv.DictReader(file)
    return page, row


def test_every_spanish_clause_has_the_figures_of_the_english_one():
    def figures(clauses):
        return {
            code: {(name, spec) for _, name, spec, _ in ENGLISH.parse(text) if name} for code, text in clauses.items()
        }

    spanish = tomllib.loads(files("firmware.report").joinpath("languages/es.toml").read_text("utf-8"))["fact"]
    english = {code: text.replace("{ending}", "") for code, text in ENGLISH.clauses.items()}  # The "th" of "15th".
    assert figures(spanish) == figures(english)


def test_the_spanish_report_has_the_particulars_and_the_assumptions(store, tmp_path):
    for ratio in (0.7, 0.75):  # The second continues the first.
        facts = [fact("behind_peers", ratio=ratio), fact("first_hours", start="08:00", end="09:30")]
        fault = new_fault(FaultKind.SHADING, "inv", (NOON - timedelta(days=2), NOON), facts, energy_lost=900)
        with store.transaction() as transaction:
            record_faults(transaction, [fault], NOW, CONFIG)
    page, row = reported(store, tmp_path / "es", "es")
    assert row["summary"] == "Dio 0,75 de lo que indican las demás unidades, de 08:00 a 09:30."
    assert row["loss_assumptions"].endswith(
        "mantenida un año; 1500 kWh/kW al año (valor por defecto); 0,1 EUR por kWh."
    )
    assert row["summary"] in page
    assert row["loss_assumptions"] in page
    assert reported(store, tmp_path / "en", "en")[1]["summary"] == fault.detail


def test_a_devices_alarm_is_worded_in_both_languages():
    [alarm] = alarm_findings({"inv": ["over-temperature", "grid"]}, None, NOW)
    assert alarm.summary == "The device reports: over-temperature."
    assert SPANISH.evidence(alarm) == "El equipo informa: exceso de temperatura."


@pytest.mark.parametrize(
    "facts",
    [(), (Fact("from_a_newer_release"),), (Fact("behind_peers"),), (fact("alarm_blown_fuse"),)],
    ids=["none", "an unknown code", "a missing figure", "left from an earlier sentence"],
)
def test_facts_that_cannot_be_used_leave_the_english_sentence(facts):
    [alarm] = alarm_findings({"inv": ["arc"]}, None, NOW)
    finding = alarm.model_copy(update={"facts": facts})
    assert SPANISH.evidence(finding) == "The device reports: arc."
    assert SPANISH.summary(finding) == "Arco eléctrico. The device reports: arc."


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_store_of_the_first_release_keeps_its_english_sentences(tmp_path, language):
    shutil.copyfile(Path(__file__).parents[2] / "stores/format-1.db", tmp_path / schema.FILE_NAME)
    with Store(tmp_path) as store:
        [old] = (stored.record for stored in store.records(FINDINGS))
        page, row = reported(store, tmp_path / "report", language)
    assert old.facts == old.loss_facts == ()
    assert row["summary"].endswith("Cell, 45.0 K warm.")
    assert row["loss_assumptions"] == old.loss_assumptions
    assert old.loss_assumptions in page
