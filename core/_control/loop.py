"""A closed loop with an estimate of its cost to go, and the Lyapunov solves on it."""

import numpy as np

from core._analysis.certificate import checked, is_definite, prove
from core._arrays import EPS, Array, diagonal, norm
from core._control.riccati import Riccati
from core._errors import ConvergenceError
from core._lazy import lazy
from core._operators import Lyapunov, Stein
from core._operators.coordinates import Coordinates
from core._operators.coupled import symmetrised
from core._operators.frame import Frame
from core._solvers.driver import Run
from core._solvers.krylov import Krylov
from core._solvers.workspace import Workspace
from core._wide import Wide, nearest

_ROUGH, _LOOSEST, _TIGHTEST = 1e-3, 1e-4, 1e-13  # tolerances of a solve
_USABLE = 1e-2  # a solve that leaves more of its residual has failed
_MOST_ITERATIONS = 1500
_NEAR_ROUNDING = 1e4  # a residual within this factor of its rounding error needs more digits
_NEGLIGIBLE_COST = 1e-12  # of a state with no weight of its own, beside the largest cost
_FLAT = 1e-7  # an eigenvalue of X, once its diagonal is 1, below which a frame is needed
_DEPTH = 1e-14  # and below which it is rounding
_FEW_STATES = 32  # up to here a frame costs little


class Loop:
    """The dynamics under u = −Kx, where K is the best gain for X unless it is given.

    It works in states that level X, so that a cheap direction counts as much as a dear one: in
    other units, and in another frame where those are not enough. Its solves share their factors.
    """

    def __init__(self, riccati: Riccati, X: Array | Wide, K: Array | None = None) -> None:
        self.riccati, self.applications = riccati, 0
        self._frame = _frame_for(nearest(X), riccati)
        self.X = X = Wide.of(X) if self._frame else X
        self.K = K = riccati.gain(X) if K is None else K
        if not np.isfinite(K).all():
            raise ConvergenceError("The gains have left the range of a float.")
        A, cost = riccati.A - riccati.B @ K, riccati.running_cost(Wide(K) if self._frame else K)
        A = nearest(self._frame.dynamics(A)) if self._frame else A
        cost, X = self._in_frame(cost), self._in_frame(X)
        self._sizes = _sizes(X, riccati, bool(self._frame))
        plain = Coordinates.of(A.mT, cost, X)
        self._coordinates = (plain.levelling(self._sizes) if X.any() else None) or plain
        kind = Stein if riccati.discrete else Lyapunov
        self._operator = kind.of(A.mT, riccati.chain, self._coordinates)
        self._Y = self._coordinates.pack(cost)
        self._X = self._coordinates.pack(X) * self._operator.unit

    def relative(self, change: Array | Wide) -> Array:
        """A change of X, beside the costs of the states that each entry belongs to."""
        return self._in_frame(change) / self._sizes[:, :, None] / self._sizes[:, None, :]

    @property
    def residual(self) -> float:
        """That of X, relative to the running cost."""
        return norm(self._residual) / (norm(self._Y) or 1.0)

    def is_accurate(self, error: float) -> bool:
        """Whether X is proved so near the cost to go.

        The inverse of a stable loop's operator keeps matrices in order. So a residual between
        ±error·Y, for the running cost Y, leaves an error between ±error·X.
        """
        bound = (abs(self._residual) + self._rounding).sum(axis=-1, keepdims=True)
        return is_definite(error * self._Y - bound * self._operator.identity())

    def is_stable(self, max_iterations: int = _MOST_ITERATIONS) -> bool | None:
        """By a certificate, which may be X itself; None if there is none either way."""
        operator = self._operator
        if proof := checked(operator, self._X):
            return proof.stable
        if not operator.series and operator.uncoupled.max() > operator.boundary:
            return False
        proof = prove(operator, max_iterations)
        return proof and proof.stable

    def cost_to_go(self) -> Array | Wide:
        """X with one correction, which is no more exact than Newton's method has use for."""
        X, residual, whole = self.X, self._residual, norm(self._Y)
        if isinstance(X, Wide) or norm(residual) < _NEAR_ROUNDING * norm(self._rounding):
            X = Wide.of(X)
            residual = self._coordinates.pack(self._in_frame(self.riccati.residual(X, self.K)))
        if not (size := norm(residual)):
            return X
        # An error below the cheapest state's running cost keeps the next loop stable.
        costs = abs(diagonal(self._Y))
        cheapest = costs[costs > 0].min(initial=np.inf)
        wanted = min(_LOOSEST, size / (whole or size), _USABLE * cheapest / size)
        tol = min(max(wanted, _TIGHTEST, 10 * EPS * whole / size), _LOOSEST)
        return X + self._solved(residual, tol)

    def cost_of(self, running: Array | Wide) -> Array:
        """The cost to go for another running cost, to a few digits."""
        Y = self._coordinates.pack(self._in_frame(running))
        return nearest(self._solved(Y, _ROUGH))

    def _in_frame(self, form: Array | Wide) -> Array:
        return nearest(self._frame.form(form) if self._frame else form)

    def _solved(self, Y: Array, tol: float) -> Array | Wide:
        size = norm(Y) or 1.0
        work = Workspace(self._operator, Y / size)
        run = Run(work, tol=tol, max_iterations=_MOST_ITERATIONS)
        run.finish(Krylov())
        self.applications += work.applications
        if not run.residual < _USABLE:
            raise ConvergenceError("A closed loop's Lyapunov equation could not be solved.")
        X = self._coordinates.unpack(size / self._operator.unit * symmetrised(run.X))
        return self._frame.undone().form(X) if self._frame else X

    @lazy
    def _residual(self) -> Array:
        return self._operator(self._X) + self._Y

    @lazy
    def _rounding(self) -> Array:
        return self._operator.rounding(self._X) + EPS * abs(self._Y)


def _sizes(X: Array, riccati: Riccati, is_level: bool = False) -> Array:
    """For each mode and state, the root of its cost: what its entries of X are measured by."""
    largest = max(X.max(), -X.min(), np.finfo(float).tiny)
    # The second term counts only in an indefinite X, whose diagonal can vanish by chance.
    costs = np.maximum(abs(diagonal(X)), np.einsum("ipq,ipq->ip", X, X / largest) / X.shape[-1])
    if is_level:
        return np.sqrt(np.maximum(costs, costs.max(axis=1, keepdims=True)))
    has_a_weight = (diagonal(riccati.Q) != 0) & (costs > 0)
    return np.sqrt(costs + _NEGLIGIBLE_COST * largest * ~has_a_weight)


def _frame_for(X: Array, riccati: Riccati) -> Frame | None:
    """None where units are enough for the states that have a positive cost."""
    total = X.sum(axis=0)
    costly = np.flatnonzero(diagonal(total) > 0)
    part = total[costly][:, costly] * (1 - _FLAT * np.eye(len(costly)))
    if not (costly.size and np.isfinite(total).all()) or is_definite(part[None]):
        return None
    # A cost that sees few states leaves X flat without harm, and a large frame is dear.
    if len(total) > _FEW_STATES and not riccati.is_definite:
        return None
    return Frame.levelling(total, _sizes(total[None], riccati).max(axis=0), _DEPTH)
