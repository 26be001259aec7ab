"""How every kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Cached on disk, and free of the GIL so that threads share the cores.

    NumPy's error model drops the check for division by zero, which would keep loops from vectorising.
    """
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
