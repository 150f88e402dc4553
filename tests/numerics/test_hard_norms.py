"""Both norms where the output is a small difference, or the states are far from balanced."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, signal
from scipy.optimize import minimize_scalar

import core
from core._wide import Wide
from tests import oracle, precise

SIX_DIGITS = {"rel": 1e-6, "abs": 0}
SWITCHING = np.array([[-0.3, 0.3], [0.6, -0.6]])
MODES = pytest.mark.parametrize("N", [1, 2], ids=["one mode", "two equal modes"])


def repeated(N, A, B, C, D=None, discrete=False):
    chain = (SWITCHING if N > 1 else np.zeros((1, 1))) + discrete * np.eye(N)
    return (core.DiscreteJumpSystem if discrete else core.JumpSystem)(A, chain, B, C, D=D)


def error_of_truncation(poles, order):
    """Σ 1/(s+k) is symmetric, so the eigenvectors of its one Gramian balance it."""
    k, B = np.arange(1.0, poles + 1), np.ones((poles, 1))
    V = np.linalg.eigh(1 / np.add.outer(k, k))[1][:, -order:]
    return (
        linalg.block_diag(-np.diag(k), -V.T * k @ V),
        np.vstack([B, V.T @ B]),
        np.hstack([B.T, -B.T @ V]),
    )


def assert_h2_norm(system, alone=None):
    expected = precise.h2_norm(alone or system)
    found = [core.h2_norm(system, formula) for formula in ("observability", "controllability")]
    assert [*found, core.Analysis(system).h2_norm()] == pytest.approx([expected] * 3, **SIX_DIGITS)


@pytest.mark.parametrize(
    ("poles", "order", "N"), [(10, 2, 1), (10, 5, 1), (10, 5, 2), (14, 6, 2), (20, 10, 1)]
)
def test_the_error_of_a_reduced_model_is_its_gain_at_rest(poles, order, N):
    system = repeated(N, *error_of_truncation(poles, order))
    assert core.hinf_norm(system) == pytest.approx(precise.gain_at(system, 0j), **SIX_DIGITS)


def test_the_figures_for_ten_poles():
    system = repeated(1, *error_of_truncation(10, 5))
    assert core.hinf_norm(system) == pytest.approx(2.443111e-6, **SIX_DIGITS)
    assert_h2_norm(system)


@MODES
@pytest.mark.parametrize("gap", [1e-4, 1e-8])
def test_two_poles_that_nearly_cancel(N, gap):
    pole = 1 + gap
    system = repeated(N, np.diag([-1, -pole]), [1, 1], [1, -1])
    assert core.hinf_norm(system) == pytest.approx((pole - 1) / pole, **SIX_DIGITS)
    assert_h2_norm(system)
    behind = repeated(N, [[-1, 0, 0], [1, -1, 0], [1, 0, -pole]], [1, 0, 0], [0, 1, -1])
    assert core.hinf_norm(behind) == pytest.approx((pole - 1) / pole, **SIX_DIGITS)
    assert_h2_norm(behind)


@pytest.mark.parametrize("norm", [core.hinf_norm, core.h2_norm])
def test_what_cancels_exactly_is_never_given_as_a_number(norm):
    behind = [[-0.7, 0, 0], [0.3, -1.1, 0], [0.6, 0, -1.1]], [1, 0, 0], [0, 0.2, -0.1]
    for parts in ((-np.eye(2), [1, 1], [1, -1]), behind):
        with pytest.raises(core.ConvergenceError, match="no correct digit"):
            norm(repeated(2, *parts))
    assert norm(repeated(2, np.eye(2) / 2, [1, 1], [1, -1], 0.5, discrete=True)) == 0.5


FILTERS = {
    "Butterworth, order 4": signal.butter(4, 0.05),
    "Butterworth, order 6": signal.butter(6, 0.05),
    "Butterworth, order 10": signal.butter(10, 0.05),
    "Chebyshev": signal.cheby1(7, 1, 0.05),
}


@pytest.mark.parametrize(
    ("name", "N"), [*((name, 1) for name in FILTERS), ("Butterworth, order 4", 2)]
)
def test_digital_filters_in_companion_form(name, N):
    """Rounding the coefficients moves the peak off 1, so it is sought in their own response."""
    system, alone = (repeated(k, *signal.tf2ss(*FILTERS[name]), discrete=True) for k in (N, 1))
    grid = np.linspace(0, 0.05 * np.pi, 40)

    def loss(w):
        return -precise.gain_at(alone, np.exp(1j * w))

    losses = np.array([np.inf, *map(loss, grid), np.inf])
    tops = grid[(losses[1:-1] <= losses[:-2]) & (losses[1:-1] <= losses[2:])]
    peaks = [
        minimize_scalar(loss, bounds=(w - grid[1], w + grid[1]), options={"xatol": 1e-8})
        for w in tops
    ]
    assert core.hinf_norm(system) == pytest.approx(-min(p.fun for p in peaks), **SIX_DIGITS)
    assert_h2_norm(system, alone)


def test_the_figures_for_butterworth():
    fourth, sixth = (
        repeated(1, *signal.tf2ss(*signal.butter(k, 0.05)), discrete=True) for k in (4, 6)
    )
    assert core.hinf_norm(fourth) == pytest.approx(1, **SIX_DIGITS)
    assert core.h2_norm(sixth) == pytest.approx(0.224868, abs=5e-7)


def test_a_sharp_peak_that_has_almost_no_energy():
    """Near the resonance, the response is a circle of diameter 5 that starts at 1/(1+i)."""
    A = linalg.block_diag([[0, 1], [-1, -2e-8]], -1)
    found = core.hinf_norm(repeated(1, A, [0, 1e-7, 1], [1, 0, 1]))
    assert found == pytest.approx(abs(1 / (1 + 1j) - 2.5j) + 2.5, **SIX_DIGITS)


@pytest.mark.parametrize("make", [oracle.random_system, oracle.random_discrete_system])
@pytest.mark.parametrize("gap", [1e-3, 1e-7])
def test_the_difference_of_two_jump_systems(make, gap):
    one = make(1, 2, 2)
    A = [linalg.block_diag(mode, (1 + gap) * mode) for mode in one.A]
    system = replace(one, A=A, B=np.hstack([one.B, one.B]), C=np.dstack([one.C, -one.C]), D=None)
    found = core.hinf_norm(system)
    sides = [precise.is_above_the_hinf_norm(system, found * (1 + step)) for step in (-1e-6, 1e-6)]
    assert sides == [False, True]
    assert_h2_norm(system)


@precise.in_decimals
def wide_error(A, B, C):
    found, expected = Wide(A) @ B @ C, precise.exact(A) @ precise.exact(B) @ precise.exact(C)
    return float(abs(precise.exact(found.high) + precise.exact(found.low) - expected).max())


def test_a_wide_product_has_its_digits():
    """Its three least terms are 2⁻⁴⁶ of the whole, and only those are rounded."""
    n = 20
    A, B, C = np.random.default_rng(0).uniform(-1, 1, (3, n, n))
    assert wide_error(A, B, C) <= 2 * 3 * n**3 * 2.0**-46 * np.finfo(float).eps
