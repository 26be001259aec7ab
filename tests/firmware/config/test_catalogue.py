import pytest

from firmware.config import ConfigError, load_config
from firmware.config.catalogue import load_catalogue
from firmware.maintenance import task_text
from tests.firmware.maintenance.crew import CONFIG, record, spot


def overridden(folder, text):
    (folder / "own.toml").write_text(text, encoding="utf-8")
    (folder / "plant.toml").write_text('maintenance.catalogue = "own.toml"')
    return load_config(folder / "plant.toml")


def test_all_work_answers_a_failure_mode_and_is_in_both_languages():
    catalogue = load_catalogue()
    work = catalogue.procedures | catalogue.routines
    assert all(catalogue.consequences(key) and each.safety_steps for key, each in work.items())
    texts = [*catalogue.safety_steps.values(), *(text for each in work.values() for text in (each.title, each.action))]
    assert all(text.en != text.es for text in texts)


def test_an_override_changes_only_what_it_names(store, tmp_path):
    config = overridden(tmp_path, '[procedures.hot_cells]\nurgency = "high"\naction = "Call Ana."')
    [task] = record(store, spot(), config=config)
    title, action, steps = task_text(task, "es", config)
    assert (task.urgency, title, action) == ("high", "Revisar células calientes", "Call Ana.")
    assert steps[0].startswith("Trabaje")
    assert task_text(task, "es", CONFIG).action == "Call Ana."


def test_a_plants_own_procedure_takes_over_its_kinds(store, tmp_path):
    config = overridden(tmp_path, '[procedures.droppings]\nkinds=["point"]\nurgency="normal"\ntitle="T"\naction.es="A"')
    [task] = record(store, spot(kind="point"), config=config)
    assert (task.procedure, task.action) == ("droppings", "A")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("routines.washing.hour = 3", "unknown key routines.washing.hour; did you mean hours?"),
        ("routines.washng.hours = 3", "did you mean washing?"),
        ("routines.washing.months = 0", "routines.washing.months: should be greater than or equal to 1"),
        ("routines.washing.title = 2026-01-01", "routines.washing.title.en: should be a valid string"),
        ('procedures.outage.safety_steps = ["isolat"]', "did you mean isolate?"),
        ('procedures.outage.urgency = "now"', "should be 'safety', 'high' or 'normal'"),
        ("losses.cel = 0.1", "did you mean cell?"),
        ("rate = nan", "finite"),
        ("routines = 3", "expected a table"),
        ("[routines", "not valid TOML"),
    ],
)
def test_a_wrong_override_is_refused_with_the_config(tmp_path, text, message):
    with pytest.raises(ConfigError) as error:
        overridden(tmp_path, text)
    assert str(error.value).startswith(str(tmp_path / "own.toml"))
    assert message in str(error.value)
