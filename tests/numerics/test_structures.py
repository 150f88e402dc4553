"""Stiff, lightly damped and defective systems: no wrong number, and quick at any rate."""

import copy
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.linalg import block_diag, companion, expm

import core
from core import examples
from core._display import rounded
from tests import oracle
from tests.numerics.test_fast_paths import rotated
from tests.numerics.test_hard_input import exact_solution
from tests.rounding import each_rounding, jordan_scatter, rerounded


def oscillators(p, fastest=1e5):
    A = block_diag(*[[[0, w], [-w, -0.002 * w]] for w in np.geomspace(1, fastest, 10)])
    A[1, 1] += p
    b = np.tile([0.0, 1], 10)
    return core.JumpSystem([A - np.outer(b, b), A], [[-0.01, 0.01], [0.03, -0.03]])


def sampled(system, period):
    A, chain = expm(period * system.A), expm(period * system.rates)
    return core.DiscreteJumpSystem(A, chain, system.B, system.C)


def assert_all_agree(system, abscissa, tolerance):
    report = core.stability(system)
    assert report.verdict == ("stable" if abscissa < 0 else "unstable")
    assert bool(report) == (abscissa < 0)
    leading = core.spectrum(system).eigenvalues[0]
    found = [report.abscissa, np.log(leading) if system.discrete else leading]
    found += [core.sweep(lambda _: system, [0])[0], *report.bracket]
    assert found == pytest.approx([abscissa] * 5, rel=tolerance, abs=0)
    assert report.bracket[0] <= report.abscissa <= report.bracket[1]


@each_rounding
@pytest.mark.parametrize("p", [0, 0.04])
def test_a_stiff_structure(p, rounding):
    system = rerounded(oscillators(p), rounding)
    assert_all_agree(system, oracle.abscissa(system.A.mT, system.rates), 2e-6)


def test_the_crossing_of_a_stiff_structure():
    assert core.critical_values(oscillators, 0, 0.2, samples=8) == pytest.approx([0.0316128], 1e-6)


@given(
    st.integers(0, 10**6),
    st.sampled_from([1, 4, 9]),
    st.sampled_from([1e3, 1e6, 1e9]),
    st.sampled_from([-0.01, 0.01]),
)
def test_fast_motions_change_nothing_that_they_do_not_touch(seed, pairs, fastest, abscissa):
    slow = oracle.random_system(seed, 3, 3, abscissa)
    speeds = np.geomspace(fastest, 10, pairs)
    fast = block_diag(*[[[-0.01 * w, w], [-w, -0.01 * w]] for w in speeds])
    A = np.array([block_diag(mode, fast * (1 + k / 10)) for k, mode in enumerate(slow.A)])
    # A reflection hides the blocks, and its entries of 1/4 lose few digits.
    v = np.zeros(A.shape[-1])
    v[1:5] = 1
    H = np.eye(len(v)) - np.outer(v, v) / 2
    tolerance = 3e-6 + 1e-12 * fastest / abs(abscissa)
    assert_all_agree(core.JumpSystem(H @ A @ H, slow.rates), abscissa, tolerance)


def defective_pair(k):
    """Its abscissa is that of the scalar modes −1 and −2, which is √2 − 4."""
    A = companion(np.poly([-1] * k))
    return core.JumpSystem([A, 2 * A], [[-1, 1], [1, -1]])


@each_rounding
@pytest.mark.parametrize("k", [2, 3, 4, 5])
def test_the_bracket_holds_a_defective_abscissa(k, rounding, tmp_path):
    system, exact = rerounded(defective_pair(k), rounding), np.sqrt(2) - 4
    report = core.stability(system)
    low, high = report.bracket
    reach = jordan_scatter(k) * np.linalg.norm(oracle.kronecker(system.A, system.rates), 2)
    assert exact - reach < low < exact < high < exact + reach
    assert abs(report.abscissa - exact) <= report.uncertainty
    assert core.spectrum(system).eigenvalues.real.max() == report.abscissa
    core.save(system, tmp_path / "system.mat")
    assert np.array_equal(core.load(tmp_path / "system.mat").A, system.A)
    # How many digits hold is rounding's doing, so each form of the row is right somewhere.
    row = re.search(r"<th>abscissa</th><td[^>]*>(.*?)</td>", report._repr_html_())[1]
    if shown := re.fullmatch(r"(?:about (\S+), )?between (\S+) and (\S+)", row):
        rough, low, high = float(shown[1] or exact), float(shown[2]), float(shown[3])
        assert low <= rough <= high and low < exact < high
        # The ends have two more digits than hold, so each is off by half of the error at most.
        assert high - low == pytest.approx(2 * report.uncertainty, rel=0.5)
    else:
        assert abs(float(row) - exact) <= report.uncertainty + 5e-5 <= 1.5e-4  # five digits


