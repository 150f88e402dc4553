"""The variables of all files as one flat list, with structs opened and A1, A2, … gathered."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any, NamedTuple

from core._files import names
from core._files.entry import Entry, Scope, last_part, shape_of, variable_of
from core._files.groups import families
from core._files.limits import Budget, check_nesting
from core._files.script.slicing import Script
from core._files.values import Earlier, Remark, Variables

_MOST_VERSIONS = 12


class Inventory(NamedTuple):
    entries: list[Entry]
    remarks: list[Remark]
    variables: Variables  # as the files leave them, under their own names
    scripts: Mapping[str, Script]  # by file


def inventory(files: Mapping[str, Variables], budget: Budget) -> Inventory:
    last: dict[str, Variables] = {file: {} for file in files}
    history: dict[tuple[str, str], list[Earlier]] = defaultdict(list)
    remarks, scripts = [], {}
    for file, variables in files.items():
        for name, value in variables.items():
            if isinstance(value, Remark):
                remarks.append(value)
            elif isinstance(value, Script):
                scripts[file] = value
            elif isinstance(value, Earlier):
                history[file, value.name].append(value)
            else:
                last[file][name] = value
    entries = _entries(last, budget)
    versions = zip_longest(*(values[:_MOST_VERSIONS] for values in history.values()))
    for version, values in enumerate(versions, 1):
        earlier = {key: value for key, value in zip(history, values, strict=True) if value}
        entries += _earlier_entries(last, earlier, version, budget)
    variables = {name: value for found in last.values() for name, value in found.items()}
    return Inventory(entries, remarks, variables, scripts)


def _entries(files: Mapping[str, Variables], budget: Budget) -> list[Entry]:
    found = [
        (file, name, value)
        for file, variables in files.items()
        for name, value in _flattened(variables, "", budget, 0)
    ]
    repeats = Counter(name for _, name, _ in found)
    plain = {f"{file}:{name}" if repeats[name] > 1 else name: value for file, name, value in found}
    entries = [
        Entry(name, last_part(name), value, scope=Scope(name.removesuffix(last_part(name))))
        for name, value in plain.items()
    ]
    return [*entries, *families(entries)]


def _earlier_entries(
    last: Mapping[str, Variables],
    earlier: Mapping[tuple[str, str], Earlier],
    version: int,
    budget: Budget,
) -> Iterator[Entry]:
    """Those that differ when these values stand in for the last ones, named with their line."""
    files = {file: dict(variables) for file, variables in last.items()}
    for (file, name), found in earlier.items():
        files[file][name] = found.value
    lines = {name: found.line for (_, name), found in earlier.items()}
    for entry in _entries(files, budget):
        sources = [variable_of(name) for name in entry.members or [entry.name]]
        if line := min((lines[name] for name in sources if name in lines), default=0):
            scope = entry.scope._replace(version=version)
            yield entry._replace(name=f"{entry.name} (line {line})", scope=scope)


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
    return is_square and not any(
        names.among(name, names.CHAINS) and shape_of(value) != () for name, value in struct.items()
    )
