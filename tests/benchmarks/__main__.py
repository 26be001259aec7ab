"""`make bench`, or `make bench ONLY=hsv`: runs each `bench_*.py` here, in a process of its own."""

import subprocess
import sys
from pathlib import Path

names = sys.argv[1:] or sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
failed = False
for name in names:
    print(f"\n== {name}", flush=True)
    failed |= subprocess.run([sys.executable, "-m", f"tests.benchmarks.bench_{name}"]).returncode != 0
sys.exit(failed)
