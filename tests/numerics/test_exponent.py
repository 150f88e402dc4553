import mpmath
import numpy as np
import pytest
from scipy.linalg import block_diag, expm

import core
from core import examples
from tests import oracle
from tests.rounding import EPS, each_rounding, rerounded

each_time = pytest.mark.parametrize("discrete", [False, True], ids=["continuous", "discrete"])
TURN, SPIN = np.array([[0.6, -0.8], [0.8, 0.6]]), np.array([[0.0, 1], [-1, 0]])
STRETCH, SWAP = np.diag([1.25, 0.5]), np.array([[0.0, 1], [1, 0]])
DENSE = np.array([[0.3, 1], [1, 0.2]])


def pair(modes, leaving, discrete=True, returning=None):
    returning = returning or leaving
    rates = np.array([[-leaving, leaving], [returning, -returning]])
    if discrete:
        return core.DiscreteJumpSystem(modes, rates + np.eye(2))
    return core.JumpSystem(modes, rates)


def assert_holds(system, exact, largest_error):
    """Twice the 95% interval fails once in 2500 draws."""
    value, error = core.lyapunov_exponent(system)
    assert abs(value - exact) <= 2 * error and error < largest_error


@pytest.mark.parametrize("rate", [0.01, 1, 100])
def test_triangular_modes_have_their_largest_mean_diagonal_entry(rate):
    assert core.lyapunov_exponent(examples.unstable_pair(rate)) == pytest.approx((-1, 0))
    lopsided = examples.unstable_pair(rate, share=0.875)
    assert core.lyapunov_exponent(lopsided).value == pytest.approx(0.5)


def test_paths_decay_where_the_mean_square_grows():
    system = examples.resonant_pair(0.3)
    value, error = core.lyapunov_exponent(system)
    ends = np.linalg.norm(core.simulate(system, [1, 0], [50, 650], 200).states, axis=2)
    assert value == pytest.approx(np.log(ends[:, 1] / ends[:, 0]).mean() / 600, abs=0.003)
    assert value + error < 0 < oracle.abscissa(system.A, system.rates)


