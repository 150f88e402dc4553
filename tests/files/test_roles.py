"""Roles go by content as well as by name, and what is left out is said."""

import numpy as np
import pytest

import core
from core._files.survey import Survey
from tests.files.helpers import mat, problem, question

CELLS = "A = {[-2 1; 0 -3], [-1 0; 2 -4]};\n"
NUMBERED = "A1 = [-2 1; 0 -3]; A2 = [-1 0; 2 -4];\n"
MODES, RATES = [[[-2, 1], [0, -3]], [[-1, 0], [2, -4]]], [[-1, 1], [2, -2]]
PI = "Pi = [-1 1; 2 -2];\n"


def roles(text, **choices):
    return {role: name.split(" (one")[0] for role, name in core.read(text, **choices).roles.items()}


def notes(text, **choices):
    return " ".join(core.read(text, **choices).notes)


@pytest.mark.parametrize(
    "other",
    [
        "gamma = 2.5;",
        "gamma = 1; T = 1; lambda = 0;",
        "Lambda = diag([3 4]);",
        "Gamma = [1 5; 3 2];",
        "Pi = sdpvar(2);",
        "P = eye(2); Q = zeros(2); G = [1 2; 3 4];",
        "P = [0.5 0.25 0.25; 0 1 0; 0.1 0.1 0.8];",
        "J = [0 1; 1 0];",
    ],
)
def test_nothing_hides_a_chain_of_another_name(other):
    reading = core.read(f"{CELLS}jumps = [-1 1; 2 -2]; {other}")
    assert reading.problem.rates.tolist() == RATES
    assert "jumps was taken for the chain" in reading.notes[0]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (CELLS + "Pi = [-1 1.2; 2 -2]; M = [0.5 0.5; 0.1 0.9];", ["Pi", "M"]),
        (CELLS + "plant = [0.9 0.1; 0.8 0.2]; seen = [0.6 0.4; 0.3 0.7];", ["plant", "seen"]),
        (CELLS + "J = [0 1; 1 0];", ["J"]),
        ("A = [-2 1; 0 -3]; L = [-1 1; 1 -1];", ["L"]),
        (CELLS + "P = {[0.9 0.1; 0.8 0.2], [0.6 0.4; 0.3 0.7]};", ["P{1}", "P{2}"]),
    ],
)
def test_a_doubtful_chain_is_asked_about(text, options):
    assert question(text) == ("rates", options)


def test_a_rival_of_the_chain_is_named_and_a_mode_is_none():
    assert "but M would fit too" in notes(CELLS + PI + "M = [0.5 0.5; 0.1 0.9];")
    with pytest.raises(core.InputError, match="no rate matrix"):
        problem("A1 = [-1 1; 1 -1]; A2 = [-2 2; 3 -3]; gamma = 0.5;")


def test_a_small_a():
    assert "There is no A, so a was taken" in notes("a = {[-2 1; 0 -3], -eye(2)};" + PI)
    assert question("F = [-1 2; 0 -5]; a = [3; -1]; Q = eye(2);" + PI) == ("A", ["F", "a"])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Bs = {[1; 0], [0; 2]}; C_list = {[1 1], [3 0]};", {"B": "Bs", "C": "C_list"}),
        (
            "Bw = [1; 0]; Bu = [0; 1]; Cz = [1 1]; Dw = 3; Du = 4;",
            {"B": "Bw", "control": "Bu", "C": "Cz", "D": "Dw"},
        ),
        ("B = [0; 1]; Bw = [1; 0]; C = [1 1]; Dw = 3; Du = 4;", {"B": "B", "C": "C", "D": "Du"}),
        (
            "B1w = [1; 0]; B2w = [2; 0]; C1z = [1 1]; C2z = [0 1];",
            {"B": "B1w..B2w", "C": "C1z..C2z"},
        ),
        ("B = cell(1, 2); C = [];", {}),
    ],
)
def test_common_spellings(text, expected):
    assert roles(CELLS + PI + text) == {"A": "A", "rates": "Pi"} | expected


def test_the_other_input_and_its_own_d():
    text = CELLS + PI + "B = [0; 6]; E = [0.5; 0]; C = [1 1]; D = 2; K = [1 2]; x0 = [1; 1];"
    assert "The norms are for the input B. E could be the disturbance." in notes(text)
    system = problem(text, B="E", control="B")
    assert (system.B[0, 0, 0], system.control[0, 1, 0], system.D) == (0.5, 6, None)
    assert "D was not taken for D" in notes(text, B="E")
    assert "D was not taken for D" in notes(text, B="E", control="B")


