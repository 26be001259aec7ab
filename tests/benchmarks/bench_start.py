"""A first run against a later one, a warm start against a bare import, and the check for blur against a search."""

import os
import subprocess
import sys
import tempfile
import time

import vision
from firmware.demo.simulator import Plant, Shot, render
from tests.benchmarks.timing import cpu_milliseconds, report
from tests.support import SHARED_DATA, matching

STARTS = {
    "import numba, cv2": "import numba, cv2",
    "warm start, temperatures": "import vision; vision.warm_up(pictures=False)",
    "warm start, pictures too": "import vision; vision.warm_up()",
}
# numba imports SciPy where it finds it. Only the tests need it, so a device has none.
NO_SCIPY = "import sys; sys.modules['scipy'] = None; "
PRINT_PEAK = "; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"


def start(code):
    """Seconds, and the peak in MB."""
    began = time.perf_counter()
    peak = subprocess.check_output([sys.executable, "-c", NO_SCIPY + code + PRINT_PEAK])
    return time.perf_counter() - began, int(peak) / 1024


def inspect_file(path, cache):
    began, command = time.perf_counter(), [sys.executable, "-c", NO_SCIPY + "from firmware.cli import main; main()"]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run([*command, "inspect", path], env=environment, capture_output=True, check=True)
    return time.perf_counter() - began


for name, pattern in {"radiometric file": "aerial/xt2-india/*", "picture": "flight/*"}.items():
    with tempfile.TemporaryDirectory() as folder:
        first, *later = (inspect_file(matching(SHARED_DATA, pattern)[0], folder) for _ in range(4))
    report(f"the first inspect of a {name}: s", first)
    report("  times a later one", first / sorted(later)[1], at_most=10)

rounds = [[start(code) for code in STARTS.values()] for _ in range(5)]
best = [min(runs) for runs in zip(*rounds, strict=True)]
for name, (seconds, peak) in zip(STARTS, best, strict=True):
    report(f"{name}: s", seconds)
    report(f"{name}: times the bare import", seconds / best[0][0], at_most=3)
    report(f"{name}: MB resident", peak, at_most=300)

plant = Plant(rows=5)
frame = render(plant, Shot(*plant.outline(1, 0, 20).mean(axis=0), height=20, pitch=-90), 0)
cost = cpu_milliseconds({"blur": vision.blur_width, "inspect": vision.inspect}, [frame] * 5)
report("blur_width at 640×512: ms", cost["blur"])
report("blur_width: share of inspect", cost["blur"] / cost["inspect"])
