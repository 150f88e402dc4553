"""The variables of all files as one flat list, with structs opened and A1, A2, … gathered."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from core._files import names
from core._files.limits import Budget, check_nesting
from core._files.values import Unreadable, Variables


class Entry(NamedTuple):
    name: str  # as messages and keywords spell it: "Pi", "S.A", "A1..A3"
    stem: str  # what its role is judged by: "Pi", "A", "A"
    value: Any
    members: tuple[str, ...] = ()  # the numbered variables that it was gathered from
    gap: str = ""  # a sentence on the number at which they broke off

    @property
    def is_scalar(self) -> bool:
        """Whether it is one number, or one number for each mode."""
        parts = self.value if isinstance(self.value, list) else [self.value]
        return all(shape_of(part) in [(), (1,), (1, 1)] for part in parts)


def shape_of(value: Any) -> tuple[int, ...] | None:
    """None for anything but numbers."""
    is_numeric = isinstance(value, float | np.ndarray) or sparse.issparse(value)
    return np.shape(value) if is_numeric else None


def inventory(files: Mapping[str, Variables], budget: Budget) -> list[Entry]:
    found = [
        (file, name, value)
        for file, variables in files.items()
        for name, value in _flattened(variables, "", budget, 0)
    ]
    repeats = Counter(name for _, name, _ in found)
    plain = {f"{file}:{name}" if repeats[name] > 1 else name: value for file, name, value in found}
    entries = [Entry(name, _last_part(name), value) for name, value in plain.items()]
    return entries + [_family(members) for members in _numbered_groups(entries)]


def _last_part(name: str) -> str:
    return name.rpartition(":")[2].rpartition(".")[2]


def _flattened(
    struct: Variables, prefix: str, budget: Budget, depth: int
) -> Iterator[tuple[str, Any]]:
    check_nesting(depth)
    budget.spend_items([len(struct), 10])
    for name, value in _with_modes_gathered(struct).items():
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            fields = dict.fromkeys(field for item in value for field in item)
            budget.spend([len(fields), len(value)])
            value = {field: [item.get(field) for item in value] for field in fields}
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.", budget, depth + 1)
        else:
            yield f"{prefix}{name}", value


def _with_modes_gathered(struct: Variables) -> Variables:
    """Structs sys1, sys2, … that each hold one mode, as the struct array sys."""
    groups: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for name, value in struct.items():
        if isinstance(value, dict) and (parts := names.numbered(name)):
            groups[parts[0]].append((parts[1], name))
    gathered = dict(struct)
    for stem, members in groups.items():
        numbers, ordered = zip(*sorted(members), strict=True)
        counted = numbers[0] <= 1 and numbers == tuple(range(numbers[0], numbers[-1] + 1))
        modes = [struct[name] for name in ordered]
        if len(modes) > 1 and counted and stem not in struct and all(map(_is_one_mode, modes)):
            gathered[stem] = [gathered.pop(name) for name in ordered]
    return gathered


def _is_one_mode(struct: Variables) -> bool:
    """With several A, or a matrix that may be its own rates, it could be a whole system."""
    shapes = [shape_of(value) for name, value in struct.items() if names.among(name, ("A",))]
    is_square = any(shape is not None and shape in [(), shape[:1] * 2] for shape in shapes)
    rates = names.RATES + names.RATES_BY_CONTENT
    return is_square and not any(
        names.among(name, rates) and shape_of(value) != () for name, value in struct.items()
    )


def _numbered_groups(entries: list[Entry]) -> Iterator[list[tuple[int, Entry]]]:
    groups: dict[str, dict[str, list[tuple[int, Entry]]]] = defaultdict(lambda: defaultdict(list))
    for entry in entries:
        if parts := names.numbered(entry.name):
            groups[parts[0].casefold()][parts[0]].append((parts[1], entry))
    for spellings in groups.values():
        # A1, a2, A3 belong together; the matrices A1, A2 and the numbers a1, a2 do not.
        merged = [member for members in spellings.values() for member in members]
        alike = len({shape_of(entry.value) for _, entry in merged}) == 1
        if alike and len({number for number, _ in merged}) == len(merged):
            yield merged
        else:
            yield from spellings.values()


def _family(members: list[tuple[int, Entry]]) -> Entry:
    numbers, entries = zip(*sorted(members, key=lambda member: member[0]), strict=True)
    stem = _last_part((names.numbered(entries[0].name) or [""])[0])
    count = next(
        (at for at, number in enumerate(numbers) if number != min(numbers[0], 1) + at), len(numbers)
    )
    expected = min(numbers[0], 1) + count
    gap = f"{stem}{expected} is missing" if count < len(numbers) else ""
    # What follows a gap, as the blocks A11 and A12 follow A1 and A2, is left to itself.
    kept = entries[:count] or entries
    value: Any = [entry.value for entry in kept] if count else Unreadable(gap)
    if gap and numbers[count] < expected:
        value = Unreadable(f"{stem}{numbers[count]} is there twice")
    name = kept[0].name if len(kept) == 1 else f"{kept[0].name}..{kept[-1].stem}"
    return Entry(name, stem, value, tuple(entry.name for entry in kept), gap and f" {gap}.")
