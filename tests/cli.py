"""Running the command as a user would: in a process of its own."""

import json
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass

COMMAND = [sys.executable, "-m", "firmware"]
PATIENCE = 120


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]


def pvscout(*arguments, cwd=None):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=600, cwd=cwd)
    assert "Traceback" not in done.stderr, done.stderr
    # Whichever test comes first on a fresh checkout would get this line.
    return Finished(done.returncode, done.stdout, re.sub("(?m)^Compiling for .*\n", "", done.stderr))


@contextmanager
def in_background(*arguments, output):
    """The command runs for the length of the block, and must then stop cleanly on SIGTERM."""
    with output.open("a") as file:
        process = subprocess.Popen([*COMMAND, *map(str, arguments)], stdout=file, stderr=file)
    try:
        yield process
        process.terminate()
        assert process.wait(PATIENCE) == 0, output.read_text()
    finally:
        process.kill()
        process.wait()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.1)
