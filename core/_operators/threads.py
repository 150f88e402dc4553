"""Where BLAS's own threads do not pay: mid-sized products, and factorisations."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache

from threadpoolctl import ThreadpoolController

from core._interrupt import checkpoint

# BLAS shares out products of these sizes, and then waits longer than the sharing saves.
_MID_SIZED = range(64, 129)

# The limit on BLAS threads belongs to the process, so only one caller at a time may move it.
_limit = threading.Lock()
_freed_cores: ContextVar[int] = ContextVar("freed_cores", default=0)


def threads_for(shape: tuple[int, ...]) -> AbstractContextManager[object]:
    """The best use of BLAS for a solve, unless the sums over many modes outweigh the products."""
    N, b = shape[0], shape[-1]
    return _one_blas_thread() if b in _MID_SIZED and 2 * b >= N else nullcontext()


def map_on_cores(work: Callable[[slice], None], parts: Sequence[slice]) -> None:
    """Do `work` on every part, on as many threads as BLAS is allowed."""
    with _one_blas_thread() if len(parts) > 1 else nullcontext(1) as cores:
        if cores == 1:
            for part in parts:
                checkpoint()
                work(part)
            return
        pool = ThreadPoolExecutor(min(cores, len(parts)))
        try:
            for _ in pool.map(work, parts):
                checkpoint()
        finally:
            pool.shutdown(cancel_futures=True)


@contextmanager
def _one_blas_thread() -> Iterator[int]:
    """Yields the number of cores that the caller may use in BLAS's stead."""
    if _freed_cores.get() or not _limit.acquire(blocking=False):
        yield _freed_cores.get() or 1
        return
    allowed = min((pool["num_threads"] for pool in _blas().info()), default=1)
    token = _freed_cores.set(min(allowed, os.cpu_count() or 1))
    try:
        with _blas().limit(limits=1):
            yield _freed_cores.get()
    finally:
        _freed_cores.reset(token)
        _limit.release()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
