"""The names that users' programs may rely on. `python -m tests.interface` adds new ones to interface.txt.

A line is a name, then what it offers. `--a` is a flag, parameter, field or attribute; `--2:a` says that the parameter
may be given second, and `--a=` that it may be left out.
"""

import ast
import importlib
import inspect
import json
import textwrap
from enum import Enum
from pathlib import Path
from typing import get_args

import typer
from pydantic import BaseModel

from firmware.cli import app
from firmware.config import Config
from tests.support import matching

RELEASED = Path(__file__).with_name("interface.txt")
ROOT = Path(__file__).resolve().parents[1]
PUBLIC = ("acquisition", "vision", "telemetry", "sync", "firmware/config")
OFFERED_BY_THE_DOCS = {
    "firmware.report": ["write_report"],
    "firmware.simulator": ["ModbusPlant"],
    "vision.classifier": ["classify_modules", "crop_module"],
}
_OUR_PACKAGES = {folder.partition("/")[0] for folder in PUBLIC}


def current():
    return {
        *_commands(typer.main.get_command(app), "pvscout"),
        *_keys(Config, "config "),
        *_python_names(),
        *_payloads(),
    }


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


def _line(name, options):
    return " --".join([name, *options])


def _payloads():
    for path in matching(ROOT, "docs/schemas/*.json"):
        schema = json.loads(path.read_text(encoding="utf-8"))
        for name, part in {"": schema, **schema.get("$defs", {})}.items():
            yield _line(f"schema {path.stem} {name}".strip(), map(str, part.get("properties") or part.get("enum", ())))


def public_objects():
    """Each public name with its object. A module that is exported offers all that it defines."""
    inits = (path for package in PUBLIC for path in matching(ROOT / package, "**/__init__.py"))
    packages = [".".join(init.parent.relative_to(ROOT).parts) for init in inits]
    offered = {name: getattr(importlib.import_module(name), "__all__", ()) for name in packages} | OFFERED_BY_THE_DOCS
    for home, names in offered.items():
        for name in names:
            yield f"{home}.{name}", (value := getattr(importlib.import_module(home), name))
            for inner, each in vars(value).items() if inspect.ismodule(value) else ():
                if not inner.startswith("_") and (inner.isupper() or getattr(each, "__module__", "") == value.__name__):
                    yield f"{home}.{name}.{inner}", each


def _python_names():
    for name, value in public_objects():
        yield from lines_of(name, value)


def lines_of(name, value):
    yield _line(name, _parameters(value))
    if not isinstance(value, type):
        return
    own = [each for each in value.__mro__ if each.__module__.partition(".")[0] in _OUR_PACKAGES]
    members = {member for each in own for member in _members(each) if _is_public(member)}
    yield _line(f"{name} has", members)
    for member in members:
        if inspect.isroutine(method := getattr(value, member, None)) and not member.startswith("__"):
            yield _line(f"{name}.{member}", _parameters(method))
    if issubclass(value, Enum):
        yield _line(f"{name} values", (f"{each.name}:{each.value}" for each in value))
    if issubclass(value, Exception):
        yield _line(f"{name} is", (base.__name__ for base in value.__mro__[1:-2]))


def _is_public(member):
    return not member.startswith("_") or member in ("__enter__", "__exit__", "__iter__", "__len__", "__getitem__")


def _members(kind):
    """What the class's own source defines: methods, fields, constants, and attributes that are set on `self`."""
    [definition] = ast.parse(textwrap.dedent(inspect.getsource(kind))).body
    for statement in definition.body:
        if isinstance(statement, ast.FunctionDef):
            yield statement.name
        for node in ast.walk(statement):
            match node:
                case ast.Attribute(value=ast.Name(id="self"), ctx=ast.Store()):
                    yield node.attr
                case ast.Name(ctx=ast.Store()) if not isinstance(statement, ast.FunctionDef):
                    yield node.id


def _parameters(value):
    try:
        parameters = inspect.signature(value).parameters if "Enum" not in type(value).__name__ else {}
    except (TypeError, ValueError):
        return
    for place, each in enumerate((each for each in parameters.values() if each.name != "self"), 1):
        yield each.name
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{place}:{each.name}"
        if each.default is not each.empty or each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{each.name}="


def broken(released, current):
    """What would stop a program that was written against `released`, by name: things gone, and new needs."""
    found = {}
    for name, options in released.items():
        now = current.get(name)
        if now is None:
            found[name] = {"is gone"}
            continue
        is_python = " " not in name and "." in name
        needed = {each for each in now - options if is_python and each.isidentifier() and f"{each}=" not in now}
        if changes := (options - now) | needed:
            found[name] = changes
    return found


def options_by_name(lines):
    return {name: set(options) for name, *options in (line.split(" --") for line in lines)}


def released():
    return options_by_name(RELEASED.read_text(encoding="utf-8").splitlines() if RELEASED.exists() else [])


if __name__ == "__main__":
    names = released()
    for name, options in options_by_name(current()).items():
        names[name] = names.get(name, set()) | options
    RELEASED.write_text("".join(" --".join([name, *sorted(names[name])]) + "\n" for name in sorted(names)), "utf-8")
