"""Files that are parsed once, and can then be read with any choices."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any, NamedTuple

from core._errors import ChoiceError, InputError
from core._files import limits, saving
from core._files.entry import Entry
from core._files.family import Family, Model
from core._files.family.recipe import Recipe
from core._files.inventory import inventory
from core._files.layouts import LAYOUTS
from core._files.menus import Menu, menus_of
from core._files.quiet import quietly
from core._files.readers import read_files
from core._files.roles import ROLES, Assembly
from core._files.script import formula, python
from core._files.script.meter import metered
from core._files.values import NumpyArray
from core._problems import Problem
from core._problems.numbers import number, one_of

_OPTIONS = ("probabilities", "time", "transpose", "probability_rate", "layout", "sparse")


@dataclass(frozen=True, eq=False)
class Reading:
    """A problem, with the account of how it was read.

    Attributes
    ----------
    problem : system or equation
    roles : dict
        Which variable became which part, and in what layout.
    notes : tuple of str
        Every assumption and mend.
    ignored : tuple of str
        The variables that play no part.
    results : dict
        Those that were saved with it.
    weights : dict
        The file's Q and R, where they fit: ``lqr(problem, **weights)``.

    Examples
    --------
    >>> core.read("A = {0.5, 2}; P = [0.9 0.1; 1 0];").roles["probabilities"]
    'P'
    """

    problem: Problem
    roles: Mapping[str, str]
    notes: tuple[str, ...]
    ignored: tuple[str, ...]
    results: Mapping[str, Any]
    weights: Mapping[str, Any] = field(default_factory=dict)
    _family: Family | None = field(default=None, repr=False)

    @property
    def family(self) -> Family:
        """The problem as a function of the script's parameters."""
        return self._family or Family(self.problem, None)


class Draft(NamedTuple):
    """What a `Survey` makes of some choices, and what else could be chosen.

    Attributes
    ----------
    reading : Reading or None
    refusal : InputError or None
        Why there is no reading.
    menus : dict
        A `Menu` for each keyword.
    has_probabilities : bool
        Whether the chain's matrix holds probabilities.

    Examples
    --------
    >>> core.Survey("A = {-1, -2}; Q = [-1 1; 2 -2];").draft().has_probabilities
    False
    """

    reading: Reading | None
    refusal: InputError | None
    menus: Mapping[str, Menu]
    has_probabilities: bool


class Survey:
    """Files that are parsed once, and can then be read with any choices.

    Parameters
    ----------
    files : str or dict
        As for `read`.

    Raises
    ------
    InputError
        Only if a file cannot be parsed at all.

    Examples
    --------
    >>> survey = core.Survey("A = {-1, -2}; Q = [-1 2; 1 -2];")
    >>> survey.draft().refusal.keyword, survey.read(transpose=True).problem
    ('transpose', JumpSystem(n=1, N=2))
    """

    def __init__(self, files: Mapping[str, bytes | str] | str) -> None:
        self._contents = contents = _as_bytes(
            {"pasted text": files} if isinstance(files, str) else files
        )
        limits.check_files([len(data) for data in contents.values()])
        self._budget = limits.Budget()
        self._files = variables = read_files(contents, self._budget)
        extras = [saving.take_extras(found) for found in variables.values()]
        self._saved = saved = extras[0] if len(extras) == 1 else None
        # What we saved is what it is, whatever it resembles.
        times = {extra.time for extra in extras if extra and (saved or extra.time == "discrete")}
        self._known: dict[str, Any] = {"time": times.pop()} if times else {}
        self._known |= saved.choices if saved else {}
        self._inventory = inventory(variables, self._budget)
        scripts, values = self._inventory.scripts.values(), self._inventory.variables.values()
        self._prefers_python = any(isinstance(script, python.Script) for script in scripts) or (
            not scripts and any(isinstance(value, NumpyArray) for value in values)
        )

    def read(self, **choices: Any) -> Reading:
        """The keywords are those of `core.read`."""
        return self._reading(self._assembly(choices))

    def draft(self, **choices: Any) -> Draft:
        """Like `read`, but a refusal is a part of the result."""
        assembly = self._assembly({})
        try:
            assembly = self._assembly(choices)
            reading, refusal = self._reading(assembly), None
        except InputError as cause:
            reading, refusal = None, _without_frames(cause)
            assembly = self._carried_on(assembly, choices, refusal)
        menus = menus_of(assembly, choices, getattr(refusal, "keyword", ""))
        return Draft(reading, refusal, menus, assembly.has_probabilities)

    def _carried_on(
        self, assembly: Assembly, choices: dict[str, Any], refusal: InputError
    ) -> Assembly:
        """With the likeliest answer to each question, to learn what fits the later roles."""
        for _ in ROLES:
            if not isinstance(refusal, ChoiceError) or refusal.keyword == "probability_rate":
                break
            choices = choices | {refusal.keyword: next(iter(refusal.options), None)}
            try:
                (assembly := self._assembly(choices)).problem()
                break
            except InputError as cause:
                refusal = cause
        return assembly

    def _assembly(self, choices: dict[str, Any]) -> Assembly:
        choices = self._known | _checked(choices)
        entries = [*self._inventory.entries, *self._formulas(choices)]
        found = self._inventory._replace(entries=entries)
        return Assembly(found, choices, self._saved, copy(self._budget))

    def _formulas(self, choices: dict[str, Any]) -> Iterator[Entry]:
        """A role that names no variable is a formula, unless it is a single word."""
        known = {name for entry in self._inventory.entries for name in (entry.name, entry.stem)}
        for role in ROLES:
            if not isinstance(text := choices.get(role, ""), str):
                raise InputError(f"{role} must be text: a variable's name, or a formula.")
            if text and text not in known and not text.isidentifier():
                try:
                    with metered(), quietly():
                        variables = self._inventory.variables
                        value = formula.evaluated(text, variables, self._prefers_python)
                except InputError as cause:
                    raise ChoiceError(str(cause), role) from None
                yield Entry(text, role, value, is_formula=True)

    def _reading(self, assembly: Assembly) -> Reading:
        problem, results = assembly.problem(), self._saved.results if self._saved else {}
        notes, ignored = tuple(assembly.assignment.notes), tuple(assembly.assignment.ignored())
        family = None
        if self._inventory.scripts and not assembly.is_sparse:
            origin = tuple(self._contents.items()), tuple(assembly.choices.items())
            family = Family(
                problem, partial(_reopened, *origin), partial(self._model, assembly, problem)
            )
        roles = assembly.roles(problem)
        return Reading(problem, roles, notes, ignored, results, assembly.weights, family)

    def _model(self, assembly: Assembly, problem: Problem) -> Model:
        recipe = Recipe(assembly, problem, self._prefers_python)
        return Model(self._files, self._inventory.scripts, assembly.sources, recipe, problem)


@lru_cache(maxsize=4)
def _reopened(contents: tuple[Any, ...], choices: tuple[Any, ...]) -> Model:
    """For a family that was pickled. A sweep sends the same one with each of its tasks."""
    survey = Survey(dict(contents))
    return survey._model(assembly := survey._assembly(dict(choices)), assembly.problem())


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
    choices |= {flag: bool(choices[flag]) for flag in choices.keys() & {"transpose", "sparse"}}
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


def _without_frames(refusal: InputError) -> InputError:
    """A traceback would keep the arrays of a refused reading alive."""
    if isinstance(refusal, ChoiceError):
        return ChoiceError(str(refusal), refusal.keyword, refusal.options)
    return InputError(str(refusal))
