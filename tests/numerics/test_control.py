"""The regulator and the filter, each by routes that share no code with them."""

import json
from dataclasses import replace

import control
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, sparse

import core
from tests import oracle

PUBLISHED = json.loads((oracle.CASES / "published.json").read_text())
BOTH_TIMES = pytest.mark.parametrize("discrete", [False, True], ids=["continuous", "discrete"])
SEEDS = st.integers(0, 10**6)


def chain_of(system):
    return oracle.dense(system.probabilities if system.discrete else system.rates)


def make(discrete, A, chain, **parts):
    return (core.DiscreteJumpSystem if discrete else core.JumpSystem)(A, chain, **parts)


def plant(seed, discrete, n=3, N=3):
    """Unstable, with no input in its last mode, yet stable under some gain by construction."""
    rng = np.random.default_rng(seed)
    held = (
        oracle.random_discrete_system(seed, n, N) if discrete else oracle.random_system(seed, n, N)
    )
    B = held.B * (np.arange(N) < max(N - 1, 1))[:, None, None]
    return make(
        discrete, held.A + B @ rng.standard_normal((N, 2, n)), chain_of(held), B=B, C=held.C
    )


def weights(seed, n, N, m=2):
    M = np.random.default_rng(seed).standard_normal((N, n + m, n + m + 1))
    whole = M @ M.mT
    return whole[:, :n, :n], whole[:, n:, n:], whole[:, :n, n:]


def cost_of(system, K, Q, R, S):
    """By a Kronecker solve."""
    kind = core.CoupledStein if system.discrete else core.CoupledLyapunov
    running = Q + K.mT @ R @ K - S @ K - K.mT @ S.mT
    return oracle.solution(kind((system.A - system.B @ K).mT, chain_of(system), running))


def leading(system):
    """Negative exactly if it is stable."""
    if system.discrete:
        return oracle.growth_factor(system.A.mT, chain_of(system)) - 1
    return oracle.abscissa(system.A.mT, chain_of(system))


def assert_is_a_proof(system, Z):
    A, B = system.A, system.B if system.control is None else system.control
    E = np.einsum("ij,jpq->ipq", chain_of(system), Z)
    if system.discrete:
        form = np.block([[A.mT @ E @ A - Z, A.mT @ E @ B], [B.mT @ E @ A, B.mT @ E @ B]])
    else:
        form = np.block([[A.mT @ Z + Z @ A + E, Z @ B], [B.mT @ Z, 0 * B.mT @ B]])
    assert abs(Z).max() == 1
    assert np.linalg.eigvalsh(Z).min() > -1e-12 and np.linalg.eigvalsh(form).min() > -1e-11


def refused(system):
    with pytest.raises(core.NotStabilisableError, match="No controller") as caught:
        core.lqr(system)
    return caught.value.certificate


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_designs(name):
    case = PUBLISHED[name]
    system = core.DiscreteJumpSystem(case["A"], case["probabilities"], case["B"])
    found = core.lqr(system, case["Q"], case["R"])
    np.testing.assert_allclose(found.X, case["X"], rtol=1e-6, atol=6e-5)
    if "K" in case:
        np.testing.assert_allclose(found.K, case["K"], rtol=1e-6)
    factor = core.stability(found.closed_loop).growth_factor
    assert factor == pytest.approx(case["closed_loop_growth_factor"], rel=1e-5)


@pytest.mark.parametrize("gap", [0.1, 1e-3, 1e-6])
def test_the_pendulums_critical_burst(gap):
    critical = np.exp(-0.2 * 9.81**0.5)
    assert leading(core.lqr(core.examples.lossy_pendulum(burst=critical - gap)).closed_loop) < 0
    beyond = core.examples.lossy_pendulum(burst=critical + gap)
    assert_is_a_proof(beyond, refused(beyond))


@BOTH_TIMES
@given(seed=SEEDS)
def test_one_mode_is_scipys_and_python_controls(discrete, seed):
    system, (Q, R, S) = plant(seed, discrete, n=4, N=1), weights(seed, 4, 1)
    found, parts = core.lqr(system, Q, R, S), (system.A[0], system.B[0], Q[0], R[0])
    are = linalg.solve_discrete_are if discrete else linalg.solve_continuous_are
    assert oracle.distance(found.X[0], are(*parts, s=S[0])) < 1e-8
    K = (control.dlqr if discrete else control.lqr)(*parts, S[0])[0]
    assert oracle.distance(found.K[0], K) < 1e-8

    V = np.diag(1.0 + np.arange(system.C.shape[1]))
    L, P, _ = (control.dlqe if discrete else control.lqe)(parts[0], np.eye(4), system.C[0], Q[0], V)
    estimator = core.lqe(system, Q, V)
    assert max(oracle.distance(estimator.L[0], L), oracle.distance(estimator.covariance, P)) < 1e-8


