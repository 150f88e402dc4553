"""`core.load` and `core.read`."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from core._errors import InputError
from core._files import limits, saving
from core._files.chain_reader import ChainReader
from core._files.inventory import Entry, inventory
from core._files.layouts import LAYOUTS, Arranged, Arranger, Size
from core._files.readers import read_files
from core._files.roles import ROLES, Casting
from core._files.spares import spares
from core._problems import CoupledLyapunov, CoupledStein, DiscreteJumpSystem, JumpSystem, Problem
from core._problems.numbers import number, one_of

_OPTIONS = ("probabilities", "time", "transpose", "probability_rate", "layout")


@dataclass(frozen=True, eq=False)
class Reading:
    """A problem, with the account of how it was read.

    `roles` says which variable became which part, and in what layout. `notes` lists every
    assumption and mend, and `ignored` the other variables. `results` are those saved with it.
    """

    problem: Problem
    roles: Mapping[str, str]
    notes: tuple[str, ...]
    ignored: tuple[str, ...]
    results: Mapping[str, Any]


def load(*paths: str | os.PathLike[str], **choices: Any) -> Problem:
    """The problem in these files, or in a folder's files, taken together.

    It is an equation if there is a Y and no B or C, and a system otherwise; in discrete time if
    the chain's matrix holds probabilities. Each assumption is reported as a warning. For
    `choices`, see `read`.
    """
    reading = read(contents(paths), **choices)
    for note in reading.notes:
        warnings.warn(note, stacklevel=2)
    return reading.problem


def read(files: Mapping[str, bytes | str] | str, **choices: Any) -> Reading:
    """Like `load`, for pasted text or for the contents of files by name.

    Where the input is ambiguous, a `ChoiceError` names the keyword that settles it:

    - `A`, `rates` or `probabilities`, `B`, `C`, `D`, `control`, `Y`, `initial`: the name of the
      variable, or "" for none;
    - `time`: "discrete" or "continuous";
    - `transpose=True`: column i, not row i, holds the jumps out of mode i;
    - `probability_rate=a`: the matrix holds probabilities Θ, and the rates are a(Θ − I). With
      0 they stay probabilities, and time is discrete;
    - `layout`: "mode-first", "mode-last", "columns" (n²×N), "stacked" or "shared".
    """
    choices = _checked(choices)
    files = _as_bytes({"pasted text": files} if isinstance(files, str) else files)
    _check_sizes([len(data) for data in files.values()])
    budget = limits.Budget()
    variables = read_files(files, budget)
    extras = [saving.take_extras(found) for found in variables.values()]
    saved = extras[0] if len(extras) == 1 else None
    times = {extra.time for extra in extras if extra and (saved or extra.time == "discrete")}
    if times and "time" not in choices:
        choices["time"] = times.pop()  # what we saved is what it is, whatever it resembles
    casting = Casting(
        inventory(variables, budget), {role: choices.get(role) for role in ROLES}, budget
    )
    with np.errstate(all="ignore"):
        problem, roles = _assemble(casting, choices, saved, budget)
    results = saved.results if saved else {}
    return Reading(problem, roles, tuple(casting.notes), tuple(casting.ignored()), results)


def _checked(choices: dict[str, Any]) -> dict[str, Any]:
    """The caller's keywords, with each thing said in one way."""
    for keyword in choices:
        one_of("A keyword", keyword, ROLES + _OPTIONS)
    one_of("layout", choices.get("layout"), [*LAYOUTS, None])
    one_of("time", choices.get("time"), [*saving.TIMES, None])
    choices = {keyword: value for keyword, value in choices.items() if value is not None}
    if "probabilities" in choices:
        if "rates" in choices:
            raise InputError("rates and probabilities both name the chain. Pass only one.")
        choices["rates"] = choices.pop("probabilities")
    if "transpose" in choices:
        choices["transpose"] = bool(choices["transpose"])
    if "probability_rate" in choices:
        rate = number("probability_rate", choices["probability_rate"], 0, closed=True)
        choices["probability_rate"], time = rate, "continuous" if rate else "discrete"
        if choices.setdefault("time", time) != time:
            raise InputError(
                f"probability_rate={rate:g} means {time} time, but time={choices['time']!r}."
            )
    return choices


def _as_bytes(files: Any) -> dict[str, bytes]:
    kinds = bytes | bytearray | memoryview | str
    if not isinstance(files, Mapping) or not all(isinstance(x, kinds) for x in files.values()):
        raise InputError("read takes text, or {file name: contents}. For a path, use load.")
    return {
        str(name): data.encode(errors="replace") if isinstance(data, str) else bytes(data)
        for name, data in files.items()
    }


