import ast
from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import zip_longest

import pytest

from tests import interface
from tests.sources import LIBRARIES, ROOT, imports, modules, nodes
from tests.support import matching

# From the top. A room imports only from rows below its own.
ROWS = [
    {"__main__", "schemas", "simulator"},  # Released ways in, each of one small file.
    {"cli"},
    {"demo"},
    {"service"},
    {"web"},
    {"report"},
    {"thermal", "electrical"},
    {"maintenance"},
    {"records"},
    {"config"},
]
ROW_OF = {room: row for row, rooms in enumerate(ROWS) for room in rooms}
COPIED_FILES = ("jit", "root_error")  # Other tests hold the copies alike.


def imported_packages(package):
    for path in matching(ROOT / package, "**/*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield (node.module or package).split(".")[0]


@pytest.mark.parametrize("package", LIBRARIES)
def test_libraries_import_neither_each_other_nor_the_firmware(package):
    assert set(imported_packages(package)) & {*LIBRARIES, "firmware"} == {package}


def room(module):
    package, _, rest = module.partition(".")
    return rest.partition(".")[0] if package == "firmware" else ""


def test_every_room_of_the_firmware_has_a_row():
    assert set(map(room, modules())) - {""} == ROW_OF.keys()


def test_a_room_imports_only_from_rows_below_its_own():
    crossing = [(one, other) for one, other in imports() if room(other) not in ("", room(one))]
    assert crossing
    assert [(one, other) for one, other in crossing if ROW_OF[room(one)] >= ROW_OF[room(other)]] == []


def assert_no_circle(pairs):
    graph = defaultdict(set)
    for one, other in pairs:
        graph[one].add(other)
    assert graph
    TopologicalSorter(graph).prepare()  # Its error names the circle.


def test_no_modules_import_each_other_in_a_circle():
    assert_no_circle(imports())


def test_no_folder_is_in_a_circle_with_its_neighbours():
    """Such a circle may pass through different files of the folder, and so be none between modules."""

    def where_they_part(one, other):
        depth = next(n for n, (a, b) in enumerate(zip_longest(one, other)) if a != b) + 1
        return (".".join(one[:depth]), ".".join(other[:depth])) if depth <= min(len(one), len(other)) else None

    assert_no_circle(filter(None, (where_they_part(one.split("."), other.split(".")) for one, other in imports())))


def test_only_released_classes_share_a_name():
    public = {(each.__module__, each.__name__) for _, each in interface.public_objects() if isinstance(each, type)}
    homes = defaultdict(list)
    for module, node in nodes(ast.ClassDef):
        if module.rpartition(".")[2] not in COPIED_FILES:
            homes[node.name].append(module)
    shared = {name: found for name, found in homes.items() if len(found) > 1}
    assert {name: found for name, found in shared.items() if any((home, name) not in public for home in found)} == {}
