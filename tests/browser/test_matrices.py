import re

import numpy as np
import pytest
from playwright.sync_api import expect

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

    upload(visitor, "refuse_discrete_time.mat")
    visitor.sees("holds probabilities")
    visitor.page.get_by_role("button", name="Use Γ").click()
    visitor.sees("Last read as a jump system")
    visitor.press("factor on the rates", "ArrowRight", 6)
    scaled = core.read(
        {"m.mat": (UPLOADS / "refuse_discrete_time.mat").read_bytes()}, probability_rate=4
    ).problem
    expect(visitor.verdict).to_contain_text(f"−{-oracle.abscissa(scaled.A.mT, scaled.rates):.3f}")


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
