"""Tables as other programs write them."""

import datetime
import io

import openpyxl
import pytest

import core
from core._files.limits import Budget
from core._files.readers import read_files
from core._files.values import Remark
from tests.files.helpers import problem

MODES = {"A.csv": "-1,2\n0,-3", "Pi.csv": "0"}


HEADED = "# Matrix A\n# per second\n-1,2\n# 1e-1,5\n0,-3\n# Pi\n0\n# C\n1,0\n# {}\n3,4\n"


def test_an_unknown_name_ends_the_block_before_it():
    reading = core.read({"model.csv": HEADED.format("K")})
    assert reading.problem.A.tolist() == [[[-1, 2], [0, -3]]]
    assert (reading.problem.C.tolist(), reading.ignored) == ([[[1, 0]]], ("K",))


@pytest.mark.parametrize("words", ["the gain, at 10 Hz", "velocity", "mode 2"])
def test_a_comment_that_may_or_may_not_end_c_is_refused(words):
    with pytest.raises(core.InputError, match=r"Line 10: .* more rows of C"):
        core.read({"model.csv": HEADED.format(words)})


def test_comments_between_modes():
    A = "# A\n1,0,0\n0,1,0\n0,0,1\n# New slice\n2,0,0\n0,2,0\n0,0,2\n"
    C = "# C\n# the position\n3,0,0\n# the end of C\n"
    system = problem({"model.csv": f"{A}{C}# Pi\n-1,1\n2,-2"})
    assert (system.A[:, 0, 0].tolist(), system.C[..., 0].ravel().tolist()) == ([1, 2], [3, 3])


def test_a_header_that_describes_leaves_the_name_to_the_file():
    files = {"A1.csv": "# Matrix A\n-1", "A2.csv": "# Matrix A\n-2", "Pi.csv": "-1,1\n2,-2"}
    assert problem(files).A.ravel().tolist() == [-1, -2]


def test_a_comment_within_one_matrix_is_only_that():
    assert problem(MODES | {"C.csv": "1,0\n# speed\n0,1"}).C.shape == (1, 2, 2)


@pytest.mark.parametrize(
    "text",
    [
        ",0\n0,0.5\n1,2",
        '"","V1"\n"1",0.5\n"2",2',
        '"V1"\n"1" 0.5\n"2" 2',
        ",1\n1,0.5\n2,2",
    ],
)
def test_the_row_numbers_of_pandas_and_r_are_not_data(text):
    assert problem(MODES | {"B.csv": text}).B.tolist() == [[[0.5], [2]]]


def test_row_numbers_under_headings():
    assert problem(MODES | {"B.csv": ",u,v\n0,3,4\n1,5,6"}).B.tolist() == [[[3, 4], [5, 6]]]
    with pytest.raises(core.InputError, match="or be the title of two"):
        problem(MODES | {"B.csv": ",Input\n0,1\n1,0"})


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
    system = problem(saved(book))
    assert (system.A.ravel().tolist(), system.B.ravel().tolist()) == ([-1, -2], [3, 4])


def saved(book):
    book.save(buffer := io.BytesIO())
    return {"model.xlsx": buffer.getvalue()}


def book_of(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


@pytest.mark.parametrize("label", ["above", "left", "file"])
@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize(
    "fault", ["#REF!", "#DIV/0!", "#N/A", "#¡VALOR!", "=1/2", "2-Jan", datetime.date(2024, 1, 2)]
)
def test_a_row_without_numbers_is_refused_wherever_it_stands(fault, place, label):
    rows = [[1, 0], [0, 1]]
    rows.insert(place, [fault, fault])
    if label == "above":
        rows = [["C"], *rows]
    if label == "left":
        rows = [["C", *rows[0]], *([None, *row] for row in rows[1:])]
    text = "\n".join(",".join("" if cell is None else str(cell) for cell in row) for row in rows)
    for name, data in {"C.csv": text, "C.xlsx": saved(book_of(rows))["model.xlsx"]}.items():
        with pytest.raises(
            core.InputError, match=f"(row|line) {place + 1 + (label == 'above')} has"
        ):
            problem(MODES | {name: data})


@pytest.mark.parametrize("text", ["2-Jan\n0.5\n1", "1.O\n0.5\n1", "#REF!\n0.5\n1"])
def test_the_first_row_of_one_column_is_no_title(text):
    with pytest.raises(core.InputError, match="line 1 has"):
        problem(MODES | {"B.csv": text})


@pytest.mark.parametrize("text", ["2024-01-02\n{}", "Saved,2024-01-02\n{}", "{}\nSaved on,2-Jan"])
def test_a_date_stamp_is_no_row(text):
    assert problem(MODES | {"C.csv": text.format("1,2")}).C.tolist() == [[[1, 2]]]


def test_hidden_numbers_are_read_and_told():
    book = book_of([["A"], [-1, 2], [0, -3], [], ["a remark"]])
    book.active.row_dimensions[3].hidden = book.active.row_dimensions[5].hidden = True
    book.active.column_dimensions.group("B", "E", hidden=True)
    chain = book.create_sheet("Pi")
    chain.append([0])
    chain.sheet_state = "hidden"
    found = read_files(saved(book), Budget())["model.xlsx"]
    first, second = (value.text for value in found.values() if isinstance(value, Remark))
    assert first.endswith(": row 3, column B.")
    assert "“Pi” is hidden" in second
    assert problem(saved(book)).A.tolist() == [[[-1, 2], [0, -3]]]
