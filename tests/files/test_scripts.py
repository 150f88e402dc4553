import json
from collections import Counter

import numpy as np
import pytest

import core
from core._files import script
from core._files.values import Earlier, Grid, Remark
from tests.files import matlab_grammar
from tests.files.helpers import problem


def matrix_of(text, name="pasted"):
    return problem({name: f"{text}\nPi = 0".encode()}).A[0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a = 2; k = 3; A = [a -k; a - k, -a^2]", [[2, -3], [-1, -4]]),
        ("A = [1 2; 3 4]' * 2 + eye(2)", [[3, 6], [4, 9]]),
        ("A = [1 2; 3 4] * [0 1; 1 0]", [[2, 1], [4, 3]]),
        ("A = [1 2; 3 4] .* [0 1; 1 0] ./ 2", [[0, 1], [1.5, 0]]),
        ("A = -diag([1 2]) + diag(5, 1) + zeros(2) * ones(2, 2)", [[-1, 5], [0, -2]]),
        ("v = [1; 2]; A = [v, [3 4]']", [[1, 3], [2, 4]]),
        ("A = [2^-1 (1 + 1); sqrt(9) 1e-1]", [[0.5, 2], [3, 0.1]]),
        ("A = [1, ... one\n 2 % two ]\n 3, 4,\n];", [[1, 2], [3, 4]]),
        ("A = eye(2);\n%{\nA = 5;\n%}\ndisp('A = 7; % it''s')", [[1, 0], [0, 1]]),
        ("A = zeros(2); A(1, 2) = 5; A(2, :) = 3:4; A(1,1) = A(2,2)", [[4, 5], [3, 4]]),
        ("s.A = [1 2; 3 4]; s.note = foo(1);", [[1, 2], [3, 4]]),
        ("A = [1 2; 3 4];\nfor k = 1:3\n x(k) = A(k);\nend\nplot(x), hold on", [[1, 2], [3, 4]]),
        ("function A = model()\nA = [1 2; 3 4];", [[1, 2], [3, 4]]),
        ("A = 3;\nfunction y = f(x)\nA = 4;\nend", [[3]]),
        ("A = foo(); load data\nA = 2;", [[2]]),
        ("A = [[1, 2],\n     [3, 4]]", [[1, 2], [3, 4]]),
        ("A = [[ 1.  -2.]\n [ 3.   4.]]", [[1, -2], [3, 4]]),
        ("A = np.array([[1, 2], [3, 4]], dtype=float).T @ np.diag([1, 2])", [[1, 6], [2, 8]]),
        ("M = np.array([[1, 2], [3, 4]])\nA = M * M - 2**2**0", [[-1, 2], [7, 14]]),
        ("M = np.array([[0, 2], [3, 0]])\nA = M - np.diag(M.sum(axis=1))", [[-2, 2], [3, -3]]),
        (
            ">> A\n\nA =\n\n   1.0e+03 *\n\n    0.0010    2.0000\n         0   -1.5000\n\n>> ",
            [[1, 2000], [0, -1500]],
        ),
        ("A = np.eye(2, k=1) + 2 * np.eye(2, 2, -1) + np.diag([3], k=-1)", [[0, 1], [5, 0]]),
        ("u = [1; 2]; v = [3; 4]; A = [[u], [2 * v]]", [[1, 6], [2, 8]]),
        ("u = [1 2]; A = [[u, u]\n [ones(3, 4)]]; A = A(1:2, 3:4)", [[1, 2], [1, 1]]),
        ("M = [1 2; 3 4]; A = M([1; 2]) + M([1 3]) + M([4 3; 2 1])", [[6, 5], [7, 6]]),
        ("v = [1 2]; A = zeros(2) + v([2; 1])", [[2, 1], [2, 1]]),
        ("A = [1 2 0; 3 4 0]; A = A(:, 1:end-1); A(end, 1) = A(end)", [[1, 2], [4, 4]]),
        ("A = {}; A{end + 1} = [1 2; 3 4];", [[1, 2], [3, 4]]),
        ("[n, m] = size(ones(2, 3, 2)); [~, ~, k] = size(n); A = m * eye(n) + k", [[7, 1], [1, 7]]),
        ("k = 1; for (k = 1:2) disp(k); end; A = eye(2); A(k, k) = 0;", [[1, 0], [0, 0]]),
        ("for mode one:\nMatrices for the plant in this case\nA = [1 2; 3 4]", [[1, 2], [3, 4]]),
        ("A = 2; disp 'a; A = 3'; load other.mat x y", [[2]]),
        ("A = 2; B = 3; clearvars -except A; clear B*", [[2]]),
        ("function f(n)\nA = g(2);\nx = ones(n);\nend\nfunction y = g(x)\ny = -x;\nend", [[-2]]),
        ("function f\nA = g(2); Pi = 0;\nfunction y = g(x)\nif x, y = -x; end", [[-2]]),
        ("s(1).A = 2; for k = 1:n, s(k).K = gain(k); end", [[2]]),
        ("x = solve(1); if x, return, end\nA = 2;", [[2]]),
        ("for k = 1:1e5, x(k) = k; end\nfor k = 1:2, A(k, k) = k; end", [[1, 0], [0, 2]]),
        ("for k = 1:20, x = ones(4000); end\nA = eye(2);", [[1, 0], [0, 1]]),
        ("[A, ~] = ssdata(c2d(ss(-1, 1, 1, 0), 2));", [[np.exp(-2)]]),
        (
            "d = c2d(ss([0 1; 0 0], [0; 1], [1 0], 0), 3); A = [d.b d.C']; d = 0;",
            [[4.5, 1], [3, 0]],
        ),
        ("A = 2; plant = ss(A, 1, 1, 0);", [[2]]),
        ("a = 2\nA = a * np.eye(2)\nB = [1; 0]", [[2, 0], [0, 2]]),
        ("A = np.eye(1)\nfor k in range(3):\n    A = 2 * A\nx = [1; 0]", [[8]]),
        ("A = 2; for k = 1:2, eval(['X' num2str(k) ' = sdpvar(2);']); x = eval('A'); end", [[2]]),
        ("A = [1, 2] * 2 * [[1], [3]]", [[14]]),
        ("A = sparse(2, 1, 3) * [1 2]", [[0, 0], [3, 6]]),
        (r"""A = 1; fprintf("a \" b"); A = 2 * A; disp("x")""", [[2]]),
        (r"""A = 1; cd("C:\"); A = 2 * A; disp("x")""", [[2]]),
        (r"""A = 1; d = "C:\"; A = 2 * A; e = ".mat"; gca();""", [[2]]),
        ("A =\n\n  Column 1\n\n   1\n   3\n\n  Column 2\n\n   2\n   4\n", [[1, 2], [3, 4]]),
        ("A =\n\n   (1,1)   -1\n   (2,1)    3\n", [[-1, 0], [3, 0]]),
        ("A =\n{\n  [1,1] =\n\n   1   2\n   3   4\n\n}\n", [[1, 2], [3, 4]]),
    ],
)
def test_what_is_followed(text, expected):
    assert np.allclose(matrix_of(text), expected)


