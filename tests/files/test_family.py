"""A family at other values, beside the same script with those values typed in."""

import pickle
import random
import re
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytest

import core
from core._files.script import meter
from tests import oracle
from tests.files import python_grammar
from tests.files.helpers import assert_same, mat, npz, problem, question

LOSSES = """
p = 0.2;   % chance that a loss begins [0, 1]
q = 0.3;   % chance that it goes on [0, 1]
k = 1.0;
F = [1.1 0.2; 0 0.9];  Bu = [0; 1];  K = k*[0.9 0.8];
A = {F - Bu*K, F};
P = [1-p p; 1-q q];
"""
NUMPY = "import numpy as np\n"
SIMULATIONS = {
    ".m": "steps = 20000; x = [1; 1]; r = 1;\nfor k = 1:steps\n x = A{r}*x; X(:, k) = x;\n"
    " if norm(x) > 1e6, break, end\n r = 1 + (rand > P(r, 1));\nend\nplot(X)",
    ".py": "steps, h = 20000, 0.1\nx, r, t = np.ones(2), 0, 0\nX = np.zeros((steps, 2))\n"
    "for k in range(steps):\n    x = A[r] @ x; X[k] = x; t += h\n"
    "    r = np.random.choice(2, p=P[r])\nplt.figure(figsize=(8, 4))",
}
IN_PYTHON = f"""{NUMPY}p, q = 0.2, 0.3
F = np.array([[1.1, 0.2], [0, 0.9]])
A = [F - np.outer([0, 1], [0.9, 0.8]), F]
P = np.array([[1 - p, p], [1 - q, q]])
"""


def test_the_loop_over_a_lossy_link():
    reading = core.read(LOSSES)
    family = reading.family
    assert dict(family.parameters) == {
        "p": (0.2, 0, 1, "chance that a loss begins"),
        "q": (0.3, 0, 1, "chance that it goes on"),
        "k": (1, 0, 2, ""),
    }
    assert reading.ignored == () and len(reading.notes) == 1  # on the kind of time
    assert family() is reading.problem
    assert core.stability(family()).growth_factor == pytest.approx(0.737656, abs=5e-7)
    assert core.critical_values(partial(family, 0.2), 0, 1) == pytest.approx([0.823287], abs=5e-7)
    with pytest.raises(core.InputError, match=r"At q = 1\.5 .* P, row 2, column 1 is .*negative"):
        family(q=1.5)
    with pytest.raises(core.InputError, match="p, q, k"):
        family(r=1)


@pytest.mark.parametrize(("suffix", "model"), [(".m", LOSSES), (".py", IN_PYTHON)])
def test_a_simulation_is_not_followed_again(suffix, model, monkeypatch):
    family = core.read({f"loop{suffix}": model + SIMULATIONS[suffix]}).family
    assert list(family.parameters)[:2] == ["p", "q"] and len(family.parameters) <= 3
    steps = []
    monkeypatch.setattr(meter.Meter, "step", lambda _: steps.append(1))
    assert family(q=0.5).probabilities[1, 1] == 0.5
    assert not steps


# In each, p = 0.25 is the parameter that is moved to 0.75.
MATLAB = [
    "p = 0.25; A1 = -p; A2 = -1; Q = [-p p; 1 -1];",
    "s.p = 0.25; s.A = {-s.p, -1}; s.Q = [-1 1; 1 -1];",
    "p = 0.25; sys1.A = -p; sys2.A = -2; Q = [-1 1; 1 -1];",
    "p = 0.25; x = 1; A1 = -p*x; x = 2; A2 = -x; Q = [-1 1; 1 -1];",
    "p = 0.25; A = {-1, -2}; if p > 0.5, A{2} = -5; end, Q = [-1 1; p -p];",
    "p = 0.25; for i = 1:3, if i*p > 1, break, end, a = -i; end, A = {a, -p}; Q = [-1 1; 1 -1];",
    "p = 0.25; A = {-1, -p}; Q = [-1 1; 1 -1]; if p > 0.5, return, end, A{1} = -7;",
    "A = {-1, f(2)}; Q = [-1 1; 1 -1];\nfunction y = f(x)\np = 0.25; y = -p*x;\nend",
    "function model(p)\nif nargin < 1, p = 0.25; end\nA = {-p, -1}; Q = [-1 1; 1 -1];",
    "clear all; p = 0.25; g = @(x) -p*x; A = {g(1), g(2)}; Q = [-1 1; 1 -1]; B = p; C = 1; D = 0;",
    "p = 0.25; [Ad, Bd] = c2d([0 1; -1 0], [0; 1], p); A = {Ad, Ad/2}; P = [0.5 0.5; 1 0];",
    "p = 0.25; p11 = 1 - p; p12 = p; p21 = 1 - p; p22 = p; A = {0.5, 0.2}; mu = [p 1-p];",
    "p = 0.25; A = {-1, -2}; Gamma = [-1 p; 1 -3]; Y = {p, 1};",
]
PYTHON = [
    "p = 0.25\nA = np.zeros((2, 1, 1)); M = A[0]; M -= p; A[1] -= 1",
    "p = 0.25\nA = [np.eye(1), -np.eye(1)]\nfor M in A:\n    if p > 0.5: M *= 2\nA[0] *= p",
    "def set(M, p=0.25):\n    M[0] = -p\nA = -np.ones(2); set(A)",
    "def get():\n    return -p\np = 0.25\nA = [get(), -1]",
    "def plant(p=0.25):\n    A = [[[-p]], [[-1]]]\n    x = np.zeros(9)\n    x[0] = p",
    "def f():\n  p = 0.25\n  A = np.array([[[-p]], [[-1]]])\nif __name__ == '__main__':\n  f()",
    "class S:\n    def __init__(self, p=0.25):\n        self.A = [[[-p]], [[-1]]]\ns = S()",
    "c = dict(p=0.25, steps=100)\nA = []\nfor k in range(2): A.append(-c['p'] - k)",
    "p = 0.25\npairs = zip([1, 2], [3, 4])\nA = [-a - p * b for a, b in pairs]",
    "p = 0.25\nA = -np.ones(2)\ndef f():\n    global A\n    A = A * p\nf()",
    "p = 0.25\nA = -np.ones(2); g = lambda: A.fill(-p); h = g\nif p > 0.5: h()\nA[0] = -p",
    "p = 0.25\nA = -np.ones(2); L = [A] * 2\nif p > 0.5: L[1][1] = -9\nA[0] = -p",
    "p = 0.25\nA = -np.ones(2)\nif p > 0.5: np.multiply(A, 3, out=A)\nA[0] = -p",
    "p = 0.25\nA = -np.ones(2); d = {}; d['a'] = A\nif p > 0.5: d.get('a')[1] = -4\nA[0] = -p",
]


