"""Python's own functions, and the methods of arrays, lists and dicts, on known values."""

import ast
import itertools
import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from core._files.limits import check_nesting
from core._files.script.following import CannotFollow
from core._files.script.meter import LIST_ITEM, afford
from core._files.script.python import library, operators
from core._files.script.python.memory import NUMBERS, Memory, root
from core._files.script.python.objects import Class, DictView, Lazy, Struct

# Methods that are the NumPy function of the same name.
_AS_FUNCTIONS = (
    "all", "any", "argmax", "argmin", "clip", "conj", "cumsum", "diagonal", "dot", "max", "mean",
    "min", "prod", "repeat", "round", "sum", "swapaxes", "trace",
)  # fmt: skip
_OWN_METHODS = (
    "astype", "copy", "fill", "flatten", "item", "ravel", "reshape", "squeeze", "tolist",
    "transpose",
)  # fmt: skip


def method(memory: Memory, owner: Any, name: str, arguments: list[Any], keywords: Any) -> Any:
    if isinstance(memory.check(owner), np.ndarray | np.generic):
        if name in _AS_FUNCTIONS:
            return library.call(memory, f"numpy.{name}", [owner, *arguments], keywords)
        if name in _OWN_METHODS:
            afford(owner.shape, LIST_ITEM if name == "tolist" else 1)
            return library.apply(memory, getattr(owner, name), arguments, keywords)
    elif isinstance(owner, list):
        if name in ("append", "insert", "pop", "reverse", "copy", "clear"):
            afford([1 if name == "append" else len(owner)])
            return getattr(owner, name)(*arguments)
        if name == "extend":
            return owner.extend(memory.listed(*arguments))
    elif isinstance(owner, dict):
        if name in ("keys", "values", "items"):
            return DictView(owner, name)
        if name in ("get", "pop", "setdefault"):
            return getattr(owner, name)(operators.key(memory, arguments[0]), *arguments[1:])
        if name == "copy":
            return _dict(memory, owner)
        if name == "update":
            return owner.update(_dict(memory, *arguments, **keywords))
    raise CannotFollow(f".{name}() is not supported")


def _dict(memory: Memory, source: Any = (), /, **named: Any) -> dict[Any, Any]:
    pairs = list(source.items()) if isinstance(memory.check(source), dict) else source
    rows = map(memory.listed, memory.listed(pairs))
    return {operators.key(memory, key): value for key, value in rows} | named


def _zip(memory: Memory, *sources: Any, strict: bool = False) -> Lazy:
    iterators, lengths = zip(*map(memory.items, sources), strict=True)
    return _lazy(zip(*iterators, strict=strict), sources, min(lengths))


def _enumerate(memory: Memory, source: Any, start: int = 0) -> Lazy:
    items, length = memory.items(source)
    return _lazy(enumerate(items, start), [source], length)


def _reversed(memory: Memory, source: Any) -> Lazy:
    places = range(_len(memory, source))[::-1]
    source = list(source) if isinstance(root(source), dict) else source
    return _lazy((memory.check(source)[at] for at in places), [source], len(places))


def _product(memory: Memory, *sources: Any, repeat: int = 1) -> Lazy:
    check_nesting(repeat * len(sources))
    pools = [memory.listed(source) for source in sources] * repeat
    return _lazy(itertools.product(*pools), sources, math.prod(map(len, pools)))


def _lazy(items: Any, sources: Any, length: int) -> Lazy:
    depth = 1 + max((x.depth for x in sources if isinstance(x, Lazy)), default=0)
    check_nesting(depth)
    return Lazy(items, list(sources), length, depth)


def _len(memory: Memory, value: Any) -> int:
    return len(value if isinstance(value, np.ndarray) else memory.with_known_keys(value))


def _sum(memory: Memory, source: Any, start: Any = 0) -> Any:
    return reduce(partial(operators.binary, memory, ast.Add()), memory.listed(source), start)


def _over_items(function: Callable[..., Any], memory: Memory, *arguments: Any) -> Any:
    items = memory.listed(arguments[0] if len(arguments) == 1 else arguments)
    memory.size(items, (str,))
    return function(items)


def _on_numbers(function: Callable[..., Any], memory: Memory, *arguments: Any) -> Any:
    afford([memory.size(arguments)])
    return function(*arguments)


def _round(number: Any, digits: Any = None) -> Any:
    return round(number, digits and max(digits, -400))


def text(memory: Memory, value: Any) -> str:
    """Enough for keys such as f"A{i}"."""
    if not isinstance(memory.check(value), str | int | np.integer):
        raise CannotFollow("only whole numbers are turned into text")
    afford([len(str(value))], LIST_ITEM)
    return str(value)


def _copy(memory: Memory, value: Any, deep: bool, done: dict[int, Any]) -> Any:
    """As in Python, what appears twice is copied once."""
    if id(value) not in done:
        part = partial(_copy, memory, deep=True, done=done) if deep else lambda item: item
        if isinstance(memory.check(value), np.ndarray):
            afford(value.shape)
            done[id(value)] = value.copy(order="K")
        elif isinstance(value, list | tuple):
            done[id(value)] = type(value)(map(part, memory.listed(value)))
        elif isinstance(value, dict):
            done[id(value)] = {key: part(item) for key, item in _dict(memory, value).items()}
        elif not (value is None or isinstance(value, (str, *NUMBERS))):
            raise CannotFollow("only arrays, lists and dicts are copied")
    return done.get(id(value), value)


def _named_tuple(memory: Memory, name: str, fields: Any) -> Class:
    slots = fields.replace(",", " ").split() if isinstance(fields, str) else memory.listed(fields)
    return Class({}, is_tuple=True, name=text(memory, name), slots=tuple(map(str.strip, slots)))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        f"builtins.{function.__name__}": partial(_on_numbers, function)
        for function in (abs, bool, complex, divmod, float, int, range)
    },
    **{
        f"builtins.{function.__name__}": partial(_over_items, function)
        for function in (all, any, max, min, sorted)
    },
    "builtins.round": partial(_on_numbers, _round),
    "builtins.len": _len,
    "builtins.sum": _sum,
    "builtins.str": text,
    "builtins.zip": _zip,
    "builtins.enumerate": _enumerate,
    "builtins.dict": _dict,
    "builtins.list": lambda memory, source=(): memory.listed(source),
    "builtins.tuple": lambda memory, source=(): tuple(memory.listed(source)),
    "builtins.reversed": _reversed,
    "builtins.slice": lambda _, *ends: slice(*ends),
    "builtins.print": lambda *_, **__: None,
    "itertools.product": _product,
    "copy.copy": lambda memory, value: _copy(memory, value, False, {}),
    "copy.deepcopy": lambda memory, value: _copy(memory, value, True, {}),
    "collections.OrderedDict": _dict,
    "collections.namedtuple": _named_tuple,
    "types.SimpleNamespace": lambda _, **fields: Struct(fields),
}
