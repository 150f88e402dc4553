"""A visitor's script or function as a source, with a slider for each of its parameters."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from typing import Any

import core
from dashboard._jobs.workers import in_a_worker
from dashboard._kit.arrays import Problem
from dashboard._kit.knob import Knob
from dashboard._state.own import adjusted, given_source
from dashboard._state.source import MAX_ENTRIES, MODEL, Source, Values

# Gives the problems or refusals at the first few of these values of the parameters.
Evaluate = Callable[[list[dict[str, float]]], list[Any]]

_IN_SIGHT = 4
_MOST_POINTS = 500  # that are sent to a worker at once
_MOST_BYTES = 3 * 8 * MAX_ENTRIES  # that it may send back


def script_source(source: Source, family: core.Family) -> Source:
    """`source` holds the family's own problem. The others are built in a worker process."""
    evaluate = partial(in_a_worker, "problems", family, admit=_admit)
    return _with_parameters(source, family.parameters, evaluate)


def function_source(function: Callable[..., Problem], ranges: Mapping[str, Any]) -> Source:
    """A family, or a function whose numerical defaults are its parameters."""
    is_family = isinstance(function, core.Family)
    parameters = _parameters_of(function)
    for name, ends in ranges.items():
        if name not in parameters:
            raise core.InputError(f"There is no parameter {name!r} among {list(parameters)}.")
        if not isinstance(ends, tuple | list) or [isinstance(x, Real) for x in ends] != [True] * 2:
            raise core.InputError(f"The range of {name} must be two numbers, (low, high).")
        value = parameters[name].value
        if not (is_family or all(isinstance(end, Integral) for end in ends)):
            value = float(value)
        parameters[name] = core.Parameter(value, ends[0], ends[1], parameters[name].label)

    def evaluate(points: list[dict[str, float]]) -> list[Any]:
        try:
            core.Analysis(problem := function(**points[0]))  # which refuses anything else
        except core.Cancelled:
            raise
        except core.InputError as refusal:
            return [refusal]
        except Exception as failure:  # the function is the visitor's own
            return [core.InputError(f"The function raised {type(failure).__name__}: {failure}.")]
        return [problem]

    return _with_parameters(given_source(function()), parameters, evaluate)


def _parameters_of(function: Callable[..., Problem]) -> dict[str, core.Parameter]:
    if isinstance(function, core.Family):
        return dict(function.parameters)
    found = {}
    for name, argument in inspect.signature(function).parameters.items():
        value: Any = argument.default
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            continue
        if value is argument.empty:
            raise core.InputError(f"The function's argument {name} needs a default.")
        if isinstance(value, bool):
            found[name] = core.Parameter(value, False, True)
        elif isinstance(value, Real) and math.isfinite(value):
            kind: Any = int if isinstance(value, Integral) else float
            found[name] = core.Parameter.around(kind(value))
    return found


def _with_parameters(
    source: Source, parameters: Mapping[str, core.Parameter], evaluate: Evaluate
) -> Source:
    if not parameters:
        return source
    at_rest, general = source.build(**source.defaults), source.knobs
    own = [_knob(name, x, at >= _IN_SIGHT) for at, (name, x) in enumerate(parameters.items())]

    def moved(values: Values) -> dict[str, float]:
        given = {name: values[MODEL + name] for name in parameters}
        return {name: value for name, value in given.items() if value != parameters[name].value}

    def build_each(points: list[Values]) -> Iterator[Any]:
        wanted, done = list(map(moved, points)), 0
        while done < len(points):
            batch = wanted[done : done + _MOST_POINTS]
            for found in evaluate(batch) if batch[0] else [at_rest]:
                if type(found) is type(at_rest):
                    yield adjusted(found, general, points[done])
                elif isinstance(found, core.InputError):
                    yield found
                else:
                    yield core.InputError("The model changes its kind of problem at this value.")
                done += 1

    def build(**values: float) -> Problem:
        if isinstance(found := next(build_each([values])), core.InputError):
            raise found
        return found

    knobs = *own, *(replace(knob, more=True) for knob in general)
    return replace(
        source, title="Your model", knobs=knobs, build=build, size=None, build_each=build_each
    )


def _knob(name: str, parameter: core.Parameter, more: bool) -> Knob:
    label = parameter.label.replace("$", "")  # which the plots would take for LaTeX
    knob = Knob(MODEL + name, name * bool(label), label or name, parameter.value, more=more)
    if knob.is_switch:
        return knob
    try:
        return replace(knob.between(parameter.low, parameter.high), has_free_ends=True)
    except core.InputError as refusal:
        raise core.InputError(f"{name} cannot have a slider. {refusal}") from None


def _admit(size: int) -> None:
    if size > _MOST_BYTES:
        raise core.InputError("At this value the model passes the page's limit on size.")
