"""The templates that the report and the served page share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from firmware.report.wording import Wording

if TYPE_CHECKING:
    from jinja2 import Environment


def load_templates(words: Wording, *packages: str) -> Environment:
    """Those of further `packages` too. Every value is escaped."""
    from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in (*packages, __package__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(t=words, several_sites=False)
    return templates
