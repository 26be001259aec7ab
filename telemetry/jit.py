"""How every kernel is compiled and cached. vision and telemetry stand alone, so each has a copy of this file.

numba's own cache raises on a damaged file or a full disk, runs damaged machine code, keeps a kernel after a constant
or kernel that it takes from another file has changed, and imports the whole compiler just to load.

The cache here leans on numba's private parts. Where a numba has changed them, kernels are compiled at every start.
"""

import hashlib
import logging
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted, register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

# NumPy's error model drops the check for division by zero, which would keep loops from vectorising.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_CONSTANTS = (int, float, complex, str, bytes, tuple, np.ndarray, np.generic)
_SEAL_BYTES = hashlib.sha256().digest_size

_log = logging.getLogger(__name__)
_failures: set[type] = set()
_parts: set[Callable[..., Any]] = set()


def kernel(function: _Function) -> _Function:
    """Compiled on first use, cached on disk where that is possible, and free of the GIL."""
    compiled = numba.njit(**_OPTIONS)(function)
    with _or_without_cache(), suppress(RuntimeError):  # There is no writable place.
        compiled._cache = _SealedCache(function, compiled._cache)
    return cast(_Function, compiled)


def part(function: _Function) -> _Function:
    """For a function that only kernels call. It needs no entry from Python, which takes longer to compile than most."""
    _parts.add(function)
    return cast(_Function, register_jitable(**_OPTIONS)(function))


@contextmanager
def _or_without_cache() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not _failures:
            _log.warning("numba %s cannot keep compiled code (%r), so every start is slow", numba.__version__, error)
        _failures.add(type(error))


class _SealedCache:
    """A file for each signature, sealed by a hash of its content and of all that it was compiled from.

    A damaged or outdated file fails the seal, so the kernel is compiled again and the file replaced.
    """

    def __init__(self, function: Callable[..., Any], empty: Any) -> None:
        from numba.core.caching import CompileResultCacheImpl

        self._function, self._empty = function, empty
        self._format = CompileResultCacheImpl(function)

    def __getattr__(self, name: str) -> Any:
        """For all else that numba asks of a cache, the one that keeps nothing answers."""
        return getattr(self._empty, name)

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        with _or_without_cache(), suppress(OSError):
            return self._load(*arguments, **options)
        return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        _log.info("compiled %s", self._function.__name__)
        with _or_without_cache(), suppress(OSError):
            self._save(*arguments, **options)

    def _load(self, signature: Any, context: Any) -> Any:
        from numba.core.runtime import rtsys

        content = self._path(signature, context.codegen()).read_bytes()
        seal, payload = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
        if seal != self._seal(payload):
            return None
        rtsys.initialize(context)
        return self._format.rebuild(context, pickle.loads(payload))

    def _save(self, signature: Any, result: Any) -> None:
        from numba.core.serialize import dumps

        if not self._format.check_cachable(result):
            return
        payload = dumps(self._format.reduce(result))
        path = self._path(signature, result.codegen)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
        try:
            draft.write_bytes(self._seal(payload) + payload)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path:
        variant = hashlib.sha256(repr((signature, codegen.magic_tuple(), sys.version_info[:2])).encode()).hexdigest()
        name = f"{self._function.__module__}.{self._function.__name__}-{variant[:16]}.nbc"
        return Path(self._format.locator.get_cache_path(), name)

    def _seal(self, payload: bytes) -> bytes:
        origin = numba.__version__, np.__version__, _OPTIONS, list(_ingredients(self._function, set()))
        return hashlib.sha256(repr(origin).encode() + payload).digest()


def _ingredients(function: Any, seen: set[Any]) -> Iterator[Any]:
    """A kernel's code, the constants that numba freezes into it, and the same for each kernel that it calls."""
    seen.add(function)
    yield function.__defaults__
    for code in _with_nested(function.__code__):
        yield code.co_code, code.co_names, [value for value in code.co_consts if not isinstance(value, CodeType)]
        named = [function.__globals__.get(name) for name in code.co_names]
        named += [vars(owner).get(name) for owner in named if isinstance(owner, ModuleType) for name in code.co_names]
        for value in named:
            if isinstance(value, _CONSTANTS):
                yield pickle.dumps(value)
            elif is_jitted(value) and value.py_func not in seen:
                yield from _ingredients(value.py_func, seen)
            elif isinstance(value, FunctionType) and value in _parts and value not in seen:
                yield from _ingredients(value, seen)


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for value in code.co_consts:
        if isinstance(value, CodeType):
            yield from _with_nested(value)
