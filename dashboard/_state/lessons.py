"""The lessons. Each sets the stage, asks one question, and names the control that answers it."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any, NamedTuple

from dashboard._state.catalogue import EXAMPLES, PRICED_ECONOMY
from dashboard._state.feedback import FEEDBACK, Feedback
from dashboard._state.source import Source, Values


class Lesson(NamedTuple):
    title: str
    source: Source
    values: Values
    settings: Mapping[str, Any]
    question: str
    hint: str
    knob: str
    settles: Callable[[Any], bool]  # whether a value of the knob shows the answer
    answer: str

    def html(self, state: Any, links: str = "") -> str:
        """The question, and below it the hint or the answer."""
        answered = self.is_answered(state)
        second = f"<b>Answer:</b> {escape(self.answer)}" if answered else escape(self.hint)
        return f"<p><b>{escape(self.question)}</b></p><p>{second} {links}</p>"

    def is_answered(self, state: Any) -> bool:
        """Its figures hold only while the other parameters and the loop are the lesson's."""
        value, loop = state.value_of(self.knob), None
        staged = {**state.source.defaults, **self.values, **self.settings, self.knob: value}
        if staged.get("closed_loop"):
            loop = Feedback().but(**{name: staged[name] for name in FEEDBACK & staged.keys()})
        values = {name: staged[name] for name in state.source.defaults}
        is_shown = values == state.values == state.case.values and loop == state.case.feedback
        return is_shown and self.settles(value)


Course = Mapping[str, Lesson]

