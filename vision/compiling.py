"""Filling the kernel cache on every core.

numba compiles one kernel at a time, when it is first called, and never gives back the 300 MB that this takes. So
`kernels.txt` lists the kernels with their types, and other processes compile them. Any that it lacks compiles on use.
"""

import gc
import logging
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Collection, Generator, Iterator
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from enum import StrEnum
from importlib import import_module
from importlib.resources import files

import numba

_COMPILER_BYTES = 450 * 2**20
_NOTICES = 5

_log = logging.getLogger(__name__)
_lock = threading.Lock()


class Use(StrEnum):
    """What a kernel is first needed for."""

    FRAMES = "frames"
    BLUR = "blur"  # Of temperatures.
    PICTURES = "pictures"
    RARE = "rare"


_loaded: set[Use] = set()


def load_kernels(uses: Collection[Use], stop: threading.Event | None = None) -> None:
    """From the cache, after compiling those that are not in it. Setting `stop` breaks that off."""
    if _loaded.issuperset(uses):
        return
    with _lock:
        wanted = [entry for use, entry in _listed() if use in set(uses) - _loaded]
        missing = [entry for entry in wanted if not _load(entry)]
        with closing(_compiled_elsewhere(missing, stop or threading.Event())) as compiled:
            for done, entry in enumerate(compiled, 1):
                if not _load(entry):
                    break  # The cache keeps nothing, so this process has to compile for itself.
                if _NOTICES * done // len(missing) > _NOTICES * (done - 1) // len(missing):
                    _log.info("%d of %d kernels are done", done, len(missing))
        _loaded.update(uses)


def _listed() -> Iterator[tuple[Use, str]]:
    """The largest come first, so that no core is left with one at the end."""
    for line in files("vision").joinpath("kernels.txt").read_text().splitlines()[1:]:
        use, entry = line.split(" ", 1)
        yield Use(use), entry


def _compile(entry: str) -> None:
    module, name, types = entry.split(" ", 2)
    getattr(import_module(module), name).compile(eval(types, dict(vars(numba.types))))


def _load(entry: str) -> bool:
    # A real fault in a kernel is raised again when the kernel is used.
    with suppress(Exception), _without_compiling():
        _compile(entry)
        return True
    return False


def _without_compiling() -> AbstractContextManager[object]:
    """With a numba that cannot tell when it compiles, this process does the compiling."""
    try:
        from numba.core.event import Listener, install_listener
    except ImportError:
        return nullcontext()
    thread = threading.current_thread()

    class _NoCompiling(Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if threading.current_thread() is thread:
                raise LookupError("not in the cache")

        def on_end(self, _: object) -> None:
            pass

    refusing: AbstractContextManager[object] = install_listener("numba:compile", _NoCompiling())
    return refusing


def _compiled_elsewhere(entries: list[str], stop: threading.Event) -> Generator[str, None, None]:
    """Each entry, once a compiler is through with it. It ends early if they all fail."""
    if not entries:
        return
    _log.info("%d kernels are to do", len(entries))
    waiting, done, compilers = iter(entries), queue.SimpleQueue[str | None](), []

    def feed(compiler: subprocess.Popen[str]) -> None:
        assert compiler.stdin
        assert compiler.stdout
        with suppress(OSError), compiler:
            for entry in waiting:
                print(entry, file=compiler.stdin, flush=True)
                if not compiler.stdout.readline():
                    break
                done.put(entry)
        done.put(None)

    try:
        with suppress(OSError):
            for _ in range(min(len(entries), _most_compilers())):
                compilers.append(_start_compiler())
                threading.Thread(target=feed, args=compilers[-1:], daemon=True).start()
        working, left = len(compilers), len(entries)
        while working and left and not stop.is_set():
            with suppress(queue.Empty):
                if entry := done.get(timeout=0.1):
                    left -= 1
                    yield entry
                else:
                    working -= 1
    finally:
        for compiler in compilers:
            compiler.kill()


def _most_compilers() -> int:
    cores = os.cpu_count() or 1
    if not hasattr(os, "sysconf"):
        return cores
    return max(1, min(cores, os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // _COMPILER_BYTES))


def _start_compiler() -> subprocess.Popen[str]:
    # It must import this very package, whatever its working directory holds. numba would load SciPy for nothing.
    code = f"import sys; sys.path[:] = {sys.path!r}; sys.modules['scipy'] = None; import {__name__} as c; c._serve()"
    pipe = subprocess.PIPE
    return subprocess.Popen([sys.executable, "-c", code], stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True)


def _serve() -> None:
    gc.set_threshold(200_000)  # By default, a tenth of the time goes into collecting.
    for entry in sys.stdin:
        _compile(entry.strip())
        print(flush=True)
