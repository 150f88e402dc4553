from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.test_lecture_hall import violations
from tests.browser.test_matrices import download
from tests.files.test_family import LOSSES

MARKUP = "<img src=x onerror=alert(1)>"


def offer(visitor, name, data):
    file = {"name": name, "mimeType": "", "buffer": data}
    visitor.page.locator("input[type=file]").first.set_input_files(file)


def enter(visitor, label, text):
    visitor.page.get_by_role("textbox", name=label).first.fill(text)
    visitor.page.keyboard.press("Enter")


def test_from_an_upload_to_a_map_to_an_exported_lesson(visitor, browser, tmp_path):
    page = visitor.open("view=boundary&sweep=q&example=deadbeat_pair").page
    offer(visitor, "loop.m", LOSSES.replace("chance that a loss begins", MARKUP).encode())
    expect(visitor.verdict).to_contain_text("0.738")
    visitor.plot("flips at 0.8233")
    enter(visitor, "upper end of q", "2")
    enter(visitor, "value of q", "1.5")
    expect(page.locator(".slider small", has_text="negative")).to_be_visible()
    expect(visitor.verdict).to_contain_text("0.738")
    enter(visitor, "upper end of q", "1")
    expect(visitor.verdict).to_contain_text("1.21")
    page.wait_for_url(lambda url: "model.q=1&" in url)
    page.reload()
    expect(visitor.verdict).to_contain_text("1.21")

    visitor.tab("Chain")
    page.get_by_role("button", name="Export this view").click()
    name, data = download(visitor, "Save as a lesson")
    data = data.replace(b"Write it here", MARKUP.encode()).replace(b"[0, 1]", b"[0.9, 1]")
    offer(visitor, name, data.replace(b"model.q=1&range.q=0,1", b"range.q=0.995,1&q=1"))
    visitor.sees(f"Answer: {MARKUP}")
    (path := tmp_path / "lesson.html").write_bytes(download(visitor, "Take it home")[1])
    student = harness.Visitor(browser, "")
    student.page.goto(path.as_uri())
    expect(student.verdict).to_contain_text("1.21")
    student.sees(f"Answer: {MARKUP}")
    assert student.page.locator("img").count() == page.locator("img[src=x]").count() == 0
    student.page.close()


def test_formulas_in_the_table(visitor):
    page = visitor.open("view=matrices").page
    offer(visitor, "regimes.py", b"p00, p11 = 0.5, 0.5\nphi0, phi1 = 0.6, 0.8\n")
    page.get_by_role("button", name="Use", exact=True).click()
    enter(visitor, "Formula for A", "{phi0, phi7}")
    expect(page.locator(".typed small")).to_contain_text("phi7 is not defined")
    enter(visitor, "Formula for A", "[phi0, phi1]")
    expect(visitor.verdict).to_contain_text("0.500")  # (0.6² + 0.8²) / 2
    enter(visitor, "value of phi1", "0.6")
    expect(visitor.verdict).to_contain_text("0.360")
    assert violations(page) == ""


def test_a_course_is_served_in_order(browser):
    with harness.mjls_lab("--lessons", str(harness.ROOT / "lessons"), "--no-browser") as server:
        visitor = harness.Visitor(browser, server.url, (390, 844)).open(path="/")
        visitor.sees("1 of 3")
        visitor.page.get_by_role("button", name="Next").click()
        visitor.sees("Lower the repair rate")
        enter(visitor, "value of repair", "2")
        visitor.sees("The rare long breakdowns")
        visitor.page.close()
        assert visitor.faults == []
