import inspect
import re
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder
from typer.testing import CliRunner

from firmware.cli import app
from tests import interface
from tests.support import matching
from vision import ClassLimits


def test_everything_released_is_still_there():
    released = interface.released()
    assert len(released) > 600
    assert interface.broken(released, interface.options_by_name(interface.current())) == {}


def test_every_public_name_is_on_the_list():
    """So that nothing becomes a promise by accident."""
    assert interface.options_by_name(interface.current()) == interface.released(), "run `python -m tests.interface`"


@pytest.mark.parametrize(
    ("grade", "changes"),
    [
        (lambda self, spot, irradiance, more=None: None, None),
        (lambda self, irradiance, spot: None, {"1:spot", "2:irradiance"}),
        (lambda self, spot, sun: None, {"irradiance", "2:irradiance", "sun"}),
        (lambda self, spot, irradiance, more: None, {"more"}),
        (None, {"is gone"}),
    ],
    ids=["a new option", "another order", "a new name", "a new need", "no method"],
)
def test_a_change_to_a_method_is_noticed(monkeypatch, grade, changes):
    name = "vision.ClassLimits.grade"
    monkeypatch.setattr(ClassLimits, "grade", grade)
    current = interface.options_by_name(interface.lines_of("vision.ClassLimits", ClassLimits))
    assert interface.broken({name: interface.released()[name]}, current).get(name) == changes


def test_the_wheel_has_every_file_of_the_packages_and_the_systemd_folder(tmp_path):
    [wheel] = WheelBuilder(str(interface.ROOT)).build(directory=str(tmp_path), versions=["standard"])
    homes = {name: name for name in ("acquisition", "vision", "telemetry", "sync", "firmware")}
    homes["systemd"] = "firmware/systemd"
    expected = {
        f"{home}/{path.relative_to(interface.ROOT / folder).as_posix()}"
        for folder, home in homes.items()
        for path in matching(interface.ROOT / folder, "**/*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name} == expected


def test_every_released_function_and_class_says_what_it_is():
    named = dict(interface.public_objects())
    classes = {name: value for name, value in named.items() if isinstance(value, type)}
    for name, kind in classes.items():
        named |= {f"{name}.{member}": getattr(kind, member) for member in vars(kind) if not member.startswith("_")}
    ours = {name: each for name, each in named.items() if name in classes or inspect.isroutine(each)}
    # A dataclass with no docstring is given its signature as one.
    assert [name for name, each in ours.items() if (each.__doc__ or "(").split(" ")[0].count("(")] == []


def test_help_shows_no_python_type_and_no_doubled_bracket():
    for line in interface.current():
        if line.startswith("pvscout "):
            shown = CliRunner().invoke(app, [*line.split(" --")[0].split()[1:], "--help"]).output
            assert shown.startswith("Usage:")
            assert not re.search(r"\[\[|\{|<(list|str|path)", shown.split("Options:")[0]), line
