"""What a call that is not followed may change, and what its result may share with its arguments."""

from typing import Any

import numpy as np

CHANGE_ANYTHING = {f"builtins.{name}" for name in ("eval", "exec", "execfile", "globals", "locals")}
CHANGING_METHODS = {
    "__iadd__", "__imul__", "__setitem__", "append", "byteswap", "clear", "extend", "fill",
    "insert", "itemset", "partition", "pop", "popitem", "put", "remove", "resize", "reverse",
    "setdefault", "setfield", "sort", "update",
}  # fmt: skip
EXITS = ("exit", "quit", "sys.exit")
CACHES = {"cache", "cached_property", "lru_cache"}
# The decorators that we follow, or that leave the meaning alone. Any other makes it unknown.
KNOWN_DECORATORS = CACHES | {
    "abstractmethod", "classmethod", "dataclass", "final", "jit", "njit", "override", "property",
    "staticmethod", "wraps",
}  # fmt: skip
HOOKS = {"__getattribute__", "__new__", "__setattr__"}  # by which a class changes the plain rules
_CHANGE_THE_FIRST = {
    "at", "copyto", "delattr", "fill_diagonal", "heapify", "heappop", "heappush", "iadd", "imul",
    "isub", "next", "place", "put", "put_along_axis", "putmask", "setattr", "setitem", "shuffle",
}  # fmt: skip
_PLACE_OF_OUT = {
    "all": 2, "amax": 2, "amin": 2, "any": 2, "argmax": 2, "argmin": 2, "around": 2, "clip": 3,
    "concatenate": 2, "cumprod": 3, "cumsum": 3, "dot": 2, "max": 2, "mean": 3, "min": 2,
    "outer": 2, "prod": 3, "round": 2, "stack": 2, "sum": 3, "take": 3,
}  # fmt: skip
# Their result may be an argument, a part of it or a view.
SHARING = {
    "array_split", "as_strided", "asanyarray", "asarray", "asarray_chkfinite", "ascontiguousarray",
    "asfarray", "asfortranarray", "asmatrix", "atleast_1d", "atleast_2d", "atleast_3d",
    "broadcast_arrays", "broadcast_to", "conj", "conjugate", "diag", "diagonal", "dsplit",
    "einsum", "expand_dims", "flip", "fliplr", "flipud", "from_numpy", "get", "getA", "getattr",
    "hsplit", "imag", "items", "mat", "matrix_power", "matrix_transpose", "memoryview", "moveaxis",
    "nditer", "next", "permute_dims", "pop", "popitem", "ravel", "real", "require", "reshape",
    "rollaxis", "rot90", "setdefault", "split", "squeeze", "swapaxes", "transpose", "unstack",
    "values", "vars", "view", "vsplit",
}  # fmt: skip
PICKING = ("builtins.max", "builtins.min", "random.choice")
# Well-known libraries, which leave their arguments alone but for the cases above.
_LIBRARIES = {
    "IPython", "control", "cvxopt", "cvxpy", "jax", "json", "logging", "math", "matplotlib",
    "numpy", "os", "pandas", "picos", "pickle", "pprint", "pylab", "quantecon", "random", "scipy",
    "seaborn", "sympy", "sys", "time", "torch", "warnings",
}  # fmt: skip
_CONTAINERS = {"builtins", "collections", "copy", "functools", "itertools", "tqdm"}
_PLAIN_RESULTS = {"abs", "deepcopy", "float", "int", "len", "print", "range", "round", "str", "sum"}


def changed(path: str, arguments: list[Any], keywords: dict[str, Any]) -> list[Any]:
    """The arguments that a function may write to. A method's path is its name after a dot."""
    module, name = path.partition(".")[0], path.rpartition(".")[2]
    out = keywords.get("out")
    found = list(out) if isinstance(out, tuple) else [out]
    if module in ("numpy", ""):
        function = vars(np).get(name)
        place = function.nin if isinstance(function, np.ufunc) else _PLACE_OF_OUT.get(name)
        found += arguments[place : place + 1] if place else []
    if name == "shuffle" and not module:
        found += arguments[1:2]
    elif name in _CHANGE_THE_FIRST and (name != "place" or module == "numpy"):
        found += (arguments or list(keywords.values()))[:1]
    overwrites = any(
        key.startswith(("overwrite", "inplace")) and keywords[key] is not False for key in keywords
    )
    if overwrites or (name == "nan_to_num" and "copy" in keywords):
        found += arguments
    return [value for value in found if value is not None]


def may_share(path: str, keywords: dict[str, Any]) -> bool:
    name = path.rpartition(".")[2]
    return name in SHARING or keywords.get("copy", True) is not True or path in PICKING


def may_hold(path: str) -> bool:
    """Whether the result may be a container of the arguments, as a class's instance is."""
    module, name = path.partition(".")[0], path.rpartition(".")[2]
    if module in _CONTAINERS:
        return name not in _PLAIN_RESULTS
    return module not in _LIBRARIES and name[:1].isupper()


def is_foreign(path: str) -> bool:
    """Whether it is somebody's own function, from a file that we were not given."""
    return path.partition(".")[0] not in _LIBRARIES | _CONTAINERS and "display" not in path


def is_random(path: str) -> bool:
    *modules, name = path.split(".")
    return "random" in modules or name in ("rand", "randn", "rvs", "rss", "drss", "random")
