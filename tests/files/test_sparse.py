"""Large sparse modes and mass matrices, in files."""

import io
from dataclasses import replace

import numpy as np
import pytest
from scipy import io as scipy_io
from scipy import sparse

import core
from tests import oracle
from tests.files.helpers import mat, npz

RATES = np.array([[-1.0, 1], [2, -2]])


def line(n, side, middle):
    return sparse.diags_array([side, middle, side], offsets=[-1, 0, 1], shape=(n, n), format="csc")


def parts(n):
    modes = {"A1": line(n, 1.0, -2.0), "A2": line(n, 1.0, -3.0)}
    return modes | {"E": line(n, 1.0, 4.0), "B": np.ones((n, 1)), "C": np.ones((1, n)), "Pi": RATES}


def system_of(given):
    modes = [given["A1"], given["A2"]]
    return core.SparseJumpSystem(modes, RATES, given["B"], given["C"], E=given.get("E"))


def assert_same_sparse(found, expected):
    x = np.random.default_rng(0).normal(size=(expected.n, 2))
    for one, other in zip([*found.A, found.E], [*expected.A, expected.E], strict=True):
        assert one is other is None or np.allclose(one @ x, other @ x, 1e-13, 1e-13)
    for name in ("rates", "B", "C", "initial", "control"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))


def each_in_a_file(given, suffix):
    files = {}
    for name, matrix in given.items():
        if suffix == ".mtx":
            scipy_io.mmwrite(buffer := io.BytesIO(), matrix)
        else:
            (sparse.save_npz if sparse.issparse(matrix) else np.save)(
                buffer := io.BytesIO(), matrix
            )
        files[name + suffix] = buffer.getvalue()
    return files


@pytest.mark.parametrize("suffix", [".mat", ".npz", ".mtx"])
def test_large_modes_stay_sparse(suffix):
    given = parts(20_000)
    reading = core.read(mat(**given) if suffix == ".mat" else each_in_a_file(given, suffix))
    assert_same_sparse(reading.problem, system_of(given))
    assert reading.roles["E"] == "E" and "mass matrix" in reading.notes[0]


def test_a_small_system_with_a_mass_opens_as_a_dense_one():
    found, expected = core.read(mat(**parts(5))).problem, system_of(parts(5))
    np.testing.assert_allclose(expected.E @ found.A[1], expected.A[1].toarray(), atol=1e-14)
    np.testing.assert_allclose(expected.E @ found.B[0], 1)
    assert_same_sparse(core.read(mat(**parts(5)), sparse=True).problem, expected)


def test_a_dense_e_is_taken_only_on_request_and_never_dropped_in_silence():
    text = "m = 2; A = {-eye(2), -3*eye(2)}; Q = [-1 1; 2 -2]; E = [m 0; 0 4];"
    plain = core.read(text)
    assert plain.problem.A[0, 0, 0] == -1 and any("pass E='E'" in note for note in plain.notes)
    assert core.read(text, E="E").family(m=8).A[0].diagonal().tolist() == [-1 / 8, -1 / 4]
    assert not any("mass" in note for note in core.read(text, B="E").notes)
    tall = core.read(npz(A=-np.ones((2, 3, 3)), Pi=RATES, E=np.ones((3, 1))))
    assert "E" not in tall.roles and not any("mass" in note for note in tall.notes)


def test_a_large_system_is_refused_with_a_singular_mass_or_in_discrete_time():
    given = parts(9000)
    with pytest.raises(core.ChoiceError, match="definite"):
        core.read(mat(**given | {"E": line(9000, 1.0, 0.5)}))
    with pytest.raises(core.InputError, match="continuous time"):
        core.read(mat(**given | {"Pi": np.full((2, 2), 0.5)}), time="discrete")
    assert "K were left out" in core.read(mat(**given, K=given["E"])).notes[-1]


@pytest.mark.parametrize("suffix", [".mat", ".npz", ".json"])
def test_saved_sparse_systems_come_back(suffix):
    plate = core.examples.cooled_plate(5, 1)
    alone = core.SparseJumpSystem(line(3, 1.0, -2.0), 0, np.ones(3))
    for system in (system_of(parts(2)), replace(plate, B=None), core.lqr(plate).closed_loop, alone):
        reading = core.read({f"a{suffix}": core.write(system, suffix)})
        assert_same_sparse(reading.problem, system)
        assert not reading.notes
    saved = core.load(oracle.CASES / "format-3" / f"rod{suffix}")
    assert_same_sparse(saved, system_of(parts(4)))
