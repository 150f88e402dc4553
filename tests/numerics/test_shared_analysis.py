"""`Analysis` and the calls beside it, on scalar modes, where L+Π is a 2×2 matrix."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm

import core

RATES = np.array([[-1.0, 1.0], [2.0, -2.0]])
SYSTEM = core.JumpSystem([[[-1.0]], [[0.25]]], RATES, B=[[1.0]], C=[[3.0]], initial=[0.5, 0.5])
MATRIX = np.diag([-2.0, 0.5]) + RATES


def test_one_analysis_gives_every_result():
    analysis, X = core.Analysis(SYSTEM), np.linalg.solve(MATRIX, -np.ones(2))
    assert_allclose(analysis.lyapunov_matrices.ravel(), X)
    assert_allclose(analysis.gramian().ravel(), 9 * X)
    assert analysis.gramian() is analysis.gramian()
    assert analysis.h2_norm() == pytest.approx(np.sqrt(9 * X.mean()))
    assert_allclose(analysis.log_mean_square([0, 2]), np.log([2, expm(2 * MATRIX).sum()]))


def test_the_sweeps_have_their_closed_form_radii():
    gain = 1 * 2 / (3 * 1.5)
    assert core.iteration_radius(SYSTEM, "gauss-seidel") == pytest.approx(gain)
    assert_allclose(abs(core.iteration_spectrum(SYSTEM, "jacobi").eigenvalues), np.sqrt(gain))


def test_the_singular_values_and_the_margin_are_the_matrix_s():
    assert_allclose(core.singular_values(SYSTEM), np.linalg.svd(MATRIX, compute_uv=False))
    assert core.margin(SYSTEM) == pytest.approx(np.linalg.eigvals(MATRIX).max())


def test_the_stationary_distribution_balances_the_flows():
    assert_allclose(core.stationary_distribution(SYSTEM), [2 / 3, 1 / 3])


def test_a_crossing_is_where_the_determinant_vanishes():
    def family(a):
        return core.JumpSystem([[[-1.0]], [[a]]], RATES)

    grid = [0.0, 0.5, 1.0]
    margins = [core.margin(family(a)) for a in grid]
    assert core.crossings(family, grid, margins) == pytest.approx([2 / 3])
