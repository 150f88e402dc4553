"""Independent factorisations side by side: LAPACK's eigenvalue solver barely uses a second core."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from threadpoolctl import ThreadpoolController

from core._interrupt import checkpoint

# The limit on BLAS threads belongs to the process, so only one caller at a time may move it.
_limit = threading.Lock()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def map_on_cores(work: Callable[[slice], None], parts: Sequence[slice]) -> None:
    """Do `work` on every part, on as many threads as BLAS is allowed."""
    cores = 1
    if len(parts) > 1:
        allowed = min((pool["num_threads"] for pool in _blas().info()), default=1)
        cores = min(allowed, len(parts), os.cpu_count() or 1)
    if cores == 1 or not _limit.acquire(blocking=False):
        for part in parts:
            checkpoint()
            work(part)
        return
    pool = ThreadPoolExecutor(cores)
    try:
        with _blas().limit(limits=1):
            for _ in pool.map(work, parts):
                checkpoint()
    finally:
        pool.shutdown(cancel_futures=True)
        _limit.release()
