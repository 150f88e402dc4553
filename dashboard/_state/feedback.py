"""A controller for the current problem, as the page's settings ask for it."""

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

import core
from dashboard._kit.arrays import Array, Problem, System
from dashboard._kit.knob import Knob, decades, steps
from dashboard._state.source import Labels

DESIGNS = {"coupled": "the mean cost", "worst": "the worst case", "alone": "each mode's cost alone"}
SIGHTS = {
    "mode": "the mode",
    "groups": "groups of modes",
    "nothing": "nothing",
    "detector": "a detector that errs",
}
# The settings that can be a lesson's slider.
KNOBS = {
    knob.name: knob
    for knob in (
        Knob(
            "detector_error",
            "",
            "chance that the detector errs",
            0.01,
            (*steps(0, 0.02, 0.002), *steps(0.03, 0.1, 0.01), *steps(0.15, 0.5, 0.05)),
        ),
        Knob(
            "level_margin",
            "",
            "margin above the least level",
            0.01,
            decades(-2, 1),
            logarithmic=True,
        ),
    )
}
_MOST_DETECTED_MODES = 12


@dataclass(frozen=True)
class Feedback:
    """Its fields are parameters of the state. The weights are factors on I, or on a file's."""

    state_weight: float = 1.0
    input_weight: float = 1.0
    file_weights: bool = True
    design: str = "coupled"
    sees: str = "mode"
    groups: str = ""
    detector_error: float = 0.01
    level_margin: float = 0.01

    @classmethod
    def of(cls, state: Any) -> "Feedback":
        return cls(*(getattr(state, name) for name in FEEDBACK)).but()

    def but(self, **changes: Any) -> "Feedback":
        """With these changes, and without the settings that then do not count."""
        given, usual = replace(self, **changes), Feedback()
        sees = given.sees if given.design == "coupled" else usual.sees
        counts = {
            "groups": sees == "groups",
            "detector_error": sees == "detector",
            "level_margin": given.design == "worst",
        }
        idle = {name: getattr(usual, name) for name, does in counts.items() if not does}
        return replace(given, sees=sees, **idle)

    def weights(self, offered: dict[str, Array]) -> tuple[Any, Any]:
        """Q and R, each a stack or a multiple of the identity."""
        given = offered if self.file_weights else {}
        return self.state_weight * given.get("Q", 1.0), self.input_weight * given.get("R", 1.0)

    def observed(self, N: int) -> Any:
        """As `core.lqr` takes it. The groups repeat if there are fewer labels than modes."""
        if self.sees == "detector":
            if N > _MOST_DETECTED_MODES:
                raise core.InputError(
                    f"A detector is offered for up to {_MOST_DETECTED_MODES} modes."
                )
            error = self.detector_error * (N > 1)
            return np.where(np.eye(N), 1 - error, error / max(N - 1, 1))
        if self.sees == "groups":
            labels = re.findall(r"[^\W_]{1,12}", self.groups[:5000]) or ["1"] * (N - 1) + ["2"]
            if N % len(labels):
                raise core.InputError(f"Give a group for each of the {N} modes, as in 1, 1, 2.")
            return labels * (N // len(labels))
        return [0] * N if self.sees == "nothing" else None

    def pairs(self, N: int) -> tuple[Any, ...]:
        """For each mode of the closed loop, the plant's mode and the gain that acts."""
        if self.sees == "detector":
            return np.nonzero(self.observed(N))
        labels = self.observed(N) or range(N)
        return np.arange(N), np.unique(labels, return_inverse=True)[1]

    def names_of_gains(self, labels: Labels) -> list[str]:
        if self.sees == "groups":
            return sorted(set(self.observed(len(labels.modes))))
        return ["all"] if self.sees == "nothing" else labels.modes


FEEDBACK = tuple(Feedback.__dataclass_fields__)


class Controller(NamedTuple):
    K: Array
    closed_loop: System
    design: Any = None  # what `lqr` or `hinf_design` gave, unless each mode had its own


def controller(problem: Problem, feedback: Feedback, offered: dict[str, Array]) -> Controller:
    B, (Q, R) = input_of(problem), feedback.weights(offered)
    if feedback.design == "coupled":
        found = core.lqr(problem, Q, R, observed=feedback.observed(problem.N))
        return Controller(found.K, found.closed_loop, found)
    if feedback.design == "worst":
        design = core.hinf_design(disturbed := with_both_inputs(problem), Q, R)
        if feedback.level_margin != Feedback.level_margin:
            design = core.hinf_design(
                disturbed, Q, R, level=(1 + feedback.level_margin) * design.least_level
            )
        return Controller(design.K, problem.with_feedback(design.K), design)
    K = np.array([_gain_alone(problem, B, Q, R, mode) for mode in range(problem.N)])
    return Controller(K, problem.with_feedback(K))


def input_of(problem: Problem) -> Array:
    if not isinstance(problem, System):
        raise core.InputError("A controller needs a jump system, and this problem is an equation.")
    if (B := problem.B if problem.control is None else problem.control) is None:
        raise core.InputError("A controller needs an input. Give this system a B or a control.")
    return B


def with_both_inputs(system: Problem) -> Problem:
    """Where it has only one of them, the disturbance enters as the control input does."""
    B = input_of(system)
    return replace(system, B=B if system.B is None else system.B, control=B)


def _gain_alone(system: System, B: Array, Q: Any, R: Any, mode: int) -> Array:
    """As if the mode lasted for ever. One that nothing could hold so gets no gain."""
    Q, R = (weight if np.isscalar(weight) else weight[mode] for weight in (Q, R))
    try:
        return core.lqr(type(system)(system.A[mode], float(system.discrete), B[mode]), Q, R).K[0]
    except core.NotStabilisableError:
        return np.zeros(B[mode].T.shape)