def test_only_the_classes_in_which_the_chain_can_end_count():
    rates = [[-2, 1, 1, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]
    system = core.JumpSystem([9, -1, -2, 5], rates, initial=[1, 0, 0, 0])
    assert core.lyapunov_exponent(system) == (-1, 0)


def test_paths_that_end_and_bad_input():
    assert core.lyapunov_exponent(examples.deadbeat_pair(0.5)) == (-np.inf, 0)
    assert core.lyapunov_exponent(examples.deadbeat_pair(1)).value == pytest.approx(np.log(2))
    with pytest.raises(core.InputError, match="needs a JumpSystem"):
        core.lyapunov_exponent(examples.known_solution())


@each_time
def test_the_interval_holds_a_known_exponent(discrete):
    # These spirals keep no line, but scale one quadratic form, by the rates 0.3 and −0.5.
    skew = TURN @ [[1, 3], [0, 1]]
    modes = skew @ [0.3 * np.eye(2) + SPIN, -0.5 * np.eye(2) - 2 * SPIN] @ np.linalg.inv(skew)
    system = pair(expm(modes) if discrete else modes, 0.2, discrete, 0.6)
    found = [core.lyapunov_exponent(system, seed) for seed in range(20)]
    assert sum(abs(value - 0.1) <= error < 0.02 for value, error in found) >= 17
    assert core.lyapunov_exponent(system, 3) == found[3] != found[4]


@each_rounding
@pytest.mark.parametrize("leaving", [0.5, 0.03, 1e-9])
@each_time
def test_commuting_modes_that_undo_each_other(discrete, leaving, rounding):
    modes = [[[0.875, sign * 0.375], [sign * 0.375, 0.875]] for sign in (1, -1)]
    found = core.lyapunov_exponent(rerounded(pair(modes, leaving, discrete), rounding))
    assert found == pytest.approx((np.log(0.625) / 2 if discrete else 0.875, 0), abs=100 * EPS)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("n", [2, 5, 14])
@each_time
def test_triangular_modes_in_turned_states(discrete, n, seed):
    rng = np.random.default_rng(seed)
    T, U = np.triu(rng.standard_normal((2, n, n))), np.linalg.qr(rng.standard_normal((n, n)))[0]
    diagonals = T.diagonal(axis1=1, axis2=2)
    exact = ([0.75, 0.25] @ (np.log(abs(diagonals)) if discrete else diagonals)).max()
    found = core.lyapunov_exponent(pair(U @ T @ U.T, 0.01, discrete, 0.03))
    # A subspace counts as invariant to 1e-13, which at worst moves an eigenvalue by the root.
    assert found == pytest.approx((exact, 0), abs=1e-13**0.5)


def test_commuting_spirals_in_turned_states():
    U = np.linalg.qr(np.random.default_rng(0).standard_normal((4, 4)))[0]
    spirals = [
        block_diag(a * np.eye(2) + w * SPIN, b * np.eye(2) + 3 * w * SPIN)
        for a, b, w in [(0.5, -1, 1), (-1, 0.4, 2)]
    ]
    assert_holds(pair(U @ spirals @ U.T, 0.001, discrete=False), -0.25, 0.02)


@pytest.mark.parametrize("leaving", [0.03, 1e-4])
def test_directions_that_underflow_and_come_back(leaving):
    # The two states trade places, so they share the growth of the determinant.
    assert_holds(pair([STRETCH, SWAP], leaving), np.log(0.625) / 4, 0.05)


def by_mpmath(system, stays):
    """One path in numbers that cannot underflow. Its modes are diagonal, or briefly visited."""
    rng, mode, x, time = np.random.default_rng(1), 0, mpmath.matrix([1, 1]), 0.0
    for _ in range(stays):
        A, leaving = system.A[mode], -system.rates[mode, mode]
        span = rng.exponential(1 / leaving)
        if A[0, 1]:
            x = mpmath.matrix(expm(span * A)) * x
        else:
            x = mpmath.diag([mpmath.exp(span * a) for a in A.diagonal()]) * x
        time += span
        mode = rng.choice(system.N, p=system.rates[mode].clip(0) / leaving)
    return float(mpmath.log(mpmath.norm(x))) / time


def test_stiff_modes_whose_states_underflow_within_a_stay():
    modes = [np.diag([-1, -2000]), np.diag([-2000, -1]), SPIN]
    system = core.JumpSystem(modes, [[-1, 0.9, 0.1], [0.9, -1, 0.1], [0.5, 0.5, -1]])
    value, error = core.lyapunov_exponent(system)
    # The oracle's one path is a quarter as long as all of ours, so its error is twice ours.
    assert abs(value - by_mpmath(system, 6000)) < 2 * np.hypot(error, 2 * error) < abs(value) / 5


def test_a_faint_link_that_is_given_counts():
    # Stays are so long that each jump costs the overlap of the leading eigenvectors, and no more.
    modes = [np.array([[a, 1e-20], [1e-20, b]]) for a, b in [(1.25, 0.5), (0.5, 1.25)]]
    assert_holds(pair(modes, 1e-7), np.log(1.25) + 1e-7 * np.log(2e-20 / 0.75), 1e-6)


@pytest.mark.parametrize(
    "system",
    [
        pair([[[1, -1], [1, -1]], DENSE], 0.5),
        pair([[[0.5, 0.5], [0.5, 0.5]], [[3, -3], [-1, 1]]], 1e-9),
        pair([np.eye(24, k=1), np.eye(24, k=-3) + np.eye(24, k=2) + 0.1], 0.01),
        core.DiscreteJumpSystem([[3, -9], [1, -3]], 1),
        examples.deadbeat_pair(1 - 1e-12),
    ],
    ids=["nilpotent", "projections", "shift register", "one mode", "rarely"],
)
def test_paths_that_reach_exactly_zero(system):
    assert core.lyapunov_exponent(system) == (-np.inf, 0)


@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_modes_of_any_size(size):
    plain = examples.samuelson()
    value, error = core.lyapunov_exponent(plain)
    scaled = core.DiscreteJumpSystem(size * plain.A, plain.probabilities)
    assert_holds(scaled, value + np.log(size), 3 * error)
    plain = examples.cycle()
    value, error = core.lyapunov_exponent(plain)
    scaled = core.JumpSystem(size * plain.A, size * plain.rates)
    assert_holds(scaled, size * value, 3 * size * error)


@pytest.mark.parametrize("rounding", [1, 2])
@pytest.mark.parametrize(
    ("modes", "leaving"),
    [
        ([STRETCH, SWAP], 1e-4),
        ([[[0, 2], [0, 0]], DENSE], 0.5),
        ([np.diag([1, 0]), np.diag([0, 1])], 0.5),
    ],
    ids=["trading places", "nilpotent", "projections"],
)
def test_an_exponent_that_the_last_digits_decide_is_refused(modes, leaving, rounding):
    with pytest.raises(core.ConvergenceError, match="last digits"):
        core.lyapunov_exponent(rerounded(pair(TURN @ modes @ TURN.T, leaving), rounding))


def test_a_deadbeat_part_does_not_hide_a_slower_one():
    U = np.linalg.qr(np.random.default_rng(0).standard_normal((3, 3)))[0]
    modes = [block_diag([[0, 2], [0, 0]], 0.9), block_diag(DENSE, 0.4)]
    found = core.lyapunov_exponent(pair(U @ modes @ U.T, 0.5))
    assert found == pytest.approx((np.log(0.6), 0), abs=1e-12)


@pytest.mark.parametrize("period", [1e-3, 1e-4, 1e-5])
def test_a_finely_sampled_plant_follows_its_average(period):
    system = examples.lossy_pendulum(period=period)
    averaged = np.log(abs(np.linalg.eigvals(np.tensordot([7 / 9, 2 / 9], system.A, 1))).max())
    value, error = core.lyapunov_exponent(system)
    # The average is right to first order in the period times the modes' speed, which is 10.
    assert abs(value - averaged) < 2 * error + 10 * period * abs(averaged)
    assert error < 0.01 * abs(value)
    growth = oracle.growth_factor(system.A.mT, system.probabilities)
    assert 2 * value <= np.log(growth) + 1e-12  # both eigenvalues are well conditioned


@pytest.mark.parametrize("period", [1e-3, 1e-5])
def test_a_finely_sampled_plant_with_a_sticky_chain_follows_its_continuous_twin(period):
    system = examples.lossy_pendulum(period, 1 - 4 * period, period)
    twin = pair((system.A - np.eye(2)) / period, 1, discrete=False, returning=4)
    ends = np.linalg.norm(core.simulate(twin, [1, 0], [10, 110], 200).states, axis=2)
    slopes = np.log(ends[:, 1] / ends[:, 0]) / 100
    value, error = np.divide(core.lyapunov_exponent(system), period)
    assert abs(value - slopes.mean()) < 2 * error + 4 * slopes.std() / 200**0.5
    assert error < 0.05 * abs(value)


@pytest.mark.parametrize("rate", [1e4, 1e9])
def test_fast_switching_follows_the_average_and_keeps_the_bound(rate):
    system = examples.resonant_pair(rate)
    value, error = core.lyapunov_exponent(system)
    assert abs(value - np.linalg.eigvals(system.A.mean(axis=0)).real.max()) < 2 * error < 0.02
    assert 2 * value <= core.stability(system).bracket[1]


def test_the_interval_is_honest_where_rounding_hides_the_modes():
    value, error = core.lyapunov_exponent(examples.resonant_pair(1e20))
    assert abs(value + 0.1) < error


def test_the_interval_allows_for_a_long_stay_that_no_path_meets():
    spirals = [g * np.eye(2) + w * SPIN for g, w in [(-1, 1), (-1, 2), (99, 3)]]
    rates = [[-1 - 1e-9, 1, 1e-9], [1, -1, 0], [1e-6, 0, -1e-6]]
    assert_holds(core.JumpSystem(spirals, rates), -1 + 100 / 2001, np.inf)


@pytest.mark.parametrize("n", [3, 5])
def test_a_ring_too_long_to_go_round(n):
    # Each mode hands the one living state on to the next, and any other order would end it.
    modes = [2 * np.outer(np.eye(n)[(k + 1) % n], np.eye(n)[k % n]) for k in range(100 * n)]
    ring = np.roll(np.eye(100 * n), 1, axis=1)
    assert_holds(core.DiscreteJumpSystem(modes, ring), np.log(2), 0.05)


def test_it_can_be_cancelled():
    polls = iter(range(10**6))
    with pytest.raises(core.Cancelled), core.cancellable(lambda: next(polls) > 300):
        core.lyapunov_exponent(examples.resonant_pair(0.3))
