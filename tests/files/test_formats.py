"""What other programs save is read as they read it, or is called by its name."""

import gzip
import io
import json
import pickle
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
from scipy import sparse

import core
from core._files import script
from core._files.limits import Budget
from core._files.readers import read_files
from core._files.values import Grid, Unreadable
from tests import oracle
from tests.files.helpers import problem
from tests.files.test_damage import version_73

SCIPY = Path(scipy.io.__file__).parent / "matlab" / "tests" / "data"
INVALID = ("bad_", "corrupted_", "debigged_", "malformed")
MODEL = '"A": [[-1]], "rates": [[0]]'


def variables(name, data):
    return read_files({name: data}, Budget())[name]


def assert_as_scipy(found, expected):
    if type(expected).__name__.startswith("Matlab"):
        assert isinstance(found, Unreadable)
    elif sparse.issparse(expected):
        assert np.array_equal(found.toarray(), expected.toarray())
    elif expected.dtype.kind == "U":
        assert found.strip() == "\n".join(expected.flat).strip()
    elif expected.dtype.names and expected.size == 1:
        for field in expected.dtype.names:
            if not field.startswith("_"):  # SciPy's name for a repeated one
                assert_as_scipy(found[field], expected.flat[0][field])
    elif isinstance(found, dict):
        assert (found, expected.item()) == ({}, None)
    elif expected.dtype.kind in "OV":
        items = [item for row in found.rows for item in row] if isinstance(found, Grid) else found
        for item, other in zip(items, expected.flat, strict=True):
            assert_as_scipy(item, np.asarray(other) if isinstance(other, np.void) else other)
    else:
        assert np.array_equal(found, expected, equal_nan=True) or found.size == expected.size == 0


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name", sorted(path.name for path in SCIPY.glob("*.mat") if not path.name.startswith(INVALID))
)
def test_scipys_own_files(name):
    found = variables(name, (SCIPY / name).read_bytes())
    expected = scipy.io.loadmat(SCIPY / name.replace("testhdf5", "testdouble"), spmatrix=False)
    assert found.keys() == {key for key in expected if not key.startswith("__")}
    for key, value in found.items():
        assert_as_scipy(value, expected[key])


@pytest.mark.parametrize("name", ["text.mat", "v6.mat", "v7.mat"])
def test_octaves_types(name):
    found = variables(name, (oracle.CASES / "octave-types" / name).read_bytes())
    texts = {"a_rows": "ab\ncd", "text": "héllo “x”", "no_text": ""}
    texts["decoy"] = "a\n# name: A\n# type: scalar\n5"
    assert {key: found.pop(key) for key in texts} == texts
    assert found.pop("mixed") == ["ab\ncd", 7]
    assert found.pop("grid").rows == [[1, 2, 3], [4, 5, 6]]
    assert "class inline" in found.pop("object").reason
    if name == "text.mat":
        assert "function handle" in found.pop("handle").reason
        assert found.pop("structs")["a"].rows[0] == [1, 2, 3]
    else:
        assert found.pop("structs").rows[0] == [{"a": 1}, {"a": 2}, {"a": 3}]
    expected = {
        "by_columns": np.eye(3)[:, [1, 2, 0]],
        "by_rows": np.eye(3)[[1, 2, 0]],
        "range": [[0, 0.1, 0.2, 0.3]],
        "falling": [[3, 2, 1]],
        "diagonal": 2j * np.eye(2, 3),
        "yes": [[1]],
        "mask": [[1, 0, 1], [0, 0, 1]],
        "sparse_mask": [[1, 0, 1], [0, 0, 1]],
        "sparse_false": np.zeros((2, 2)),
        "sparse_complex": [[1j, 0], [2, 3]],
        "integers": [[1, 2], [3, -4]],
        "singles": [[1.5, 2]],
        "missing": [[1j, np.nan], [np.inf, 2]],
        "pages": np.arange(1, 9).reshape(2, 2, 2).T,
        "empty": np.zeros((0, 3)),
        "found": [[2, 3]],
        "z": [[9]],
    }
    assert found.keys() == expected.keys()
    for key, value in expected.items():
        assert np.array_equal(oracle.dense(found[key]), value, equal_nan=True), key


def test_cells_and_objects_in_version_73():
    def fill(file):
        links = [
            [file.create_dataset(f"#refs#/{entry}", data=[[entry]]).ref for entry in row]
            for row in [[1, 2, 3], [4, 5, 6]]
        ]
        file.create_dataset("A", data=np.array(links, h5py.ref_dtype).T)
        file.create_dataset("T", data=[[0]]).attrs["MATLAB_class"] = "table"

    found = variables("model.mat", version_73(fill))
    assert found["A"].rows == [[1, 2, 3], [4, 5, 6]]
    assert "table2array" in found["T"].reason


