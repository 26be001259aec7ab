"""How every kernel is compiled and cached. vision and telemetry stand alone, so each has a copy of this file.

numba's own cache raises on a damaged file or a full disk, runs damaged machine code, keeps a kernel after a constant
or kernel that it takes from another file has changed, and imports the whole compiler just to load.
"""

import hashlib
import logging
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.runtime import rtsys
from numba.extending import is_jitted

_Function = TypeVar("_Function", bound=Callable[..., Any])

# NumPy's error model drops the check for division by zero, which would keep loops from vectorising.
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_CONSTANTS = (int, float, complex, str, bytes, tuple, np.ndarray, np.generic)
_SEAL_BYTES = hashlib.sha256().digest_size


def kernel(function: _Function) -> _Function:
    """Compiled on first use, cached on disk where that is possible, and free of the GIL."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # There is no writable place.
        compiled._cache = _SealedCache(function)
    return cast(_Function, compiled)


class _SealedCache(caching.NullCache):  # type: ignore[misc]
    """A file for each signature, sealed by a hash of its content and of all that it was compiled from.

    A damaged or outdated file fails the seal, so the kernel is compiled again and the file replaced.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._format = caching.CompileResultCacheImpl(function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            content = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        seal, payload = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
        if seal != self._seal(payload):
            return None
        rtsys.initialize(context)
        return self._format.rebuild(context, pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        logging.getLogger(__name__).info("compiled %s", self._function.__name__)
        if not self._format.check_cachable(result):
            return
        payload = serialize.dumps(self._format.reduce(result))
        path = self._path(signature, result.codegen)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
        with suppress(OSError):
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


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for value in code.co_consts:
        if isinstance(value, CodeType):
            yield from _with_nested(value)