LESSONS = {
    "stable-modes": Lesson(
        "Stable modes, unstable system",
        EXAMPLES["stable_pair"],
        {"rate": 0.02},
        {"view": "theorem"},
        "Both modes are stable. Can switching between them make the system unstable?",
        "Raise the switching rate.",
        "rate",
        lambda rate: rate > 1 / 24,
        "Yes, above the rate 1/24, where all five statements fail together. Each jump comes before "
        "the mode has taken back what it first added.",
    ),
    "unstable-modes": Lesson(
        "Unstable modes, stable system",
        EXAMPLES["unstable_pair"],
        {"rate": 1.5},
        {"view": "overview"},
        "Both modes are unstable. Can switching between them make the system stable?",
        "Raise the switching rate.",
        "rate",
        lambda rate: rate > 3,
        "Yes, above the rate 3. Fast switching follows the average of the modes, which is −I.",
    ),
    "rare-paths": Lesson(
        "Paths decay, the mean square grows",
        EXAMPLES["unstable_pair"],
        {"rate": 4.0},
        {"view": "paths", "horizon": 20.0, "x0": ""},
        "If almost every path decays, must the mean square decay too?",
        "Lower the switching rate, and compare the grey paths with the exact curve.",
        "rate",
        lambda rate: rate < 3,
        "No. Below the rate 3, the rare paths that linger in one mode outweigh all the others. "
        "A simulation misses them: its paths go like exp(2λt).",
    ),
    "resonance": Lesson(
        "A dangerous band of rates",
        EXAMPLES["resonant_pair"],
        {"rate": 10.0},
        {"view": "boundary", "sweep": "rate", "versus": "share", "mapped": "abscissa"},
        "These spirals are stable under slow switching, and unstable here. Is faster always worse?",
        "Raise the switching rate.",
        "rate",
        lambda rate: rate > 22.12,
        "No. Only the rates from 0.181 to 22.1 pump the spirals as a child pumps a swing.",
    ),
    "order": Lesson(
        "The order matters",
        EXAMPLES["cycle"],
        {},
        {"view": "chain"},
        "Do the modes and the time spent in each decide stability?",
        "Reverse the order.",
        "reverse",
        bool,
        "No. Each mode still has a third of the time, but none now amplifies what the one before "
        "it left behind.",
    ),
    "capacity": Lesson(
        "How many carts can the network hold?",
        EXAMPLES["networked_carts"],
        {"stations": 3, "memory": 2, "friction": -0.1, "feedback": 1.0},
        {"view": "boundary", "sweep": "stations", "versus": "feedback", "mapped": "abscissa"},
        "Each cart is unstable, and is braked only while it has the channel. How many fit?",
        "Raise ν, the number of stations.",
        "stations",
        lambda stations: stations >= 5,
        "Four, at this gain. With five, each cart waits too long for its turn.",
    ),
    "fast-switching": Lesson(
        "When sweeps gain too little",
        EXAMPLES["failing_damper"],
        {"rate": 0.01},
        {"view": "convergence", "gramian": "observability", "tol": 1e-10, "max_iterations": 0},
        "The paper's Krylov method needs under 10 iterations here. Does it at every rate?",
        "Raise the failure rate, and watch the blue curve and the crosses.",
        "rate",
        lambda rate: rate >= 2,
        "No, over 70: a sweep's eigenvalues crowd the circle. The averaged ones stay near 0, "
        "and 4 iterations do.",
    ),
    "low-rank": Lesson(
        "Why the solution has low rank",
        EXAMPLES["cooled_plate"],
        {"cells": 10},
        {"view": "overview", "gramian": "controllability", "mode": 0},
        "A finer mesh has 100 times the states. Does its Gramian hold 100 times as much?",
        "Raise the number of cells to 100, and count the eigenvalues.",
        "cells",
        lambda cells: cells >= 100,
        "No, under twice as much. Heat smooths out fine ripples long before the one source can "
        "build them up, so a few dozen shapes hold all of the variance.",
    ),
    "deadbeat": Lesson(
        "Deadbeat modes diverge",
        EXAMPLES["deadbeat_pair"],
        {"switching": 0.15},
        {"view": "theorem"},
        "Each mode alone brings every state to zero in two steps. Can they diverge together?",
        "Raise the chance of a switch.",
        "switching",
        lambda switching: switching > 1 / 4,
        "Yes, above p = 1/4. A path lives only while it switches at every step, but each such step "
        "multiplies ‖x‖² by 4. So the mean square goes like (4p)ᵏ.",
    ),
    "bursts": Lesson(
        "Bursts of lost packets",
        EXAMPLES["lossy_pendulum"],
        {"loss": 0.025, "burst": 0.4},
        {"view": "chain"},
        "This pendulum stands with 30% of its packets lost independently. Is it safe with 5% lost?",
        "Raise the chance that a loss goes on, and watch the share of mode 2.",
        "burst",
        lambda burst: burst > 0.52122,
        "No. It falls once a loss goes on with the chance 0.521, where only 5% are lost. Long "
        "bursts are rare, but it leans further with each lost packet.",
    ),
    "each-mode-alone": Lesson(
        "Good gains that fail together",
        EXAMPLES["stable_pair"],
        {"rate": 1.0},
        {"view": "control", "closed_loop": True, "design": "alone"},
        "Each mode has the gain that is best for it alone. Do these gains hold the system?",
        "Raise the switching rate, and compare the two designs in the table.",
        "rate",
        lambda rate: rate > 1.8787,
        "Only up to the rate 1.88. The coupled design knows that the other mode will come, and "
        "holds at every rate.",
    ),
    "beyond-control": Lesson(
        "When no controller helps",
        EXAMPLES["lossy_pendulum"],
        {"burst": 0.45},
        {"view": "control", "closed_loop": True},
        "A better controller holds this pendulum again. Is there one for bursts of any length?",
        "Raise the chance that a loss goes on, and watch the cost.",
        "burst",
        lambda burst: burst > 0.534503,
        "No. From the chance 0.5345 on, a mean burst of 2.15 steps, the free fall within the "
        "bursts makes the mean square grow, whatever is sent between them.",
    ),
    "hidden-mode": Lesson(
        "The price of not knowing the mode",
        PRICED_ECONOMY,
        {},
        {"view": "control", "closed_loop": True, "sees": "detector", "detector_error": 0.0},
        "With the regime known, this economy costs 66. What if we mistake it once in 100 years?",
        "Raise the chance that the detector errs to 0.01.",
        "detector_error",
        lambda error: error >= 0.01,
        "It costs 190, and at 0.02 no gain is found. The regimes need gains of opposite signs, so "
        "one mistake throws the income far out.",
    ),
    "worst-case": Lesson(
        "The average case against the worst",
        EXAMPLES["failing_damper"],
        {"masses": 3},
        {"view": "control", "closed_loop": True, "design": "worst", "level_margin": 10.0},
        "These gains are almost the best on average. Are they so against the worst push too?",
        "Lower the margin to 0.01, and watch both columns of the table.",
        "level_margin",
        lambda margin: margin <= 0.01,
        "No. The worst case falls from 4.92 to 4.18, and for that the mean cost rises from 47.1 to "
        "64.2. Guarding against one push wastes effort on all the others.",
    ),
}
