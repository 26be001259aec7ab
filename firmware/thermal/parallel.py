"""Work spread over every core."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def map_in_order(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """Like `map`, on threads: decoders and kernels release the GIL. Only a few results are held at a time."""
    cores = os.cpu_count() or 1
    pending: deque[Future[_Result]] = deque()
    pool, interrupted = ThreadPoolExecutor(cores), False
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * cores:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except KeyboardInterrupt:
        interrupted = True  # A thread that is compiling would hold Ctrl-C up for a minute.
        raise
    finally:
        pool.shutdown(wait=not interrupted, cancel_futures=True)