def outcome(make):
    with suppress(core.InputError):
        return make()
    return None


@pytest.mark.parametrize(
    "files",
    [{"model.m": text} for text in MATLAB]
    + [{"model.py": f"{NUMPY}Q = [[-1, 1], [1, -1]]\n{text}"} for text in PYTHON],
    ids=range(len(MATLAB + PYTHON)),
)
def test_a_moved_parameter_is_as_if_typed(files):
    family, ((name, text),) = core.read(files).family, files.items()
    for value in (0.75, 0.125, 0.75):
        expected = outcome(partial(problem, {name: text.replace("0.25", str(value))}))
        found = outcome(partial(family, p=value))
        assert_same(found, expected) if expected else None
        assert bool(found) == bool(expected)


def test_generated_scripts():
    """One of their numbers becomes the parameter, and one of their matrices the modes."""
    compared = 0
    for seed in range(80):
        text, rng = python_grammar.script(seed, 0.1), random.Random(seed)
        place = rng.choice(list(re.finditer(r"(?<![\w.])\d+\.\d+", text)))
        text = f"moved = @\n{text[: place.start()]}moved{text[place.end() :]}\nPi = 0\n"
        at = partial(lambda text, value: text.replace("@", value, 1), text)
        choices = {"A": rng.choice("XYZ"), "Y": ""}
        reading = outcome(partial(core.read, {"a.py": at("0.25")}, **choices))
        if reading and (expected := outcome(partial(problem, {"a.py": at("2.5")}, **choices))):
            family = reading.family
            assert_same(family(moved=2.5) if "moved" in family.parameters else family(), expected)
            compared += not np.array_equal(expected.A, reading.problem.A)
    assert compared > 5


def test_what_counts_and_what_does_not():
    family = core.read(
        "n = 3;\nmasses = 3;  % number of masses\n runs = 5; g = 0; k = 2; h = -1/4; % step [s]\n"
        "s = 0; for r = 1:runs, M = h*eye(masses) + g*k*ones(masses); end\n"
        "for i = 1:n, s = s + 1; A(:, :, i) = s*M; end, Q = ones(3) - 3*eye(3);"
    ).family
    assert list(family.parameters) == ["masses", "g", "k", "h"]
    assert family.parameters["masses"] == (3, 1, 10, "number of masses")
    assert family.parameters["h"] == (-0.25, -0.5, 0, "step [s]")
    assert family(masses=5).n == 5
    with pytest.raises(core.InputError, match="whole number"):
        family(masses=2.5)
    with pytest.raises(core.InputError, match="limit"):
        family(masses=10**6)


def test_rows_that_held_are_never_mended_at_another_value():
    family = core.read("p = 0.2; q = 0.8; A = {0.1, 0.2}; P = [p q; q p];").family
    assert family(0.3, 0.7).probabilities[0, 0] == 0.3
    with pytest.raises(core.InputError, match="rows of P must sum to 1"):
        family(p=0.21)


def test_choices_hold_at_every_value():
    text = "p = 0.2; A1 = -p; A2 = -1; T = [1-p 0.5; p 0.5];\nA1 = -5; A2 = -6;"
    choices = {"A": "A1..A2 (line 1)", "transpose": True, "probability_rate": 3}
    expected = problem(text.replace("0.2", "0.4"), **choices)
    assert_same(core.read(text, **choices).family(p=0.4), expected)


