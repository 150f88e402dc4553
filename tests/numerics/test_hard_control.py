"""The regulator on stiff, graded and nearly marginal plants, against an oracle of 80 digits."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg

import core
from tests import precise
from tests.rounding import each_rounding, rerounded

STATED_ERROR = 1e-8  # of X, beside each state's own cost
SWITCHING = np.array([[-0.3, 0.3], [0.6, -0.6]])
ROTATION = np.array([[0, 1.0], [-1, 0]])


def cart_pole(motor):
    A = np.diag([1.0, -1, 1, -2], 1)
    A[1, 4], A[3, 2], A[4, 4] = 1, 20, -motor
    return A, motor * np.eye(5)[:, 4:]


def ball_and_beam(motor):
    A = np.diag([1.0, -7, 1, 1], 1)
    A[4, 4] = -motor
    return A, motor * np.eye(5)[:, 4:]


def integrators(count):
    return np.eye(count, k=1), np.eye(count)[:, -1:]


def always(A, B):
    return core.JumpSystem(A, 0, B=B)


def dropping_out(A, B, loss, repair, period=None):
    rates = np.array([[-loss, loss], [repair, -repair]])
    if period is None:
        return core.JumpSystem(A, rates, B=[B, 0 * B])
    held = linalg.expm(period * np.block([[A, B], [np.zeros((1, len(A) + 1))]]))[:-1]
    B = held[:, -1:]
    return core.DiscreteJumpSystem(held[:, :-1], linalg.expm(period * rates), B=[B, 0 * B])


def in_states(system, T):
    return replace(system, A=T @ system.A @ T.T, B=T @ system.B)


def turned(system):
    return in_states(
        system, np.linalg.qr(np.random.default_rng(0).normal(size=system.A[0].shape)).Q
    )


def two_oscillators(gap):
    return linalg.block_diag(ROTATION - gap * np.eye(2), ROTATION + gap * np.eye(2))


def assert_is_the_solution(system, *weights):
    found = core.lqr(system, *weights)
    X, K = precise.regulator(system, found.K, *weights)
    sizes = np.sqrt(abs(np.einsum("ipp->ip", X)))[:, :, None]
    assert (abs(found.X - X) <= STATED_ERROR * sizes * sizes.mT).all()
    assert abs(found.K - K).max() <= 100 * STATED_ERROR * abs(K).max()
    return found


@pytest.mark.parametrize(
    ("system", "gain"),
    [
        (always(*cart_pole(5e6)), [-1, -2.49168, -37.5802, -8.57314, 0.414216]),
        (dropping_out(*ball_and_beam(1e3), 1, 2), [-1.22474, -3.98417, 41.0760, 33.4685, 0.438071]),
        (dropping_out(*integrators(4), 1e-3, 1e-2), [1.04881, 395.323, 74503.2, 7.46162e6]),
    ],
    ids=["cart-pole", "ball and beam", "integrators"],
)
def test_textbook_plants_in_any_order_of_their_states(system, gain):
    for order in (np.arange(system.n), np.random.default_rng(0).permutation(system.n)):
        found = assert_is_the_solution(in_states(system, np.eye(system.n)[order]))
        np.testing.assert_allclose(found.K[0, 0], np.array(gain)[order], rtol=5e-6)


NEIGHBOURS = {
    **{f"cart-pole, {w:g}": always(*cart_pole(w)) for w in (1e6, 1e9, 1e12)},
    **{f"ball and beam, {w:g}": dropping_out(*ball_and_beam(w), 1, 2) for w in (1e6, 1e10)},
    "cart-pole that drops out": dropping_out(*cart_pole(5e6), 1, 20),
    "cart-pole, turned": turned(always(*cart_pole(5e6))),
    "ball and beam, turned": turned(dropping_out(*ball_and_beam(1e6), 1, 2)),
    "six integrators": dropping_out(*integrators(6), 1e-3, 1e-2),
    "integrators, turned": turned(dropping_out(*integrators(4), 1e-3, 1e-2)),
    **{
        f"{count} integrators, period {period}": dropping_out(
            *integrators(count), 1e-3, 1e-2, period
        )
        for count, period in ((3, 1e-3), (4, 0.1), (5, 1))
    },
    "seven unstable states behind one input": always(np.diag(1 + np.arange(7) / 10), np.ones(7)),
}


@pytest.mark.parametrize("name", NEIGHBOURS)
def test_their_neighbours(name):
    assert_is_the_solution(NEIGHBOURS[name])


@pytest.mark.parametrize("chain", [0, SWITCHING], ids=["one mode", "two equal modes"])
def test_a_loop_so_near_the_boundary_that_the_residual_says_nothing(chain):
    """Example 14 of the CAREX collection (Benner, Laub and Mehrmann)."""
    system = core.JumpSystem(two_oscillators(1e-6), chain, B=np.ones(4))
    found = assert_is_the_solution(system, np.ones((4, 4)))
    assert found.X[0, 0, 0] == pytest.approx(0.999998, abs=5e-7)
    with pytest.raises(core.ConvergenceError, match=r"digits .* do not hold"):
        core.lqr(replace(system, A=two_oscillators(1e-9)), np.ones((4, 4)))


@pytest.mark.parametrize("motor", [1e3, 5e6, 1e9])
@pytest.mark.parametrize("growth", [1, 1e-3, 0])
def test_a_proof_holds_in_each_entry_beside_a_fast_motor(motor, growth):
    A, B = cart_pole(motor)
    A = linalg.block_diag(A, growth)
    A[3, 5] = 1  # a disturbance that nothing reaches
    with pytest.raises(core.NotStabilisableError) as caught:
        core.lqr(always(A, np.vstack([B, 0])))
    np.testing.assert_array_equal(caught.value.certificate[0], np.diag([0, 0, 0, 0, 0, 1]))


@pytest.mark.parametrize("motor", [1e3, 5e6])
def test_a_pole_that_falls_while_its_motor_is_out(motor):
    """Its square grows at the rate 2√20, whatever was done before."""
    assert_is_the_solution(dropping_out(*cart_pole(motor), 1, 2 * 20**0.5 + 0.1))
    with pytest.raises(core.NotStabilisableError, match="In mode 2"):
        core.lqr(dropping_out(*cart_pole(motor), 1, 2 * 20**0.5 - 0.1))


@each_rounding
def test_the_proof_for_a_very_fast_motor_is_the_falling_poles_eigenvector(rounding):
    system = rerounded(dropping_out(*cart_pole(1e8), 1, 2 * 20**0.5 - 0.1), rounding)
    with pytest.raises(core.NotStabilisableError, match="In mode 2") as refusal:
        core.lqr(system)
    w = np.array([0, 0, 20**0.5, 1, -2 / (1e8 + 20**0.5)])  # wᵀA = √20 wᵀ
    expected = np.sort(np.outer(w, w).ravel()) / 20
    found = np.sort(refusal.value.certificate[1].ravel())  # the states may be in any order
    np.testing.assert_allclose(found, expected, rtol=STATED_ERROR)


@pytest.mark.parametrize("rounding", range(15))
def test_a_mode_that_no_gain_stabilises_alone_does_not_spoil_the_start(rounding):
    """For such a mode SciPy either raises or returns noise, by the last bits."""
    pendulum = rerounded(core.examples.lossy_pendulum(), rounding)
    free = core.lqr(pendulum, R=0)  # in mode 2 the input is lost, so any price gives it no gain
    X, K = precise.regulator(replace(pendulum, B=pendulum.control), free.K, None, [[[0]], [[1]]])
    np.testing.assert_allclose(free.X, X, rtol=STATED_ERROR)
    assert not K[1].any() and not free.K[1].any()


DELAY = core.DiscreteJumpSystem(np.eye(2, k=1), 1, B=[0, 1])


@pytest.mark.parametrize(
    ("system", "Q", "R", "gain", "caveat"),
    [
        (always(1, 1), 0, 1, [2], "cannot see a motion that is unstable"),
        (core.DiscreteJumpSystem(2, 1, B=1), 0, 1, [1.5], "cannot see"),
        (always(np.diag([1, -1]), [1, 1]), np.diag([1, 0]), 1, [1 + 2**0.5, 0], ""),
        (always(-1, 1), -0.5, 1, [0.5**0.5 - 1], ""),
        (always(1, 1), -0.5, 1, [0.5**0.5 + 1], "may be cheaper still"),
        (core.DiscreteJumpSystem(2, 1, B=1), 1, 0, [2], ""),
        # Free inputs cancel a stable zero of the output, and mirror an unstable one.
        (DELAY, np.outer([0.5, 1], [0.5, 1]), 0, [0, 0.5], ""),
        (DELAY, np.outer([2, 1], [2, 1]), 0, [0, 0.5], "cannot see"),
    ],
)
def test_weights_that_are_not_definite(system, Q, R, gain, caveat):
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        found = core.lqr(system, Q, R)
    np.testing.assert_allclose(found.K[0, 0], gain, atol=STATED_ERROR)
    assert caveat in found.caveat
    assert [(str(w.message), w.filename) for w in given] == [(found.caveat, __file__)] * bool(
        caveat
    )


def test_such_weights_with_jumps():
    with pytest.warns(UserWarning, match="cannot see"):
        assert_is_the_solution(core.JumpSystem([1, -0.2], SWITCHING, B=1), 0)
    assert_is_the_solution(core.JumpSystem([-1, -2], SWITCHING, B=1), -1)


def test_a_saddle_point_is_given_as_one():
    """Example 2 of the DAREX collection, with its cross weight."""
    A, B = np.array([[0, 1], [0, -1]]), np.array([[1, 0], [2, 1]])
    Q, R, S = np.array([[-4, -4], [-4, 7]]) / 11, [[9, 3], [3, 1]], [[3, 1], [-1, 7]]
    with pytest.warns(UserWarning, match="saddle point"):
        found = assert_is_the_solution(core.DiscreteJumpSystem(A, 1, B=B), Q, R, S)
    np.testing.assert_allclose(found.X[0], linalg.solve_discrete_are(A, B, Q, R, s=S), rtol=1e-6)


def test_a_filter_whose_noise_misses_an_unstable_state():
    with pytest.warns(UserWarning, match="does not excite"):
        assert core.lqe(core.JumpSystem(1, 0, C=1), 0).L[0, 0, 0] == pytest.approx(2)


@pytest.mark.parametrize(
    ("system", "Q"),
    [
        (core.DiscreteJumpSystem(1, 1, B=1), 0),
        (always(np.diag([-1, 0]), np.eye(2)), np.diag([1, 0])),
        (always(linalg.block_diag(ROTATION, 1), np.ones(3)), np.diag([0, 0, 1])),
        (always(*integrators(2)), np.diag([0, 1])),
    ],
)
def test_an_unseen_motion_on_the_boundary_has_no_best_gain(system, Q):
    with pytest.raises(core.InputError, match="cannot see a motion on the stability boundary"):
        core.lqr(system, Q)
