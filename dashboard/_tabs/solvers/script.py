"""A race as a script that needs only `core`."""

from dashboard._kit.arrays import Equation
from dashboard._state.methods import SOLVERS
from dashboard._state.race import Race
from dashboard._tabs.shared.scripts import arguments, problem_lines, with_imports

_STARTS = {
    "identity": ["x0 = np.eye(equation.n)"],
    "random": ["M = np.random.default_rng(0).standard_normal(equation.A.shape)", "x0 = M + M.mT"],
}


def script(race: Race) -> str:
    methods = [
        f"    core.{SOLVERS[entrant.name].__name__}({arguments(dict(entrant.options))}),"
        for entrant in race.entrants
        if entrant.name in SOLVERS
    ]
    limits = {"tol": race.tol, "time_limit": race.time_limit, "max_iterations": race.max_iterations}
    stops = arguments({name: value for name, value in limits.items() if value is not None})
    as_sparse = [
        f"print(core.solve(equation, {stops}))",
        *["equation = equation.to_dense()"] * bool(methods),
    ]
    stops += ", x0=x0" * (race.start in _STARTS)
    lines = [
        *problem_lines(race.case),
        f"equation = {_equation(race)}",
        "print(core.stability(problem))",
        *as_sparse * race.case.source.is_sparse,
    ]
    loop = [
        *_STARTS.get(race.start, []),
        "",
        "methods = [",
        *methods,
        "]",
        "for method in methods:",
        f"    result = core.solve(equation, method, {stops})",
        "    print(result)",
    ]
    return with_imports(lines + loop * bool(methods))


def _equation(race: Race) -> str:
    case = race.case
    if isinstance(case.problem, Equation):
        return "problem"
    if not case.uses_identity(race.kind):
        return f"problem.{race.kind}_equation()"
    chain = f"problem.{case.time.chain}"
    matrices = f"problem.A.mT, {chain}" if race.kind == "observability" else f"problem.A, {chain}.T"
    return f"core.{type(case.equation(race.kind)).__name__}({matrices}, np.eye(problem.n))"
