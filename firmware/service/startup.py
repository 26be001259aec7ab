"""Getting the kernels ready without keeping the compiler's memory."""

import subprocess
import sys
import threading
import time

from numba.core import event

import vision
from acquisition import PvscoutError


class _NotCachedError(PvscoutError):
    pass


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        raise _NotCachedError

    def on_end(self, _: object) -> None:
        pass


def warm_up(stop: threading.Event, *, pictures: bool) -> None:
    """Compiling takes 300 MB that a process never gives back, so another process fills the cache."""
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            vision.warm_up(pictures=pictures)
    except _NotCachedError:
        # -P keeps a folder named vision in the working directory from being imported.
        with subprocess.Popen([sys.executable, "-Pc", f"import vision; vision.warm_up({pictures=})"]) as compiler:
            while compiler.poll() is None and not stop.is_set():
                time.sleep(0.1)
            compiler.kill()
        if not stop.is_set():
            vision.warm_up(pictures=pictures)
