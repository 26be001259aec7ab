"""The manual's commands and examples give what it shows, and its links lead somewhere."""

import doctest
import re
import shlex
import tomllib

import pytest

from firmware.config import Config
from firmware.demo.scenario import write_recordings
from tests.cli import pvscout
from tests.interface import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ID, DATE = r"\b[ft]-[0-9a-f]{12}\b", r"\d{4}-\d\d-\d\d"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def as_pattern(shown):
    """Any id and date will do, and `...` is any text."""
    parts = re.split(rf"({ID}|{DATE}|\s*\.\.\.\s*)", shown.strip())
    special = [f"({ID})" if re.fullmatch(ID, each) else DATE if each[0].isdigit() else ".*?" for each in parts[1::2]]
    return "".join(re.escape(text) + after for text, after in zip(parts[::2], [*special, ""], strict=True))


def follow(page, folder):
    ids = {}
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ pvscout (.*)\n((?:[^$].*\n|\n)*)", block, re.MULTILINE):
            done = pvscout(*(ids.get(word, word) for word in shlex.split(command)), cwd=folder)
            match = re.fullmatch(as_pattern(shown), (done.err + done.out).strip(), re.DOTALL)
            assert (done.code, bool(match)) == (0, True), f"pvscout {command}\n{done.err}{done.out}"
            ids |= zip(re.findall(ID, shown), match.groups(), strict=True)
    assert ids
    for block in blocks(page, "toml"):
        Config.model_validate(tomllib.loads(block))


@pytest.mark.slow
def test_the_first_steps_and_the_python_examples(tmp_path, monkeypatch):
    write_recordings(tmp_path)
    follow("first-survey.md", tmp_path)
    follow("first-log.md", tmp_path)
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest("".join(blocks("python.md", "pycon")), {}, "python.md", None, 0)
    result = doctest.DocTestRunner().run(examples)
    assert (result.failed, result.attempted > 10) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_its_heading(page):
    for link in re.findall(r"\]\((?!https?:)(.+?)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall("(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings], link
