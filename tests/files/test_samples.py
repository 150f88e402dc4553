import numpy as np
import pytest

import core
from tests import oracle
from tests.files.helpers import SYSTEM, UPLOADS, assert_same, problem


@pytest.mark.parametrize("path", sorted(UPLOADS.glob("system*")), ids=lambda path: path.name)
def test_every_spelling_of_the_system(path):
    assert_same(core.load(path), SYSTEM)


@pytest.mark.parametrize("path", sorted(UPLOADS.glob("equation*")), ids=lambda path: path.name)
def test_every_spelling_of_the_equation(path):
    assert_same(core.load(path), oracle.three_mode_equation())


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("negative_rate.m", "Pi, row 1, column 2 is a negative rate"),
        ("mode_count.m", "2 modes, but Pi is 3×3"),
        ("ragged.csv", "A1.*line 3 is short"),
        ("no_rates.json", "no rate matrix or .* Found: A.*Lambda"),
        ("truncated.mat", "damaged or cut short"),
        ("nan.npz", "A, mode 2, row 1, column 1 is not a number"),
        ("nothing.mat", "cannot be read"),
    ],
)
def test_refusals_name_the_cause(name, words):
    with pytest.raises(core.InputError, match=words):
        core.load(UPLOADS / f"refuse_{name}")


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1253", "gbk"]
)
@pytest.mark.parametrize("name", ["system_pasted.txt", "system_blocks.csv", "system.json"])
def test_encodings_and_line_ends(name, encoding):
    text = (UPLOADS / name).read_text("utf-8").replace("−", "-").replace("\n", "\r\n")
    assert_same(problem({name: text.encode(encoding)}), SYSTEM)


BLOCKS = (UPLOADS / "system_blocks.csv").read_text("utf-8")


@pytest.mark.parametrize(
    "text",
    [
        BLOCKS.replace(",", "\t"),
        BLOCKS.replace(",", "\t").replace(".", ","),
        BLOCKS.replace(",", "  "),
        "sep=;\n" + BLOCKS.replace(",", ";").replace(".", ",").replace("-", "−"),
        "A model, from 2017\n\n" + BLOCKS.replace("\n", "\n\n") + "\nChecked twice\n",
        BLOCKS.replace("Pi\n", "Pi:\nto 1,to 2,to 3\n").replace("0.25,1", "1/4,1"),
        BLOCKS.replace("-2,1.5,0.5", "-2,1.5,0.5,checked"),
    ],
    ids=["tabs", "tabs and commas", "spaces", "declared", "title and gaps", "headings", "remark"],
)
def test_tables_as_people_save_them(text):
    assert_same(problem({"model.csv": text.encode()}), SYSTEM)


def test_blocks_side_by_side_and_labels_on_the_left():
    found = problem({"m.csv": b"A1,,,A2,\n-1,2,,-3,0\n0,-1,,1,-4\n\nPi,-1,1\n,2,-2\n"})
    assert found.A.tolist() == [[[-1, 2], [0, -1]], [[-3, 0], [1, -4]]]
    assert found.rates.tolist() == [[-1, 1], [2, -2]]


def test_one_file_each_with_headers_and_decimal_commas():
    files = {"A.csv": b"x;y\n-1,5;0\n0;-1", "B.csv": b"0,5\n1,5", "Pi.csv": b",0,1\n0,-1,1\n1,2,-2"}
    found = problem(files)
    assert (found.A[1, 0, 0], found.B[0].tolist()) == (-1.5, [[0.5], [1.5]])
    assert np.array_equal(found.rates, [[-1, 1], [2, -2]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BLOCKS.replace("0,-2", "O,-2"), "A2"),
        (BLOCKS.replace("-0.5,-1.5", "-0.5,#REF!"), "line 3 has “#REF!”"),
        (BLOCKS.replace("0.25,-3.25,3", "0.25,,3"), "is short"),
        (BLOCKS + "\nC1\n1,1\n", "defined twice"),
        ("A\n-1,234\t0\n0\t-1\nPi\n0", "decimals or thousands"),
    ],
)
def test_a_slip_in_a_table_is_named(text, words):
    with pytest.raises(core.InputError, match=words):
        problem({"model.csv": text.encode()})


def test_labels_on_rows_and_columns():
    found = problem({"t.csv": b"A1,x1,x2\nx1,-1,2\nx2,0,-3\nC\ny1,1,0\ny2,0,1\nPi\n0"})
    assert (found.A.tolist(), found.C.tolist()) == ([[[-1, 2], [0, -3]]], [[[1, 0], [0, 1]]])
