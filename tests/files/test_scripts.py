import numpy as np
import pytest

import core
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
        (
            "import numpy as np\nn, k = 2, 3\nA = np.zeros((n, n))\nA[0, 1] = k\nA += 1",
            [[1, 4], [1, 1]],
        ),
        ("M = np.array([[0, 2], [3, 0]])\nA = M - np.diag(M.sum(axis=1))", [[-2, 2], [3, -3]]),
        (
            "M = np.array([[0, 2], [3, 0]])\nA = np.diag(np.sum(M, 0)) / M.sum()",
            [[0.6, 0], [0, 0.4]],
        ),
        ("import numpy as np\nM = np.eye(2)\nA = M\nM[0][1] = 7", [[1, 7], [0, 1]]),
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
        ("A = sparse(2, 1, 3) * [1 2]", [[0, 0], [3, 6]]),
        (r"""A = 1; fprintf("a \" b"); A = 2 * A; disp("x")""", [[2]]),
        (r"""A = 1; cd("C:\"); A = 2 * A; disp("x")""", [[2]]),
        ("import numpy as np\nA = np.eye(1)\nM = np.asarray(A)\nM *= 2", [[2]]),
        (r"""A = 1; d = "C:\"; A = 2 * A; e = ".mat"; gca();""", [[2]]),
        ("import numpy as np\nA = np.eye(1)\nx = np.linalg.eigvals(A).real\nx.sort()", [[1]]),
        ("import numpy as np\nA = np.eye(1)\nd = {'A': A}\nd['n'] = 2\nprint(np.add(A, 1))", [[1]]),
        ("import numpy as np\nA = np.eye(1)\nK = ct.place(A)\nK *= 2", [[1]]),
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
        "A = expm(A);",
        "A(A > 1) = 3;",
        "tweak_the_model();",
        "k = 1; for (k = 1:2) disp(k); end; A(k, k) = 0;",
        "k = 1; for (k = 1:2), disp(k); end; A(k, k) = 0;",
        "[A, B] = ssdata(plant);",
        "for k = 1:2, A(k, k) = 0; end",
        "if fast, A = 2 * A; end",
        "if fast A = 2 * A; end",
        "k = rand; A = k * A;",
        "eval('A = 3');",
        "load other.mat",
        "tweak_the_model",
        "A = [1 2; 3];",
        "A = [1 2; 3 4",
        "A = [1 2i; 3 4];",
        "A = 0,5;",
        "A = A^2;",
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


@pytest.mark.parametrize(
    "change",
    [
        "M[0, 0] = f()",
        "for row in A:\n    row *= 2",
        "A.sort()",
        "V = A.transpose(); V[0, 1] = 9",
        "np.multiply(A, 2, A)",
        "def f(W): V = W; V -= 1\nf(A)",
        "V = A.ravel(); W = V; W *= 2",
        "d = {'a': A}; d['a'][0, 0] = 4",
        "_ = np.fill_diagonal(A, 5)",
        "V = np.add(A, 1, out=A)",
        "def f(W): W -= 1\nf(A)",
        "def f(): A[0, 0] = 7\nk = f()",
        "A = A % 2",
        "A = 2 * [1.0]",
    ],
)
def test_python_changes_through_another_name(change):
    with pytest.raises(core.InputError, match=r"line [45]"):
        matrix_of(f"import numpy as np\nA = np.eye(2)\nM = A\n{change}", "model.py")


def test_nothing_is_executed(tmp_path):
    witness = tmp_path / "witness"
    assert matrix_of(f"open({str(witness)!r}, 'w')\nsystem('touch {witness}')\nA = 1") == 1
    assert not witness.exists()


def test_pythons_own_sum_is_not_taken_for_numpys():
    with pytest.raises(core.InputError, match="own sum"):
        matrix_of("import numpy as np\nM = np.ones((2, 2))\nA = M / sum(M)")