@pytest.mark.parametrize("k", [3, 4, 5])
def test_the_uncertainty_holds_a_defective_abscissa_under_any_rounding(k):
    for rounding in range(40):
        report = core.stability(rerounded(defective_pair(k), rounding))
        assert abs(report.abscissa - (np.sqrt(2) - 4)) <= report.uncertainty


def test_a_rough_value_is_shown_with_the_digits_that_hold():
    assert rounded(-2.5858, -2.651, -2.52) == "about -2.6, between -2.651 and -2.52"
    assert rounded(-2.5858, -2.592, -2.58) == "about -2.59, between -2.592 and -2.58"
    assert rounded(-2.5858, -2.79, -2.39) == "between -2.79 and -2.39"


def test_the_bracket_on_the_boundary_and_in_discrete_time():
    low, high = core.stability(examples.unstable_pair(3)).bracket
    assert -1e-11 < low < 0 < high < 1e-11
    assert_all_agree(examples.deadbeat_pair(), np.log(0.8), 1e-8)
    assert core.stability(examples.deadbeat_pair(0)).bracket[0] == -np.inf


@each_rounding
@pytest.mark.parametrize("formula", ["observability", "controllability"])
def test_the_norm_of_a_lightly_damped_cascade(formula, rounding):
    J, ones = np.eye(4, k=1), np.ones(4)
    A = [-0.01 * np.eye(4) + gain * J for gain in (3, -1.5)]
    system = core.JumpSystem(A, [[-10, 10], [10, -10]], ones, ones)
    system = rerounded(system, rounding)
    Q = exact_solution(system.observability_equation())
    assert core.h2_norm(system, formula) == pytest.approx(Q.mean(axis=0).sum() ** 0.5, rel=1e-9)


@pytest.mark.parametrize("size", [1e292, 5e307, 1e-300])
def test_a_solution_near_the_end_of_the_range(size):
    assert (
        pytest.approx(2 * size, abs=0, rel=1e-14)
        == core.solve(core.CoupledLyapunov(-0.25, 0, size)).X
    )
    with pytest.raises(core.InputError, match="range of a float"):
        core.solve(core.CoupledLyapunov(-0.25, 0, 1e308))


@pytest.mark.parametrize("formula", ["observability", "controllability"])
def test_a_norm_with_no_correct_digit_is_detected(formula):
    def leaking(leak, turn):
        U = np.linalg.qr(np.random.default_rng(0).standard_normal((3, 3)))[0] if turn else np.eye(3)
        A = np.array([[-1, 0, 2], [leak, -1, 1], [0, 0, -3]])
        return core.JumpSystem([U @ A @ U.T] * 2, [[-1, 1], [2, -2]], U[:, 0], U[:, 1])

    assert core.h2_norm(leaking(0, turn=False), formula) == 0
    assert core.h2_norm(leaking(1e-14, turn=False), formula) == pytest.approx(
        5e-15, abs=0, rel=1e-6
    )
    assert core.h2_norm(leaking(1e-5, turn=True), formula) == pytest.approx(5e-6, rel=1e-4)
    with pytest.raises(core.ConvergenceError, match="no correct digit"):
        core.h2_norm(leaking(1e-12, turn=True), formula)
    assert core.h2_norm(replace(leaking(1e-12, turn=True), D=1), formula) == np.inf


