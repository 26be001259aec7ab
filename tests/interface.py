"""The names that users' programs may rely on. `python -m tests.interface` adds new ones to interface.txt."""

import importlib
import inspect
from pathlib import Path
from typing import get_args

import typer
from pydantic import BaseModel

from firmware.cli import app
from firmware.config import Config

RELEASED = Path(__file__).with_name("interface.txt")
ROOT = Path(__file__).resolve().parents[1]
PUBLIC = ("acquisition", "vision", "telemetry", "sync", "firmware/config")


def current():
    return {*_commands(typer.main.get_command(app), "pvscout"), *_keys(Config, "config "), *_python_names()}


def _commands(command, name):
    yield " ".join([name, *(flag for option in command.params for flag in option.opts if flag.startswith("--"))])
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _commands(subcommand, f"{name} {word}")


def _keys(table, prefix):
    for name, field in table.model_fields.items():
        inner = [each for each in (field.annotation, *get_args(field.annotation)) if _is_table(each)]
        yield from _keys(inner[0], f"{prefix}{name}.") if inner else [prefix + name]


def _is_table(annotation):
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)


def _python_names():
    for init in (path for package in PUBLIC for path in (ROOT / package).rglob("__init__.py")):
        module = importlib.import_module(".".join(init.parent.relative_to(ROOT).parts))
        for name in getattr(module, "__all__", ()):
            yield " ".join([f"{module.__name__}.{name}", *(f"--{each}" for each in _parameters(getattr(module, name)))])


def _parameters(value):
    try:
        return list(inspect.signature(value).parameters) if "Enum" not in type(value).__name__ else []
    except (TypeError, ValueError):
        return []


def options_by_name(lines):
    """A line is a name, then its flags or parameters."""
    return {name: set(options) for name, *options in (line.split(" --") for line in lines)}


def released():
    return options_by_name(RELEASED.read_text(encoding="utf-8").splitlines() if RELEASED.exists() else [])


if __name__ == "__main__":
    names = released()
    for name, options in options_by_name(current()).items():
        names[name] = names.get(name, set()) | options
    RELEASED.write_text("".join(" --".join([name, *sorted(names[name])]) + "\n" for name in sorted(names)), "utf-8")
