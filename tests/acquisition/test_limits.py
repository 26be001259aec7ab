"""Each limit refuses in one line, in a process that has too little memory to do otherwise."""

import io
import json
import os
import struct
import subprocess
import sys
import zipfile
import zlib
from datetime import UTC
from pathlib import Path

import openpyxl
import pytest
from PIL import Image

from acquisition import InputError, find_images, read_document, read_logs, read_table
from acquisition.files import MAX_FOLDER_DEPTH
from acquisition.logs import grid
from tests.acquisition.synthetic import flir_container

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")

CAPPED = """
import json, resource, sys
from datetime import UTC
from pathlib import Path
from acquisition import ImageReader, InputError, read_layout, read_logs
from firmware.config.loading import ConfigError, load_config

def image(path):
    for capture in ImageReader(UTC).captures(path):
        if isinstance(capture, InputError):
            raise capture
        capture.read()

def log(path):
    for error in read_logs([path], UTC).errors:
        raise error

cap = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + 300 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
readers = {".csv": log, ".xlsx": log, ".ods": log, ".toml": load_config, ".geojson": read_layout}
for path in Path(sys.argv[1]).iterdir():
    try:
        readers.get(path.suffix, image)(path)
    except (InputError, ConfigError) as error:
        print(json.dumps([path.name, str(error)]))
"""


def saved(format_name):
    file = io.BytesIO()
    Image.new("L", (77, 77)).save(file, format_name)
    return file.getvalue()


def png_claiming(width, height):
    png, header = saved("PNG"), b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)
    return png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:]


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def zip_bomb(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**20))
        archive.filelist *= 1025  # Entries that share their bytes, as in the best-known bombs.


def far_cell(path):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = "time"
    workbook.save(path)


def repeated_cells():
    cell = '<table:table-cell table:number-columns-repeated="9000" office:value-type="float" office:value="1"/>'
    row = f'<table:table-row table:number-rows-repeated="9000">{cell}</table:table-row>'
    content = f'<table:table table:name="a">{row}</table:table>'
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": mimetype, "META-INF/manifest.xml": "<a/>", "content.xml": content})


def sparse(size):
    def write(path):
        path.write_text("time,ac_power" * 1000)
        os.truncate(path, size)

    return write


def many_units(path):
    path.write_text("time,unit,ac_power\n" + "".join(f"2026-06-21 12:00,u{n},5\n" for n in range(50_000)))


PIXELS, NESTING = "past the limit of 25,000,000", "nested past the limit of 32"
CASES = {
    "vast.png": (png_claiming(30_000, 30_000), PIXELS),
    "vast.jpg": (saved("JPEG").replace(struct.pack(">HH", 77, 77), struct.pack(">HH", 30_000, 30_000)), PIXELS),
    "vast.tif": (saved("TIFF").replace(struct.pack("<II", 1, 77), struct.pack("<II", 1, 30_000)), PIXELS),
    "vast.seq": (flir_container(claimed=(30_000, 30_000)), PIXELS),
    "thread.png": (png_claiming(1, 40_000), "32,000 a side"),
    "large.png": (sparse(2**28 + 1), "past the limit of 256 MB"),
    "bomb.xlsx": (zip_bomb, "unpacks past the limit"),
    "far.xlsx": (far_cell, "cells far from the table"),
    "repeated.ods": (repeated_cells(), "needs memory past the limit"),
    "line.csv": (sparse(2**29), "a line past the limit"),
    "large.csv": (sparse(2**30 + 1), "past the limit of 1024 MB"),
    "wide.csv": ((b"1," * 400_000 + b"\n") * 30, "past the limit of 16,384 columns"),
    "units.csv": (many_units, "50,000 units, past the limit"),
    "ages.csv": (b"time,ac_power\n1971-06-21 12:00,5\n2199-06-21 12:00,6\n", "past the limit of 100 years"),
    "arrays.toml": (b"a = " + b"[" * 100_000, NESTING),
    "dotted.toml": (b"a." * 500_000 + b"a = 1", NESTING),
    "digits.toml": (b"a = " + b"1" * 5000, "not valid TOML"),
    "large.toml": (sparse(2**22 + 1), "past the limit of 4 MB"),
    "deep.geojson": (b'{"features":' * 100_000, NESTING),
}
for suffix in ("png", "csv", "toml", "geojson"):
    CASES[f"loop.{suffix}"] = (lambda path: path.symlink_to(path), "symbolic links")
    CASES[f"pipe.{suffix}"] = (lambda path: os.mkfifo(path), "a pipe or a device")
    CASES[f"device.{suffix}"] = (lambda path: path.symlink_to("/dev/zero"), "a pipe or a device")


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for name, (content, _) in CASES.items():
        content(folder / name) if callable(content) else (folder / name).write_bytes(content)
    command, root = [sys.executable, "-c", CAPPED, folder], Path(__file__).parents[2]
    child = subprocess.run(command, cwd=root, capture_output=True, text=True, timeout=120)
    assert (child.returncode, child.stderr) == (0, "")
    return dict(map(json.loads, child.stdout.splitlines()))


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_past_a_limit_comes_one_line_with_the_file_and_the_cause(refusals, name):
    (line,) = refusals[name].splitlines()
    assert f"{name}: " in line
    assert CASES[name][1] in line


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_CELLS"])
def test_rows_and_cells_are_counted(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(grid, limit, 10)
    (tmp_path / "a.csv").write_text("V,I\n" + "1,2\n" * 11)
    with pytest.raises(InputError, match="past the limit"):
        read_table(tmp_path / "a.csv")


def test_brackets_and_dots_in_strings_and_comments_are_no_nesting(tmp_path):
    noise = "[{a." * 50 + "a." * 50
    text = f'# it\'s {noise}\na = "\\"{noise}"\nb = \'{noise}\'\nc = \'\'\'\n{noise}\'\'\'\nd = """\n"{noise}"""\n'
    (tmp_path / "a.toml").write_text(text)
    assert read_document(tmp_path / "a.toml") == text


def test_a_search_ends_at_a_loop_and_names_a_folder_that_lies_too_deep(tmp_path):
    deepest = tmp_path.joinpath(*"a" * MAX_FOLDER_DEPTH)
    (deepest / "b/c").mkdir(parents=True)
    (deepest / "1.png").touch()
    (tmp_path / "loop").symlink_to(tmp_path)
    assert find_images([tmp_path]) == [deepest / "1.png", deepest / "b"]
    (error,) = read_logs([tmp_path], UTC).errors
    assert (error.path, error.cause) == (deepest / "b", "is a folder past the limit of 64 levels")