def test_version_4_opens_unless_it_is_cut_short():
    rates = sparse.csc_array([[-1.0, 1], [2, -2]])
    scipy.io.savemat(buffer := io.BytesIO(), {"A1": -1, "A2": -3, "Pi": rates}, format="4")
    system = problem({"model.mat": buffer.getvalue()})
    assert system.A.ravel().tolist() == [-1, -3]
    assert oracle.dense(system.rates).tolist() == [[-1, 1], [2, -2]]
    with pytest.raises(core.InputError, match="cut short"):
        problem({"model.mat": buffer.getvalue()[:-9]})


def zipped(*names):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name in names:
            archive.writestr(name, "")
    return buffer.getvalue()


FOREIGN = [
    ("a.jld2", b"HDF5-based Julia Data Format".ljust(512, b"\0") + b"\x89HDF", "Julia"),
    ("a.rds", gzip.compress(b"X\n"), "R data"),
    ("a.RData", b"RDX3\nX\n", "R data"),
    ("a.dat", pickle.dumps({"A": 1}), "pickle"),
    ("a.pkl", pickle.dumps({"A": 1}, 0), "pickle"),
    ("a.mlx", zipped("[Content_Types].xml"), "live script"),
    ("a.slx", zipped("[Content_Types].xml"), "Simulink"),
    ("a.docx", zipped("[Content_Types].xml"), "document"),
    ("a.fig", b"MATLAB 5.0".ljust(124) + b"\0\1IM", "figure"),
    ("a.ods", zipped("mimetype"), "OpenDocument"),
    ("a.xlsx", b"\xd0\xcf\x11\xe0\0", "password"),
    ("a.zip", zipped("A.csv"), "archive"),
    ("a.pdf", b"%PDF-1.7\n", "PDF"),
    ("a.png", b"\x89PNG\r\n\x1a\n\0", "image"),
    ("a.mat", b"Octave-1-L\0", "Octave's binary"),
    ("a.mat", b"\x89HDF\r\n\x1a\n\0", "HDF5"),
    ("a.mat", b"\n<!DOCTYPE html>", "web page"),
    ("a.bin", b"\x07\0\x93\xf1\x12\x80\x01\x02\x03", "neither text"),
    ("a.json", b'{"A": 1}\n{"A": 2}', "JSON Lines"),
]


@pytest.mark.parametrize(("name", "data", "words"), FOREIGN, ids=[case[2] for case in FOREIGN])
def test_other_formats_are_named(name, data, words):
    with pytest.raises(core.InputError, match=words) as refusal:
        core.read({name: data})
    assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize("name", ["A.xls", "A.xlsx"])
def test_text_under_another_suffix_is_text(name):
    assert variables(name, b"1\t2\n3\t4")["A"].tolist() == [[1, 2], [3, 4]]


def test_our_own_fault_is_not_called_damage(monkeypatch):
    monkeypatch.setattr(script, "read", lambda *_: 1 / 0)
    with pytest.raises(core.InputError, match="fault is ours"):
        core.read("A = 1")


@pytest.mark.parametrize("number", ["-1", "−1"])
def test_json_strings_stay_as_they_are(number):
    title = "the “slow” pump’s x₁ – …"
    found = variables("a.json", f'{{"title": "{title}", "A₁": {number}}}'.encode())
    assert found == {"title": title, "A1": -1}


def test_json_with_comments_and_last_commas():
    text = '```json\n// a "model\n{"link": "a//b,]", /* 1, */ "A": [1, 2,],}\n```'
    found = variables("a.json", text.encode())
    assert (found["link"], found["A"].tolist()) == ("a//b,]", [1, 2])


def test_json_typed_with_curly_quotes():
    assert problem("{“A”: [[−2]], “rates”: [[0]]}").A.item() == -2


@pytest.mark.parametrize(
    "extra",
    [
        "NaN",
        "[1, null, -Infinity]",
        '[1, "a", [2], {"b": true}]',
        "[[], [[]], {}]",
        '{"real": "yes", "imag": "no"}',
        '{"real": [1, 2], "imag": [1, 2, 3]}',
        '{"shape": 1, "row": 2, "col": 3, "data": 4}',
    ],
)
def test_the_rest_of_a_json_file_does_not_condemn_it(extra):
    assert problem(f'{{{MODEL}, "extra": {extra}}}').A.item() == -1


@pytest.mark.parametrize("name", ["model.ipynb", "pasted text"])
def test_a_notebook_is_known_by_its_suffix_or_its_contents(name):
    cell = {"cell_type": "code", "source": ["# the “slow” one\n", "A = [[-2]]\n", "rates = [[0]]"]}
    text = json.dumps({"cells": [cell], "metadata": {}, "nbformat": 4}, ensure_ascii=False)
    assert problem({name: text}).A.item() == -2
