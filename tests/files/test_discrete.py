"""Probabilities mean discrete time, unless the modes say otherwise."""

import numpy as np
import pytest
from scipy import linalg, sparse

import core
from core import examples
from tests.files.helpers import DISCRETE, SYSTEM, UPLOADS, assert_same, mat, npz, problem, question

A, P = DISCRETE.A, DISCRETE.probabilities
PAIR = np.array([[0.9, 0.1], [0.3, 0.7]])
CARTS, THETA = examples.networked_carts(2, 1), examples.cart_transitions(2, 1)
PENDULUM = np.array([[0, 1], [9.81, 0]])


def growth_factor(system):
    squares = linalg.block_diag(*(np.kron(mode, mode) for mode in system.A))
    mixing = np.kron(system.probabilities.T, np.eye(system.n**2))
    return abs(np.linalg.eigvals(mixing @ squares)).max()


@pytest.mark.parametrize(
    ("name", "choices", "expected"),
    [
        ("uploads/discrete_pages.mat", {}, 0.496106),
        ("trials/discrete.m", {}, 0.334335),
        ("trials/discrete_by_columns.m", {"transpose": True}, 0.66027),
    ],
)
def test_samples(name, choices, expected):
    with pytest.warns(UserWarning, match="discrete|transposed") as notes:
        system = core.load(UPLOADS.parent / name, **choices)
    assert "time was taken to be discrete" in str(notes[-1].message)
    assert growth_factor(system) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("name", ["P", "Pi", "Prob", "T", "Θ", "probabilities", "rates"])
def test_names_of_the_probabilities(name):
    reading = core.read(npz(A=A, Q=np.eye(3), G=np.zeros((3, 3)), **{name: P}))
    assert np.array_equal(reading.problem.probabilities, P)
    assert list(reading.roles) == ["A", "probabilities"]


@pytest.mark.parametrize("keyword", ["rates", "probabilities"])
def test_either_keyword_names_the_chain(keyword):
    assert np.array_equal(problem(npz(A=A, M=P), **{keyword: "M"}).probabilities, P)


@pytest.mark.parametrize(
    "modes",
    [
        examples.samuelson().A,
        examples.lossy_pendulum().A,
        examples.deadbeat_pair().A,
        [linalg.expm(h * PENDULUM) for h in (0.01, 0.1, 1)],
        [linalg.expm(h * CARTS.A[0]) for h in (0.1, 0.5, 1)],
        [[[0, 20], [0, 0]], [[30, -30], [30, -30]]],
        [[[2, -1], [0, 0]], [[0, 1], [0, 2]]],
        [[[-0.6, 0.3], [0.1, -0.5]], [[-0.5, 0.2], [0.3, -0.5]]],
        [[[-1.2, 0], [1, -0.3]], [[0.5, 0], [0, 0.2]]],
        [[[-1.5]], [[0.2]], [[-10]]],
    ],
)
def test_discrete_modes_raise_no_question(modes):
    chain = np.full((len(modes),) * 2, 1 / len(modes))
    assert problem(npz(A=modes, P=chain)).discrete


@pytest.mark.parametrize(
    "modes",
    [
        CARTS.A,
        examples.networked_carts(2, 1, friction=-0.2, feedback=1).A,
        examples.stable_pair().A,
        SYSTEM.A,
        [PENDULUM, PENDULUM - [[0, 0], [20, 6]]],
        [[[-2, 0], [1, -3]], [[0.5, 1], [0, 0.2]]],
    ],
)
def test_continuous_modes_raise_one(modes):
    files = npz(A=modes, P=np.full((len(modes),) * 2, 1 / len(modes)))
    assert question(files) == ("probability_rate", [1.0, 0])
    assert not problem(files, probability_rate=1.0).discrete
    assert problem(files, probability_rate=0).discrete
    assert problem(files, time="discrete").discrete


@pytest.mark.parametrize("theta", [THETA, THETA.T], ids=["rows", "columns"])
def test_one_answer_settles_the_carts(theta):
    files = mat(A=CARTS.A[0], Theta=sparse.csc_array(theta))
    assert question(files, layout="shared")[0] == "probability_rate"
    reading = core.read(files, layout="shared", probability_rate=3)
    assert np.allclose(reading.problem.rates.toarray(), 3 * CARTS.rates.toarray())
    assert "continuous-time" in reading.notes[-1]
    kept = problem(files, layout="shared", probability_rate=0).probabilities
    assert np.allclose(kept.toarray(), THETA.toarray())