@BOTH_TIMES
@given(seed=SEEDS)
def test_the_gains_solve_the_equations_and_none_nearby_is_cheaper(discrete, seed):
    system, (Q, R, S) = plant(seed, discrete), weights(seed, 3, 3)
    found = core.lqr(system, Q, R, S)
    A, B, X, K = system.A, system.B, found.X, found.K
    E = np.einsum("ij,jpq->ipq", chain_of(system), X)
    if discrete:
        F, G, H = Q + A.mT @ E @ A - X, B.mT @ E @ A + S.mT, R + B.mT @ E @ B
    else:
        F, G, H = Q + A.mT @ X + X @ A + E, B.mT @ X + S.mT, R
    assert oracle.distance(G.mT @ np.linalg.solve(H, G), F) < 1e-9
    assert oracle.distance(cost_of(system, K, Q, R, S), X) < 1e-9
    assert leading(found.closed_loop) < 0
    np.testing.assert_allclose(found.closed_loop.A, A - B @ K)
    nearby = K + 1e-3 * np.random.default_rng(seed).standard_normal(K.shape)
    assert np.linalg.eigvalsh(cost_of(system, nearby, Q, R, S) - X).min() > -1e-9 * abs(X).max()


@BOTH_TIMES
@given(seed=SEEDS, spread=st.sampled_from([1e3, 1e6]))
def test_the_units_of_the_states_change_nothing(discrete, seed, spread):
    system, units = plant(seed, discrete), np.array([1 / spread, 1, spread])
    other = replace(system, A=system.A * units[:, None] / units, B=system.B * units[:, None])
    found = core.lqr(other, np.diag(units**-2))
    assert oracle.distance(found.K * units, core.lqr(system).K) < 1e-8
    K = core.lqr(other).K * units  # whose Q = I is far from level
    assert leading(replace(system, A=system.A - system.B @ K)) < 0


@BOTH_TIMES
@pytest.mark.parametrize("gap", [0.1, 1e-3, 1e-5])
@pytest.mark.parametrize("spread", [1, 1e6])
def test_just_inside_and_outside_with_two_modes_that_have_no_input(discrete, gap, spread):
    """Mode 1 clears the state, so the other two decide, by a Kronecker matrix of their own."""
    system = oracle.random_discrete_system(5, 3, 3) if discrete else oracle.random_system(5, 3, 3)
    A, chain, units = system.A, chain_of(system), np.array([1, spread, spread**0.5])
    B = np.eye(3) * np.array([1, 0, 0])[:, None, None]

    def at(margin):
        if discrete:
            modes = A * ((1 + margin) / oracle.growth_factor(A[1:].mT, chain[1:, 1:])) ** 0.5
        else:
            modes = A + (margin - oracle.abscissa(A[1:].mT, chain[1:, 1:])) / 2 * np.eye(3)
        scaled = make(discrete, modes * units[:, None] / units, chain, B=B * units[:, None])
        return make(discrete, modes, chain, B=B), scaled

    plain, scaled = at(-gap)
    K = core.lqr(scaled, np.diag(units**-2.0)).K * units
    assert leading(replace(plain, A=plain.A - B @ K)) < 0
    plain, scaled = at(gap)
    Z = refused(scaled) * units * units[:, None]
    assert_is_a_proof(plain, Z / abs(Z).max())


@BOTH_TIMES
@given(seed=SEEDS)
def test_a_hidden_unstable_state_gets_a_proof(discrete, seed):
    system, rng = plant(seed, discrete), np.random.default_rng(seed)
    A, B = np.zeros((3, 5, 5)), np.zeros((3, 5, 2))
    A[:, :3], B[:, :3] = np.concatenate([system.A, rng.normal(size=(3, 3, 2))], axis=2), system.B
    A[:, 3, 3], A[:, 4, 4] = 0.1 + discrete, -0.5
    turn = np.linalg.qr(rng.standard_normal((5, 5))).Q
    hidden = make(discrete, turn @ A @ turn.T, chain_of(system), B=turn @ B)
    assert_is_a_proof(hidden, refused(hidden))


