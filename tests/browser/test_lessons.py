import re

import numpy as np
import pytest
from playwright.sync_api import expect

from dashboard._state.lessons import LESSONS
from tests import oracle


def statements(visitor, mark):
    expect(visitor.page.locator(f".{mark}")).to_have_count(5)


def stable_modes(visitor):
    statements(visitor, "holds")
    visitor.press("switching rate", "ArrowRight", 4)
    statements(visitor, "fails")
    visitor.plot("2 of 2 stable")


def unstable_modes(visitor):
    visitor.sees("No Gramian exists")
    visitor.press("switching rate", "ArrowRight", 4)
    visitor.plot("Gramian")


def rare_paths(visitor):
    visitor.press("switching rate", "ArrowLeft", 3)
    _, paths, _, exact, _, typical = visitor.plot("exp(0.472 t)")
    ends = [y for x, y in zip(paths["x"], paths["y"], strict=True) if x == 20]
    assert exact["y"][-1] > 1000 and np.median(ends) < 1e-3
    assert np.log(typical["y"][-1] / typical["y"][0]) == pytest.approx(-2 * 20)
    visitor.page.get_by_role("button", name="New paths").click()
    visitor.plot("Mean square", lambda layers: layers[1]["y"][5] != paths["y"][5])


def resonance(visitor):
    crossings = visitor.plot("flips at")[3]["x"]
    assert crossings == pytest.approx(oracle.REFERENCE["resonant_pair"]["critical_rates"])
    *_, band, _ = visitor.plot("flips at", lambda layers: len(layers) == 9)
    assert band["left"][0] < 0.3 < band["right"][0] < 1  # where λ is about −0.035
    visitor.press("switching rate", "ArrowRight", 4)


def order(visitor):
    visitor.plot("Stationary", lambda layers: layers[1]["y"] == pytest.approx([1 / 3] * 3))
    visitor.page.get_by_label("reverse the order").click()


def capacity(visitor):
    visitor.plot("flips at 4 → 5")
    visitor.press("ν, stations", "ArrowRight", 2)


def fast_switching(visitor):
    visitor.plot("Residual history", lambda layers: 0 < max(layers[2]["x"], default=0) < 10)
    visitor.press("failure rate", "End")
    visitor.plot("Residual history", lambda layers: max(layers[2]["x"], default=0) > 70)
    visitor.plot("Spectra", lambda layers: max(layers[2]["x"]) > 0.99 > 0.1 > max(layers[3]["x"]))


def deadbeat(visitor):
    statements(visitor, "holds")
    visitor.press("chance of a switch", "ArrowRight", 6)
    statements(visitor, "fails")
    visitor.plot("2 of 2 stable")


def bursts(visitor):
    visitor.press("chance that a loss goes on", "ArrowRight", 5)
    visitor.plot("Stationary", lambda layers: layers[1]["y"] == pytest.approx([0.95, 0.05]))


def each_mode_alone(visitor):
    visitor.press("switching rate", "End")
    expect(visitor.page.get_by_role("row", name="each mode alone")).to_contain_text("unstable")
    expect(visitor.page.get_by_role("row", name="least mean cost")).not_to_contain_text("unstable")


def beyond_control(visitor):
    visitor.plot("Gains K")
    visitor.press("chance that a loss goes on", "ArrowRight", 4)
    visitor.sees("There is no stabilising gain")


def low_rank(visitor):
    visitor.plot("of its 100 eigenvalues")
    visitor.page.get_by_label("value of cells along an edge").fill("100")
    visitor.page.keyboard.press("Enter")
    visitor.plot("23 of its 10")


def hidden_mode(visitor):
    visitor.press("detector errs", "ArrowRight", 5)
    visitor.sees("189.9")


def worst_case(visitor):
    visitor.press("margin above", "Home")
    visitor.sees("64.22")


STABLE_THROUGHOUT = ("fast-switching", "low-rank", "hidden-mode", "worst-case")
ENDINGS = {
    "low-rank": (low_rank, "−9.93"),
    "hidden-mode": (hidden_mode, "Mean-square stable"),
    "worst-case": (worst_case, "Mean-square stable"),
    "stable-modes": (stable_modes, "Not mean-square stable"),
    "unstable-modes": (unstable_modes, "Mean-square stable"),
    "rare-paths": (rare_paths, "Not mean-square stable"),
    "resonance": (resonance, "Mean-square stable"),
    "order": (order, "Mean-square stable: the rightmost eigenvalue of L+Π is −0.472"),
    "capacity": (capacity, "Not mean-square stable: the rightmost eigenvalue of L+Π is 0.00327"),
    "fast-switching": (fast_switching, "Mean-square stable"),
    "deadbeat": (deadbeat, "Not mean-square stable: the spectral radius of T is 1.20"),
    "bursts": (bursts, "Not mean-square stable: the spectral radius of T is 1.00"),
    "each-mode-alone": (each_mode_alone, "Not mean-square stable"),
    "beyond-control": (beyond_control, "No controller can stabilise this"),
}


@pytest.mark.parametrize("names", [[*LESSONS][:7], [*LESSONS][7:]], ids=["first", "last"])
def test_the_lessons_lead_to_their_answers_one_after_the_other(visitor, names, subtests):
    visitor.open(f"lesson={names[0]}")
    for name in names:
        follow, verdict = ENDINGS[name]
        with subtests.test(name):
            visitor.sees(LESSONS[name].hint)
            if name not in STABLE_THROUGHOUT:
                expect(visitor.verdict).not_to_contain_text(verdict)
            follow(visitor)
            expect(visitor.verdict).to_contain_text(verdict)
            visitor.sees(LESSONS[name].answer)
        visitor.page.get_by_role("button", name="Next").click()


def test_the_menu_the_map_and_the_presentation_switch(visitor):
    visitor.open().choose("Lesson", "A dangerous band")
    visitor.plot("Map of", lambda layers: np.isfinite(layers[0]["image"]).all())
    box = visitor.page.locator(".bk-Figure").last.bounding_box()
    visitor.page.mouse.click(box["x"] + 90, box["y"] + box["height"] / 3)
    expect(visitor.page).to_have_url(re.compile(r"rate=0\.01\d*&share=0\.[67]"))
    expect(visitor.verdict).to_contain_text("Mean-square stable")

    small = visitor.verdict.bounding_box()["height"]
    visitor.page.get_by_label("Present").click()
    expect(visitor.page.get_by_text("Drop your own")).to_be_hidden()
    visitor.page.wait_for_function(
        "([verdict, small]) => verdict.offsetHeight > 1.2 * small",
        arg=[visitor.verdict.element_handle(), small],
    )
