"""Compiling in other processes, on two small kernels and with a new process for each start."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tests import kernel_list
from vision import compiling
from vision.compiling import Use

pytestmark = pytest.mark.slow

SMALL = """
from vision.jit import kernel
@kernel
def double(x):
    return 2 * x
@kernel
def halve(x):
    return x / 2
"""
PROGRAM = """
import logging, sys, small
from vision import compiling
logging.basicConfig(level=logging.INFO, format="%(message)s")
entries = [("frames", "small double (int64,)"), ("pictures", "small halve (int64,)")]
compiling._listed = lambda: entries
{before}
compiling.load_kernels({{"frames"}})
print(small.double(4), small.halve.signatures)
"""
ELSEWHERE = ["1 kernels are to do", "1 of 1 kernels are done"]
HERE = ["1 kernels are to do", "compiled double"]


@pytest.fixture
def start(tmp_path):
    def start(before=""):
        (tmp_path / "small.py").write_text(SMALL)
        (tmp_path / "program.py").write_text(PROGRAM.format(before=before))
        paths = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(Path(compiling.__file__).parents[1])}
        command = [sys.executable, tmp_path / "program.py"]
        result = subprocess.run(command, env=os.environ | paths, capture_output=True, text=True)
        assert result.stdout == "8 []\n", result.stderr
        return result.stderr.splitlines()

    return start


def test_only_what_is_used_is_compiled_and_only_once(start):
    assert [start(), start()] == [ELSEWHERE, []]


@pytest.mark.parametrize("python", ["/nowhere/python", "/bin/false"])
def test_without_a_compiler_the_process_compiles_for_itself(start, python):
    assert start(f"sys.executable = {python!r}") == HERE


def test_with_a_full_disk_the_process_compiles_for_itself(start):
    assert start("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))") == HERE


def test_a_stop_breaks_off_compiling(monkeypatch):
    stop, children = threading.Event(), []

    def compile_for_ever():
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        children.append(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], **pipes))
        stop.set()
        return children[0]

    monkeypatch.setattr(compiling, "_start_compiler", compile_for_ever)
    monkeypatch.setattr(compiling, "_listed", lambda: [(Use.RARE, "vision.otsu histogram (int8,)")])
    monkeypatch.setattr(compiling, "_loaded", set())
    compiling.load_kernels({Use.RARE}, stop)
    assert children[0].wait() < 0


def test_the_list_is_up_to_date():
    listed = kernel_list.FILE.read_text().splitlines()[1:]
    assert set(listed) == set(kernel_list.current()), "run `python -m tests.kernel_list`"
