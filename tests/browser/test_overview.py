import re

import numpy as np
import pytest
from playwright.sync_api import expect

from core import examples
from tests import oracle
from tests.browser.wire import opened, run

HOLD_BACK_READY = """{
  const send = WebSocket.prototype.send
  let frames = []
  WebSocket.prototype.send = function (frame) {
    frames.push(frame)
    if (frames.length < 3) return  // a header, metadata and content
    const message = frames, flush = () => message.forEach((part) => send.call(this, part))
    frames = []
    if (message[2].includes("document_ready")) window.sayReady = () => void flush()
    else flush()
  }
}"""


def image(layers):
    return np.ravel(layers[0]["image"])


def plots_fill_their_room(visitor):
    visitor.page.wait_for_function(
        """[...Bokeh.documents[0].all_models].filter((model) => model.type === "Figure")
        .map((model) => Bokeh.index.find_one(model))
        .every(({layout: {bbox}, el}) =>
          Math.hypot(bbox.height - el.clientHeight, bbox.width - el.clientWidth) < 2)"""
    )


def all_converged(layers):
    return all(method["y"][:1] == [1] and method["y"][-1] <= 1e-10 for method in layers[:3])


def test_a_slider_puts_new_numbers_into_every_plot(visitor):
    visitor.open("stations=2&memory=2")
    expect(visitor.verdict).to_contain_text(
        "Mean-square stable: the rightmost eigenvalue of L+Π is −0.100."
    )
    before = visitor.plot("Residual history", all_converged)

    visitor.press("R, friction", "ArrowRight", 2)
    expect(visitor.verdict).to_contain_text("−0.200")
    expected = oracle.solution(
        examples.networked_carts(2, 2, friction=0.2).observability_equation()
    )
    visitor.plot(
        "Gramian", lambda layers: np.allclose(image(layers), expected.mean(axis=0).ravel())
    )
    visitor.plot("Spectrum", lambda layers: layers[-1]["x"] == [pytest.approx(-0.2)])
    visitor.plot("Residual history", lambda layers: layers != before and all_converged(layers))
    expect(visitor.page).to_have_url(
        re.compile(r"example=networked_carts&stations=2&memory=2&friction=0\.2$")
    )

    visitor.press(re.compile("^mode"), "ArrowRight", 2)
    visitor.plot("mode 0AB", lambda layers: np.allclose(image(layers), expected[1].ravel()))
    expect(visitor.page.get_by_label("value of mode")).to_have_value("0AB")
    visitor.press("ν, stations", "ArrowRight")
    visitor.plot("Gramian", lambda layers: len(image(layers)) == 36)


def test_the_first_screen_needs_no_scrolling(visitor):
    visitor.open()
    for title in ("Residual history", "Spectrum", "Gramian"):
        visitor.plot(title)
    for part in [
        *visitor.page.locator(".bk-Figure").all(),
        visitor.verdict,
        visitor.slider("mode"),
    ]:
        box = part.bounding_box()
        assert box["y"] + box["height"] <= 768 and box["x"] + box["width"] <= 1366
    plots_fill_their_room(visitor)
    width = """(weight) => {
      const pen = document.createElement("canvas").getContext("2d")
      pen.font = `${weight} 50px Roboto, monospace`
      return pen.measureText("lit").width
    }"""  # A button's weight must not fall back to the next font.
    assert visitor.page.evaluate(width, 500) == visitor.page.evaluate(width, 400)
    visitor.page.set_viewport_size({"width": 1100, "height": 900})
    plots_fill_their_room(visitor)


def test_a_browser_that_is_quicker_than_the_server_gets_the_whole_page(server):
    document = run(opened(f"{server.url}/app", server.url.split("/")[2]))
    assert "R, friction" in document and 'class=\\"verdict' in document


def test_an_unstable_system_has_no_gramian(visitor):
    visitor.open("example=unstable_pair&rate=4").plot("Gramian")
    visitor.press("switching rate", "ArrowLeft")
    expect(visitor.verdict).to_contain_text("Marginal")
    visitor.press("switching rate", "ArrowLeft", 2)
    expect(visitor.verdict).to_contain_text(
        "Not mean-square stable: the rightmost eigenvalue of L+Π is 0.472"
    )
    visitor.sees("No Gramian exists")
    visitor.plot("What grows")
    plots_fill_their_room(visitor)  # of which the remark has taken some
    assert not any("Gramian" in title for title in visitor.plots())
    visitor.choose("Example", "Known solution")
    expect(visitor.verdict).to_contain_text("−5.90")
    visitor.plot("Solution X")


def test_bad_addresses_and_sizes_get_a_message(visitor):
    visitor.open("stations=10&mass=<b>heavy</b>")
    visitor.sees("mass=<b>heavy</b>")
    visitor.sees("420 000".replace(" ", "\u202f"))
    visitor.press("τ, senders", "ArrowRight")
    visitor.sees(re.compile("N = 20.000 modes, and the page's limit is 5000"))
    expect(visitor.verdict).to_contain_text("Mean-square stable")


def test_a_slow_method_grows_and_can_be_stopped(visitor):
    visitor.open("stations=8&methods=krylov,steepest-descent&time_limit=120")
    visitor.plot("Gramian")
    early = visitor.plot("Residual history", lambda layers: len(layers[1]["y"]) > 1)
    visitor.plot(
        "Residual history", lambda layers: layers[1]["iteration"][-1] > early[1]["iteration"][-1]
    )
    visitor.page.get_by_role("button", name="Stop").click()
    visitor.sees("Stopped: resume")


def test_what_a_visitor_does_before_the_page_has_loaded_counts(visitor):
    visitor.page.add_init_script(HOLD_BACK_READY)
    visitor.page.goto(f"{visitor.url}/app?example=stable_pair")
    visitor.page.wait_for_function("window.sayReady !== undefined")
    visitor.tab("Chain")
    visitor.choose("Example", "A cycle")
    visitor.page.wait_for_timeout(1000)  # for the server to act on both
    visitor.page.evaluate("sayReady()")
    assert visitor.plot("Stationary")[1]["y"] == pytest.approx([1 / 3] * 3)
    visitor.sees("reverse the order")
