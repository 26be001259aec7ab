import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
LIBRARIES = ["acquisition", "vision", "telemetry", "sync"]


def imported_packages(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield (node.module or package).split(".")[0]


@pytest.mark.parametrize("package", LIBRARIES)
def test_libraries_import_neither_each_other_nor_the_firmware(package):
    assert set(imported_packages(package)) & {*LIBRARIES, "firmware"} == {package}
