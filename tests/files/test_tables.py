"""Tables as other programs write them."""

import io

import openpyxl
import pytest

import core
from tests.files.helpers import problem

MODES = {"A.csv": "-1,2\n0,-3", "Pi.csv": "0"}


@pytest.mark.parametrize("header", ["K", "the gain, at 10 Hz", "C 2.5"])
def test_an_unknown_header_ends_the_block_before_it(header):
    text = f"# Matrix A\n# per second\n-1,2\n0,-3\n# Pi\n0\n# C\n1,0\n# {header}\n3,4\n"
    reading = core.read({"model.csv": text})
    assert reading.problem.A.tolist() == [[[-1, 2], [0, -3]]]
    assert (reading.problem.C.tolist(), len(reading.ignored)) == ([[[1, 0]]], 1)


def test_a_comment_within_one_matrix_is_only_that():
    assert problem(MODES | {"C.csv": "1,0\n# speed\n0,1"}).C.shape == (1, 2, 2)


@pytest.mark.parametrize(
    "text",
    [
        ",0\n0,0.5\n1,2",
        ",u\n0,0.5\n1,2",
        '"","V1"\n"1",0.5\n"2",2',
        '"V1"\n"1" 0.5\n"2" 2',
        ",1\n1,0.5\n2,2",
    ],
)
def test_the_row_numbers_of_pandas_and_r_are_not_data(text):
    assert problem(MODES | {"B.csv": text}).B.tolist() == [[[0.5], [2]]]


def test_a_first_column_that_counts_is_data_under_a_label():
    assert problem(MODES | {"B.csv": "B\n1,5\n2,6"}).B.tolist() == [[[1, 5], [2, 6]]]


def test_one_sheet_for_each_mode():
    book = openpyxl.Workbook()
    for title, rows in {
        "Mode 2": [["A"], [-2], ["B"], [4]],
        "Mode 1": [["A"], [-1], ["B"], [3]],
        "Chain": [["Pi"], [-1, 1], [2, -2]],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    system = problem({"model.xlsx": buffer.getvalue()})
    assert (system.A.ravel().tolist(), system.B.ravel().tolist()) == ([-1, -2], [3, 4])
