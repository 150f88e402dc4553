"""The examples on the page. Their names and parameters are those of `core.examples`."""

from dataclasses import replace
from typing import Any

import numpy as np

from core import examples
from dashboard._kit.knob import Knob, decades, steps
from dashboard._kit.numbers import subscript
from dashboard._state.methods import PAPERS_METHODS
from dashboard._state.source import Labels, Source, Values


def _motions(bodies: int) -> list[str]:
    return [f"{quantity}{subscript(body + 1)}" for body in range(bodies) for quantity in "sv"]


def _cart_labels(values: Values) -> Labels:
    states = _motions(values["stations"])
    return Labels(states, examples.cart_modes(values["stations"], values["memory"]))


_CHANCES = steps(0, 1, 0.025)
_RATE = Knob("rate", "a", "switching rate", 1.0, decades(-2, 2), logarithmic=True)
_PAIR = (_RATE, Knob("share", "", "share of mode 1", 0.5, _CHANCES))
_FRICTIONS = (*steps(-0.5, 0.5, 0.05), *steps(0.6, 1, 0.1), 1.5, *steps(2, 10, 1))
_SIZES = (*range(1, 10), *range(10, 50, 5), *range(50, 101, 10))
_SEED = Knob("seed", "", "seed", 0, tuple(range(100)), more=True)
_EQUATION: dict[str, Any] = {"is_equation": True, "has_input": False}

CARTS = Source(
    "networked_carts",
    "Networked carts",
    "ν carts report over one wireless channel; a mode is an error flag and the last τ senders. "
    "Take R below zero, then rescue the carts with feedback under “More”.",
    (
        Knob("stations", "ν", "stations", 3, tuple(range(2, 11))),
        Knob("memory", "τ", "senders stored", 3, tuple(range(1, 6))),
        Knob("mass", "m", "mass", 1.0, decades(-1, 1), logarithmic=True),
        Knob("friction", "R", "friction", 0.1, _FRICTIONS, window=(-0.5, 0.5)),
        Knob("feedback", "k", "feedback gain", 0.0, steps(0, 5, 0.1), more=True, window=(0, 2)),
        Knob("rate", "a", "frames per second", 1.0, decades(-2, 2), logarithmic=True, more=True),
        Knob(
            "error_after_success", "p₀", "error after success", 0.03, steps(0, 1, 0.01), more=True
        ),
        Knob("error_after_error", "p₁", "error after error", 0.75, steps(0, 1, 0.01), more=True),
    ),
    examples.networked_carts,
    lambda values: (2 * values["stations"], 2 * values["stations"] ** values["memory"]),
    _cart_labels,
    input_story="The input u pushes only the cart that is sending without error.",
)

