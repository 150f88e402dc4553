import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import core
from core import examples
from core._analysis.bracket import at_first_sight, narrowed
from core._analysis.davidson import rightmost
from core._analysis.inverse_iteration import leading_pair
from core._analysis.problem_operator import operator_of
from tests import oracle


def test_the_figures_of_the_known_solution():
    report = core.stability(examples.known_solution())
    assert report.verdict is core.Verdict.STABLE
    assert report.abscissa == pytest.approx(-5.903662, abs=1e-6)
    assert report.spectral_radius == pytest.approx(0.102784, abs=1e-6)


@given(
    st.integers(0, 10**6),
    st.integers(1, 4),
    st.integers(1, 4),
    st.sampled_from([-1, -1e-3, 1e-3, 1]),
)
def test_the_verdict_has_a_certificate(seed, n, N, abscissa):
    system = oracle.random_system(seed, n, N, abscissa)
    report = core.stability(system)
    assert report.verdict == ("stable" if abscissa < 0 else "unstable")
    assert report.abscissa == pytest.approx(abscissa, rel=1e-6)
    X, shift, mode = report.certificate.X, report.certificate.shift, report.certificate.mode
    modes = slice(None) if mode is None else slice(mode, mode + 1)
    image = oracle.kronecker(system.A.mT[modes], system.rates[modes, modes]) @ X.ravel()
    assert np.linalg.eigvalsh(image.reshape(X.shape) - shift * X).max() < 0
    assert (report.certificate.smallest_eigenvalue > 0) == (abscissa < 0)


@pytest.mark.parametrize("abscissa", [-1, 5])
@pytest.mark.parametrize(("n", "N"), [(2, 3), (9, 5)])
def test_the_spectral_radius(n, N, abscissa):
    equation = oracle.random_system(2, n, N, abscissa).observability_equation()
    T = oracle.on_symmetric(np.linalg.solve(*oracle.splitting(equation, False)), N, n)
    assert core.stability(equation).spectral_radius == pytest.approx(
        abs(np.linalg.eigvals(T)).max()
    )


def test_convergence_is_not_stability():
    system = examples.stable_pair(1)
    assert core.solve(system.observability_equation()).converged
    for quantity in (core.gramian, core.h2_norm):
        with pytest.raises(core.NotStableError, match="unstable"):
            quantity(system)


@pytest.mark.parametrize(
    "system",
    [
        examples.unstable_pair(3),
        examples.stable_pair(1 / 24),
        examples.networked_carts(friction=0),
        core.JumpSystem(0, 0),
        core.JumpSystem([[0, 1], [0, 0]], 0),
    ],
)
def test_the_boundary_is_marginal(system):
    assert core.stability(system).verdict == "marginal"
    with pytest.raises(core.NotStableError):
        core.gramian(system)


def test_a_singular_l_has_an_infinite_radius():
    report = core.stability(examples.unstable_pair(2))
    assert (report.verdict, report.spectral_radius) == ("unstable", np.inf)


def test_an_unstable_system_whose_equation_is_singular():
    for system in (
        core.JumpSystem(np.diag([1, -1]), 0),
        core.JumpSystem([[1, 2], [0, -1]], [[-5, 5], [5, -5]]),
    ):
        assert core.stability(system).verdict == "unstable"


@pytest.mark.parametrize("kind", ["observability", "controllability"])
def test_gramians_and_the_h2_norm_match_the_reference(kind):
    case, system = oracle.REFERENCE["three_modes"], oracle.three_modes()
    assert oracle.distance(core.gramian(system, kind), case[kind]) < 1e-10
    assert core.h2_norm(system, kind) == pytest.approx(case["h2_norm"], rel=1e-10)


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(1, 4))
def test_both_h2_formulas_agree(seed, n, N):
    system = oracle.random_system(seed, n, N)
    assert core.h2_norm(system) == pytest.approx(core.h2_norm(system, "controllability"), rel=1e-8)


