"""The result is right, or it names the cause: never a NaN, a hang or a wrong verdict."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import expm

import core
from core import examples
from tests import oracle
from tests.numerics.test_fast_paths import jordan, planted, rotated
from tests.rounding import each_rounding, forward_error, rerounded

SYSTEMS = {
    "n = 2": oracle.three_modes(),
    "n = 4": oracle.random_system(7, 4, 3),
    "blocks": examples.networked_carts(2, 1, feedback=1),
    "diagonal": examples.unstable_pair(10, share=0.45),
    "defective": examples.cycle(1, reverse=True),
}
each_system = pytest.mark.parametrize("system", SYSTEMS.values(), ids=SYSTEMS)


def exact_solution(equation):
    """Gaussian elimination in rational numbers, where floats would lose the answer."""
    exactly = np.vectorize(Fraction, otypes=[object])
    A, gamma, identity = (
        exactly(equation.A),
        exactly(oracle.dense(equation.gamma)),
        np.eye(equation.n, dtype=int),
    )
    size = equation.n**2
    rows = np.kron(gamma, np.eye(size, dtype=int))
    for i, mode in enumerate(A):
        rows[i * size : (i + 1) * size, i * size : (i + 1) * size] += np.kron(
            mode, identity
        ) + np.kron(identity, mode)
    rows = np.column_stack([rows, -exactly(equation.Y).ravel()])
    for k in range(len(rows)):
        pivot = k + np.flatnonzero(rows[k:, k])[0]
        rows[[k, pivot]] = rows[[pivot, k]]
        rows[k] /= rows[k, k]
        for other in np.flatnonzero(rows[:, k]):
            if other != k:
                rows[other] -= rows[other, k] * rows[k]
    return rows[:, -1].astype(float).reshape(equation.Y.shape)


def assert_within_its_bound(equation, expected):
    result = core.solve(equation, tol=1e-10)
    assert result.converged
    assert oracle.distance(result.X, expected) < forward_error(equation, 1e-10)


@each_system
@pytest.mark.parametrize("speed", [1e-120, 1e-12, 1e-5, 1e5, 1e12, 1e120])
def test_other_units_of_time(system, speed):
    scaled = core.JumpSystem(
        speed * system.A, speed * system.rates, system.B, system.C, system.initial
    )
    report = core.stability(scaled)
    assert report.verdict == "stable"
    assert report.abscissa / speed == pytest.approx(oracle.abscissa(system.A.mT, system.rates))
    assert core.spectrum(scaled).eigenvalues[0].real == pytest.approx(
        report.abscissa, rel=1e-6, abs=0
    )
    assert report.spectral_radius == pytest.approx(core.stability(system).spectral_radius)
    expected = oracle.solution(system.observability_equation())
    assert oracle.distance(speed * core.gramian(scaled), expected) < 1e-9
    x0 = np.ones(system.n)
    assert core.second_moment(scaled, x0, [1 / speed]) == pytest.approx(
        core.second_moment(system, x0, [1])
    )
    assert np.allclose(
        core.simulate(scaled, x0, [1 / speed], 3).states, core.simulate(system, x0, [1], 3).states
    )


@pytest.mark.parametrize("method", oracle.METHODS)
@pytest.mark.parametrize(
    ("speed", "size"), [(1e-30, 1), (1e30, 1), (1, 1e-250), (1, 1e250), (1e-5, 1e5)]
)
def test_no_tolerance_is_absolute(method, speed, size):
    plain = oracle.three_mode_equation()
    result = core.solve(
        core.CoupledLyapunov(speed * plain.A, speed * plain.gamma, size * plain.Y), method
    )
    assert result.converged
    assert oracle.distance(result.X / size * speed, oracle.solution(plain)) < 1e-8


@each_system
@pytest.mark.parametrize("spread", [1e3, 1e8, 1e20])
def test_states_of_very_different_scale(system, spread):
    d = np.geomspace(spread, 1 / spread, system.n)
    scaled = core.JumpSystem(
        d[:, None] * system.A / d, system.rates, d[:, None] * system.B, system.C / d, system.initial
    )
    report = core.stability(scaled)
    assert (report.verdict, report.certificate.smallest_eigenvalue > 0) == ("stable", True)
    assert report.abscissa == pytest.approx(oracle.abscissa(system.A.mT, system.rates))
    expected = oracle.solution(system.observability_equation())
    assert oracle.distance(core.gramian(scaled) * np.outer(d, d), expected) < 1e-8
    assert core.h2_norm(scaled, "controllability") == pytest.approx(core.h2_norm(system), rel=1e-8)
    assert core.solve(scaled.observability_equation()).converged


@each_rounding
@pytest.mark.parametrize("rate", [1e-300, 1e-12, 1e-6, 1e3, 1e6, 1e9])
@pytest.mark.parametrize(
    "system", [SYSTEMS["n = 2"], examples.resonant_pair(1)], ids=["cyclic", "pair"]
)
def test_rates_far_from_the_dynamics(system, rate, rounding):
    A = system.A - 0.3 * np.eye(2)
    system = core.JumpSystem(A, 2.0 ** np.round(np.log2(rate)) * system.rates, system.B, system.C)
    system = rerounded(system, rounding)
    assert core.stability(system).verdict == "stable"
    expected = exact_solution(equation := system.observability_equation())
    accuracy = 1e-9 + 1e-14 * rate
    assert oracle.distance(core.gramian(system), expected) < accuracy
    result = core.solve(equation)
    assert result.converged or "rounding" in result.message
    assert oracle.distance(result.X, expected) < accuracy


@pytest.mark.parametrize("rate", [1e13, 1e16, 1e40])
def test_rates_that_drown_the_dynamics_give_no_wrong_verdict(rate):
    assert core.stability(examples.unstable_pair(rate)).verdict in ("stable", "undecided")
    assert core.stability(examples.stable_pair(rate)).verdict in ("unstable", "undecided")


def test_fast_switching_between_many_states():
    rng = np.random.default_rng(0)
    equation = planted(
        rng.standard_normal((3, 25, 25)) / 5 - 1.2 * np.eye(25), 1e4 * SYSTEMS["n = 2"].rates
    )
    assert oracle.distance(core.solve(equation).X, equation.solution) < 1e-5
    assert core.stability(equation).verdict == "stable"


@pytest.mark.parametrize("growth", [-0.5, 0, 0.5])
def test_an_absorbing_mode_decides(growth):
    A = np.array([*SYSTEMS["n = 2"].A[:2], [[growth, 1], [-1, growth]]])
    system = core.JumpSystem(A, [[-2, 1, 1], [3, -3, 0], [0, 0, 0]], C=np.eye(2))
    report = core.stability(system)
    assert report.verdict == {-0.5: "stable", 0: "marginal", 0.5: "unstable"}[growth]
    assert report.abscissa == pytest.approx(oracle.abscissa(A.mT, system.rates), abs=1e-12)
    result = core.solve(system.observability_equation())
    assert result.status == ("converged" if growth else "singular")


def test_a_long_one_way_chain_keeps_its_eigenvalue():
    N = 60  # L+Π is as defective as can be, and a plain eigenvalue solver scatters it
    rates = sparse.diags_array([[-1.0] * (N - 1) + [0], [1.0] * (N - 1)], offsets=[0, 1])
    system = core.JumpSystem([rotated(np.diag([0.4, -1, -2]))] * (N - 1) + [-np.eye(3)], rates)
    report = core.stability(system)
    assert report.abscissa == pytest.approx(-0.2)
    assert report.verdict in ("stable", "undecided")


@pytest.mark.parametrize(
    ("N", "rate", "step"), [(300, 1, 1), (300, 100, 1), (300, 100, -1), (1300, 10, 1)]
)
def test_long_rings(N, rate, step):
    modes = np.arange(N)
    rates = rate * (
        sparse.csr_array((np.ones(N), (modes, (modes + step) % N))) - sparse.eye_array(N)
    )
    a = -0.1 + 0.05 * np.sin(modes**2)
    equation = core.CoupledLyapunov(a, rates, 1 + modes % 7)
    expected = sparse.linalg.spsolve(
        (rates + sparse.diags_array(2 * a)).tocsc(), -equation.Y.ravel()
    )
    assert oracle.distance(core.solve(equation).X.ravel(), expected) < 1e-7
    report = core.stability(equation)
    assert report.verdict == "stable"
    # The characteristic equation of a ring is Π (λ − 2a_i + rate) = rate^N.
    assert np.log((report.abscissa - 2 * a + rate) / rate).mean() == pytest.approx(0, abs=1e-7)


@each_rounding
@pytest.mark.parametrize(("n", "above"), [(4, 10), (8, 3), (12, 100), (30, 10)])
def test_cascades(n, above, rounding):
    A = -np.eye(n) + above * np.eye(n, k=1)
    system = core.JumpSystem([A, A - np.eye(n)], [[-1, 1], [1, -1]])
    system = rerounded(system, rounding)
    assert core.stability(system).verdict == "stable"
    assert core.stability(system).abscissa == pytest.approx(np.sqrt(2) - 4)
    assert (
        core.stability(core.JumpSystem(system.A + 3 * np.eye(n), system.rates)).verdict != "stable"
    )


@each_rounding
def test_the_gramian_of_a_cascade(rounding):
    A = -np.eye(5) + 1000 * np.eye(5, k=1)
    system = core.JumpSystem([A, A - np.eye(5)], [[-1, 1], [1, -1]], C=np.eye(5))
    system = rerounded(system, rounding)
    assert np.allclose(
        core.gramian(system), exact_solution(system.observability_equation()), rtol=1e-8, atol=0
    )


@each_rounding
@pytest.mark.parametrize(("n", "above"), [(3, 30), (6, 5), (10, 10), (20, 10), (26, 2)])
def test_modes_too_far_from_normal_are_not_called_unstable(n, above, rounding):
    system = core.JumpSystem([jordan(n, above)] * 2, [[-1, 1], [1, -1]], C=np.eye(n))
    system = rerounded(system, rounding)
    assert core.stability(system).verdict in ("stable", "undecided")
    result = core.solve(equation := system.observability_equation())
    assert np.isfinite(result.X).all()
    assert result.converged == (oracle.residual(equation, result.X) <= 1e-10)


@each_rounding
@pytest.mark.parametrize("friction", [1e-3, 1e-6, 1e-9])
def test_lightly_damped_modes(friction, rounding):
    system = rerounded(examples.networked_carts(2, 1, friction=friction), rounding)
    assert core.stability(system).abscissa == pytest.approx(-friction, rel=1e-6)
    assert (
        oracle.distance(core.gramian(system), exact_solution(system.observability_equation()))
        < 1e-5
    )


@each_rounding
@pytest.mark.parametrize("gap", [1e-3, 1e-6, 1e-9])
@pytest.mark.parametrize(("n", "N"), [(2, 2), (5, 3), (14, 6)])
def test_just_inside_on_and_just_outside_the_boundary(n, N, gap, rounding):
    systems = [rerounded(oracle.random_system(1, n, N, at), rounding) for at in (-gap, 0, gap)]
    verdicts = [core.stability(system).verdict for system in systems]
    assert verdicts == ["stable", "marginal", "unstable"]


@each_rounding
@pytest.mark.parametrize(
    "method",
    ["krylov", "direct", "trust-region", "conjugate-gradient", core.Krylov(variant="gmres")],
    ids=str,
)
@pytest.mark.parametrize(
    "system",
    [
        examples.unstable_pair(3),
        examples.networked_carts(2, 2, friction=0),
        core.JumpSystem(rotated(np.diag([1, -1, -2])), 0, C=np.tri(3)),
        core.JumpSystem(0, 0, C=1),
        oracle.random_system(1, 4, 3, 0),
    ],
    ids=["pair", "carts", "saddle", "zero", "random"],
)
def test_a_singular_equation_is_named(system, method, rounding):
    result = core.solve(rerounded(system, rounding).observability_equation(), method)
    assert not result.converged and "singular" in result.message
    assert np.isfinite(result.X).all() and result.residual <= 1


@each_rounding
@pytest.mark.parametrize("miss", [-1e-2, 3e-4, 1e-3, 1e-2])
def test_a_long_jordan_block_near_a_singular_l(miss, rounding):
    A = [rotated(np.eye(6) + np.eye(6, k=1)), np.tri(6, k=-1) / 2 - 2 * np.eye(6)]
    equation = rerounded(planted(A, (2 + miss) * np.array([[-1, 1], [1, -1]])), rounding)
    assert_within_its_bound(equation, equation.solution)


@each_rounding
@pytest.mark.parametrize("miss", [0, 1e-15, 1e-9, 1e-5, 1e-3])
@pytest.mark.parametrize(
    "mode", [np.diag([1.0, -3, -2]), np.eye(3) + np.eye(3, k=1)], ids=["simple", "defective"]
)
def test_a_singular_l_in_a_regular_equation(mode, miss, rounding):
    A = [rotated(mode), SYSTEMS["n = 4"].A[0, :3, :3] - np.eye(3)]
    equation = rerounded(planted(A, (2 + miss) * np.array([[-1, 1], [1, -1]])), rounding)
    assert_within_its_bound(equation, equation.solution)
    assert core.stability(equation).verdict == "unstable"


@pytest.mark.parametrize("history", [True, False])
@pytest.mark.parametrize("method", oracle.METHODS)
@pytest.mark.parametrize("tol", [1e-20, 0])
def test_a_tolerance_below_rounding_stops_soon_and_says_so(method, tol, history):
    equation = oracle.random_system(0, 3, 3, -3).observability_equation()
    result = core.solve(equation, method, tol, history=history)
    assert (result.status, "rounding" in result.message) == ("stalled", True)
    assert result.residual < 1e-14
    assert result.iterations < 2 * core.solve(equation, method, 1e-13).iterations + 200


def test_symmetry_is_judged_on_the_scale_of_each_entry():
    A, rounded = -np.eye(2), expm(np.array([[1, 2], [2, 3.0]])) + np.array([[0, 1e-14], [0, 0]])
    for size in (1e-200, 1, 1e200):
        Y = core.CoupledLyapunov(A, 0, size * rounded).Y
        assert np.array_equal(Y, Y.mT)
        with pytest.raises(core.InputError, match="not symmetric"):
            core.CoupledLyapunov(A, 0, size * np.array([[1e6, 0.1], [0, 1]]))


@pytest.mark.parametrize(
    "convert",
    [
        lambda M: M.astype(np.int16),
        lambda M: M.astype(np.float32),
        lambda M: M.astype(complex),
        lambda M: M.astype(">f8"),
        np.asfortranarray,
        lambda M: np.broadcast_to(M, M.shape),
        lambda M: [np.array(part) for part in M],
        lambda M: M.tolist(),
    ],
)
def test_any_kind_of_array(convert):
    known = examples.known_solution()
    equation = core.CoupledLyapunov(
        *(convert(np.array(M)) for M in (known.A, known.gamma, known.Y))
    )
    assert np.array_equal(core.solve(equation).X, core.solve(known).X)


def test_single_precision_rates_are_accepted():
    rates = oracle.random_rates(np.random.default_rng(0), 5).astype(np.float32)
    assert abs(core.JumpSystem(-1, rates).rates.sum(axis=1)).max() < 1e-15


@pytest.mark.parametrize("method", oracle.METHODS)
@pytest.mark.parametrize("system", [SYSTEMS["n = 4"], SYSTEMS["blocks"]], ids=repr)
def test_symmetric_repeatable_and_without_side_effects(system, method):
    equation = system.controllability_equation()
    given = [
        np.array(equation.A),
        equation.gamma.copy(),
        np.array(equation.Y),
        np.ones(equation.A.shape),
    ]
    copies = [part.copy() for part in given]
    first, second = (
        core.solve(core.CoupledLyapunov(*given[:3]), method, max_iterations=30, x0=given[3]).X
        for _ in range(2)
    )
    assert np.array_equal(first, first.mT) and np.array_equal(first, second)
    assert all((part != copy).sum() == 0 for part, copy in zip(given, copies, strict=True))


@pytest.mark.parametrize("formula", ["observability", "controllability"])
def test_an_output_that_only_a_far_mode_has(formula):
    N = 40  # each step on the way passes on a third of the energy
    rates = sparse.diags_array([[-1.0] * (N - 1) + [0], [1.0] * (N - 1)], offsets=[0, 1])
    system = core.JumpSystem(-1, rates, B=[1], C=np.eye(N)[-1], initial=np.eye(N)[0])
    assert core.h2_norm(system, formula) ** 2 == pytest.approx(3.0 ** (1 - N) / 2, rel=1e-6, abs=0)


def test_numbers_that_rounding_hides_are_refused():
    system = examples.resonant_pair(1e17)
    with pytest.raises(core.ConvergenceError):
        core.second_moment(system, [1, 0], [1])
    with pytest.raises(core.ConvergenceError):
        _ = core.stability(system).abscissa
    with pytest.raises(core.InputError, match="range of a float"):
        core.solve(core.CoupledLyapunov(-1e200, 0, 1e-200))


def test_rounding_makes_no_crossing_and_hides_none():
    rates = [[-1, 1], [2, -2]]
    assert len(core.critical_values(examples.resonant_pair, 0.01, 1e14)) == 2
    assert core.critical_values(lambda p: core.JumpSystem(-p * p, rates), -1, 1) == []
    stiff = core.critical_values(lambda p: core.JumpSystem(np.diag([-1e15, p]), rates), -1, 1)
    assert stiff == pytest.approx([0], abs=1e-9)


def test_one_huge_entry_does_not_make_a_system_marginal():
    system = core.JumpSystem([[[-11, 1e200], [0, -11]], [[-11, 0], [10, -11]]], [[-1, 1], [1, -1]])
    assert core.stability(system).verdict in ("unstable", "undecided")


@pytest.mark.parametrize("variant", ["gmres", "bicgstab"])
def test_the_residual_is_that_of_the_returned_matrix_without_a_preconditioner(variant):
    A = np.array([[[-2, 1, -1], [-2, 1, -1], [0, -2, -2]], [[-3, 1, 2], [-1, 0, 1], [0, 0, 0]]])
    equation = core.CoupledLyapunov(A - 0.01 * np.eye(3), [[0, 0], [3, -3]], np.eye(3))
    result = core.solve(equation, core.Krylov(variant=variant, preconditioner="none"))
    assert oracle.residual(equation, result.X) < 10 * result.residual < 1e-7
    assert oracle.distance(result.X, oracle.solution(equation)) < 1e-7


def test_lightly_damped_chains_of_springs_that_switch_fast():
    T = 2 * np.eye(13) - np.eye(13, k=1) - np.eye(13, k=-1)
    A = [np.block([[0 * T, np.eye(13)], [-stiffness * T, -0.001 * T]]) for stiffness in (1, 1.2)]
    B, C = np.eye(26)[[13, 12]]
    system = core.JumpSystem(A, [[-100, 100], [200, -200]], B, C)
    Q = oracle.solution(system.observability_equation())
    assert np.linalg.eigvalsh(Q).min() > 0
    assert core.h2_norm(system) == pytest.approx(np.sqrt(B @ Q.mean(axis=0) @ B), rel=1e-7)


def test_a_second_moment_that_rounding_would_swamp_is_refused():
    saddle, along_the_stable_manifold = core.JumpSystem([[0, 1], [4, 0]], 0), [1, -2]
    early = core.second_moment(saddle, along_the_stable_manifold, [1, 3])
    assert early == pytest.approx(5 * np.exp([-4, -12]), rel=1e-4)
    with pytest.raises(core.ConvergenceError, match="by t = 5"):
        core.second_moment(saddle, along_the_stable_manifold, [1, 5, 10])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: core.sweep(examples.cycle(), [1, 2]), "family must be a function"),
        (lambda: core.critical_values(examples.cycle(), 0, 1), "family must be a function"),
        (lambda: core.sweep(examples.cycle, [1], quantity=lambda _: "stable"), "return a number"),
        (lambda: core.solve(examples.known_solution(), callback=3), "callback must be a function"),
        (lambda: core.read(b"A = -1; Pi = 0"), "read takes text"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(call, cause):
    with pytest.raises(core.InputError, match=cause):
        call()
