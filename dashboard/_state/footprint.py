"""How much memory a visitor's data holds. A small file may unpack to a large one."""

import gc
import sys
from types import FrameType, FunctionType, ModuleType

import numpy as np

_PROGRAM = (type, ModuleType, FunctionType, FrameType)  # which lead to everything else


def footprint(*roots: object) -> int:
    """The bytes of these objects and of all the data that they refer to, each counted once."""
    seen: dict[int, object] = {}
    waiting = list(roots)
    while waiting:
        if id(item := waiting.pop()) in seen or isinstance(item, _PROGRAM):
            continue
        seen[id(item)] = item
        waiting += gc.get_referents(item)
        if isinstance(item, np.ndarray):  # which tells the collector nothing
            waiting += [item.base, *(item.flat if item.dtype == object else ())]
    return sum(map(sys.getsizeof, seen.values()))