@pytest.mark.parametrize(
    "text",
    [
        "A = cat(3, [1 2; 3 4], [5 6; 7 8]);",
        "A(:,:,1) = [1 2; 3 4]; A(:,:,2) = [5 6; 7 8];",
        "A(:,:,1) =\n\n 1 2\n 3 4\n\n\nA(:,:,2) =\n\n 5 6\n 7 8\n",
        "A =\n\nans(:,:,1) =\n\n 1 2\n 3 4\n\nans(:,:,2) =\n\n 5 6\n 7 8\n",
        ">> A\n\nA(:,:,1) =\n 1 2\n 3 4\nA(:,:,2) =\n 5 6\n 7 8\n>> k\nk =\n 3\n",
        "A = [1 2 5 6; 3 4 7 8];\ncvx_begin\nvariable P(2,2)\ncvx_end",
        "A1 = [1 2; 3 4]; A2 = A1 + 4; A11 = 0; A12 = [1 1];",
        "A = cell(1, 2); A{2} = [5 6; 7 8]; A{1} = A{2} - 4;",
        "sys(1).A = [1 2; 3 4]; sys(2).A = [5 6; 7 8];",
        "A1 = [1 2; 3 4]; A2 = A1 + 4; A = cat(3, A1, A2);",
        "sys1.A = [1 2; 3 4]; sys2.A = [5 6; 7 8];",
        "F = [[1, 2], [3, 4]]\nG0 = [[5, 6], [7, 8]]\nA = [F, G0]",
        "for k = 1:2, A{k} = [1 2; 3 4] + 4 * (k - 1); end",
        "A = [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]",
        "A0 = np.array([[1, 2], [3, 4]])\nA1 = A0 + 4\nA = [A0, A1]",
        "A₁ = [1 2; 3 4]; a_2 = [5 6; 7 8]; a = 3; g = 9.81; mu = 0.1; c = 2; T = 10;",
    ],
)
def test_ways_to_write_two_modes(text):
    found = problem(f"{text}\nPi = [0 1; 2 0]; Pi = Pi - diag(sum(Pi, 2))")
    assert found.A.ravel().tolist() == list(range(1, 9))
    assert found.rates.tolist() == [[-1, 1], [2, -2]]


