"""Systems from the state-space objects of python-control and SciPy."""

from collections.abc import Iterable
from math import isclose
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from core._errors import InputError
from core._problems.chain import coupling_matrix
from core._problems.system import DiscreteJumpSystem, JumpSystem


class _Clock(NamedTuple):
    discrete: bool | None  # None where the model leaves it open
    period: float | None = None

    def agrees_with(self, other: "_Clock") -> bool:
        return all(
            mine is None or theirs is None or isclose(mine, theirs)
            for mine, theirs in zip(self, other, strict=True)
        )

    def __str__(self) -> str:
        if self.period:
            return f"discrete-time with the period {self.period:g}"
        return "discrete-time" if self.discrete else "continuous-time"


def from_statespace(
    models: Iterable[Any], chain: ArrayLike, initial: ArrayLike | None = None
) -> JumpSystem | DiscreteJumpSystem:
    """The system that jumps between `StateSpace` models of python-control or SciPy.

    Parameters
    ----------
    models : list of N StateSpace
        They set the kind of time.
    chain : (N, N) array_like
        Rates for models in continuous time, and probabilities for those in discrete time. It
        decides where all models have python-control's ``dt=None``.
    initial : (N,) array_like, optional
        The distribution of the first mode.

    Returns
    -------
    JumpSystem or DiscreteJumpSystem

    Raises
    ------
    InputError
        If the models differ in size or in their kind of time.

    Examples
    --------
    >>> from scipy.signal import StateSpace
    >>> models = [StateSpace(-1, 1, 1, 0), StateSpace(-2, 1, 1, 0)]
    >>> core.from_statespace(models, [[-1, 1], [1, -1]])
    JumpSystem(n=1, N=2)
    """
    modes = _checked(models)
    clocks = [_clock_of(model) for model in modes]
    at, clock = max(enumerate(clocks), key=lambda pair: 2 - pair[1].count(None))
    for mode, other in enumerate(clocks):
        if not other.agrees_with(clock):
            raise InputError(
                f"Model {at + 1} is {clock}, but model {mode + 1} is {other}. All modes must "
                "keep the same time."
            )
    sums = coupling_matrix("chain", chain).sum(axis=1)
    has_probabilities = bool((abs(sums - 1) < 1e-3).all())
    if len(sums) != len(modes):
        raise InputError(f"There are {len(modes)} models, but chain is {len(sums)}×{len(sums)}.")
    if clock.discrete is False and has_probabilities:
        raise InputError(
            "The models are continuous-time, but chain holds probabilities Θ. Sample the models, "
            "or pass rates such as a(Θ − I)."
        )
    if clock.discrete and (abs(sums) < 1e-3).all():
        raise InputError(
            "The models are discrete-time, but chain holds rates. Pass the probabilities of one "
            "step, such as expm(period * rates)."
        )
    parts = {name: [getattr(model, name) for model in modes] for name in "ABCD"}
    A = parts.pop("A")
    gains = {name: stack for name, stack in parts.items() if any(part.size for part in stack)}
    kind = DiscreteJumpSystem if clock.discrete or has_probabilities else JumpSystem
    return kind(A, chain, initial=initial, **gains)


def _checked(models: Any) -> list[Any]:
    if hasattr(models, "dt") or not isinstance(models, Iterable) or not (modes := list(models)):
        raise InputError("models must be a list with one state-space model for each mode.")
    for mode, model in enumerate(modes):
        if not all(hasattr(model, name) for name in ("A", "B", "C", "D", "dt")):
            raise InputError(
                f"Model {mode + 1} is a {type(model).__name__}, not a StateSpace. The state "
                "carries over a jump, so every mode must be written in the same states."
            )
    return modes


def _clock_of(model: Any) -> _Clock:
    from scipy.signal import lti  # slow to import, and seldom needed

    if model.dt is None:  # which SciPy takes for continuous time, and python-control for either
        return _Clock(False if isinstance(model, lti) else None)
    return _Clock(bool(model.dt), None if model.dt is True else float(model.dt) or None)