@pytest.mark.parametrize("rate", [3, 1000])
@pytest.mark.parametrize("period", [None, 0.3])
def test_the_default_turns_to_the_average_by_itself(rate, period):
    system = examples.failing_damper(6, rate)
    equation = (sampled(system, period) if period else system).observability_equation()
    result = core.solve(equation, tol=1e-8)
    assert (result.preconditioner, "averaged" in result.message) == ("averaged", True)
    assert result.converged and result.iterations < 15
    assert oracle.distance(result.X, oracle.solution(equation)) < 1e-6
    paper = core.solve(equation, core.Krylov(preconditioner="gauss-seidel"), 1e-8, 30)
    assert (paper.preconditioner, paper.converged) == ("gauss-seidel", False)


@pytest.mark.parametrize(
    "equation",
    [
        examples.known_solution(),
        examples.random_symmetric(70),
        examples.random_nonsymmetric(30, 6),
        *(
            examples.networked_carts(*size).observability_equation()
            for size in [(3, 3), (5, 3), (2, 5)]
        ),
    ],
    ids=repr,
)
def test_the_default_is_the_papers_iteration_on_its_examples(equation):
    default = core.solve(equation, tol=1e-13)
    paper = core.solve(equation, core.Krylov(preconditioner="gauss-seidel"), 1e-13)
    assert np.array_equal(default.history.residual, paper.history.residual)


@given(st.integers(0, 10**6), st.integers(1, 5), st.integers(1, 4), st.booleans())
def test_the_averaged_preconditioner_solves_any_equation(seed, n, N, discrete):
    system = (oracle.random_discrete_system if discrete else oracle.random_system)(seed, n, N)
    equation = system.controllability_equation()
    result = core.solve(equation, core.Krylov(preconditioner="averaged"))
    assert oracle.distance(result.X, oracle.solution(equation)) < 1e-7
    alike = type(equation)(equation.A[0] / 3, equation.gamma, equation.Y)
    assert core.solve(alike, core.Krylov(preconditioner="averaged"), 1e-8).iterations <= 1


@pytest.mark.parametrize("kind", ["defective", "many modes"])
def test_the_average_where_its_eigenvectors_are_of_no_use(kind):
    if kind == "defective":
        A = rotated(np.eye(4, k=1) / 50 - np.eye(4) / 100)
        spin = np.eye(4, k=1) - np.eye(4, k=-1)
        equation = core.CoupledLyapunov([A + spin, A - spin], [[-1e3, 1e3], [1e3, -1e3]], np.eye(4))
    else:
        rates = 1e3 * (examples.cart_transitions(4) - sparse.eye_array(128))
        A = examples.failing_damper(4, damping=0.05).A[np.arange(128) % 2]
        equation = core.CoupledLyapunov(A, rates, np.eye(8))
    result = core.solve(equation, core.Krylov(preconditioner="averaged"), 1e-8)
    assert oracle.residual(equation, result.X) < 1.1e-8 and result.iterations < 20


@pytest.mark.parametrize("rate", [0.001, 1, 1000])
def test_the_analyses_of_a_failing_damper(rate):
    system = examples.failing_damper(9, rate, damping=0.02)
    assert_all_agree(system, oracle.abscissa(system.A.mT, system.rates), 2e-4)
    Q = oracle.solution(system.observability_equation())
    assert core.h2_norm(system) == pytest.approx(Q[:, 1, 1].mean() ** 0.5, rel=1e-8)


def test_a_list_of_vectors_is_one_matrix_and_warns():
    vectors = [np.array([1.0, 0]), np.array([0.0, 2])]
    with pytest.warns(UserWarning, match="one matrix for all modes") as caught:
        system = core.JumpSystem(-np.eye(2), [[-1, 1], [1, -1]], C=vectors)
    assert np.array_equal(system.C[1], vectors) and caught[0].filename == __file__


def test_seeds():
    def states(seed):
        return core.simulate(examples.cycle(), [1, 0, 0], [5], 9, seed).states

    assert np.array_equal(states(np.random.default_rng(3)), states(3))
    assert not np.array_equal(states(None), states(None))
    assert examples.random_symmetric(2, None).n == examples.random_nonsymmetric(2, 2, None).n


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_stays_read_only(clone):
    system = clone(examples.networked_carts())
    for array in (system.A, system.C, system.initial, system.rates.data):
        assert not array.flags.writeable