@pytest.mark.parametrize(
    "second_line",
    [
        "tweak_the_model();",
        "[A, B] = ssdata(plant);",
        "if fast, A = 2 * A; end",
        "if fast A = 2 * A; end",
        "for k = 1:2, if fast, break, end, A = 2 * A; end",
        "if fast, return, end, A = 2 * A;",
        "try, risky(1); A = 2 * A; end",
        "while true, A = -A; end",
        "for k = 1:1e6, A = -A; end",
        "A = sqrt(-A);",
        "A = A .* (-8)^(1/3);",
        "A = A^0.5;",
        "A = inv([1 2; 2 4]);",
        "if 0.1 + 0.2 == 0.3, A = 0; end",
        "syms A",
        "for k = 1:n, eval(['P' num2str(k) ' = 1']); end",
        "name = 'A'; eval([name '(1) = 0']);",
        "clear; load other.mat; A(2, 2) = 1;",
        "clearvars -regexp ^A",
        "global A; tweak(1);\nfunction tweak(k)\nglobal A\nA = k;\nend",
        "A = f(1); function y = f(x), y = f(x); end",
        "k = rand; A = k * A;",
        "eval('A = 3');",
        "load other.mat",
        "tweak_the_model",
        "A = [1 2; 3];",
        "A = [1 2; 3 4",
        "A = [1 2i; 3 4];",
        "A = 0,5;",
        "B = place(A);",
        "np.fill_diagonal(A, 0)",
        "if fast: A = 2 * A",
        "A = __import__('os').getcwd()",
        "A = zeros(1e6);",
        "A = " + "(" * 100 + "1" + ")" * 100,
    ],
)
def test_what_could_change_a_matrix_is_refused_by_line(second_line):
    with pytest.raises(core.InputError, match="line 2"):
        matrix_of(f"A = [1 2; 3 4];\n{second_line}")


def test_nothing_is_executed(tmp_path):
    witness = tmp_path / "witness"
    assert matrix_of(f"open({str(witness)!r}, 'w')\nsystem('touch {witness}')\nA = 1") == 1
    assert not witness.exists()


def variables_of(text, suffix=".m"):
    return script.read(text, suffix)


