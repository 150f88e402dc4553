"""D and control are read where they fit, and never dropped in silence."""

import numpy as np
import pytest

import core
from tests.files.helpers import mat, problem

MODES = "A1 = [-1 0; 0 -2]; A2 = [-3 1; 0 -1]; Pi = [-1 1; 2 -2];"
CHANNEL = MODES + "B = eye(2); C = [1 0];"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("D1 = [1 2]; D2 = [3 4];", [[1, 2], [3, 4]]),
        ("D = {[1 2], [3 4]};", [[1, 2], [3, 4]]),
        ("D(:,:,1) = [1 2]; D(:,:,2) = [3 4];", [[1, 2], [3, 4]]),
        ("D = [1; 2];", [[1, 2], [1, 2]]),
        ("D1 = 0; D2 = [3 4];", [[0, 0], [3, 4]]),
        ("D = 0; d = [5 6];", [[0, 0], [0, 0]]),
    ],
)
def test_spellings_of_d(text, expected):
    reading = core.read(CHANNEL + text)
    assert reading.problem.D[:, 0].tolist() == expected
    assert reading.roles["D"].startswith("D") and not reading.notes


def test_one_number_for_each_mode():
    assert problem(MODES + "B = [0; 1]; C = [1 0]; D = [2 5];").D.tolist() == [[[2]], [[5]]]


def test_a_cube_is_laid_out_like_the_modes():
    D = np.arange(8.0).reshape(2, 2, 2)
    files = mat(A=[-np.eye(3)] * 2, Pi=[[-1, 1], [1, -1]], B=np.ones((3, 2)), C=np.eye(2, 3), D=D)
    assert np.array_equal(problem(files).D, D)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CHANNEL + "D = eye(3);", "D was left out. D must hold 1×2 matrices"),
        (CHANNEL + "D = 0.1;", "D was left out"),
        (CHANNEL + "D = [1 0/0];", "D was left out"),
        (CHANNEL + "D = eig(A1);", "D was left out. D cannot be used"),
        (CHANNEL + "D1 = [1 2];", "D1 has 1 mode"),
        (CHANNEL + "s.D = [1 2]; t.D = [3 4];", "could each be D"),
        (CHANNEL + "d = [1 2];", "d was not taken for D"),
        (MODES + "B = [0; 1]; D = 0;", "needs both"),
        (MODES + "Y = eye(2); D = 1;", "An equation has no input"),
        (MODES + "control = 'lqr';", "control was left out"),
    ],
)
def test_a_misfit_is_left_out_with_a_note(text, words):
    reading = core.read(text)
    assert not reading.roles.keys() & {"D", "control"}
    assert getattr(reading.problem, "D", None) is None
    assert words in reading.notes[0]


def test_keywords():
    text = CHANNEL + "D = [1 2]; F = [3 4]; Bu1 = [0; 1]; Bu2 = [0; 2];"
    assert problem(text, control="").control is None
    assert problem(text, D="").D is None
    system = problem(text, D="F", control="Bu")
    assert (system.D[1].tolist(), system.control[1].tolist()) == ([[3, 4]], [[0], [2]])
    with pytest.raises(core.InputError, match="A1 must hold 1×2"):
        problem(text, D="A1")


def test_tables():
    table = b"A\n-1,0\n0,-2\nPi\n,U,D\nU,-1,1\nD,2,-2\nB\ncontrol\n0\n1\nC\n1,0\ncontrol\n3\n4\n"
    files = {"m.csv": table, "D.csv": b"u\n0.5\n", "mu.csv": b"probabilities\n1\n0\n"}
    system = problem(files)
    assert system.rates.tolist() == [[-1, 1], [2, -2]]
    found = [system.B[0], system.control[0], system.D[0], system.initial]
    assert [x.ravel().tolist() for x in found] == [[0, 1], [3, 4], [0.5], [1, 0]]


def test_a_file_called_d_may_hold_a_whole_system():
    assert problem({"d.csv": b"a1\n-1\na2\n-2\nPi\n-1,1\n2,-2\n"}).A.ravel().tolist() == [-1, -2]