def _assemble(
    casting: Casting, choices: Mapping[str, Any], saved: saving.Extras | None, budget: limits.Budget
) -> tuple[Problem, dict[str, str]]:
    discrete = choices["time"] == "discrete" if "time" in choices else None
    rate = choices.get("probability_rate")
    chain, coupling = casting.rates(_looks_like_equation(casting), True if rate else discrete)
    N = coupling.shape[0]
    arranger = Arranger(N, chain.name, choices.get("layout"), budget)
    entries = {"A": casting.dynamics(arranger)}
    A, layout = arranger.stack("A", entries["A"], Size())
    n = A.shape[-1]
    budget.spend([N, n, n])
    for role in "BCY":
        if (role != "Y" or len(entries) == 1) and (entry := casting.optional(role, arranger, n)):
            entries[role] = entry
    arranged = {"A": (A, layout)} | {
        role: arranger.stack(role, entries[role], Size.of(role, n))
        for role in entries
        if role != "A"
    }
    _account_for_layouts(arranger, entries, arranged, choices, [] if saved else casting.notes)
    arranged |= spares(casting, arranger, arranged, budget)

    stacks = {role: stack for role, (stack, _) in arranged.items()}
    reader = ChainReader(
        chain.name, casting.notes, "Y" in stacks, discrete, choices.get("transpose"), rate
    )
    coupling, discrete = reader.settled(coupling, A)
    problem: Problem
    if "Y" in stacks:
        equation = CoupledStein if discrete else CoupledLyapunov
        problem = equation(A, coupling, stacks["Y"], solution=saved and saved.solution)
    else:
        system = DiscreteJumpSystem if discrete else JumpSystem
        problem = system(stacks.pop("A"), coupling, initial=casting.initial(N), **stacks)
    titles = {"rates": "probabilities"} if isinstance(problem, DiscreteJumpSystem) else {}
    layouts = {role: LAYOUTS.get(layout) for role, (_, layout) in arranged.items()}
    roles = {
        titles.get(role, role): entry.name + (f" ({layouts[role]})" if layouts.get(role) else "")
        for role in ROLES
        if (entry := casting.cast.get(role))
    }
    return problem, roles


def _looks_like_equation(casting: Casting) -> bool:
    def has(role: str) -> bool:
        return any(e.stem.isupper() or not e.is_scalar for e in casting.candidates(role, (role,)))

    return has("Y") and not has("B") and not has("C")


def _account_for_layouts(
    arranger: Arranger,
    entries: dict[str, Entry],
    arranged: dict[str, Arranged],
    choices: Mapping[str, Any],
    notes: list[str],
) -> None:
    A, layout = arranged["A"]
    if layout == "shared":
        notes.append(f"{entries['A'].name} is a single matrix, and was taken to serve all modes.")
    if layout == "columns" and len(set(A.shape)) == 1 and not choices.get("layout"):
        notes.append(
            f"Since n = N = {len(A)}, each column of {entries['A'].name} was assumed to hold one "
            "mode, as in the paper's listing. If not, pass layout='stacked'."
        )
    if not layout.startswith("mode-") or len(set(A.shape)) > 1 or choices.get("layout"):
        return
    other = "mode-last" if layout == "mode-first" else "mode-first"
    if any(found == other for _, found in arranged.values()):  # B or C contradicts the convention
        raise arranger.question(entries["A"], [other, layout])
    custom = "first, as in NumPy" if layout == "mode-first" else "last, as in MATLAB"
    notes.append(
        f"Since n = N = {len(A)}, the mode of {entries['A'].name} was assumed to come {custom}. "
        f"If not, pass layout={other!r}."
    )


def contents(paths: tuple[str | os.PathLike[str], ...]) -> dict[str, bytes]:
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("Give each path as an argument of its own: load(*paths).")
    try:
        files = [
            file
            for path in map(Path, paths)
            for file in (sorted(filter(_is_visible, path.iterdir())) if path.is_dir() else [path])
        ]
        _check_sizes([file.stat().st_size for file in files])
        distinct = len({file.name for file in files}) == len(files)
        return {file.name if distinct else str(file): file.read_bytes() for file in files}
    except OSError as failure:
        raise InputError(f"{failure.filename} cannot be read: {failure.strerror}.") from None


def _is_visible(path: Path) -> bool:
    return path.is_file() and not path.name.startswith((".", "~$"))


def _check_sizes(sizes: list[int]) -> None:
    if not 0 < len(sizes) <= limits.MAX_FILES:
        raise InputError(f"Give between 1 and {limits.MAX_FILES} files, not {len(sizes)}.")
    limits.check_bytes(sum(sizes), limits.MAX_BYTES, "The input")
