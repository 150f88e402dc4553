"""A race as a script that needs only `core`."""

from typing import Any

import numpy as np

from dashboard._kit.arrays import Equation, Problem, dense
from dashboard._state.catalogue import EXAMPLES
from dashboard._state.methods import SOLVERS
from dashboard._state.race import Race

_INLINE_ENTRIES = 5000
_STARTS = {
    "identity": ["x0 = np.eye(equation.n)"],
    "random": ["M = np.random.default_rng(0).standard_normal(equation.A.shape)", "x0 = M + M.mT"],
}


def script(race: Race) -> str:
    methods = [
        f"    core.{SOLVERS[entrant.name].__name__}({_arguments(dict(entrant.options))}),"
        for entrant in race.entrants
    ]
    limits = {"tol": race.tol, "time_limit": race.time_limit, "max_iterations": race.max_iterations}
    arguments = _arguments({name: value for name, value in limits.items() if value is not None})
    arguments += ", x0=x0" * (race.start in _STARTS)
    lines = [
        *_problem(race),
        f"equation = {_equation(race)}",
        *_STARTS.get(race.start, []),
        "print(core.stability(problem))",
        "",
        "methods = [",
        *methods,
        "]",
        "for method in methods:",
        f"    result = core.solve(equation, method, {arguments})",
        "    print(result)",
    ]
    imports = ["import numpy as np"] * any("np." in line for line in lines) + ["import core", ""]
    return "\n".join([*imports, *lines, ""])


def _problem(race: Race) -> list[str]:
    source, problem = race.case.source, race.case.problem
    if source.name in EXAMPLES:
        # A slider's start need not be the function's default, so those in sight are all written.
        given = {
            k.name: race.case.values[k.name]
            for k in source.knobs
            if not k.more or race.case.values[k.name] != k.default
        }
        return [f"problem = core.examples.{source.name}({_arguments(given)})"]
    if sum(np.prod(part.shape) for part in _parts(problem).values()) > _INLINE_ENTRIES:
        return [
            "# Download the problem under Matrices first.",
            f'problem = core.load("{source.name}.mat")',
        ]
    parts = [f"    {name}={dense(part).tolist()}," for name, part in _parts(problem).items()]
    return [f"problem = core.{type(problem).__name__}(", *parts, ")"]


def _equation(race: Race) -> str:
    case = race.case
    if isinstance(case.problem, Equation):
        return "problem"
    if not case.uses_identity(race.kind):
        return f"problem.{race.kind}_equation()"
    chain = f"problem.{case.time.chain}"
    matrices = f"problem.A.mT, {chain}" if race.kind == "observability" else f"problem.A, {chain}.T"
    return f"core.{type(case.equation(race.kind)).__name__}({matrices}, np.eye(problem.n))"


def _parts(problem: Problem) -> dict[str, np.ndarray]:
    return {name: part for name, part in vars(problem).items() if part is not None}


def _arguments(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())
