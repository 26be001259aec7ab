"""The kernel cache, on two small kernels, with a new process for each start."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).resolve().parents[1]
INNER = "from telemetry.jit import kernel, part\nGAIN = {gain}\n@{inner}\ndef inner(x):\n    return x + {offset}\n"
OUTER = """
from inner import GAIN, inner, kernel
@kernel
def outer(x):
    return GAIN * inner(x)
{before}
print(outer(1), "loaded" if outer.stats.cache_hits else "compiled")
"""
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"


@pytest.fixture
def start(tmp_path):
    def start(gain=2, offset=3, before="", numba="", warnings=0, inner="kernel"):
        (tmp_path / "inner.py").write_text(numba + "\n" + INNER.format(gain=gain, offset=offset, inner=inner))
        (tmp_path / "outer.py").write_text(OUTER.format(before=before))
        places = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(tmp_path / "cache"))
        environment = os.environ | places | {"PYTHONPATH": str(ROOT)}
        result = subprocess.run([sys.executable, "-B", tmp_path / "outer.py"], env=environment, capture_output=True)
        assert len(result.stderr.splitlines()) == result.stderr.count(b"every start is slow") == warnings
        return result.stdout.decode().strip()

    return start


def test_a_damaged_cache_is_healed(start, tmp_path):
    assert start() == "8 compiled"
    inner, outer = sorted(tmp_path.glob("cache/*/*.nbc"), key=lambda path: "outer" in path.name)
    inner.write_bytes(b"")
    content = bytearray(outer.read_bytes())
    content[500:600] = b"\xff" * 100  # In the machine code, where unpickling would notice nothing.
    outer.write_bytes(content)
    assert start() == "8 compiled"
    assert start() == "8 loaded"
    assert inner.stat().st_size > 0


def test_a_change_in_another_file_reaches_the_kernel(start, tmp_path):
    assert [start(), start(gain=3), start(gain=3, offset=4)] == ["8 compiled", "12 compiled", "15 compiled"]
    assert len(list(tmp_path.glob("cache/*/*"))) == 2


def test_a_change_in_a_part_reaches_the_kernel(start):
    results = [start(offset=offset, inner="part") for offset in (3, 3, 4)]
    assert results == ["8 compiled", "8 loaded", "10 compiled"]


def test_a_full_disk_leaves_nothing_behind(start, tmp_path):
    assert start(before=FULL_DISK) == "8 compiled"
    assert not list(tmp_path.glob("cache/*/*"))


def test_no_writable_place_at_all(start, tmp_path):
    # A file in the way stops even root.
    for name in ("cache", "__pycache__"):
        (tmp_path / name).touch()
    assert start() == "8 compiled"


@pytest.mark.parametrize(
    "gone", ["CompileResultCacheImpl", "CompileResultCacheImpl.rebuild", "CompileResultCacheImpl.reduce"]
)
def test_a_numba_with_other_private_parts_costs_only_time(start, gone):
    if gone.endswith("rebuild"):
        start()
    assert start(numba=f"from numba.core import caching; caching.{gone} = None", warnings=1) == "8 compiled"


def test_both_packages_compile_alike():
    assert (ROOT / "vision/jit.py").read_text() == (ROOT / "telemetry/jit.py").read_text()
