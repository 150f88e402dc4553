import json
from dataclasses import replace

import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import core
from core import examples
from core._files.saving import SUFFIXES, write
from tests import oracle
from tests.files.helpers import DISCRETE, STEIN, SYSTEM, WITH_D, assert_same

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # our own files need no assumption
RESULTS = {
    "verdict": "stable",
    "abscissa": -1.5,
    "spectrum": np.array([-1 + 2j, -3]),
    "gramian": SYSTEM.A,
}


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "problem",
    [
        examples.known_solution(),
        examples.networked_carts(2, 1, feedback=1),
        examples.networked_carts(2, 1, rate=0),
        examples.stable_pair(0.1),
        examples.cycle(1),
        core.JumpSystem(-1, 0),
        core.CoupledLyapunov(-1, 1, 0, solution=0),
        core.CoupledLyapunov(-np.eye(2), [[0.5, 0.5], [1, 0]], np.eye(2)),
        DISCRETE,
        DISCRETE.controllability_equation(),
        STEIN,
        WITH_D,
        core.DiscreteJumpSystem(examples.networked_carts(2, 1).A, examples.cart_transitions(2, 1)),
        core.DiscreteJumpSystem(-3, 1, 1, 1, D=0, control=2),
        core.DiscreteJumpSystem(0.5, sparse.eye_array(2), control=[[[1, 2]], [[3, 4]]]),
        core.JumpSystem(-1, sparse.csr_array((1, 1))),
        core.CoupledStein(2, 0, 1, solution=1),
        core.CoupledStein(0.5, 1, 1),
        core.CoupledStein(-np.eye(2), np.zeros((2, 2)), np.eye(2)),
        core.CoupledLyapunov(-np.eye(2), np.eye(2), np.eye(2)),
    ],
    ids=repr,
)
def test_problems_come_back_exactly(problem, suffix, tmp_path):
    core.save(problem, path := tmp_path / f"problem{suffix}")
    assert_same(found := core.load(path), problem)
    assert [sparse.issparse(x) for x in vars(found).values()] == [
        sparse.issparse(x) for x in vars(problem).values()
    ]
    assert list(tmp_path.iterdir()) == [path]


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(1, 4), st.sampled_from(SUFFIXES))
def test_random_problems_come_back_exactly(seed, n, N, suffix):
    system = oracle.random_system(seed, n, N)
    for problem in (system, system.controllability_equation()):
        assert_same(core.read({f"p{suffix}": write(problem, suffix)}).problem, problem)


@given(
    st.integers(0, 10**6),
    st.integers(2, 4),
    st.integers(1, 4),
    st.sampled_from([".m", ".py", ".csv"]),
)
def test_random_problems_as_text(seed, n, N, suffix):
    system = oracle.random_system(seed, n, N)
    named = {f"{role}{i + 1}": M for role in "ABC" for i, M in enumerate(getattr(system, role))}
    spell = {
        ".m": lambda name, rows: f"{name} = [{'; '.join(' '.join(row) for row in rows)}];",
        ".py": lambda name, rows: f"{name} = {rows}".replace("'", ""),
        ".csv": lambda name, rows: "\n".join([name, *map(",".join, rows)]),
    }[suffix]
    named |= {"Pi": system.rates, "mu": system.initial[None]}
    text = "\n".join(spell(name, M.astype(str).tolist()) for name, M in named.items())
    assert_same(core.read({f"p{suffix}": text.encode()}).problem, system)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_files_of_format_version_1_still_open(suffix):
    def saved(name):
        return core.read({name: (oracle.CASES / "format-1" / f"{name}{suffix}").read_bytes()})

    assert_same(saved("known").problem, examples.known_solution())
    assert_same(saved("carts").problem, replace(examples.networked_carts(2, 1), control=None))
    reading = saved("system")
    assert_same(reading.problem, SYSTEM)
    assert reading.results.keys() == RESULTS.keys()
    for name, value in RESULTS.items():
        assert np.array_equal(reading.results[name], value)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_files_of_format_version_2_still_open(suffix):
    for name, expected in {"discrete": DISCRETE, "stein": STEIN, "feedthrough": WITH_D}.items():
        assert_same(core.load(oracle.CASES / "format-2" / f"{name}{suffix}"), expected)


@given(st.integers(0, 10**6), st.tuples(*[st.integers(1, 3)] * 5), st.sampled_from(SUFFIXES))
def test_every_shape_of_d_and_control_comes_back(seed, sizes, suffix):
    rng, (N, n, m, p, k) = np.random.default_rng(seed), sizes
    A, B, C, D, control = (
        rng.normal(size=(N, *shape)) for shape in [(n, n), (n, m), (p, n), (p, m), (n, k)]
    )
    system = core.DiscreteJumpSystem(A, rng.dirichlet(np.ones(N), N), B, C, D=D, control=control)
    for problem in (system, system.controllability_equation()):
        reading = core.read({f"p{suffix}": write(problem, suffix)})
        assert_same(reading.problem, problem)
        assert not reading.notes and not reading.ignored


def test_a_mat_file_has_the_mode_last(tmp_path):
    core.save(SYSTEM, tmp_path / "system.mat")
    variables = scipy.io.loadmat(tmp_path / "system.mat")
    assert np.array_equal(variables["B"][:, :, 1], SYSTEM.B[1])
    assert variables["mjls_format"] == 3


def test_a_later_format_is_refused():
    later = json.loads(write(SYSTEM, ".json")) | {"mjls_format": 4}
    with pytest.raises(core.InputError, match="update mjls-lab"):
        core.read(json.dumps(later))


def test_a_refused_save_leaves_the_old_file(tmp_path):
    (path := tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(core.InputError, match="suffix"):
        core.save(SYSTEM, path)
    assert path.read_text() == "mine"


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "text", ["", "é", "Π₁ “stable” − 安定 😀", " two\nlines ", "λ" * 3000], ids=len
)
def test_text_comes_back_exactly(text, suffix):
    reading = core.read({f"p{suffix}": write(SYSTEM, suffix, {"remark": text})})
    assert reading.results == {"remark": text}
