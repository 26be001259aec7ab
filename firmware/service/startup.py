"""Getting the kernels ready without keeping the compiler's memory."""

import subprocess
import sys
import threading
import time
from contextlib import AbstractContextManager, nullcontext

import vision
from acquisition import PvscoutError


class _NotCachedError(PvscoutError):
    pass


def warm_up(stop: threading.Event, *, pictures: bool) -> None:
    """Compiling takes 300 MB that a process never gives back, so another process fills the cache."""
    try:
        with _without_compiling():
            vision.warm_up(pictures=pictures)
    except _NotCachedError:
        # -P keeps a folder named vision in the working directory from being imported.
        with subprocess.Popen([sys.executable, "-Pc", f"import vision; vision.warm_up({pictures=})"]) as compiler:
            while compiler.poll() is None and not stop.is_set():
                time.sleep(0.1)
            compiler.kill()
        if not stop.is_set():
            vision.warm_up(pictures=pictures)


def _without_compiling() -> AbstractContextManager[object]:
    """With a numba that cannot tell when it compiles, this process does the compiling."""
    try:
        from numba.core.event import Listener, install_listener
    except ImportError:
        return nullcontext()

    class _NoCompiling(Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            raise _NotCachedError

        def on_end(self, _: object) -> None:
            pass

    refusing: AbstractContextManager[object] = install_listener("numba:compile", _NoCompiling())
    return refusing