@pytest.mark.parametrize(
    "system",
    [
        oracle.random_system(3, 4, 3),
        examples.networked_carts(2, 1, friction=8),
        examples.networked_carts(3, 1, feedback=1),
        core.JumpSystem(oracle.random_system(4, 2, 3).A, [[-1, 1, 0], [0, -2, 2], [0, 0, 0]]),
    ],
    ids=["generic", "equal modes", "blocks", "reducible"],
)
def test_the_whole_spectrum(system):
    for coupling, gamma in [(True, system.rates), (False, np.diag(system.rates.diagonal()))]:
        found = core.spectrum(system, coupling=coupling)
        matrix = oracle.on_symmetric(oracle.kronecker(system.A.mT, gamma), system.N, system.n)
        assert found.complete
        oracle.assert_same_points(found.eigenvalues, np.linalg.eigvals(matrix), 1e-6)
        assert (np.diff(found.eigenvalues.real) <= 0).all()


def test_a_large_spectrum_is_the_rightmost_part():
    # Modes with common eigenvectors reduce to a 2×2 problem for each pair of states.
    rng = np.random.default_rng(0)
    U, values = np.linalg.qr(rng.standard_normal((40, 40)))[0], -rng.uniform(0.1, 3, (2, 40))
    rates = np.array([[-1, 1], [2, -2]])
    system = core.JumpSystem([U * mode @ U.T for mode in values], rates)
    pairs = [np.diag(values[:, p] + values[:, q]) + rates for p in range(40) for q in range(p + 1)]
    expected = np.sort(np.linalg.eigvals(pairs).real.ravel())[::-1]
    found = core.spectrum(system)
    assert not found.complete
    assert len(found.eigenvalues) > 3
    assert found.eigenvalues == pytest.approx(expected[: len(found.eigenvalues)], abs=1e-7)
    assert core.stability(system).abscissa == pytest.approx(expected[0], rel=1e-9)


def with_a_defective_mode(equation):
    A = np.array(equation.A)
    U = np.linalg.qr(A[0])[0]
    A[0] = U @ (np.eye(equation.n, k=1) / 2 - 3 * np.eye(equation.n)) @ U.T
    return core.CoupledLyapunov(A, equation.gamma, equation.Y)


@pytest.mark.parametrize(
    "equation",
    [
        examples.random_nonsymmetric(16, 4),
        examples.random_symmetric(20),
        with_a_defective_mode(examples.random_nonsymmetric(16, 4, seed=1)),
        core.CoupledLyapunov(
            examples.random_nonsymmetric(16, 3).A + np.eye(16), np.eye(3), 0 * np.eye(16)
        ),
    ],
    ids=["generic", "symmetric", "defective", "uncoupled and unstable"],
)
def test_davidsons_method_finds_the_rightmost_eigenvalues(equation):
    matrix = oracle.on_symmetric(
        oracle.kronecker(equation.A, equation.gamma), equation.N, equation.n
    )
    values = np.linalg.eigvals(matrix)
    values = values[values.imag >= -1e-12]
    found, _ = rightmost(operator_of(equation)[0], count=4, tol=1e-10, budget=400)
    assert found.real == pytest.approx(np.sort(values.real)[:-5:-1], abs=1e-8)
    assert abs(np.subtract.outer(found, values)).min(axis=1).max() < 1e-8


@pytest.mark.parametrize(
    "found", [None, -2.5, 0.5], ids=["nothing", "too far left", "too far right"]
)
def test_an_abscissa_that_an_iteration_misses_is_found_all_the_same(monkeypatch, found):
    equation = examples.random_nonsymmetric(16, 3)
    _, perron = leading_pair(operator_of(equation)[0])
    monkeypatch.setattr("core._analysis.abscissa.leading_pair", lambda _: found and (found, perron))
    expected = oracle.abscissa(equation.A, equation.gamma)
    assert core.stability(equation).abscissa == pytest.approx(expected, rel=1e-9)


def test_many_carts_have_the_abscissa_minus_r():
    system = examples.networked_carts(10, 3, friction=0.3)
    assert core.stability(system).abscissa == pytest.approx(-0.3)
    assert core.spectrum(system).eigenvalues[0].real == pytest.approx(-0.3)


def test_bisection_finds_the_abscissa():
    operator, _ = operator_of(oracle.three_modes())
    low, high, _ = narrowed(operator, at_first_sight(operator), 5.0, 1e-12, 0)
    assert (low, high) == pytest.approx([oracle.REFERENCE["three_modes"]["abscissa"]] * 2, rel=1e-9)
