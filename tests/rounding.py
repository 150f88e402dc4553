"""The same problem as another processor might round it, so that no test pins one machine's."""

from dataclasses import replace

import numpy as np
import pytest

from tests import oracle

EPS = np.finfo(float).eps

each_rounding = pytest.mark.parametrize("rounding", range(3))


def last_bits_moved(M, rounding):
    """Each entry moves to a neighbouring float or stays. Zeros stay, as they are structure."""
    M = np.asarray(M, float)
    steps = np.random.default_rng(rounding).integers(-1, 2, M.shape) * (rounding > 0)
    return np.nextafter(M, M + steps * abs(M))


def rerounded(problem, rounding):
    """With its states in another order and A's last bits moved; for `rounding` 0, as it is."""
    if not rounding:
        return problem
    order = np.random.default_rng(rounding).permutation(problem.n)
    rows, columns, both = np.s_[:, order], np.s_[:, :, order], np.s_[:, order[:, None], order]
    places = {"B": rows, "control": rows, "C": columns, "Y": both, "solution": both}
    moved = {
        name: part[place]
        for name, place in places.items()
        if (part := getattr(problem, name, None)) is not None
    }
    return replace(problem, A=last_bits_moved(problem.A[both], rounding), **moved)


def jordan_scatter(k):
    """How far rounding can move an eigenvalue, over ‖L+Π‖, if modes have Jordan blocks of size k.

    The block has the size 2k − 1 in L+Π, and an error ε moves its eigenvalue by that root of ε.
    A proof allows for the rounding of a few dozen operations.
    """
    return (32 * EPS) ** (1 / (2 * k - 1))


def forward_error(equation, residual):
    """The bound on a solution's relative error: the condition number times its residual.

    Rounding the equation's entries and forming the residual each add a few ε to that.
    """
    return np.linalg.cond(oracle.whole_operator(equation)) * (residual + 8 * EPS)
