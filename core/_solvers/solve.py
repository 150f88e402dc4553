"""`core.solve`: from the user's equation to the driver, and back."""

from time import perf_counter

import numpy as np
from numpy.typing import ArrayLike

from core._arrays import Array, frozen, largest, norm
from core._dispatch import dispatched
from core._errors import Cancelled, InputError
from core._operators.coordinates import Coordinates, unit_for
from core._operators.coupled import symmetrised
from core._problems import Equation, stacks
from core._problems.numbers import function, number, one_of, whole_number
from core._problems.sparse_system import SparseEquation
from core._solvers.conjugate_gradient import ConjugateGradient
from core._solvers.direct import Direct
from core._solvers.driver import Observer, Run
from core._solvers.fixed_point import GaussSeidel, Jacobi
from core._solvers.krylov import Krylov
from core._solvers.method import Method, Stop
from core._solvers.result import History, Progress, Result, Status
from core._solvers.steepest_descent import SteepestDescent
from core._solvers.trust_region import TrustRegion
from core._solvers.workspace import Workspace

_OUT_OF_RANGE = "The solution is beyond the range of a float. Scale Y towards the size of A."
_CHANGED = " Sweeps gained too little, so the averaged preconditioner took over."
METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        Jacobi(),
        GaussSeidel(),
        Krylov(),
        SteepestDescent(),
        ConjugateGradient(),
        TrustRegion(),
        Direct(),
    )
}


@dispatched
def solve(
    equation: Equation | SparseEquation,
    method: str | Method = "krylov",
    tol: float = 1e-10,
    max_iterations: int | None = None,
    x0: ArrayLike | None = None,
    callback: Observer | None = None,
    *,
    time_limit: float | None = None,
    history: bool = True,
) -> Result:
    """Solve the coupled equations (L+Π)(X) = −Y by one of the paper's methods.

    A solve that does not converge returns its best iterate, and a status that says why.

    Parameters
    ----------
    equation : CoupledLyapunov, CoupledStein or SparseEquation
        A system gives its two by `observability_equation` and `controllability_equation`.
    method : str or method object
        "krylov", "gauss-seidel", "jacobi", "steepest-descent", "conjugate-gradient", "trust-region"
        or "direct"; or an object with options, such as `Krylov`. A sparse equation is always solved
        in low rank.
    tol : float
        The solve ends once ‖(L+Π)(X) + Y‖_F ≤ tol·‖Y‖_F.
    max_iterations : int, optional
        By default 5000 for Krylov, 10000 for the fixed-point methods, 30000 for the optimisation
        methods, 10 for the direct one and 200 in low rank.
    x0 : (N, n, n) array_like, optional
        The starting point, zero unless given.
    callback : callable, optional
        It receives a `Progress` for each iterate, and cancels the solve by returning True.
    time_limit : float, optional
        In seconds.
    history : bool
        Without a history and a callback, the residual is measured only where the stop needs it.

    Returns
    -------
    Result

    Raises
    ------
    InputError
        If an option is not valid, or the solution is beyond the range of a float.

    Examples
    --------
    >>> result = core.solve(core.examples.known_solution(), tol=1e-12)
    >>> result.converged, result.iterations, result.error < 1e-11
    (True, 3, True)
    """
    assert not isinstance(equation, SparseEquation)  # which has a version of its own
    started = perf_counter()
    method = _checked_method(equation, method)
    function("callback", callback, optional=True)
    if max_iterations is None:
        max_iterations = method.default_iterations
    start = None if x0 is None else stacks.symmetric("x0", x0, equation.N, equation.n)
    given = [stack for stack in (equation.Y, start) if stack is not None]
    coordinates = Coordinates.of(equation.A, *given, balance=method.balances_states)
    work = Workspace.of(equation, start, coordinates)
    if work.Y_norm and not 0 < work.X_unit < np.inf:
        raise InputError(_OUT_OF_RANGE)
    rows: list[Progress] = []

    def error(X: Array) -> float:
        difference = coordinates.unpack(X * work.X_unit) - np.asarray(equation.solution)
        unit = unit_for(largest(difference))
        return unit * norm(difference / unit)

    def observe(row: Progress) -> object:
        if history:
            rows.append(row)
        return callback and callback(row)

    known = equation.solution is not None
    run = Run(
        work,
        tol=number("tol", tol, 0, closed=True),
        max_iterations=whole_number("max_iterations", max_iterations, 0),
        time_limit=np.inf
        if time_limit is None
        else number("time_limit", time_limit, 0, closed=True),
        observer=observe if history or callback else None,
        error=error if known else None,
        started=started,
    )
    try:
        stop = run.finish(method)
    except Cancelled:
        stop = Stop(Status.CANCELLED)
    is_automatic = isinstance(method, Krylov) and method.preconditioner == "auto"
    return Result(
        X=restored(run.X, work, coordinates),
        method=method.name,
        status=stop.status,
        message=str(stop) + _CHANGED * (is_automatic and work.preconditioner == "averaged"),
        iterations=int(run.iterations) if run.iterations % 1 == 0 else run.iterations,
        residual=run.residual,
        error=error(run.X) if known else None,
        seconds=run.seconds,
        applications=work.applications,
        history=history_of(rows) if history else None,
        preconditioner=work.preconditioner,
    )


def restored(X: Array, work: Workspace, coordinates: Coordinates) -> Array:
    """A working X in the user's units."""
    X = symmetrised(X)
    if work.X_unit == 1 and coordinates.units is None:
        return coordinates.unpack(X)
    with np.errstate(over="ignore", under="ignore"):
        found = coordinates.unpack(X * work.X_unit)
    if X.any() and not np.finfo(float).smallest_normal <= largest(found) < np.inf:
        raise InputError(_OUT_OF_RANGE)
    return found


def history_of(rows: list[Progress]) -> History:
    table = np.array(rows, dtype=float).reshape(-1, len(Progress._fields))
    iteration, residual, seconds, applications, error = frozen(table).T
    return History(
        iteration, residual, seconds, applications, None if np.isnan(error).all() else error
    )


def _checked_method(equation: Equation, method: str | Method) -> Method:
    if not isinstance(equation, Equation):
        raise InputError(
            f"solve needs a CoupledLyapunov or a CoupledStein, not a {type(equation).__name__}. "
            "For a system, pass its observability_equation() or controllability_equation()."
        )
    if not isinstance(method, Method):
        one_of("method", method, list(METHODS))
        method = METHODS[method]
    if isinstance(method, Direct) and equation.unknowns > method.max_unknowns:
        raise InputError(
            f"The equation has {equation.unknowns} unknowns, and the direct method's limit is "
            f'{method.max_unknowns}: its matrix grows with their square. Use method="krylov".'
        )
    return method
