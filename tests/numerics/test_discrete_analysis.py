"""The analyses in discrete time."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import core
from core import examples
from tests import oracle

SYSTEMS = st.tuples(st.integers(0, 10**6), st.integers(1, 4), st.integers(3, 5))


def forward(system):
    """X_j ↦ Σ_i p_ij A_i X_i A_iᵀ, by which the second moments evolve."""
    return oracle.stein_kronecker(system.A.mT, system.probabilities).T


def moments(system, x0, steps):
    X, step = np.kron(system.initial, np.outer(x0, x0).ravel()), forward(system)
    traces = np.tile(np.eye(system.n).ravel(), system.N)
    return [traces @ np.linalg.matrix_power(step, k) @ X for k in steps]


@given(SYSTEMS, st.sampled_from([1e-20, 0.5, 1 - 1e-7, 1 + 1e-7, 2, 1e6]))
def test_the_verdict_its_certificate_and_the_growth_factor(sizes, growth):
    system = oracle.random_discrete_system(*sizes, growth)
    report = core.stability(system)
    assert report.verdict == ("stable" if growth < 1 else "unstable")
    assert report.growth_factor == pytest.approx(growth, rel=1e-10, abs=0)
    assert report.abscissa == pytest.approx(np.log(growth), abs=1e-10)
    X, shift, mode = report.certificate.X, report.certificate.shift, report.certificate.mode
    kept = slice(None) if mode is None else slice(mode, mode + 1)
    T = oracle.stein_kronecker(system.A.mT[kept], system.probabilities[kept, kept])
    image = (T @ X.ravel()).reshape(X.shape) - (1 + shift) * X
    assert shift >= 0 and np.linalg.eigvalsh(image).max() < 0
    assert (np.linalg.eigvalsh(X).min() > 0) == (growth < 1)


@given(SYSTEMS)
def test_on_the_boundary(sizes):
    assert core.stability(oracle.random_discrete_system(*sizes, 1.0)).verdict == "marginal"


@given(SYSTEMS)
def test_the_spectra_of_t_and_of_its_splitting(sizes):
    system = oracle.random_discrete_system(*sizes)
    A, P = system.A.mT, system.probabilities
    for coupling, gamma in ((False, np.diag(P.diagonal())), (True, P)):
        T = oracle.on_symmetric(oracle.stein_kronecker(A, gamma), system.N, system.n)
        found = core.spectrum(system, coupling=coupling)
        oracle.assert_same_points(found.eigenvalues, np.linalg.eigvals(T), 1e-7)
    assert found.complete and found.eigenvalues[0] == pytest.approx(0.8)
    M, K = oracle.splitting(system.observability_equation(), gauss_seidel=False)
    radius = abs(np.linalg.eigvals(np.linalg.solve(M, K))).max()
    assert core.stability(system).spectral_radius == pytest.approx(radius)


@given(SYSTEMS, st.sampled_from([0.3, 0.9999]))
def test_both_gramians_and_both_formulas_of_the_norm(sizes, growth):
    system = oracle.random_discrete_system(*sizes, growth)
    B, C, D, mu = system.B, system.C, system.D, system.initial
    pushed = np.einsum("ij,i,ipq->jpq", system.probabilities, mu, B @ B.mT)
    P = np.linalg.solve(np.eye(pushed.size) - forward(system), pushed.ravel()).reshape(pushed.shape)
    Q = np.linalg.solve(np.eye(pushed.size) - forward(system).T, (C.mT @ C).ravel())
    assert oracle.distance(core.gramian(system).ravel(), Q) < 1e-8
    assert oracle.distance(core.gramian(system, "controllability"), P) < 1e-8
    norm = (np.vdot(C @ P, C) + mu @ (D * D).sum(axis=(1, 2))) ** 0.5
    for formula in ("observability", "controllability"):
        assert core.h2_norm(system, formula) == pytest.approx(norm, rel=1e-8)


def test_a_continuous_norm_is_infinite_with_feedthrough():
    system = oracle.random_system(0, 3, 3)
    assert core.h2_norm(replace(system, D=0)) == core.h2_norm(system)
    for formula in ("observability", "controllability"):
        assert core.h2_norm(replace(system, D=[[0, 1e-9], [0, 0]]), formula) == np.inf


@pytest.mark.parametrize(("p", "g"), [(0.2, 2), (0.25, 2), (0.5, 2), (1, 0.5), (0, 3), (0.3, 0)])
def test_the_deadbeat_pair(p, g):
    report, growth = core.stability(examples.deadbeat_pair(p, g)), p * g * g
    assert report.growth_factor == pytest.approx(growth, abs=1e-14)
    assert report.verdict == ("stable", "marginal", "unstable")[int(np.sign(growth - 1)) + 1]
    assert report.abscissa == (pytest.approx(np.log(growth), abs=1e-14) if growth else -np.inf)
    assert core.spectrum(examples.deadbeat_pair(p, g)).eigenvalues[0] == pytest.approx(growth)


def test_the_figures_of_the_pendulum_and_of_samuelson():
    for burst, growth in ((0.4, 0.969158), (0.45, 1.025108)):
        pendulum = examples.lossy_pendulum(burst=burst)
        assert core.stability(pendulum).growth_factor == pytest.approx(growth, abs=1e-6)
    gain = (pendulum.A[1] - pendulum.A[0]) / pendulum.B[0]
    assert gain[0] == pytest.approx([16.98809, 5.46757], abs=1e-5)
    economy = examples.samuelson()
    assert core.stability(economy).growth_factor == pytest.approx(24.719886627383858)
    K = [[[-2.31717677, 2.33169061]], [[-4.168449, 3.71314585]], [[5.16574215, -5.79334185]]]
    controlled = replace(economy, A=economy.A - economy.B @ K)
    assert core.stability(controlled).growth_factor == pytest.approx(0.4609414392180807)
    with pytest.raises(core.NotStableError):
        core.h2_norm(economy)


CHAINS = {
    "periodic": np.roll(np.eye(4), 1, axis=1),
    "sticky": 0.999 * np.eye(4) + 0.001 * np.roll(np.eye(4), 1, axis=1),
    "absorbing": np.triu(np.ones((4, 4))) / np.arange(4, 0, -1)[:, None],
    "frozen": np.eye(4),
}


@pytest.mark.parametrize("chain", CHAINS)
@pytest.mark.parametrize("n", [3, 13, 17])
def test_singular_modes_on_special_chains(chain, n):
    A = np.random.default_rng(n).standard_normal((4, n, n)) / n**0.5
    A[0], A[1, :, 0] = np.triu(A[0], 1), 0
    T = oracle.on_symmetric(oracle.stein_kronecker(A.mT, CHAINS[chain]), 4, n)
    growth = abs(np.linalg.eigvals(T)).max()
    system = core.DiscreteJumpSystem(A, sparse.csr_array(CHAINS[chain]))
    report = core.stability(system)
    assert report.verdict == ("stable" if growth < 1 else "unstable")
    assert report.growth_factor == pytest.approx(growth, rel=1e-8)


def test_a_partial_spectrum_holds_the_largest_eigenvalues():
    A = np.random.default_rng(0).standard_normal((3, 30, 30)) / 6
    # The eigenvalues of a ring are the cube roots of those of its three steps together.
    lap = np.sort(abs(np.linalg.eigvals(A[2] @ A[1] @ A[0])))[-1] ** 2
    found = core.spectrum(core.DiscreteJumpSystem(A, np.roll(np.eye(3), 1, axis=1)))
    assert not found.complete and found.eigenvalues[0] == pytest.approx(lap ** (1 / 3))
    assert abs(found.eigenvalues[:3]) == pytest.approx([lap ** (1 / 3)] * 3)


def test_one_a_for_all_modes():
    system = oracle.random_discrete_system(0, 3, 4)
    system = replace(system, A=system.A[0])
    T = oracle.on_symmetric(oracle.stein_kronecker(system.A.mT, system.probabilities), 4, 3)
    oracle.assert_same_points(core.spectrum(system).eigenvalues, np.linalg.eigvals(T), 1e-9)
    assert core.stability(system).growth_factor == pytest.approx(abs(np.linalg.eigvals(T)).max())
    x0 = [1, 2, 3]
    assert core.second_moment(system, x0, [0, 7]) == pytest.approx(moments(system, x0, [0, 7]))


@pytest.mark.parametrize("n", [1, 3, 15])
def test_the_exact_second_moment_in_any_units(n):
    system, steps = oracle.random_discrete_system(n, n, 3, 0.97), [5, 0, 1, 2, 333, 40]
    units = np.geomspace(1, 1e4, n)
    system = core.DiscreteJumpSystem(
        system.A * units[:, None] / units, system.probabilities, initial=system.initial
    )
    expected = moments(system, units, steps)
    assert core.second_moment(system, units, steps) == pytest.approx(expected, rel=1e-9)


def test_a_moment_that_ends_and_one_beside_a_growing_state():
    assert list(
        core.second_moment(examples.deadbeat_pair(0), [1, 1], [0, 1, 2, 9])
    ) == pytest.approx([2, 4, 0, 0])
    saddle = core.DiscreteJumpSystem([[3, 1], [0, 0.9]], 1)
    assert core.second_moment(replace(saddle, A=saddle.A.mT), [0, 1], 900) == pytest.approx(
        0.81**900, rel=1e-10, abs=0
    )
    assert core.second_moment(replace(saddle, A=np.diag([3, 0.9])), [0, 1], 900) == pytest.approx(
        0.81**900, rel=1e-10, abs=0
    )
    assert core.second_moment(saddle, [1, 0], 10**6) == np.inf


def test_simulated_against_exact_moments():
    system, steps = oracle.random_discrete_system(3, 2, 3), np.arange(6)
    paths = core.simulate(system, [1, -1], steps, 20_000)
    squares = (paths.states**2).sum(axis=-1)
    error = squares.std(axis=0) / 20_000**0.5
    assert (abs(squares.mean(axis=0) - moments(system, [1, -1], steps)) <= 4 * error + 1e-12).all()
    stepped = system.A[paths.modes[:, :-1]] @ paths.states[:, :-1, :, None]
    assert np.allclose(stepped[..., 0], paths.states[:, 1:])
    assert np.array_equal(
        core.simulate(system, [1, -1], [4, 2], 20_000).states, paths.states[:, [4, 2]]
    )


@pytest.mark.parametrize("call", [core.second_moment, partial(core.simulate, paths=1)])
def test_times_are_whole_steps(call):
    with pytest.raises(core.InputError, match=r"whole numbers of steps, not 0\.5"):
        call(examples.deadbeat_pair(), [1, 0], [0, 0.5])


def test_the_long_run_of_a_periodic_chain():
    system = core.DiscreteJumpSystem(
        0.5, [[0, 1, 0], [0.25, 0, 0.75], [0, 1, 0]], initial=[1, 0, 0]
    )
    assert core.stationary_distribution(system) == pytest.approx([0.125, 0.5, 0.375])


def test_sweeps_and_critical_values():
    ps, gs = [0, 0.1, 0.6], [1, 3]
    growth = np.outer(ps, np.square(gs))
    assert core.sweep(examples.deadbeat_pair, ps, gs, quantity="growth_factor") == pytest.approx(
        growth
    )
    assert np.exp(core.sweep(examples.deadbeat_pair, ps, gs)) == pytest.approx(growth)
    assert core.critical_values(examples.deadbeat_pair, 0, 1) == pytest.approx([0.25])
    (burst,) = core.critical_values(partial(examples.lossy_pendulum, 0.2), 0, 1)
    critical = examples.lossy_pendulum(0.2, burst)
    assert oracle.growth_factor(critical.A.mT, critical.probabilities) == pytest.approx(1, 1e-12)


def test_the_growth_factor_in_continuous_time():
    assert core.stability(oracle.random_system(0, 2, 3)).growth_factor == pytest.approx(np.exp(-1))
    assert core.stability(core.JumpSystem(1000, 0)).growth_factor == np.inf
