"""Which objects can still be trusted. They are told apart by identity, so aliases need no care."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from core._files.limits import LimitError, check_nesting
from core._files.script import meter
from core._files.script.following import CannotFollow, Inherited
from core._files.script.meter import LIST_ITEM, afford
from core._files.script.python.objects import (
    DictView,
    External,
    Function,
    Lazy,
    Method,
    Struct,
    Unknown,
)
from core._files.values import Unreadable

NUMBERS = (int, float, complex, np.number, np.bool_)
_TRACKED = (np.ndarray, list, tuple, dict, DictView, Struct, Function, Method, Lazy, External)
_LISTS = (list, tuple, range, DictView)
_FEW_ITEMS = 1000
_MOST_AXES = 8  # some of NumPy's functions take 2^axes steps


def root(value: Any) -> Any:
    """The array or the dict that a view looks at."""
    if isinstance(value, DictView):
        return value.owner
    while isinstance(value, np.ndarray) and isinstance(value.base, np.ndarray):
        value = value.base
    return value


def _distinct(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple({id(root(x)): root(x) for x in values if isinstance(x, _TRACKED)}.values())


def candidates(value: Any) -> tuple[Any, ...]:
    return value.same if isinstance(value, Unknown) else (value,)


class Memory:
    def __init__(self) -> None:
        # id(object) → (the object, why it cannot be trusted, what may have been put into it).
        # Holding the object keeps Python from reusing its id.
        self.spoiled: dict[int, tuple[Any, Unreadable, tuple[Any, ...]]] = {}

    def check(self, value: Any) -> Any:
        """The value, if it is known. Its items may not be."""
        if isinstance(value, Unknown):
            raise Inherited(value.reason)
        if self.spoiled and (entry := self.spoiled.get(id(root(value)))):
            raise Inherited(entry[1])
        return value

    def size(self, value: Any, also: tuple[type, ...] = ()) -> int:
        """How many numbers it holds. They must all be known; `also` admits other kinds of item."""
        total, items, level, plain = 0, 0, [([value], 1)], (*NUMBERS, *also)
        for _ in range(_MOST_AXES + 2):
            # id(list) → (the list, how often it appears at the next depth).
            deeper: dict[int, tuple[Any, int]] = {}
            for row, times in level:
                if (items := items + times * len(row)) > _FEW_ITEMS:
                    afford([items], LIST_ITEM)
                for item in row:
                    if isinstance(item, plain):
                        total += times
                    elif isinstance(self.check(item), np.ndarray):
                        check_nesting(item.ndim, _MOST_AXES)
                        total += times * item.size
                    elif isinstance(item, _LISTS):
                        deeper[id(item)] = item, times + deeper.get(id(item), (item, 0))[1]
                    else:
                        raise CannotFollow("it computes with something that is not a number")
            if not (level := list(deeper.values())):
                return total
        raise LimitError(f"its lists are nested more than {_MOST_AXES} deep, which is the limit")

    def items(self, value: Any) -> tuple[Iterator[Any], int]:
        """What a loop would get, and how many. It stops with an error once they are spoiled."""
        if isinstance(self.check(value), Lazy):
            source, length = value.items, value.length
        elif isinstance(value, Struct) and value.is_tuple:
            source, length = iter(value.fields.values()), len(value.fields)
        else:
            source, length = iter(self.with_known_keys(value)), len(value)

        def checked() -> Iterator[Any]:
            for item in source:
                self.check(value)
                yield item
            self.check(value)

        return checked(), length

    def listed(self, value: Any) -> list[Any]:
        items, length = self.items(value)
        afford([length], LIST_ITEM)
        return list(items)

    def with_known_keys(self, value: Any) -> Any:
        """A key with an unknown value may not be there at all."""
        if isinstance(owner := root(self.check(value)), dict):
            for item in owner.values():
                if isinstance(item, Unknown):
                    raise Inherited(item.reason)
        return value

    def spoil(self, value: Any, reason: Unreadable, stored: Iterable[Any] = ()) -> None:
        """After a write to the value itself, which may have put `stored` into it."""
        added = self.unknown(reason, holds=stored).holds
        if isinstance(value, Unknown):
            value.holds = _distinct(value.holds + added)
        for target in map(root, candidates(value)):
            if isinstance(target, np.ndarray):
                self.spoiled.setdefault(id(target), (target, reason, ()))
            elif isinstance(target, list | dict | Struct | Lazy):
                _, first, held = self.spoiled.get(id(target), (target, reason, ()))
                self.spoiled[id(target)] = target, first, _distinct(held + added)

    def unknown(
        self, reason: Unreadable, same: Iterable[Any] = (), holds: Iterable[Any] = ()
    ) -> Unknown:
        """One of the values `same`, or a new container of the values `holds`."""
        itself: list[Any] = []
        inside: list[Any] = []
        for value in same:
            itself += candidates(value)
            inside += value.holds if isinstance(value, Unknown) else ()
        for value in holds:
            inside += value.same + value.holds if isinstance(value, Unknown) else (value,)
        meter.current().check_overtime()
        return Unknown(reason, _distinct(itself), _distinct(inside))

    def contents(self, value: Any) -> list[Any]:
        """What a container's items may be. An array has none that a copy would share."""
        if isinstance(value, Unknown):
            found = [item for same in value.same for item in self.contents(same)]
            return found + self.reachable(value.holds)
        return self._inside(value)

    def parts(self, value: Any) -> list[Any]:
        """What indexing or looping may give: an item, or a view."""
        views = [x for x in candidates(value) if isinstance(x, np.ndarray)]
        lazy = [x for x in candidates(value) if isinstance(x, Lazy)]
        return self.contents(value) + views + self.reachable(lazy)

    def reachable(self, values: Iterable[Any]) -> list[Any]:
        found: dict[int, Any] = {}
        waiting = list(values)
        while waiting:
            value = root(waiting.pop())
            if isinstance(value, Unknown):
                waiting += value.same + value.holds
            elif isinstance(value, _TRACKED) and id(value) not in found:
                found[id(value)] = value
                waiting += self._inside(value)
        return list(found.values())

    def _inside(self, value: Any) -> list[Any]:
        if isinstance(value, Struct):
            items = [x for x in value.members().values() if not isinstance(x, Function)]
        elif isinstance(value, Lazy):
            items = list(value.sources)
        elif isinstance(root(value), dict):
            items = list(root(value).values())
        else:
            items = list(value) if isinstance(value, list | tuple) else []
        meter.current().check_overtime()
        return items + list(self.spoiled[id(value)][2] if id(value) in self.spoiled else ())