def test_two_inputs_or_two_modes():
    inputs = "B1 = [1; 0]; B2 = [0; 1];"
    assert roles(NUMBERED + PI + inputs)["B"] == "B1..B2"
    for text in (CELLS + PI + inputs, NUMBERED + PI + inputs + "D12 = 1;"):
        assert question(text) == ("B", ["B1..B2", "B1", "B2"])
        assert problem(text, B="B1").B.tolist() == [[[1], [0]]] * 2
    text = CELLS + PI + "B1 = {[1; 0], [2; 0]}; B2 = {eye(2), eye(2)};"
    assert question(text) == ("B", ["B1", "B2", ""])


def test_blocks_and_copies_of_a_are_no_rivals():
    text = "A22 = -3; A = [-2 1; 0 A22]; As = {A, A};" + PI
    assert problem(text).A.tolist() == [MODES[0]] * 2


def test_a_class_with_a_model_in_each_method():
    method = "function {}(test)\nA = {{-1, {}}}; Pi = [-1 1; 2 -2];\ncheck(test, A);\nend\n"
    methods = method.format("slow", -2) + method.format("fast", -9)
    files = {"cases.m": f"classdef cases < TestCase\nmethods (Test)\n{methods}end\nend"}
    assert question(files) == ("A", ["slow.A", "fast.A"])
    assert problem(files, A="fast.A").A.ravel().tolist() == [-1, -9]


def test_a_nominal_plant_beside_the_modes():
    text = "A0 = [-1 1; 0 -1];" + NUMBERED + PI
    assert question(text)[1][0] == "A1..A2"
    assert problem(text, A="A1..A2").A.tolist() == MODES


def test_unused_matrices_are_named_but_not_weights_or_leftovers():
    assert "matrices H and Ad were left out" in notes(
        CELLS + PI + "Ad = eye(2); H = {[0 1; 0 0], eye(2)};"
    )
    assert not notes(
        CELLS + PI + "Q = {eye(2), 2*eye(2)}; Ai = A{2}; Ac = zeros(2); M = [1 2; 3 4];"
    )


def test_an_earlier_system_can_be_chosen_whole():
    text = "A1 = [1 0; 0 1]; A2 = [2 0; 0 2];\nB = [7; 0]; Pi = [-5 5; 4 -4];\n"
    text += NUMBERED + "B = [8; 0];" + PI
    assert problem(text).A.tolist() == MODES
    assert "It overwrote the one of line 1" in notes(text)
    earlier = problem(text, A="A1..A2 (line 1)")
    assert (earlier.A[1, 0, 0], earlier.B[0, 0, 0], earlier.rates[0, 1]) == (2, 7, 5)


def test_the_parts_of_one_struct_go_together():
    text = "s1.A = -1; s1.B = 3; s1.Q = [-1 1; 2 -2]; s2.A = -2; s2.Q = [-3 3; 1 -1];"
    assert roles(text, rates="s2.Q") == {"A": "s2.A", "rates": "s2.Q"}
    assert roles(text, A="s1.A") == {"A": "s1.A", "rates": "s1.Q", "B": "s1.B"}


def test_cells_with_two_indices():
    A, B = np.empty((2, 2, 3), object)
    for mode, corner in np.ndindex(2, 3):
        A[mode, corner] = np.array(MODES[mode]) - corner * np.eye(2)
        B[mode, corner] = np.array([[mode], [corner]])
    files = mat(A=A, B=B, Pi=RATES)
    assert question(files) == ("A", ["A{:,1}", "A{:,2}", "A{:,3}"])
    system = problem(files, A="A{:,3}")
    assert not core.read(files, A="A{:,3}").notes
    assert np.array_equal(system.A, MODES - 2 * np.eye(2))
    assert system.B.tolist() == [[[0], [2]], [[1], [2]]]
    with pytest.raises(core.InputError, match=r"two indices.*A = A\(:, 1\)"):
        problem(mat(A=A, Pi=np.zeros((5, 5))))


def test_the_menus_hold_what_fits_also_after_a_refusal():
    survey = Survey(CELLS + "Pi = [-1 2; 1 -2]; B = [0; 6]; E = [0.5; 0]; C = [1 1]; t = 1:5;")
    draft = survey.draft()
    assert (draft.reading, draft.refusal.keyword) == (None, "transpose")
    assert {key: menu.value for key, menu in draft.menus.items() if menu.value != ""} == {
        "A": "A", "rates": "Pi", "B": "B", "C": "C", "time": "continuous",
        "transpose": None, "layout": None,
    }  # fmt: skip
    assert [option.value for option in draft.menus["B"].options] == ["B", "E", ""]
    assert draft.menus["A"].options[0][1:] == ("A: 2 × 2×2", "−2   1\n 0  −3")
    assert survey.draft(transpose=True, B="E").reading.problem.B[0, 0, 0] == 0.5
    assert survey.draft(transpose=True, B="t").menus["B"].value is None
