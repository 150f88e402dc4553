"""Nothing is guessed in silence."""

import numpy as np
import pytest
from scipy import sparse

import core
from tests.files.helpers import SYSTEM, assert_same, mat, npz, problem, question

A, RATES = SYSTEM.A, SYSTEM.rates


@pytest.mark.parametrize(
    "name", ["Pi", "pig", "LAMBDA", "RateMatrix", "Q", "gamma", "G", "Π", "Λ", "Γ", "pi", "T"]
)
def test_names_of_the_rates(name):
    assert np.array_equal(problem(npz(A=A, **{name: RATES})).rates, RATES)


@pytest.mark.parametrize("name", ["mu", "pi0", "pi00", "p_ic", "init_distrib", "pi"])
def test_names_of_the_initial_distribution(name):
    assert problem(npz(a=A, Pi=RATES, **{name: [1, 0, 0]})).initial.tolist() == [1, 0, 0]


def test_contents_tell_a_weight_from_the_rates():
    reading = core.read(
        npz(A=A, Q=np.eye(3), P=np.ones((2, 2)), T=RATES, y=np.ones((50, 2)), t=[1.0])
    )
    assert (reading.roles["rates"], set(reading.ignored)) == ("T", {"Q", "P", "y", "t"})


def test_a_broken_pi_is_not_passed_over():
    with pytest.raises(core.InputError, match="Pi, row 1"):
        problem(npz(A=A, Pi=-RATES, Q=np.zeros((3, 3))))


def test_two_candidates():
    files = npz(A=A, Pi=RATES, Q=2 * RATES)
    assert question(files) == ("rates", ["Pi", "Q"])
    assert np.array_equal(problem(files, rates="Q").rates, 2 * RATES)


def test_other_names_are_offered():
    files = npz(F1=A[0], F2=A[1], F3=A[2], M=RATES)
    assert question(files) == ("A", ["F1..F3", "F1", "F2", "F3"])
    assert np.array_equal(problem(files, rates="M", A="F").A, A)


def test_columns_that_sum_to_zero():
    files = npz(A=A, Pi=RATES.T)
    assert question(files) == ("transpose", [True])
    assert np.array_equal(problem(files, transpose=True).rates, RATES)
    assert np.array_equal(problem(npz(A=A, Pi=RATES.T, Y=np.eye(2))).gamma, RATES.T)


def test_where_n_equals_the_number_of_modes():
    cube, rates = np.arange(8.0).reshape(2, 2, 2), np.array([[-1, 1], [1, -1]])
    for files, first, words in [
        (npz(A=cube, Pi=rates), cube[0], "first"),
        (mat(A=cube, Pi=rates), cube[:, :, 0], "last"),
    ]:
        reading = core.read(files)
        assert np.array_equal(reading.problem.A[0], first)
        assert f"assumed to come {words}" in reading.notes[0]
    contradictory = mat(A=cube, Pi=rates, B=np.ones((2, 2, 1)))
    assert question(contradictory)[0] == "layout"
    assert np.array_equal(problem(contradictory, layout="mode-first").A, cube)


def test_a_square_that_could_be_the_layout_of_the_listing():
    files = mat(A=np.arange(16).reshape(4, 4), Pi=np.zeros((4, 4)))
    assert question(files) == ("layout", ["shared", "columns"])
    assert problem(files, layout="columns").A[1].tolist() == [[1, 9], [5, 13]]


def test_modes_are_ordered_by_number():
    modes = {f"A{k}": -k for k in range(1, 12)}
    assert problem(npz(Pi=np.zeros((11, 11)), **modes)).A.ravel().tolist() == list(modes.values())
    del modes["A4"]
    with pytest.raises(core.InputError, match="A4 is missing"):
        problem(npz(Pi=np.zeros((10, 10)), **modes))


def test_sparse_integer_and_shared_matrices():
    files = mat(
        A1=sparse.csc_array(A[0]), A2=A[1], A3=A[2].astype("f4"), Pi=RATES, B=np.int8([1, 2])
    )
    assert_same(problem(files), core.JumpSystem(A, RATES, B=[1, 2]))


def test_rounded_rates_are_mended_with_a_note(tmp_path):
    path = tmp_path / "thirds.m"
    path.write_text(
        "A = {-1, -2, -3}; Pi = [-0.67 0.33 0.33; 1 -1 0; 0 0 0]; mu = [.333 .333 .333]"
    )
    with pytest.warns(UserWarning, match="rounding") as notes:
        system = core.load(path)
    assert len(notes) == 2
    assert (system.rates[0, 0], system.initial[0]) == pytest.approx((-0.66, 1 / 3))


@pytest.mark.parametrize("row", ["-1 0.5 0.4", "-100 50 49", "-2 1.5 0.45"])
def test_a_real_miss_is_not_mended(row):
    with pytest.raises(core.InputError, match="row 1 sums to"):
        problem(f"A = -1; Pi = [{row}; 1 -1 0; 0 0 0]")


def test_a_misfit_is_refused_until_it_is_waved_off():
    files = npz(A=A, Pi=RATES, B=np.ones((5, 5)))
    assert question(files) == ("B", [""])
    assert problem(files, B="").B is None


def test_two_modes_one_below_the_other():
    text = "A = [-1 0; 0 -3; -4 0; 0 -5]; Pi = [-1 1; 2 -2];"
    assert "layout='stacked'" in core.read(text).notes[0]
    assert problem(text, layout="stacked").A[1].tolist() == [[-4, 0], [0, -5]]


def test_numbered_structs_that_are_whole_systems_stay_rivals():
    text = "s1.A = -1; s1.Q = [-1 1; 2 -2]; s2.A = -2; s2.Q = [-3 3; 1 -1];"
    assert question(text) == ("rates", ["s1.Q", "s2.Q"])
    assert problem(text, A="s2.A", rates="s2.Q").A.ravel().tolist() == [-2, -2]
