"""The table of roles, and whether it says whose account it is."""

import pytest

from dashboard._jobs.jobs import Jobs
from dashboard._shell.verdict import VerdictBar
from dashboard._state.catalogue import EXAMPLES
from dashboard._state.own import edited
from dashboard._state.session import Session
from dashboard._tabs import PageState
from dashboard._tabs.matrices.reading import ReadingPanel, for_people, notes_banner
from tests.browser.harness import ROOT

TRIALS = ROOT / "tests" / "cases" / "trials"
PLANT = "A = {-2, -2}; B = 6; E = 1; C = 1; Pi = [-1 1; 2 -2];"
OTHER = "another problem"


@pytest.fixture
def session():
    return Session(PageState(), Jobs())


@pytest.fixture
def panel(session):
    panel = ReadingPanel(session)
    session.state.param.watch(lambda _: panel.refresh(), "case")
    return panel


def pick(panel, keyword, value):
    panel.table._handle_msg({"keyword": keyword, "value": value})


def row(panel, keyword):
    return next(row for row in panel.table.rows if row["keyword"] == keyword)


@pytest.mark.parametrize("name", ["two_index_cells.m", "small_a.m", "discrete_by_columns.m"])
def test_an_open_question_takes_one_click(session, panel, name):
    before = session.state.case
    session.upload.offer({name: (TRIALS / name).read_bytes()})
    (asked,) = [row for row in panel.table.rows if row["is_open"]]
    assert session.state.case is before
    assert "pass " not in panel.status.html.lower()
    pick(panel, asked["answers"][0]["keyword"], asked["answers"][0]["value"])
    assert session.state.case.source.name == "uploaded"
    assert not any(row["is_open"] for row in panel.table.rows)


def test_the_norm_names_its_input_and_output_also_after_an_edit(session, panel):
    session.upload.offer(PLANT)
    pick(panel, "B", "E")
    verdict = VerdictBar(session.state, session.jobs).text
    assert "from E to C <b>0.50000" in verdict.html  # |b·c| / √(−2a)
    assert "from E to C" in panel.status.html
    session.state.choose(edited(session.state.case, "rates", (0, 1), 3.0))
    assert "from E to C <b>0.50000" in verdict.html


def test_the_table_says_when_the_results_are_not_its_own(session, panel):
    state, banner = session.state, notes_banner(session)
    session.upload.offer(PLANT)
    assert (OTHER in panel.status.html, banner.visible) == (False, True)
    for leave, keeps_the_notes in [
        (lambda: state.adjust(damping=1), True),
        (lambda: state.choose(edited(state.case, "A", (0, 0, 0), 1.0)), True),
        (lambda: state.choose(EXAMPLES["cycle"]), False),
    ]:
        leave()
        assert (OTHER in panel.status.html, banner.visible) == (True, keeps_the_notes)
        session.upload.reopen()
        assert OTHER not in panel.status.html


def test_a_file_that_cannot_be_parsed_has_no_table_and_loses_none(session, panel):
    session.upload.offer(PLANT)
    pick(panel, "B", "E")
    before = session.state.case
    session.upload.offer({"cut.npz": b"PK\x03\x04"})
    pick(panel, "B", "B")  # on its way while the file was read
    assert (panel.table.rows, panel.notes.html, session.state.case) == ([], "", before)
    session.upload.review()
    assert (row(panel, "B")["value"], session.state.case) == ("E", before)


def test_a_rate_can_be_mistyped_and_goes_with_its_chain(session, panel):
    session.upload.offer("A = {0.1, 0.2}; P = [0.5 0.5; 0.25 0.75]; Pi = [-7 7; 1 -1];")
    pick(panel, "rates", "P")
    pick(panel, "time", "continuous")
    assert (row(panel, "time")["is_open"], row(panel, "time")["number"]["value"]) == (True, "1")
    pick(panel, "probability_rate", "fast")
    assert "a must be" in panel.status.html
    assert row(panel, "time")["number"]["value"] == "fast"
    pick(panel, "probability_rate", "8/2")
    assert session.state.case.problem.rates.tolist() == [[-2, 2], [1, -1]]
    pick(panel, "rates", "Pi")
    assert session.state.case.problem.rates.tolist() == [[-7, 7], [1, -1]]


def test_names_from_a_file_are_escaped(session, panel):
    text = '{"<i>": {"A": -1, "B": 1, "C": 1, "Pi": [[-1, 1], [1, -1]], "<i>x": 3}}'
    session.upload.offer({"<i>.json": text.encode()})
    verdict, banner = VerdictBar(session.state, session.jobs).text, notes_banner(session)
    for shown in (verdict, banner[0], panel.status, panel.notes, panel.remarks):
        assert "&lt;i&gt;" in shown.html
        assert "<i>" not in shown.html


def test_advice_on_keywords_is_left_out():
    message = "It is 2.5. If sys.G holds the rates, pass rates='sys.G'. Pass A='x' or A='y'. Done."
    assert for_people(message) == "It is 2.5. Done."
