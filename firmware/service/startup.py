"""Getting the kernels ready without keeping the compiler's memory."""

import subprocess
import sys

from numba.core import event

import vision


class _NotCachedError(Exception):
    pass


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        raise _NotCachedError

    def on_end(self, _: object) -> None:
        pass


def warm_up(*, pictures: bool) -> None:
    """Compiling takes 300 MB that a process never gives back, so another process fills the cache."""
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            vision.warm_up(pictures=pictures)
    except _NotCachedError:
        subprocess.run([sys.executable, "-c", f"import vision; vision.warm_up({pictures=})"], check=False)
        vision.warm_up(pictures=pictures)