def test_one_answer_settles_discrete_columns():
    files = npz(A=A, P=P.T)
    assert question(files) == question(files, time="discrete") == ("transpose", [True])
    assert np.array_equal(problem(files, transpose=True).probabilities, P)
    assert np.allclose(problem(files, transpose=True, probability_rate=4).rates, SYSTEM.rates)
    assert question(npz(A=A, P=P), transpose=True) == ("transpose", [False])


def test_time_chooses_between_rates_and_probabilities():
    files = npz(A=A, Q=SYSTEM.rates, P=P)
    assert np.array_equal(problem(files).rates, SYSTEM.rates)
    assert np.array_equal(problem(files, time="discrete").probabilities, P)
    assert question(npz(A=A, P=P), time="continuous")[0] == "probability_rate"


@pytest.mark.parametrize("chain", [0, 1])
def test_a_single_mode(chain):
    text = f"A = [0.5 1; 0 0.2]; P = {chain};"
    assert problem(text).discrete == bool(chain)
    assert problem(text, time="discrete").probabilities.tolist() == [[1]]
    assert problem(text, time="continuous").rates.tolist() == [[0]]


def test_equations():
    def files(gamma):
        return npz(A=A, Gamma=gamma, Y=np.eye(2))

    assert_same(problem(files(P)), core.CoupledStein(A, P, np.eye(2)))
    assert_same(problem(files(P), time="continuous"), core.CoupledLyapunov(A, P, np.eye(2)))
    assert_same(problem(files(2 * P), time="discrete"), core.CoupledStein(A, 2 * P, np.eye(2)))
    assert np.allclose(problem(files(P), probability_rate=4).gamma, SYSTEM.rates)
    assert question(files(P.T)) == ("transpose", [True, False])
    assert_same(problem(files(P.T), transpose=False), core.CoupledStein(A, P.T, np.eye(2)))


def test_an_identity_does_not_stand_in_for_the_chain():
    assert question(npz(A=A, Q=np.eye(3))) == ("rates", ["Q"])
    assert np.array_equal(problem(npz(A=A, P=np.eye(3), trans=P)).probabilities, P)
    assert question("A = [0 1; 0 0]; T = 1;") == ("rates", ["T"])
    assert np.array_equal(problem(npz(A=A, P=np.eye(3))).probabilities, np.eye(3))


def test_rounded_probabilities_are_scaled():
    reading = core.read("A = {1, 2, 3}; P = [.33 .33 .33; 0 .667 .334; .9 .1 1-.9-.1];")
    expected = [[1 / 3] * 3, [0, 667 / 1001, 334 / 1001], [0.9, 0.1, 0]]
    assert reading.problem.probabilities == pytest.approx(np.array(expected), abs=1e-15)
    assert "miss one by up to 0.01, which is rounding" in reading.notes[-1]


@pytest.mark.parametrize(
    ("chain", "choices", "words"),
    [
        ([[0.8, 0.1], [0.3, 0.7]], {}, "must sum to 1, but row 1 sums to 0.9"),
        (100 * PAIR, {}, "must sum to 1, but row 1 sums to 100"),
        ([[1.1, -0.1], [0.3, 0.7]], {}, "P, row 1, column 2 is negative"),
        (PAIR - np.eye(2), {"time": "discrete"}, "rates of a chain in continuous time"),
        (PAIR - np.eye(2), {"probability_rate": 2}, "does not hold probabilities"),
        (PAIR, {"time": "discrete", "probability_rate": 2}, "means continuous time"),
        (PAIR, {"probability_rate": -1}, "at least 0"),
        (PAIR, {"time": "sampled"}, "time must be one of"),
        (PAIR, {"rates": "P", "probabilities": "P"}, "only one"),
    ],
)
def test_refusals_name_the_cause(chain, choices, words):
    with pytest.raises(core.InputError, match=words):
        problem(npz(A=0.5, P=chain), **choices)
