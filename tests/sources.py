"""The product's source files, parsed, for the tests that hold its structure."""

import ast
from functools import cache
from pathlib import Path

from tests.support import matching

ROOT = Path(__file__).resolve().parents[1]
LIBRARIES = ["acquisition", "vision", "telemetry", "sync"]


@cache
def modules():
    """Each module's tree by its dotted name."""
    paths = [path for package in (*LIBRARIES, "firmware") for path in matching(ROOT / package, "**/*.py")]
    names = [".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for path in paths]
    return {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in zip(names, paths, strict=True)}


def nodes(kind):
    """Every node of this kind, with its module's name."""
    return [(name, node) for name, tree in modules().items() for node in ast.walk(tree) if isinstance(node, kind)]


@cache
def imports():
    """Pairs of our modules, the first importing the second. Imports inside functions and for typing count too."""
    pairs = set()
    for name, node in nodes(ast.Import | ast.ImportFrom):
        for alias in node.names:
            if isinstance(node, ast.Import):
                pairs.add((name, alias.name))
            else:
                assert not node.level, f"{name} has a relative import"
                submodule = f"{node.module}.{alias.name}"
                pairs.add((name, submodule if submodule in modules() else node.module))
    return {(importer, imported) for importer, imported in pairs if imported in modules()}
