"""Sets of modes that are spread over several variables, or picked from one."""

import re
from collections import defaultdict
from collections.abc import Iterator
from math import isqrt

import numpy as np

from core._files import names
from core._files.entry import Entry, last_part, shape_of
from core._files.values import Grid, Unreadable

Members = list[tuple[int, Entry]]

_MOST_PICKS = 32
_NUMBER_INSIDE = re.compile(r"([^\W\d_]{1,20})_?(\d{1,3})_?([^\W\d_]{1,20})")
_TWO_DIGITS = re.compile(r"([^\W\d_]{1,20})_?([1-9])_?([1-9])")
_LABELLED = re.compile(r"((?:.*[.:])?[AF])[_.][^\W\d]\w*")


def families(entries: list[Entry]) -> Iterator[Entry]:
    for members in _numbered_groups(entries):
        yield (family := _family(members))
        if len(family.members) > 2 and min(number for number, _ in members) == 0:
            # A0 may be the nominal plant, beside the modes A1, A2.
            yield _family([member for member in members if member[0]])._replace(aside=True)
    yield from _with_other_numbering(entries)
    yield from _chains_by_entry(entries)
    if not any(map(_is_called_a, entries)):
        yield from _labelled_modes(entries)
    for entry in entries:
        yield from _picks(entry)


def _is_called_a(entry: Entry) -> bool:
    stem = (names.numbered(entry.stem) or [entry.stem])[0]
    return names.singular(stem) == "a" and not entry.is_small


def _numbered_groups(entries: list[Entry]) -> Iterator[Members]:
    groups: dict[str, dict[str, Members]] = defaultdict(lambda: defaultdict(list))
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


def _with_other_numbering(entries: list[Entry]) -> Iterator[Entry]:
    """C1z, C2z as the modes of Cz; and both ways to read B11, B12, B21, B22."""
    groups: dict[tuple[str, str, str], Members] = defaultdict(list)
    for entry in entries:
        struct = entry.scope.struct
        if match := _NUMBER_INSIDE.fullmatch(entry.stem):
            groups[struct, match[1] + match[3], ""].append((int(match[2]), entry))
        elif match := _TWO_DIGITS.fullmatch(entry.stem):
            groups[struct, match[1], f"{match[2]}_"].append((int(match[3]), entry))
            groups[struct, match[1], f"_{match[3]}"].append((int(match[2]), entry))
    for (_, stem, pick), members in groups.items():
        if len((family := _family(members, stem)).members) > 1 and not family.is_unreadable:
            yield family._replace(aside=bool(pick))


def _chains_by_entry(entries: list[Entry]) -> Iterator[Entry]:
    """The numbers pi11, pi12, pi21, pi22 as one matrix."""
    groups: dict[tuple[str, str], dict[tuple[int, int], Entry]] = defaultdict(dict)
    for entry in entries:
        match = _TWO_DIGITS.fullmatch(entry.stem)
        if match and names.among(match[1], names.CHAINS) and shape_of(entry.value) in [(), (1, 1)]:
            groups[entry.scope.struct, match[1]][int(match[2]) - 1, int(match[3]) - 1] = entry
    for (_, stem), places in groups.items():
        N = isqrt(len(places))
        if N > 1 and places.keys() == set(np.ndindex(N, N)):
            parts = [places[place] for place in np.ndindex(N, N)]
            matrix = np.reshape([np.ravel(part.value) for part in parts], (N, N))
            name, members = f"[{parts[0].name} .. {parts[-1].stem}]", tuple(p.name for p in parts)
            yield Entry(name, stem, matrix, members, scope=parts[0].scope)


def _labelled_modes(entries: list[Entry]) -> Iterator[Entry]:
    """A_healthy and A_faulty, in the file's order. That is a guess, so they are only offered."""
    groups: dict[tuple[str, int], list[Entry]] = defaultdict(list)
    for entry in entries:
        if entry.side and (match := _LABELLED.fullmatch(entry.name)):
            groups[match[1], entry.side].append(entry)
    for parts in groups.values():
        if len(members := tuple(part.name for part in parts)) > 1:
            name = f"[{', '.join(members)}]"
            yield Entry(name, name, [part.value for part in parts], members, aside=True)


def _family(members: Members, stem: str = "") -> Entry:
    numbers, entries = zip(*sorted(members, key=lambda member: member[0]), strict=True)
    stem = stem or last_part((names.numbered(entries[0].name) or [""])[0])
    first = min(numbers[0], 1)
    count = next((at for at, number in enumerate(numbers) if number != first + at), len(numbers))
    gap = f"{stem}{first + count} is missing" if count < len(numbers) else ""
    # What follows a gap, as the blocks A11 and A12 follow A1 and A2, is left to itself.
    kept = entries[:count] or entries
    value = [entry.value for entry in kept] if count else Unreadable(gap)
    if gap and numbers[count] < first + count:
        value = Unreadable(f"{stem}{numbers[count]} is there twice")
    name = kept[0].name if len(kept) == 1 else f"{kept[0].name}..{kept[-1].stem}"
    members_kept = tuple(entry.name for entry in kept)
    are_blocks = numbers[0] > 10  # A11, A22
    return Entry(name, stem, value, members_kept, gap and f" {gap}.", kept[0].scope, are_blocks)


def _picks(entry: Entry) -> Iterator[Entry]:
    """The rows and columns of cells with two indices, and each of several chains."""

    def pick(index: str, value: object) -> Entry:
        scope = entry.scope._replace(pick=index)
        return Entry(entry.name + index, entry.stem, value, (entry.name,), scope=scope)

    if rows := _rows_of(entry.value):
        for at, column in enumerate(list(zip(*rows, strict=True))[:_MOST_PICKS], 1):
            yield pick(f"{{:,{at}}}", list(column))
        for at, row in enumerate(rows[:_MOST_PICKS], 1):
            yield pick(f"{{{at},:}}", row)
    elif isinstance(entry.value, list) and names.among(entry.stem, names.CHAINS):
        for at, item in enumerate(entry.value[:_MOST_PICKS], 1):
            yield pick(f"{{{at}}}", item)._replace(scope=entry.scope, aside=True)


def _rows_of(value: object) -> list[list[object]]:
    if isinstance(value, Grid):
        return value.rows
    nested = isinstance(value, list) and all(isinstance(row, list) for row in value)
    return value if isinstance(value, list) and nested and len(set(map(len, value))) == 1 else []