@BOTH_TIMES
def test_a_system_that_is_only_hard_to_steer_gets_no_proof(discrete):
    hard = make(discrete, np.diag(1 + np.arange(25) / 10), float(discrete), B=np.ones(25))
    with pytest.raises(core.ConvergenceError):
        core.lqr(hard)


def test_a_faint_link_is_only_a_matter_of_units():
    found = core.lqr(core.JumpSystem([[1, 1e-12], [0, -1]], 0, B=[0, 1]))
    assert np.linalg.eigvals(found.closed_loop.A[0]).real.max() == pytest.approx(-1, rel=1e-6)


def test_a_cheap_state_or_mode_gets_its_own_gain_in_full():
    """Each is an integrator on its own, whose gain has a closed form."""
    states = core.lqr(core.JumpSystem(np.diag([1e6, 0]), 0, B=np.eye(2)), np.diag([1, 1e-8]))
    assert states.K[0, 1, 1] == pytest.approx(1e-4, rel=1e-7)
    modes = core.lqr(core.DiscreteJumpSystem(1, [[0.5, 0.5], [0, 1]], B=1), [1e8, 1e-8])
    assert modes.X[1, 0, 0] == pytest.approx((1e-8 + (1e-16 + 4e-8) ** 0.5) / 2, rel=1e-7)


@pytest.mark.parametrize(("growth", "period"), [(0, 1e-3), (0.2, 1e-2)])
def test_a_finely_sampled_chain_of_integrators_seen_at_its_end(growth, period):
    held = linalg.expm(period * (np.eye(9, k=1) + np.diag([growth] * 8 + [0])))
    A, B, Q = held[:8, :8], held[:8, 8:], np.diag([1.0] + [0] * 7)
    found = core.lqr(core.DiscreteJumpSystem(A, 1, B=B), Q)
    assert oracle.distance(found.X[0], linalg.solve_discrete_are(A, B, Q, 1)) < 1e-6


def test_a_jordan_block_beside_a_hidden_state_gets_a_proof():
    rng = np.random.default_rng(0)
    A, B = linalg.block_diag(np.eye(5, k=1), 0.005), np.eye(6)[:, [4]]
    turn = np.linalg.qr(rng.standard_normal((6, 6))).Q
    hidden = core.JumpSystem(turn @ A @ turn.T, [[-1, 1], [1, -1]], B=turn @ B)
    assert_is_a_proof(hidden, refused(hidden))


def test_the_ends_of_a_floats_range():
    found = core.lqr(core.JumpSystem(1e-200, 0, B=1e-200))
    assert found.K[0, 0, 0] == pytest.approx(1 + 2**0.5)
    twins = core.DiscreteJumpSystem([[1, 1], [0, 1]], 1, B=[[0, 0], [1, 1]])
    with pytest.raises(core.ConvergenceError, match="too far apart"):
        core.lqr(twins, 1e10, 1e-10)


@pytest.mark.parametrize("rates", [(1.0, 2.0), (2.0, 1.0)])
def test_the_filter_of_a_long_queue(rates):
    chain = sparse.diags_array(rates, offsets=[1, -1], shape=(120, 120))
    chain = chain - sparse.diags_array(chain.sum(axis=1))
    shares = (rates[0] / rates[1]) ** np.arange(120)
    found = core.lqe(core.JumpSystem(-1, chain, C=1)).covariance.ravel()
    np.testing.assert_allclose(found, (2**0.5 - 1) * shares / shares.sum(), rtol=1e-7)


