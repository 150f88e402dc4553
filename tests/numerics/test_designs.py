"""Gains that do not see the mode, and gains against the worst disturbance."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, optimize

import core
from benchmarks.riccati import related_modes
from core._control.design import Reporter
from core._control.hidden import Point, Task
from core._control.regulator import riccati_of
from tests import oracle
from tests.numerics.test_hard_control import NEIGHBOURS, always, cart_pole

PUBLISHED = json.loads((oracle.CASES / "published.json").read_text(encoding="utf-8"))["samuelson"]
WEIGHTS = np.array(PUBLISHED["Q"]), np.array(PUBLISHED["R"])
ECONOMY = core.examples.samuelson()
PAIR = core.JumpSystem(
    [[[0, 1], [-1, 0.5]], [[0, 1], [2, -1]]],
    [[-1, 1], [3, -3]],
    B=[1, 0],
    control=[[[0], [1]], [[0], [0.5]]],
)


def detector(error, N=3):
    return np.where(np.eye(N), 1 - error, error / (N - 1))


def cost_by_kronecker(system, K, chances, Q=None, R=None):
    """Without the pairs: X_i is averaged over the readings. Infinite for an unstable loop."""
    (N, n, _), B = system.A.shape, system.B if system.control is None else system.control
    Q = np.tile(np.eye(n), (N, 1, 1)) if Q is None else Q
    R = np.tile(np.eye(B.shape[2]), (N, 1, 1)) if R is None else R
    chain, identity = system.probabilities if system.discrete else system.rates, np.eye(n)
    G, W = np.zeros((N, n * n, N, n * n)), np.zeros((N, n, n))
    for (i, reading), chance in np.ndenumerate(chances):
        A = (system.A[i] - B[i] @ K[reading]).T
        W[i] += chance * (Q[i] + K[reading].T @ R[i] @ K[reading])
        jump = np.kron(A, A) if system.discrete else np.eye(n * n)
        G[i] += chance * chain[i][None, :, None] * jump[:, None, :]
        G[i, :, i] += chance * (
            -np.eye(n * n) if system.discrete else np.kron(A, identity) + np.kron(identity, A)
        )
    if np.linalg.eigvals(G := G.reshape(N * n * n, -1)).real.max() >= 0:
        return np.inf
    return system.initial @ np.einsum("ipp->i", np.linalg.solve(-G, W.ravel()).reshape(W.shape))


@pytest.mark.parametrize(
    ("system", "weights", "chances", "cost", "bound", "K"),
    [
        (ECONOMY, WEIGHTS, np.eye(3), 66.35315, 66.35315, np.array(PUBLISHED["K"])[:, 0]),
        (
            ECONOMY,
            WEIGHTS,
            np.eye(2)[[0, 0, 1]],
            165.31857,
            66.35315,
            [[-3.20481, 3.02473], [5.22158, -5.78296]],
        ),
        (ECONOMY, WEIGHTS, detector(0.01), 189.944, 66.35315, None),
        (PAIR, (), np.ones((2, 1)), 8.563273, 8.303414, [[1.53721, 2.47914]]),
    ],
)
def test_published_and_shared_values(system, weights, chances, cost, bound, K):
    found = core.lqr(system, *weights, observed=chances)
    assert (found.cost, found.known_mode_cost) == pytest.approx((cost, bound), rel=3e-6)
    assert cost_by_kronecker(system, found.K, chances, *weights) == pytest.approx(found.cost, 1e-8)
    assert K is None or found.K[:, 0] == pytest.approx(np.array(K), abs=2e-5)
    assert ("local minimum" in found.caveat) == (cost > bound) and core.stability(found.closed_loop)
    assert core.lqr(system, *weights).cost == pytest.approx(bound, rel=1e-6)


@pytest.mark.parametrize("discrete", [False, True])
def test_the_gradient_is_that_of_the_cost(discrete):
    system, labels = related_modes(1, 3, 3, discrete), np.array([0, 1, 0])
    K = 1.1 * core.lqr(system, observed=labels).K
    start = system.initial[:, None, None] * np.eye(3)
    point = Point(Task(riccati_of(system, None, None, None), labels, start, Reporter(None)), K)
    expected = optimize.approx_fprime(
        K.ravel(), lambda k: cost_by_kronecker(system, k.reshape(K.shape), np.eye(2)[labels]), 1e-7
    )
    np.testing.assert_allclose(point.gradient.ravel(), expected, atol=1e-4 * abs(expected).max())


@pytest.mark.parametrize("seed", range(4))
def test_a_search_without_gradients_finds_nothing_cheaper_nearby(seed):
    system = replace(related_modes(seed, 2, 3, discrete=bool(seed % 2)), initial=[0.7, 0.3, 0])
    found = core.lqr(system, observed=["a", "b", "a"])
    search = optimize.minimize(
        lambda k: cost_by_kronecker(system, k.reshape(found.K.shape), np.eye(2)[[0, 1, 0]]),
        found.K.ravel(),
        method="Nelder-Mead",
    )
    assert search.fun == pytest.approx(found.cost, rel=1e-7)


def test_no_gain_proves_nothing_unless_the_mode_would_not_help():
    with pytest.raises(core.ConvergenceError, match="proves nothing"):
        core.lqr(ECONOMY, *WEIGHTS, observed=detector(0.02))
    with pytest.raises(core.NotStabilisableError):
        core.lqr(core.examples.lossy_pendulum(burst=0.55), observed=[0, 0])


@pytest.mark.parametrize(
    ("system", "keywords", "words"),
    [
        (ECONOMY, {"observed": [0, 1]}, "each of 3 modes"),
        (ECONOMY, {"observed": [0.2, 0.3, 0.5]}, "whole numbers"),
        (ECONOMY, {"observed": np.ones((3, 2))}, "sum to 1"),
        (ECONOMY, {"observed": [0, 0, 1], "Q": -1}, "never negative"),
        (PAIR, {"observed": detector(0.1, 2)}, "discrete time"),
    ],
)
def test_what_cannot_be_observed(system, keywords, words):
    with pytest.raises(core.InputError, match=words):
        core.lqr(system, **keywords)


@pytest.mark.parametrize(
    ("system", "weights", "least"),
    [
        (replace(ECONOMY, B=np.eye(2), control=ECONOMY.B), WEIGHTS, 8.5323),
        (PAIR, (), 3.9155),
        # One state: the level is 1/√(1 + a²) for a < 0, where X ends in a fold, and else 1.
        (core.JumpSystem(-2, 0, B=1, control=1), (), 5**-0.5),
        (core.JumpSystem(2, 0, B=1e-6, control=1), (), 1e-6),
        (core.DiscreteJumpSystem(0, 1, B=3, control=1), (), 3),
    ],
)
def test_the_least_level(system, weights, least):
    design = core.hinf_design(system, *weights)
    assert design.least_level == pytest.approx(least, rel=1e-4)
    assert least * (1 - 1e-4) < core.hinf_norm(design.closed_loop) < design.level < 1.02 * least
    with pytest.raises(core.InputError, match=r"The least one is \d"):
        core.hinf_design(system, *weights, level=0.99 * least)


def test_one_mode_at_a_given_level_is_scipys_game():
    A, B = cart_pole(100)
    G, S = np.eye(5)[:, 1:2], 0.1 * np.ones((5, 1))
    design = core.hinf_design(core.JumpSystem(A, 0, G, control=B), S=S, level=3)
    X = linalg.solve_continuous_are(
        A, np.hstack([B, G]), np.eye(5), np.diag([1, -9]), s=np.hstack([S, 0 * S])
    )
    np.testing.assert_allclose(design.K[0], B.T @ X + S.T, rtol=1e-6)
    (K,), (C,) = design.K, design.closed_loop.C
    np.testing.assert_allclose(
        C.T @ C, np.eye(5) + K.T @ K - S @ K - K.T @ S.T, atol=1e-9 * (K**2).max()
    )
    np.testing.assert_allclose(core.hinf_design(PAIR, level=1e9).K, core.lqr(PAIR).K, rtol=1e-7)


@pytest.mark.parametrize(
    "name", ["cart-pole that drops out", "ball and beam, 1e+10", "5 integrators, period 1"]
)
def test_stiff_and_graded_plants(name):
    system = replace(NEIGHBOURS[name], control=NEIGHBOURS[name].B, B=np.eye(5)[1])
    blind, design = core.lqr(system, observed=[0, 0]), core.hinf_design(system)
    # The one gain only wastes its input while the motor is out.
    assert blind.known_mode_cost <= blind.cost < 1.01 * blind.known_mode_cost
    assert design.least_level * (1 - 1e-3) < core.hinf_norm(design.closed_loop) < design.level


def test_the_states_units_do_not_change_the_designs():
    units = np.array([1e-5, 1e4])
    system = replace(
        PAIR,
        A=units[:, None] * PAIR.A / units,
        B=units[:, None] * PAIR.B,
        control=units[:, None] * PAIR.control,
    )
    assert core.hinf_design(system, np.diag(units**-2)).least_level == pytest.approx(3.9155, 1e-4)
    fast = always(*cart_pole(1e12))
    assert core.lqr(fast, observed=[0]).cost == core.lqr(fast).cost


def test_callbacks_see_progress_and_cancel():
    for design in (
        core.hinf_design,
        lambda system, **rest: core.lqr(system, observed=[0, 0], **rest),
    ):
        rows = []
        assert design(PAIR, callback=rows.append).history.residual[-1] == rows[-1].residual < 1e-3
        with pytest.raises(core.Cancelled):
            design(PAIR, callback=lambda row: row.iteration == 2)
    with pytest.raises(core.InputError, match="control"):
        core.hinf_design(ECONOMY)


def test_the_figures_of_the_lesson_on_the_worst_case():
    """The mean by a Kronecker solve, and the worst case by the norm's own route."""
    system = core.examples.failing_damper(3)
    least = core.hinf_design(system).least_level
    for margin, mean, worst in ((10, 47.1, 4.92), (0.01, 64.2, 4.18)):
        design = core.hinf_design(system, level=(1 + margin) * least)
        assert cost_by_kronecker(system, design.K, np.eye(2)) == pytest.approx(mean, abs=0.05)
        assert core.hinf_norm(design.closed_loop) == pytest.approx(worst, abs=0.005)
