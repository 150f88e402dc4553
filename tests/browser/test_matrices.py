import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.io import loadmat

import core
from tests import oracle
from tests.browser.harness import Visitor
from tests.files.helpers import SYSTEM, UPLOADS, assert_same


def upload(visitor, sample, name=None):
    file = {"name": name or sample, "mimeType": "", "buffer": (UPLOADS / sample).read_bytes()}
    visitor.page.locator("input[type=file]").first.set_input_files(file)


def download(visitor, button):
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name=button).click()
    return started.value.suggested_filename, started.value.path().read_bytes()


def test_a_good_file_a_bad_file_and_one_with_markup_in_its_name(visitor):
    visitor.open()
    upload(visitor, "system_struct.mat", "<b>plant</b>.mat")
    expect(visitor.verdict).to_contain_text("−1.60")
    visitor.sees("Read from <b>plant</b>.mat.")
    expected = np.tensordot(SYSTEM.initial, oracle.REFERENCE["three_modes"]["observability"], 1)
    visitor.plot(
        "Gramian", lambda layers: np.ravel(layers[0]["image"]) == pytest.approx(expected.ravel())
    )

    upload(visitor, "refuse_truncated.mat", "<b>cut</b>.mat")
    visitor.sees("<b>cut</b>.mat: The file is damaged or cut short")
    assert visitor.page.locator("b", has_text=re.compile("^(plant|cut)$")).count() == 0
    expect(visitor.verdict).to_contain_text("−1.60")

    assert_same(core.read(dict([download(visitor, "Problem")])).problem, SYSTEM)
    results = core.read(dict([download(visitor, "With results")])).results
    assert results["h2_norm"] == pytest.approx(oracle.REFERENCE["three_modes"]["h2_norm"])
    assert download(visitor, "Histories")[1].startswith(b"method,iteration,residual")


def test_a_discrete_file_has_its_numbers_in_the_plots(visitor):
    saved = loadmat(UPLOADS / "discrete_pages.mat")
    A, initial = np.moveaxis(saved["A"], 2, 0), saved["pi00"].ravel()
    T = oracle.stein_kronecker(A.mT, saved["P"])
    Q = np.linalg.solve(np.eye(12) - T, np.tile(np.eye(2).ravel(), 3)).reshape(3, 4)

    visitor.open()
    expect(visitor.verdict).to_contain_text("continuous time")
    upload(visitor, "discrete_pages.mat")
    expect(visitor.verdict).to_contain_text("the spectral radius of T is 0.496. discrete time")
    _, _, spectrum, largest = visitor.plot("Spectrum of T")
    found = np.array(spectrum["x"]) + 1j * np.array(spectrum["y"])
    oracle.assert_same_points(found, np.linalg.eigvals(oracle.on_symmetric(T, 3, 2)), 1e-9)
    assert largest["x"] == pytest.approx([0.496106], abs=1e-6)
    visitor.plot("Gramian", lambda layers: np.allclose(np.ravel(layers[0]["image"]), initial @ Q))

    # Jacobi's first sweep solves each mode's own Stein equation.
    own = (T - np.eye(12)) * np.kron(np.eye(3), np.ones((4, 4)))
    Y = np.tile(np.eye(2).ravel(), 3)
    first = np.linalg.norm((T - np.eye(12)) @ np.linalg.solve(own, -Y) + Y) / np.linalg.norm(Y)
    lanes = visitor.plot("Residual", lambda layers: layers[2]["y"][1:2] == pytest.approx([first]))
    assert all(lane["y"][-1] <= 1e-10 for lane in lanes[:3])

    visitor.press("factor on A", "ArrowRight", 10)
    visitor.plot("Spectrum of T", lambda layers: np.allclose(layers[3]["x"], 1.5**2 * 0.496106))
    expect(visitor.verdict).to_contain_text("Not mean-square stable")


def menu(visitor, title):
    return visitor.page.get_by_role("combobox", name=f"Read {title} as")


def click(visitor, words):
    visitor.page.get_by_role("button", name=words).click()


def test_the_guess_of_discrete_time_can_be_overruled(visitor):
    visitor.open("view=matrices")
    visitor.page.get_by_label("Or paste").fill("A1 = -3; A2 = -1; P = [0.5 0.5; 0 1];")
    click(visitor, "Read the text")
    for answer, verdict in (("It is discrete-time", "T is 4.50"), ("Use Γ", "L+Π is −2.00")):
        menu(visitor, "time").select_option("continuous")
        click(visitor, answer)
        visitor.sees("as a jump system in")
        expect(visitor.verdict).to_contain_text(verdict)
    visitor.page.get_by_role("button", name="More").click()
    visitor.press("damping", "ArrowRight", 10)
    expect(visitor.verdict).to_contain_text("−4.00")
    visitor.sees("The results on the page are for another problem")


def test_the_table_answers_a_question_and_changes_the_input_of_the_norm(visitor):
    page = visitor.open().page
    text = b"A = {-2, -2}; B = 6; E = 1; C = 1; Pi = [-1 2; 1 -2];"
    file = {"name": "<i>plant</i>.m", "mimeType": "", "buffer": text}
    page.locator("input[type=file]").first.set_input_files(file)
    visitor.sees("Not opened: <i>plant</i>.m.")
    page.locator("tr.open").get_by_role("button").click()
    facts = page.locator(".facts")
    expect(facts).to_contain_text("H₂ norm from B to C 3.0000")  # |b·c| / √(−2a)

    visitor.tab("Overview")
    visitor.sees(re.compile(r"\d notes?:"))
    click(visitor, "See how it was read")
    menu(visitor, "B").press("E")
    expect(facts).to_contain_text("H₂ norm from E to C 0.50000")
    expect(menu(visitor, "B")).to_be_focused()


def test_paste_edit_and_go_back(visitor):
    visitor.open("view=matrices")
    visitor.page.get_by_label("Or paste").fill("A1 = -1; A2 = -2; Pi = [-1 1; 0 0]; t = 0:9;")
    visitor.page.get_by_role("button", name="Read the text").click()
    expect(visitor.verdict).to_contain_text("−3.00")
    visitor.sees("Y = I is used")
    visitor.sees("Ignored: t.")

    def type_in(label, text):
        visitor.page.get_by_label(label).fill(text)
        visitor.page.get_by_label(label).press("Enter")

    type_in("rates(1, 2)", "1/2")
    expect(visitor.verdict).to_contain_text("−2.50")
    expect(visitor.page.get_by_label("rates(1, 1)")).to_have_value("-0.5")
    type_in("rates(1, 2)", "-1")
    visitor.sees("is a negative rate")
    visitor.page.get_by_role("button", name="Back to the original").click()
    expect(visitor.verdict).to_contain_text("−3.00")
    expect(visitor.page.get_by_label("rates(1, 2)")).to_have_value("1")


def test_a_second_visitor_sees_nothing_of_the_first(visitor, browser, server):
    visitor.open("view=matrices")
    upload(visitor, "system.json", "private.json")
    expect(visitor.verdict).to_contain_text("−1.60")
    other = Visitor(browser, server.url).open("view=matrices")
    other.press("R, friction", "ArrowRight")
    expect(other.verdict).to_contain_text("−0.150")
    other.page.get_by_role("combobox", name="Example").click()
    other.sees("Known solution")
    assert other.page.get_by_text(re.compile("private|Your matrices")).count() == 0
    other.page.close()
    expect(visitor.verdict).to_contain_text("−1.60")