_OTHERS = (
    Source(
        "stable_pair",
        "Two stable modes",
        "Each mode decays by itself, but first throws the state far out along one axis. "
        "Lower the rate until the modes have time to finish their work.",
        _PAIR,
        examples.stable_pair,
        lambda _: (2, 2),
    ),
    Source(
        "unstable_pair",
        "Two unstable modes",
        "Each mode stretches one axis, and shrinks the other three times as fast. "
        "Raise the rate until the system feels only their average.",
        _PAIR,
        examples.unstable_pair,
        lambda _: (2, 2),
    ),
    Source(
        "resonant_pair",
        "Two spirals in resonance",
        "Two damped spirals, whose ellipses lie across each other. "
        "Slow and fast switching are both safe: find the rates between that are not.",
        _PAIR,
        examples.resonant_pair,
        lambda _: (2, 2),
    ),
    Source(
        "cycle",
        "A cycle of three",
        "Each stable mode passes the state on to the axis that the next one amplifies. "
        "Reverse the order, and the same modes at the same rate are stable.",
        (
            _RATE,
            Knob("gain", "", "gain between the axes", 4.0, steps(0, 8, 0.2)),
            Knob("reverse", "", "reverse the order", False),
        ),
        examples.cycle,
        lambda _: (3, 3),
    ),
    Source(
        "failing_damper",
        "A failing damper",
        "A chain of masses and springs, whose damper fails and is repaired three times as fast. "
        "Raise the rate, and compare the preconditioners under Convergence.",
        (
            replace(_RATE, meaning="failure rate"),
            Knob("damper", "", "strength of the damper", 0.05, steps(0, 0.5, 0.025)),
            Knob("masses", "", "masses", 6, tuple(range(1, 11))),
            Knob(
                "damping",
                "",
                "damping of a spring",
                0.001,
                decades(-4, -1),
                logarithmic=True,
                more=True,
            ),
        ),
        examples.failing_damper,
        lambda values: (2 * values["masses"], 2),
        lambda values: Labels(_motions(values["masses"]), ["working", "failed"]),
        input_story="The input u acts beside the damper, and fails with it.",
    ),
    Source(
        "cooled_plate",
        "A cooled plate",
        "The right half of a plate heats itself whenever its cooling fails. Slow the repairs until "
        "the heat runs away, or coarsen the mesh until the paper's methods join the race.",
        (
            Knob("rate", "a", "failures and repairs", 100.0, decades(0, 3), logarithmic=True),
            Knob("heat", "", "heat without cooling", 40.0, steps(0, 60, 2)),
            Knob(
                "cells", "", "cells along an edge", 100, (5, 10, 15, 20, 30, 50, 70, 100, 140, 200)
            ),
        ),
        examples.cooled_plate,
        lambda values: (values["cells"] ** 2, 2),
        lambda _: Labels([], ["cooled", "failed"]),
        has_input=False,
        is_sparse=True,
        gramian="controllability",
        on_a_mesh="the temperature",
    ),
    Source(
        "deadbeat_pair",
        "Two deadbeat modes",
        "In discrete time, each mode alone brings every state to zero in two steps. "
        "Raise the chance of a switch, which saves the state just in time.",
        (
            Knob("switching", "p", "chance of a switch", 0.2, _CHANCES),
            Knob("gain", "g", "gain", 2.0, steps(0, 4, 0.1)),
        ),
        examples.deadbeat_pair,
        lambda _: (2, 2),
        discrete=True,
    ),
    Source(
        "lossy_pendulum",
        "Pendulum on a lossy link",
        "A sampled controller holds a pendulum upright, but in mode 2 its packet is lost. "
        "Compare frequent losses with rare ones that come in bursts.",
        (
            Knob("loss", "", "chance that a loss begins", 0.2, _CHANCES),
            Knob("burst", "", "chance that a loss goes on", 0.3, _CHANCES),
            Knob("period", "h", "sampling period", 0.1, steps(0.01, 0.4, 0.01)),
        ),
        examples.lossy_pendulum,
        lambda _: (2, 2),
        lambda _: Labels(["θ", "ω"], ["1", "2"]),
        input_story="Mode 1 already holds the gain for a lossless link. The input u adds to it.",
        unaided=lambda pendulum: replace(pendulum, A=pendulum.A[1]),
        discrete=True,
    ),
    Source(
        "samuelson",
        "Samuelson's economy",
        "National income, year by year, in three regimes and without any policy. "
        "See under Theorem that no regime is stable, and under Paths how fast they diverge.",
        (),
        examples.samuelson,
        lambda _: (2, 3),
        discrete=True,
    ),
    Source(
        "known_solution",
        "Known solution",
        "The paper's first example, built backwards from a chosen X. "
        "All of its methods race here: compare them with Krylov's three iterations.",
        (),
        examples.known_solution,
        lambda _: (4, 2),
        methods=PAPERS_METHODS,
        **_EQUATION,
    ),
    Source(
        "random_symmetric",
        "Random symmetric modes",
        "Two negative definite modes, as in the paper's Table 2. "
        "Raise n: the Krylov method's iteration count hardly moves.",
        (
            Knob("n", "n", "states", 20, (*_SIZES, 150, 200, 300, 600, 1200), logarithmic=True),
            _SEED,
        ),
        examples.random_symmetric,
        lambda values: (values["n"], 2),
        **_EQUATION,
    ),
    Source(
        "random_nonsymmetric",
        "Random nonsymmetric modes",
        "Stable Gaussian modes that are all coupled, as in the paper's Table 3. "
        "Raise N, and compare Gauss-Seidel with Jacobi.",
        (
            Knob("n", "n", "states", 10, (*_SIZES, 150, 200), logarithmic=True),
            Knob("N", "N", "modes", 5, _SIZES, logarithmic=True),
            _SEED,
        ),
        examples.random_nonsymmetric,
        lambda values: (values["n"], values["N"]),
        **_EQUATION,
    ),
)

EXAMPLES = {source.name: source for source in (CARTS, *_OTHERS)}

# The weights are those of Costa and Aya (2002), from the same place as `core.examples.samuelson`.
PRICED_ECONOMY = replace(
    EXAMPLES["samuelson"],
    name="priced_economy",
    title="Samuelson's economy, with its costs",
    story="National income in three regimes, with a published price on income and on spending. "
    "See under Control what it costs to mistake the regime.",
    weights={
        "Q": np.array(
            [
                [[3.60012676, -3.80011272], [-3.80011272, 4.87016608]],
                [[10.00014129, -3.00007401], [-3.00007401, 8.00012485]],
                [[5.00014321, -4.50015125], [-4.50015125, 4.50012889]],
            ]
        ),
        "R": np.reshape([2.6, 1.165, 10 / 9], (3, 1, 1)),
    },
)
