import numpy as np
import pytest
from scipy.linalg import expm

import core
from core import examples
from tests import oracle

SYSTEM = oracle.three_modes()


def test_the_second_moment_matches_the_reference():
    expected = oracle.REFERENCE["three_modes"]["second_moment_from_x0_1_1"]
    found = core.second_moment(SYSTEM, [1, 1], [3, 0, 0.5, 1])
    assert found == pytest.approx([expected["3"], 2, expected["0.5"], expected["1"]], rel=1e-10)


@pytest.mark.parametrize(
    "system",
    [
        examples.cycle(1),
        examples.networked_carts(2, 2),
        examples.networked_carts(3, 1, feedback=1),
        oracle.random_system(0, 10, 6),
    ],
    ids=["defective", "equal modes", "blocks", "too large for the matrix"],
)
def test_the_second_moment_matches_the_kronecker_exponential(system):
    x0, times = np.arange(1.0, system.n + 1), [0.3, 2.0]
    start = np.kron(system.initial, np.kron(x0, x0))
    trace = np.tile(np.eye(system.n).ravel(), system.N)
    matrix = oracle.kronecker(system.A, system.rates.T)
    expected = [trace @ expm(t * matrix) @ start for t in times]
    assert core.second_moment(system, x0, times) == pytest.approx(expected, rel=1e-10)


def test_extreme_times_give_no_nan():
    assert core.second_moment(examples.stable_pair(1), [1, 1], [1e4, 1e9]).tolist() == [np.inf] * 2
    assert core.second_moment(SYSTEM, [1, 1], [1e9]).tolist() == [0]
    assert core.second_moment(SYSTEM, [0, 0], [1]).tolist() == [0]
    hidden_growth = core.JumpSystem(np.diag([100, -1]), 0)
    assert core.second_moment(hidden_growth, [0, 1], [10]) == pytest.approx(np.exp(-20))


@pytest.mark.parametrize(
    "system", [SYSTEM, examples.cycle(2), examples.networked_carts(2, 2, feedback=2)], ids=repr
)
def test_paths_agree_with_the_second_moment(system):
    x0, times = np.ones(system.n), [0.2, 0.5, 1]
    squares = (core.simulate(system, x0, times, 20_000).states ** 2).sum(axis=-1)
    error = squares.std(axis=0) / np.sqrt(len(squares))
    assert (abs(squares.mean(axis=0) - core.second_moment(system, x0, times)) < 4 * error).all()


@pytest.mark.parametrize(
    "rates", [SYSTEM.rates, [[-1, 1, 0], [0, 0, 0], [2, 1, -3]]], ids=["cyclic", "absorbing"]
)
def test_modes_have_the_two_time_statistics_of_the_chain(rates):
    system, count = core.JumpSystem(SYSTEM.A, rates, initial=SYSTEM.initial), 40_000
    modes = core.simulate(system, [1, 1], [0.3, 0.8], count, seed=1).modes
    found = np.bincount(3 * modes[:, 0] + modes[:, 1], minlength=9).reshape(3, 3) / count
    expected = (system.initial @ expm(0.3 * system.rates))[:, None] * expm(0.5 * system.rates)
    assert (abs(found - expected) <= 4 * np.sqrt(abs(expected) / count)).all()
    assert core.stationary_distribution(system) == pytest.approx(
        system.initial @ expm(100 * system.rates)
    )


def test_a_path_without_jumps_is_the_matrix_exponential():
    system, times = examples.stable_pair(0), [0, 1e-3, 0.7, 13.1]
    paths = core.simulate(system, [1, 2], times, 6)
    for states, modes in zip(paths.states, paths.modes, strict=True):
        assert np.allclose(states, [expm(t * system.A[modes[0]]) @ [1, 2] for t in times], 1e-12, 0)


def test_the_seed_decides_the_paths_and_the_grid_does_not():
    fine = core.simulate(SYSTEM, [1, 1], np.linspace(0, 4, 41), 20, seed=3)
    coarse = core.simulate(SYSTEM, [1, 1], [2, 1], 20, seed=3)
    assert np.allclose(coarse.states, fine.states[:, [20, 10]], rtol=1e-12)
    assert np.array_equal(coarse.modes, fine.modes[:, [20, 10]])
    assert not np.array_equal(coarse.modes, core.simulate(SYSTEM, [1, 1], [2, 1], 20, seed=4).modes)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((SYSTEM, [1], [1], 1), "x0 must hold 2"),
        ((SYSTEM, [1, 1], [-1], 1), "negative"),
        ((SYSTEM, [1, 1], [1], 0), "paths"),
        ((examples.known_solution(), [1] * 4, [1], 1), "needs a JumpSystem"),
        ((examples.stable_pair(1e12), [1, 1], [1], 1), "would jump"),
    ],
)
def test_bad_requests_are_named(arguments, words):
    with pytest.raises(core.InputError, match=words):
        core.simulate(*arguments)
