"""Ways in which people's scripts hold a model."""

import numpy as np
import pytest

import core
from tests.files.helpers import problem, question

MODES, CHAIN = [[[0.5, 1], [0, 0.2]], [[0.1, 0], [1, 0.3]]], [[0.9, 0.1], [0.3, 0.7]]
NUMBERED, P = "A1 = [0.5 1; 0 0.2]; A2 = [0.1 0; 1 0.3];\n", "P = [0.9 0.1; 0.3 0.7];\n"
PI = "Pi = [-1 1; 2 -2];\n"
# A double integrator of gain k, held for 0.5, has this A and B = [k/8; 1/2].
PLANTS, SAMPLED = [[[0, k], [0, 0]] for k in (1, 2)], [[[1, k / 2], [0, 1]] for k in (1, 2)]


def notes(text, **choices):
    return " ".join(core.read(text, **choices).notes)


@pytest.mark.parametrize("name", ["model.m", "model.py"])
def test_overwritten_scalar_modes_are_noted(name):
    chain = P if name == "model.m" else f"P = {CHAIN}\n"
    files = {name: f"A1 = 0.5\nA2 = 0.2\n{chain}A1 = 0.7\nA2 = 1.2"}
    assert "A='A1..A2 (line 1)'" in notes(files)
    assert problem(files, A="A1..A2 (line 1)").A.ravel().tolist() == [0.5, 0.2]


def test_a_plant_and_its_sampled_copy_go_by_the_chain():
    text = "for k = 1:2, s{k} = ss([0 k; 0 0], [0; 1], [1 0], 0);\n"
    text += "[A{k}, B{k}, C{k}] = ssdata(c2d(s{k}, 0.5)); end\n"
    assert np.allclose(problem(text + P).A, SAMPLED)
    assert np.allclose(problem(text + P).B[:, 0, 0], [1 / 8, 2 / 8])
    assert np.allclose(problem(text + PI).A, PLANTS)
    assert np.allclose(problem(text + P, probability_rate=1).A, PLANTS)
    assert "left out" not in notes(text + P)
    assert "disturbance" not in notes(text + P)


@pytest.mark.parametrize("step", ["expm(A{k} / 2)", "eye(2) + A{k} / 2"])
def test_a_sampled_copy_of_another_name_is_asked_about(step):
    text = "A = {[-1 1; 0 -0.5], [-0.2 0; 1 -1]}; B = [0; 1]; Bd = [1; 4];\n"
    text += f"for k = 1:2, Ad{{k}} = {step}; end\n"
    assert question(text + P) == ("A", ["Ad", "A"])
    assert problem(text + P, A="Ad").B[0].tolist() == [[1], [4]]
    assert core.read(text + PI).roles["A"] == "A"


def test_a_delayed_term_is_no_sampled_copy():
    assert "Ad1..Ad2 were left out" in notes(NUMBERED + P + "Ad1 = A1 / 9; Ad2 = A2 / 9;")


def test_a_chain_given_entry_by_entry():
    text = NUMBERED + "p11 = 0.9; p21 = 0.3; p12 = 0.1; p22 = 0.7;"
    assert np.allclose(problem(text).probabilities, CHAIN)
    assert "initial" not in notes(text)
    with pytest.raises(core.InputError, match="no rate matrix"):
        problem(NUMBERED + "p11 = 0.9; p12 = 0.1; p22 = 0.7;")


@pytest.mark.parametrize(
    "text",
    [
        "A_well = [0.5 1; 0 0.2]; A_ill = [0.1 0; 1 0.3];\n" + P,
        f"A = {{'well': {MODES[0]}, 'ill': {MODES[1]}}}\nP = {CHAIN}",
    ],
)
def test_modes_with_labels_are_offered_together(text):
    _, options = question(text)
    assert problem(text, A=options[0]).A.tolist() == MODES


def test_the_cause_is_given_where_modes_of_another_name_are_lost():
    with pytest.raises(core.InputError, match="F1 cannot be used: line 1"):
        problem("F1 = [1 dt; 0 1]; F2 = [1 0; dt 1];\n" + P)


def test_the_defaults_of_a_matlab_function():
    start = "function plant(a)\nif nargin < 1, {}; end\n"
    body = NUMBERED + P
    assert problem(start.format("a = 0.5") + body.replace("0.5", "a")).A.tolist() == MODES
    assert problem(start.format("return") + body).A.tolist() == MODES


@pytest.mark.parametrize(
    "methods",
    [
        "def setup_method(self):\n    self.A, self.P = {}, {}\n  def test(self):\n    f(self.A)",
        "def setUp(self):\n    self.A = {}\n  def test(self):\n    P = {}",
        "def __init__(self):\n    self.n = 2\n  def build(self):\n    self.A, self.P = {}, {}",
    ],
)
def test_the_methods_of_a_python_class(methods):
    found = problem({"cases.py": f"class Case:\n  {methods.format(MODES, CHAIN)}"})
    assert found.A.tolist() == MODES
    assert np.allclose(found.probabilities, CHAIN)


def test_a_matlab_matrix_in_a_numpy_line():
    found = problem("M = [1 2; 3 4];\nA1 = np.eye(2) - 2 * M\nA2 = M';\n" + PI)
    assert found.A.tolist() == [[[-1, -4], [-6, -7]], [[1, 3], [2, 4]]]
    found = problem("M = np.eye(2)\nA1 = M + [1 -2; 3, 4.5];\nA2 = M\n" + PI)
    assert found.A[0].tolist() == [[2, -2], [3, 5.5]]


@pytest.mark.parametrize("lines", ["A = np.eye(2) * M", "A = np.eye(2) - M\nM(1, 1) = 7;"])
def test_a_mixed_line_in_doubt_is_refused(lines):
    with pytest.raises(core.InputError, match="line 2"):
        problem(f"M = [1 2; 3 4];\n{lines}\n{PI}")


def test_lone_blocks_raise_no_question_and_a_turned_c_is_noted():
    text = NUMBERED + PI + "B0 = [1 2 3]; C2 = [1];"
    assert "C" not in notes(text + "C = [1 0];")
    assert "C is a column" in notes(text + "C = [1; 0];")


def test_text_without_variables_gets_advice():
    with pytest.raises(core.InputError, match=r"No variables.*save them"):
        problem("% to do")


@pytest.mark.parametrize(
    "text",
    [
        P + "for a = [1 2], A1 = a * eye(2); A2 = eye(2); end",
        P + "for a = [1 2], A = {a * eye(2), eye(2)}; end",
        P + "for a = [1 2], for k = 1:2, A{k} = a * k * eye(2); end, end",
        NUMBERED + "for a = [1 2], P = [a/4 1-a/4; 0.5 0.5]; end",
        f"P = {CHAIN}\nfor a in [1, 2]: A = [a * np.eye(2), np.eye(2)]",
    ],
)
def test_a_sweep_is_noted_and_a_repetition_is_not(text):
    assert "several values, on line 2" in notes(text)
    assert "several values" not in notes(text.replace("[1 2]", "[2 2]").replace("[1, 2]", "[2, 2]"))


def test_what_a_loop_leaves_behind_does_not_hide_the_modes():
    text = NUMBERED + PI + "Bs = {[1; 0], [0; 1]};\n"
    text += "for k = 1:2, B = Bs{k}; if k < 2, A = A1; else, A = A2; end, end"
    assert problem(text).A.tolist() == MODES
    assert problem(text).B.tolist() == [[[1], [0]], [[0], [1]]]
    assert notes(text) == ""