def test_a_file_of_numbers_has_no_parameters(tmp_path):
    core.save(system := oracle.three_modes(), path := tmp_path / "system.npz")
    family = pickle.loads(pickle.dumps(core.load_family(path)))
    assert family.parameters == {}
    assert_same(family(), system)


def test_a_family_goes_to_a_process_pool():
    family, axis = core.read(LOSSES).family, [0.1, 0.5, 0.9]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        found = core.sweep(family, axis, axis, executor=pool)
    np.testing.assert_array_equal(found, core.sweep(family, axis, axis))
    assert found[0, 2] > 0 > found[0, 0]


PARTS = {"plant": np.diag([1.1, 0.9]), "drive": np.ones((2, 1)), "gain": np.array([[0.9, 0.8]])}
PARTS |= {"p": 0.1, "q": 0.3}


@pytest.mark.parametrize("files", [mat(**PARTS), npz(**PARTS)], ids=["mat", "npz"])
@pytest.mark.parametrize(
    ("A", "chain"),
    [
        ("{plant - drive*gain, plant}", "[p 1-p; 1-q q]"),
        ("[plant - drive @ gain, plant]", "[[p, 1 - p], [1 - q, q]]"),
        ("cat(3, plant - drive*gain, plant)", "np.array([[p, 1 - p], [1 - q, q]])"),
    ],
)
def test_formulas_in_either_language(files, A, chain):
    found = problem(files, A=A, probabilities=chain, B="drive")
    expected = [PARTS["plant"] - PARTS["drive"] @ PARTS["gain"], PARTS["plant"]]
    np.testing.assert_allclose(found.A, expected)
    np.testing.assert_allclose(found.probabilities, [[0.1, 0.9], [0.7, 0.3]])


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("{plant, plnt}", "plnt is not defined"),
        ("{plant*gain, plant}", "do not fit"),
        ("{plant, ", "fails"),
        ("{ones(1e6), plant}", "limit"),
        ("[plant, __import__('os').getcwd()]", "fails"),
        ("1); x = (2", "fails"),
    ],
)
def test_a_formula_that_fails_says_why(formula, words):
    draft = core.Survey(mat(**PARTS)).draft(A=formula, probabilities="[p 1-p; 1-q q]")
    assert words in str(draft.refusal) and draft.refusal.keyword == "A"
    assert draft.menus["rates"].options[0].preview


def test_the_advice_for_a_missing_role_works_and_gives_sliders():
    files, choices = core.file_contents(oracle.CASES / "trials" / "stay_probabilities.py"), {}
    for _ in range(2):
        with pytest.raises(core.InputError) as refusal:
            core.read(files, **choices)
        keyword, formula = re.search(
            r"To give one, pass (\w+)='(.*?)'", str(refusal.value)
        ).groups()
        choices[keyword] = formula
    assert choices == {"probabilities": "[p00 1-p00; 1-p11 p11]", "A": "{phi0, phi1}"}
    family = core.read(files, **choices).family
    assert list(family.parameters) == ["p00", "p11", "phi0", "phi1"]
    assert family(phi1=0.5, p11=0.1).A.ravel().tolist() == [0.35, 0.5]


def test_only_a_matrix_that_helps_nothing_gets_a_note():
    reading = core.read("A0 = -eye(2); Ad = [0 1; 0 0]; A = {A0, 2*A0}; Q = [-1 1; 1 -1];")
    assert reading.ignored == ("Ad",)
    assert len(reading.notes) == 1 and "matrices Ad were" in reading.notes[0]


LAGS = np.arange(1.0, 25).reshape(2, 2, 2, 3) / 100


@pytest.mark.parametrize(
    "files",
    [
        mat(A=LAGS, P=np.full((3, 3), 1 / 3)),
        npz(A=LAGS.transpose(3, 2, 0, 1), P=np.full((3, 3), 1 / 3)),
        npz(
            **{f"A{i}": np.hstack([*LAGS.transpose(3, 2, 0, 1)[i]]) for i in range(3)}, P=np.eye(3)
        ),
    ],
)
def test_lags_give_the_companion_form(files):
    assert question(files) == ("layout", ["lags"])
    for mode, found in enumerate(problem(files, layout="lags").A):
        top = [LAGS[:, :, lag, mode] for lag in range(2)]
        np.testing.assert_array_equal(found, np.block([top, [np.eye(2), np.zeros((2, 2))]]))


def test_lags_are_offered_where_another_layout_fits_too():
    survey = core.Survey("a = 0.6; A = [a -0.4; 0.25 0.3]; P = [0.9 0.1; 0.3 0.7];")
    for choices in ({}, {"layout": "lags"}):
        offered = survey.draft(**choices).menus["layout"].options
        assert [option.value for option in offered] == ["shared", "lags"]
    assert survey.read(layout="lags").family(a=0.5).A[0].tolist() == [[0.5, 0.25], [1, 0]]