def test_generated_scripts_give_octaves_result_or_a_refusal():
    stored = json.loads(matlab_grammar.ANSWERS.read_text())
    assert stored["scripts"] == matlab_grammar.fingerprint(matlab_grammar.STORED), "renew them"
    outcomes = {
        int(seed): matlab_grammar.outcome(int(seed), answer)
        for seed, answer in stored["answers"].items()
    }
    assert [seed for seed, outcome in outcomes.items() if outcome == "different"] == []
    assert Counter(outcomes.values())["same"] > 0.8 * len(outcomes) > 150


def test_a_random_model_is_refused_as_such():
    with pytest.raises(core.InputError, match=r"line 1 .* randn draws random numbers"):
        matrix_of("for k = 1:1, A(:, :, k) = -eye(2) + randn(2); end")


@pytest.mark.parametrize(
    ("text", "suffix", "expected", "is_remarked"),
    [
        ("A = [[1, 2], [3, 4]]", "", [[1, 2], [3, 4]], False),
        ("A = [[1, 2], [3, 4]]; B = [1; 2];", "", [[1, 2], [3, 4]], True),
        ("A = [[1, 2], [3, 4]]", ".m", [[1, 2, 3, 4]], True),
        ("A = [[1, 2],\n [3, 4]]", ".m", [[1, 2], [3, 4]], False),
        ("A = [[1 2] [3 4]]; B = [1; 2];", "", [[1, 2, 3, 4]], False),
        ("A = [[1\n2], [3\n4]\n[5], [6]]; B = [1; 2];", "", [[1, 3], [2, 4], [5, 6]], False),
    ],
)
def test_nested_brackets(text, suffix, expected, is_remarked):
    found = variables_of(text, suffix)
    assert found["A"].tolist() == expected
    assert any(isinstance(value, Remark) for value in found.values()) == is_remarked


@pytest.mark.parametrize(
    ("name", "text", "language"),
    [
        ("model.jl", "A = [1 2; 3 4]", "Julia"),
        ("pasted", "using LinearAlgebra\nA = [-k*I(2) for k in 1:2]", "Julia"),
        ("pasted", "A <- matrix(c(1, 2, 3, 4), nrow = 2)", "R"),
        ("pasted", "A = {{1, 2}, {3, 4}};", "Mathematica"),
        ("pasted", r"A_1 = \begin{bmatrix} 1 & 2 \\ 3 & 4 \end{bmatrix}", "LaTeX"),
    ],
)
def test_other_languages_are_named(name, text, language):
    with pytest.raises(core.InputError, match=f"This is {language}, "):
        problem({name: text.encode()})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A = [1 2];\nA = [3 4];", [(1, [1, 2])]),
        ("A = [1 2];\nclear\nA = [3 4];\nA = sdpvar(2);", [(1, [1, 2]), (3, [3, 4])]),
        ("A{1} = 1;\nA{2} = 2;\nA{1} = 3;\nA{2} = 4;", [(1, [1, 2])]),
        ("A = {1, 2};\nA{1} = 3;\nA{2} = 4;", [(1, [1, 2])]),
        ("A(:,:,1) = 1;\nA(:,:,2) = 2;\nA(:,:,1) = 3;\nA(:,:,2) = 4;", [(1, [1, 2])]),
        ("A = [1 2];\nA = 2 * A;\nA(1) = 5;", []),
        ("for k = 1:2\nA = [k 2];\nend", []),
        ("A = zeros(1, 1, 2);\nA(:,:,1) = 1;\nA(:,:,2) = 2;", []),
        ("A = cell(1, 2);\nA = {1, 2};\nA{3} = 3;", []),
    ],
)
def test_an_overwritten_example_is_kept(text, expected):
    earlier = [value for value in variables_of(text).values() if isinstance(value, Earlier)]
    assert [(kept.line, np.ravel(kept.value).tolist()) for kept in earlier] == expected


def test_cells_with_two_indices_keep_their_places():
    assert variables_of("A{1, 1} = 1; A{2, 2} = 4; A(1, 2) = {2}; A{2} = 3;")["A"] == Grid(
        [[1, 2], [3, 4]]
    )
