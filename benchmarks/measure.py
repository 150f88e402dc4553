"""Timing, memory, and the printing of results as they come."""

import os
import platform
import sys
import tracemalloc
from collections.abc import Callable, Sequence
from statistics import median
from time import perf_counter
from typing import TypeVar

import numpy as np
import scipy

T = TypeVar("T")


def timed(run: Callable[[], T]) -> tuple[T, float]:
    start = perf_counter()
    return run(), perf_counter() - start


def typical(measure: Callable[[], tuple[T, float]], seconds: float) -> tuple[T, float]:
    """The median of up to nine measurements, or as many as start within `seconds`."""
    start, runs = perf_counter(), [measure()]
    while len(runs) < 9 and perf_counter() - start < seconds:
        runs.append(measure())
    return runs[-1][0], median(time for _, time in runs)


def peak_bytes(run: Callable[[], object]) -> int:
    """What Python and NumPy allocate; LAPACK's own workspace is not seen."""
    tracemalloc.start()
    try:
        run()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def announce(what: str) -> None:
    print(f"  … {what}", file=sys.stderr, flush=True)


def print_head(title: str, columns: Sequence[str]) -> None:
    print(f"\n{title}\n")
    print_row(columns)
    print_row(["---"] * len(columns))


def print_row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def machine() -> str:
    return (
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, "
        f"NumPy {np.__version__}, SciPy {scipy.__version__}"
    )
