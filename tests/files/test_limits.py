"""Single lines that ask for too much, and constructs that could be half understood."""

import threading
import warnings

import numpy as np
import pytest

import core
from core._files.script import meter
from tests.files.helpers import problem

CHAIN = {".m": "Q = [-1 1; 1 -1];", ".py": "import numpy as np; Q = [[-1, 1], [1, -1]]"}


def modes(text, suffix):
    return problem({f"model{suffix}": f"{CHAIN[suffix]}\n{text}"}).A.ravel().tolist()


@pytest.mark.parametrize(
    ("suffix", "line"),
    [
        (".m", "x = sparse(ones(1, 4e7), ones(1, 4e7), 1);"),
        (".m", "s.a = 1; x = repmat(s, 3e7, 1);"),
        (".m", "x = cell2mat(cell(2e6, 1));"),
        (".m", "c = {1}; x = c(ones(3e7, 1));"),
        (".m", "x(3e7).a = 1;"),
        (".m", "x = expm(ones(3000));"),
        (".py", "x = np.roll(np.ones((2,) * 22), 1, tuple(range(22)))"),
        (".py", "x = np.concatenate([np.ones(10**7)] * 100)"),
        (".py", "x = np.ones(10**7).tolist()"),
    ],
)
def test_a_line_that_asks_for_too_much_spoils_only_its_own_variable(suffix, line):
    assert modes(f"A1 = -1; A2 = -2\n{line}", suffix) == [-1, -2]
    with pytest.raises(core.InputError, match=r"line 2 .* limit"):
        modes(f"{line}\nA = x", suffix)


@pytest.mark.parametrize(
    ("suffix", "line"),
    [(".m", "x{0} = ones(2000) + {0};"), (".py", "x{0} = np.ones(4000000) + {0}")],
)
def test_results_that_each_fit_are_held_to_the_limit_on_memory(suffix, line, monkeypatch):
    monkeypatch.setattr(meter, "MEMORY_BYTES", 100 * 2**20)
    with pytest.raises(core.InputError, match="limit of 100 MB"):
        modes("\n".join(map(line.format, range(30))) + "\nA = x29", suffix)


def test_the_clock_runs_within_one_line(monkeypatch):
    monkeypatch.setattr(meter, "SECONDS", 0.05)
    with pytest.raises(core.InputError, match=r"limit of 0\.05 seconds"):
        modes("A = cell2mat(cell(1e5, 1));", ".m")


def test_a_zero_d_is_not_spelled_out_beyond_the_limit():
    reading = core.read("A = -1; Pi = 0; B = ones(1, 7e4); C = ones(7e4, 1); D = 0;")
    assert reading.problem.D is None and "D was left out" in reading.notes[0]


@pytest.mark.parametrize(
    "change",
    [
        "do k++; until k >= 5",
        "for j = 1:2, do k++; until k >= 5, end",
        "unwind_protect k = 2; unwind_protect_cleanup k = 3; end_unwind_protect",
        "++k;",
        "x = zeros(1, 3); x(k++) = 1;",
        "disp(k += 1)",
        "y = 2 * (k = 3);",
        "if (k = 3) end",
    ],
)
def test_octaves_own_ways_to_change_a_variable_make_it_unknown(change):
    with pytest.raises(core.InputError, match="line 3"):
        modes(f"k = 1;\n{change}\nA = -k;", ".m")


@pytest.mark.parametrize(
    "text",
    [
        "d = {0: -1, 1: -2}; v = d.values(); d[0] = 3; A = np.array(list(v))",
        "d = {0: 1, 1: 2}\nfor k, v in d.items(): d[k] = -v\n"
        "A = [d[k] for k in d.keys() if k in d.keys()]",
        "from functools import lru_cache\n@lru_cache(maxsize=None)\n"
        "def f(k): return np.ones(2) * k\nf(1)[0] = 3; A = f(1) - f(2)",
        "from functools import cached_property\nclass S:\n  @cached_property\n"
        "  def M(self): return np.ones(2)\ns = S(); s.M[0] = 3; A = s.M + S().M",
        "for run in range(10**4):\n  A = np.array([-1, -2]); x = np.random.randn()",
    ],
)
def test_python_agrees(text):
    exec(text, true := {"np": np})
    assert modes(text, ".py") == list(true["A"])


@pytest.mark.parametrize(
    "text",
    [
        "from other import twice\n@twice\ndef f(): return np.ones(2)\nA = f()",
        "from functools import cache\n@cache\ndef f(k): return [1, 1]\nf(())[0] = 3; A = f(())",
        "A = np.ones(2)\nclass C:\n  def __enter__(self): A[0] = 3\nwith C(): pass",
        "class S:\n  def __setattr__(*_): pass\n  M = [1, 2]\ns = S(); s.M = [3, 4]; A = s.M",
        "d = {0: -1, 1: -2}; v = d.values(); d[f()] = 3; A = list(v)",
    ],
)
def test_what_is_not_positively_known_is_unknown(text):
    with pytest.raises(core.InputError, match="cannot be followed"):
        modes(text, ".py")


def test_an_array_of_jax_is_never_changed_in_place():
    assert modes("import jax.numpy as jnp\nA = -jnp.ones(2); M = A; M += 5", ".py") == [-1, -1]


def test_a_spoiled_rival_is_named():
    model = "A1 = 0.5; A2 = 0.1; jumps = [0.9 0.1; 0.2 0.8]; P = chain(); "
    notes = " ".join(core.read(model + "Bw = 1; B = gain();", B="Bw").notes)
    assert "jumps was taken in place of P. P cannot be used: line 1" in notes
    with pytest.raises(core.ChoiceError, match="P cannot be used"):
        core.read(model.replace("0.8]", "0.81]").replace("0.2 ", "0.20 "))


def test_only_a_chain_that_never_stays_makes_an_ode_solver_a_doubt():
    model = "A1 = 0.5; A2 = 0.1; [t, x] = ode45(f, [0 1], 1); P = "
    assert problem(model + "[0.5 0.5; 1 0];").discrete
    with pytest.raises(core.ChoiceError, match="calls ode45"):
        problem(model + "[0 1; 1 0];")


def test_reads_that_overlap_leave_the_warnings_on():
    """Each read waits inside for the other, and the first to begin is the first to end."""
    both_inside, first_done = threading.Barrier(2, timeout=30), threading.Event()

    def read(is_first):
        def pause():
            if not met:
                met.append(both_inside.wait())
                warnings.warn("from the file", stacklevel=1)
                is_first or first_done.wait(30)

        met = []
        with core.cancellable(pause):
            modes("A = np.array(np.matrix('1 2'))[0]; title = '\\mu'", ".py")
        first_done.set()

    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        threads = [threading.Thread(target=read, args=[k == 0]) for k in range(2)]
        for act in (threading.Thread.start, threading.Thread.join):
            list(map(act, threads))
        warnings.warn("the user's own", stacklevel=1)
    assert [str(warning.message) for warning in given] == ["the user's own"]
