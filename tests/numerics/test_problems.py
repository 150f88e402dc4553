import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

import core
from tests import oracle

A = [[[-1, 2], [0, -1]], [[-2, 0], [1, -3]]]
RATES = [[-1, 1], [2, -2]]
Y = [np.eye(2)] * 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((A, [[1, -1], [2, -2]], Y), "gamma, row 1, column 2 is a negative rate"),
        ((A, sparse.csr_array([[1, 1], [-2, -2]]), Y), "gamma, row 2, column 1 is a negative"),
        ((A, sparse.csr_array([[1, np.nan], [2, -2]]), Y), "gamma, row 1, column 2 is nan"),
        ((A, np.zeros((3, 3)), Y), "A has 2 modes, but gamma is 3×3"),
        ((np.zeros((2, 2, 3)), np.zeros((3, 3)), Y), "moveaxis"),
        ((A, np.zeros((2, 3)), Y), "gamma must be a square matrix, but it is 2×3"),
        ((np.zeros((2, 2, 3)), RATES, Y), "A must hold square matrices"),
        (([np.eye(2), np.eye(3)], RATES, Y), "A, mode 2 has size 3×3"),
        (([A[0], [[np.nan, 0], [0, 1]]], RATES, Y), "A, mode 2, row 1, column 1 is not a number"),
        ((A, RATES, [np.eye(2), [[1, np.inf], [0, 1]]]), "Y, mode 2, row 1, column 2 is infinite"),
        ((A, RATES, [np.eye(2), [[1, 2], [0, 1]]]), "Y is not symmetric: Y, mode 2, row 1, col"),
        ((A, RATES, np.eye(3)), "Y must hold 2×2 matrices"),
        ((np.array(A) + 1j, RATES, Y), "A, mode 1, row 1, column 1 is complex"),
        (("text", RATES, Y), "A must hold numbers"),
        ((None, RATES, Y), "A must hold numbers"),
        (([], RATES, Y), "A must be a matrix"),
    ],
)
def test_a_bad_equation_names_the_place(arguments, words):
    with pytest.raises(core.InputError, match=words):
        core.CoupledLyapunov(*arguments)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"rates": [[-1, 2], [2, -2]]}, "row 1 sums to 1"),
        ({"rates": np.transpose(RATES)}, "transpose"),
        ({"rates": [[0.9, 0.1], [0.5, 0.5]]}, "probabilities"),
        ({"B": np.ones((3, 1))}, "B must have 2 rows"),
        ({"C": np.ones((2, 1))}, "Transpose C"),
        ({"initial": [0.5, 0.6]}, "must sum to 1"),
        ({"initial": [1.5, -0.5]}, "entry 2 is a negative"),
        ({"initial": [1]}, "must hold 2 probabilities"),
    ],
)
def test_a_bad_system_names_the_mend(changes, words):
    with pytest.raises(core.InputError, match=words):
        core.JumpSystem(**({"A": A, "rates": RATES} | changes))


def test_a_problem_cannot_be_changed():
    given = np.array(A, float)
    system = core.JumpSystem(given, sparse.csr_array(RATES))
    given[0, 0, 0] = 7
    assert system.A[0, 0, 0] == -1
    with pytest.raises(AttributeError):
        system.A = given
    for array in (system.A, system.rates.data, system.initial):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_one_matrix_serves_all_modes():
    system = core.JumpSystem(A[0], RATES, B=[1, 0], C=[[0, 1]])
    assert (system.A.shape, system.B.shape, system.C.shape) == ((2, 2, 2), (2, 2, 1), (2, 1, 2))
    assert system.initial.tolist() == [0.5, 0.5]


def test_the_equations_of_a_system():
    system = oracle.three_modes()
    for kind in ("observability", "controllability"):
        X = oracle.solution(getattr(system, f"{kind}_equation")())
        assert oracle.distance(X, oracle.REFERENCE["three_modes"][kind]) < 1e-12


def test_an_equation_needs_its_gain():
    with pytest.raises(core.InputError, match="no C"):
        core.JumpSystem(A, RATES).observability_equation()
    with pytest.raises(core.InputError, match="no B"):
        core.JumpSystem(A, RATES).controllability_equation()


def test_core_imports_nothing_of_the_dashboard():
    check = "import core, sys; print({'panel', 'holoviews', 'dashboard'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"
