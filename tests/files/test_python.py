import json

import numpy as np
import pytest

import core
from core._files import script
from core._files.script import python
from core._files.values import Earlier, Remark

MODEL = "import numpy as np\nA = np.array([[1.0, 2], [3, 4]])\nM = A\n"


def read(text):
    return python.read(text)


def notebook(*cells, language="python"):
    cells = [{"cell_type": "code", "source": cell} for cell in cells]
    content = {
        "cells": [{"cell_type": "markdown", "source": "A = 1"}, *cells],
        "metadata": {"kernelspec": {"language": language}},
    }
    return script.read(json.dumps(content), ".ipynb")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A = [[1, 2],\n     [3, 4]]", [[1, 2], [3, 4]]),
        ("A = [[ 1.  -2.]\n [ 3.   4.]]", [[1, -2], [3, 4]]),
        ("A =\n[[1 -2]\n [3 -4]]", [[1, -2], [3, -4]]),
        (">>> A\narray([[1., 2.],\n       [3., 4.]])\n>>> ", [[1, 2], [3, 4]]),
        (">>> print(A)\n[[1 2]\n [3 4]]", [[1, 2], [3, 4]]),
        (">>> A = np.array([[1/3],\n... [2]])\n>>> A\narray([[0.33],\n [2.]])", [[1 / 3], [2]]),
        ("In [1]: A\nOut[1]: \narray([[1, 2],\n       [3, 4]])", [[1, 2], [3, 4]]),
        ("    k = 2\n    A = k * np.eye(1)", [[2]]),
        ("A = np.array([[1, 2], [3, 4]], dtype=float).T @ np.diag([1, 2])", [[1, 6], [2, 8]]),
        ("M = np.array([[1, 2], [3, 4]])\nA = M * M - 2**2**0", [[-1, 2], [7, 14]]),
        ("M = np.array([[0, 2], [3, 0]])\nA = M - np.diag(M.sum(axis=1))", [[-2, 2], [3, -3]]),
        ("M = np.array([[0, 2], [3, 0]])\nA = M / sum(M)", [[0, 1], [1, 0]]),
        ("A = np.eye(2, k=1) + 2 * np.eye(2, 2, -1) + np.diag([3], k=-1)", [[0, 1], [5, 0]]),
        ("from numpy import *\nA = ones((1, 2)) / sum(ones((2, 2)))", [[0.25, 0.25]]),
        ("import numpy as np\nA = np.eye(1)\nprint 'A is', A\nA *= 2", [[2]]),
        ("A = {2: np.eye(1), 1: 3 * np.eye(1)}", [[[3]], [[1]]]),
        ("def f(k): return [[k]]\nif __name__ == '__main__':\n    A = np.array(f(2))", [[2]]),
    ],
)
def test_what_is_followed(text, expected):
    assert python.is_python(text)
    assert np.array_equal(read(text)["A"], expected)


@pytest.mark.parametrize(
    "text",
    [
        "A = [1 -2]",
        "A = [1 -2; 3 4];",
        "A = [[1 2] [3 4]]",
        "A = [1, 2] % np.array",
        "u = [1; 2]; A = [[u], [2 * u]]",
        "A = zeros(2); A(1, 2) = 5",
        ">> A\nA =\n  1  2\n",
    ],
)
def test_matlab_is_not_taken_for_python(text):
    assert not python.is_python(text)


