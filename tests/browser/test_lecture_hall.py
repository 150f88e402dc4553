import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard._state.lessons import LESSONS
from tests.browser import harness


def violations(page):
    return Axe().run(page).generate_snapshot()


def test_a_lesson_taken_home_works_from_disk_with_no_network(visitor, browser, tmp_path):
    page = visitor.open("lesson=order").page
    with page.expect_download() as download:
        page.get_by_role("button", name="Take it home").click()
    download.value.save_as(path := tmp_path / "lesson.html")
    assert path.stat().st_size < 5e6

    student = harness.Visitor(browser, "")
    student.page.context.set_offline(True)
    requests = []
    student.page.on("request", lambda request: requests.append(request.url))
    student.page.goto(path.as_uri())
    expect(student.verdict).to_contain_text("Not mean-square stable")
    before = student.page.locator("figure").first.inner_html()
    student.press("reverse the order", "ArrowRight")
    expect(student.verdict).to_contain_text("stable: the rightmost eigenvalue of L+Π is −0.472")
    student.sees(LESSONS["order"].answer)
    assert student.page.locator("figure").first.inner_html() != before
    assert (requests, student.faults, violations(student.page)) == ([path.as_uri()], [], "")
    student.page.close()


def test_typed_values_symbols_saved_plots_and_the_race(visitor):
    page = visitor.open("stations=2&memory=1").page
    page.get_by_label("value of R, friction").fill("0.137")
    page.keyboard.press("Enter")
    expect(visitor.verdict).to_contain_text("−0.137")
    page.locator(".verdict dfn", has_text="L+Π").focus()
    expect(page.locator("#mjls-tip:visible")).to_contain_text("Π for the jumps")
    page.keyboard.press("Escape")

    visitor.plot("Gramian")
    assert violations(page) == ""
    page.get_by_label("Save this plot").last.press("Enter")
    with page.expect_download() as download:
        page.get_by_role("button", name="SVG").click()
    assert download.value.suggested_filename == "observability_gramian_q.svg"
    page.get_by_role("button", name="Race all").click()
    expect(page).to_have_url(re.compile("trust-region,conjugate-gradient,steepest-descent"))


def test_the_film_respects_reduced_motion_and_needs_no_server(visitor):
    page, sent = visitor.page, []
    page.emulate_media(reduced_motion="reduce")
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    visitor.open("example=resonant_pair&view=motion&theme=dark").sees("The arrows are those")
    clock, canvas = visitor.slider("time"), page.locator(".film canvas")
    # The canvas has its final size only once the controls above it have theirs.
    expect(page.get_by_label("Initial state")).to_be_visible()
    expect(page.get_by_role("button", name="New path")).to_be_visible()
    assert violations(page) == ""
    page.evaluate("document.fonts.ready.then(() => new Promise(requestAnimationFrame))")
    still = canvas.evaluate("canvas => canvas.toDataURL()")
    expect(clock).to_have_value("0")
    sent.clear()
    page.get_by_label("speed").select_option("4")
    page.get_by_role("button", name="Play").click()
    expect(clock).to_have_value(re.compile(r"\d{3}"))
    page.get_by_role("button", name="Pause").click()
    assert canvas.evaluate("canvas => canvas.toDataURL()") != still
    clock.press("Home")
    assert canvas.evaluate("canvas => canvas.toDataURL()") == still
    assert not any("ModelChanged" in frame for frame in sent)
    page.get_by_role("button", name="Toggle theme").click()
    page.wait_for_function(
        "([canvas, dark]) => canvas.toDataURL() !== dark", arg=[canvas.element_handle(), still]
    )


def test_a_phone_shows_question_slider_verdict_and_plot_together(visitor):
    visitor.page.set_viewport_size({"width": 390, "height": 844})
    page = visitor.open("lesson=rare-paths").page
    expect(page.locator(".bk-Figure")).to_have_count(1)
    visitor.press("switching rate", "ArrowLeft", 3)
    visitor.plot("exp(0.472")
    figure = page.locator(".bk-Figure")
    for part in (
        page.locator(".lesson"),
        visitor.slider("switching rate"),
        visitor.verdict,
        figure,
    ):
        expect(part).to_be_in_viewport(ratio=1)
    assert min(figure.bounding_box()[side] for side in ("width", "height")) > 340


def test_a_title_that_grows_to_two_lines_gets_room(visitor):
    visitor.page.set_viewport_size({"width": 390, "height": 844})
    visitor.open("example=stable_pair&rate=0.02").plot("Gramian")
    visitor.press("switching rate", "ArrowRight", 14)
    visitor.plot("What grows")
    visitor.page.wait_for_function(
        """[...Bokeh.documents[0].all_models].some((model) => model.title?.text?.includes("grows")
        && Bokeh.index.find_one(model)?.frame.bbox.top > 35)"""  # one line takes 26 pixels
    )


def test_presenting_has_one_large_plot_and_steps_by_key(visitor):
    page = visitor.open("lesson=rare-paths&presenting=true").page
    visitor.plot("Mean square")
    expect(page.locator(".bk-Figure")).to_be_in_viewport(ratio=1)
    assert page.locator(".bk-Figure").bounding_box()["height"] > 400
    visitor.press("switching rate", "PageDown")
    visitor.sees(LESSONS["resonance"].question)
    page.keyboard.press("p")
    expect(page).to_have_url(re.compile("rate=4.*lesson=rare-paths"))
