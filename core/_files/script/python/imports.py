"""What imported names stand for, and names that pasted text uses without importing them."""

import ast
import builtins
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.linalg

from core._files.script.python import library
from core._files.script.python.objects import External

_MODULES = {
    "math": math,
    "numpy": np,
    "numpy.linalg": np.linalg,
    "numpy.random": np.random,
    "scipy.linalg": scipy.linalg,
}
_PYLAB = ("numpy", "numpy.linalg", "numpy.random")
_CUSTOMARY = {
    "np": "numpy", "numpy": "numpy", "math": "math", "scipy": "scipy", "plt": "matplotlib.pyplot",
    "cp": "cvxpy", "ct": "control", "xrange": "builtins.range", "execfile": "builtins.execfile",
    "namedtuple": "collections.namedtuple", "expm": "scipy.linalg.expm", "inv": "numpy.linalg.inv",
    "block_diag": "scipy.linalg.block_diag",
}  # fmt: skip
# Not zeros and ones, which mean other sizes in MATLAB.
_BARE = (
    "array", "matrix", "float32", "float64", "int32", "int64", "nan", "inf", "pi", "eye", "diag",
    "kron", "sqrt", "exp", "log", "sin", "cos", "tan", "fill_diagonal",
)  # fmt: skip


def external(path: str) -> Any:
    return library.CONSTANTS.get(path.removeprefix("jax."), External(path))


def names_of(node: ast.Import | ast.ImportFrom) -> Iterator[tuple[str, Any]]:
    for alias in node.names:
        if isinstance(node, ast.Import):
            path = alias.name if alias.asname else alias.name.partition(".")[0]
            yield alias.asname or path, external(path)
        elif (module := "?." * bool(node.level) + (node.module or "")) and alias.name == "*":
            yield from starred(module).items()
        else:
            yield alias.asname or alias.name, external(f"{module}.{alias.name}")


def starred(module: str) -> dict[str, Any]:
    """from module import *"""
    if module in ("pylab", "matplotlib.pylab"):
        return {name: value for part in _PYLAB for name, value in starred(part).items()}
    if module not in _MODULES:
        return {}
    names = getattr(_MODULES[module], "__all__", None) or dir(_MODULES[module])
    return {name: external(f"{module}.{name}") for name in names if not name.startswith("_")}


def undefined(name: str) -> Any:
    """None if the name has no customary meaning."""
    if name == "__name__":
        return "__main__"
    if name in vars(builtins) and not name.startswith("_"):
        return External(f"builtins.{name}")
    if name in _BARE:
        return external(f"numpy.{name}")
    return External(_CUSTOMARY[name]) if name in _CUSTOMARY else None