@BOTH_TIMES
def test_the_filters_error_in_a_simulation(discrete):
    system = oracle.random_discrete_system(2, 2, 3) if discrete else oracle.random_system(2, 2, 3)
    found, rng, step = core.lqe(system), np.random.default_rng(0), 1 if discrete else 0.005
    keep = np.eye(2) * (not discrete)
    moves = keep + step * (system.A - found.L @ system.C)
    jumps = (np.eye(3) * (not discrete) + step * chain_of(system)).cumsum(axis=1)
    error, modes, moments = np.zeros((2000, 2, 1)), np.zeros(2000, int), []
    for _ in range(200 if discrete else 2000):
        noise = found.L[modes] @ rng.standard_normal((2000, found.L.shape[2], 1))
        error = moves[modes] @ error + step**0.5 * (rng.standard_normal(error.shape) - noise)
        modes = (rng.uniform(size=(2000, 1)) > jumps[modes, :-1]).sum(axis=1)
        moments.append([error[modes == i, :, 0].T @ error[modes == i, :, 0] for i in range(3)])
    assert oracle.distance(np.mean(moments[len(moments) // 3 :], 0) / 2000, found.covariance) < 0.04


def test_the_examples_inputs_and_a_sparse_chain():
    carts = core.examples.networked_carts(4, friction=-0.1)
    braked = core.examples.networked_carts(4, friction=-0.1, feedback=1)
    np.testing.assert_array_equal(carts.A - carts.control @ carts.control.mT, braked.A)
    found = core.lqr(carts)
    assert sparse.issparse(found.closed_loop.rates) and core.h2_norm(found.closed_loop) > 0
    assert not core.stability(carts) and not found.K[carts.N // 2 :].any()
    whole = replace(carts, rates=carts.rates.toarray())
    assert oracle.distance(core.lqe(carts).L, core.lqe(whole).L) < 1e-8
    damper = core.examples.failing_damper(3)
    assert core.h2_norm(core.lqr(damper).closed_loop) < core.h2_norm(damper) / 3


def test_feedback_through_b_reaches_the_output_through_d():
    system = oracle.random_discrete_system(1, 3, 2)
    found = core.lqr(system)
    np.testing.assert_allclose(found.closed_loop.C, system.C - system.D @ found.K)
    np.testing.assert_array_equal(
        core.lqr(replace(system, control=system.B)).closed_loop.C, system.C
    )


SADDLE = core.JumpSystem([[1, 0], [0, -1]], 0, B=[1, 1], C=[1, 1])


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ({"R": 0}, "R must be positive definite"),
        ({"Q": -9 * np.eye(2)}, "cost be negative"),
        ({"Q": np.eye(3)}, "Q must hold 2×2"),
        ({"R": np.eye(2)}, "a row for each input"),
        ({"S": [2, 0]}, "lower S"),
        ({"S": np.eye(2)}, "S must be 2×1"),
    ],
)
def test_bad_weights_are_named(weights, words):
    with pytest.raises(core.InputError, match=words):
        core.lqr(SADDLE, **weights)


def test_a_cost_need_not_see_what_decays_or_what_a_later_mode_shows():
    assert core.lqr(SADDLE, np.diag([1, 0])).X[0, 0, 0] == pytest.approx(1 + 2**0.5)
    assert not core.lqr(core.JumpSystem(-1, 0, B=1), 0).K.any()
    late = core.JumpSystem(1, [[-1, 1], [1, -1]], B=1)
    assert leading(core.lqr(late, [0, 1]).closed_loop) < 0


def test_what_a_design_lacks_is_named():
    with pytest.raises(core.InputError, match="neither control nor B"):
        core.lqr(core.JumpSystem(1, 0))
    with pytest.raises(core.InputError, match="every mode leads"):
        core.lqe(core.JumpSystem(-1, [[-1, 1], [0, 0]], C=1))
    with pytest.raises(core.NotStabilisableError, match="not detectable"):
        core.lqe(replace(SADDLE, C=[0, 1]))
    with pytest.raises(core.InputError, match="W must be positive semidefinite"):
        core.lqe(SADDLE, np.diag([1, -1]))


@pytest.mark.parametrize("compute", [core.lqr, core.lqe, core.hinf_norm])
def test_progress_and_cancelling(compute):
    system, rows = oracle.three_modes(), []
    compute(system, callback=rows.append)
    assert rows[-1].residual < 1e-6 < rows[0].residual and rows[-1].applications
    with pytest.raises(core.Cancelled):
        compute(system, callback=lambda row: row.iteration == 1)
    with pytest.raises(core.Cancelled), core.cancellable(lambda: True):
        compute(system)


def test_a_file_offers_no_weight_that_the_regulator_would_refuse():
    text = "A = {[1 1; 0 1], eye(2)}; B = [0; 1]; P = [.9 .1; .3 .7]; Q = [1e12 0; 0 -.5]; R = 2;"
    assert list(core.read(text).weights) == ["R"]