@pytest.mark.parametrize(
    "rest",
    [
        "x = np.linalg.eigvals(A).real\nx.sort()",
        "d = {'A': A}\nd['n'] = f()\nprint(np.add(A, 1))",
        "K = ct.place(A)\nK *= 2",
        "K, S = design(A)\nK[0] = 1",
        "x = np.ones(2)\nfor t in range(10**9):\n    x = A @ x\n    x[0] = 1",
        "x = np.ones(2)\nwhile True:\n    x += [A, M][np.random.randint(2)] @ x",
        "P = cp.Variable(2)\nc = [A.T @ P + P @ A << 0]\nc += [P >> 0]\ncp.Problem(c).solve()",
        "def f(t, x): return A @ x\nscipy.integrate.solve_ivp(f, [0, 1], [1, 1])",
        "m = np.random.choice(2, p=A[0])\nm += 1",
        "def never():\n    A[0, 0] = 7",
        "def f(n): return f(n + 1) + f(n + 2)\nf(0)",
        "x = 9**9**9; y = 'a' * 10**12; z = [0] * 10**12; w = np.ones((10**6, 10**6))",
        "x = [1]\nfor _ in range(99):\n    x = [x, x]\ny = np.array(x)",
        "x = " + "(" * 1000 + "1" + ")" * 1000,
        "%matplotlib inline\n!pip install it\nplt.title('$\\mu$')",
    ],
)
def test_the_model_survives_what_cannot_change_it(rest):
    assert read(MODEL + rest)["A"].tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    "change",
    [
        "M[0, 0] = f()",
        "A.sort()",
        "np.multiply(A, 2, A)",
        "V = np.add(A, 1, out=A)",
        "if fast: A = 2 * A",
        "for k in ks: M[k] = 0",
        "A = __import__('os').getcwd()",
        "exec('A = 1')",
        "A[0, 0] = 1 2",
        "A = [1 -2]",
        "A = [[1, 2], [3, 4]",
        "%run other.py",
    ],
)
def test_what_could_change_a_matrix_is_refused_by_line(change):
    assert "line 4" in read(MODEL + change)["A"].reason


@pytest.mark.parametrize("draw", ["np.random.randn(2, 2)", "np.random.default_rng(0).normal()"])
def test_a_random_model_is_refused_as_such(draw):
    assert "at random" in read(f"A = [np.eye(2) + {draw} for _ in range(2)]")["A"].reason


def test_nothing_is_executed(tmp_path):
    witness = tmp_path / "witness"
    assert read(f"open({str(witness)!r}, 'w')\nnp.save({str(witness)!r}, 1)\nA = 1")["A"] == 1
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text",
    [
        "def plant(k=2):\n    A = k * np.eye(1)",
        "def plant(x):\n    A = np.array([[2]])\n    return A @ x",
        "def plant(k):\n    A = k * np.eye(1)\nplant(2)",
        "def plant():\n    return {'A': 2 * np.eye(1)}",
        "class plant:\n    def __init__(self, k=2):\n        self.A = k * np.eye(1)",
        "class S:\n    def __init__(self, k):\n        self.A = k * np.eye(1)\nplant = S(2)",
    ],
)
def test_a_model_inside_a_function_or_a_class(text):
    found = read(text)
    assert list(found) == ["plant"]
    assert found["plant"]["A"].tolist() == [[2]]


def test_a_model_that_a_call_has_returned_is_not_offered_twice():
    assert list(read("def f():\n    A = np.eye(2)\n    return A\nA = f()")) == ["A"]


def test_a_helper_is_not_offered_as_a_model():
    assert "f" not in read(MODEL + "def f(As):\n    A, I = As[0], np.eye(2)")


def test_only_an_earlier_example_is_kept():
    found = read(
        "A = np.zeros((1, 1))\nA = np.eye(1)\nA = 2 * A\n"
        "for k in range(3, 5):\n    A = np.array([[k]])"
    )
    (earlier,) = (value for value in found.values() if isinstance(value, Earlier))
    assert (earlier.name, earlier.value.tolist(), earlier.line) == ("A", [[2]], 2)


def test_a_call_into_another_file_is_remarked_on():
    (remark,) = (x for x in read(MODEL + "normalise(A)").values() if isinstance(x, Remark))
    assert "normalise" in remark.text and "line 4" in remark.text


def test_notebooks():
    found = notebook("%pylab inline\n!ls", "%%bash\nA=3", "%%time\nA = eye(1)", "k = 1\nB = f(A)")
    assert found["A"].tolist() == [[1]]
    assert found["B"].reason.startswith("cell 5, line 2 (“B = f(A)”)")
    with pytest.raises(core.InputError, match="Julia"):
        notebook("A = [1 2; 3 4]", language="julia")
