"""From a slider's change to the new verdict and plots in Chromium, beside a bare page."""

from statistics import median
from time import perf_counter
from typing import Any

from benchmarks.measure import announce, machine, print_head, print_row
from tests.browser.harness import Visitor, chromium, panel_serve

_ROUNDS, _PRESSES = 7, 4
_COLUMNS = ["first load", "ready", "MB", "all drawn once", "last curve complete", "after a drag"]

# Notes the time of the frame that follows each change to a plot's data or to a text.
_WATCH = """() => {
  const note = (what) => requestAnimationFrame(() => setTimeout(() => {
    window.changes[what] = window.changed = performance.now()
  }))
  window.changes = {}
  for (const model of Bokeh.documents[0].all_models) {
    if (model.type === "Figure")
      for (const layer of model.renderers)
        layer.data_source?.properties.data.change.connect(() => note(model.id))
    for (const text of ["text", "html"])
      if (model.properties[text]?.get_value()?.includes?.("verdict"))
        model.properties[text].change.connect(() => note("verdict"))
  }
  for (const kind of ["keydown", "pointermove"])
    addEventListener(kind, (event) => { window.changes = {}; window.moved = event.timeStamp }, true)
}"""
_SETTLED = "quiet => Object.keys(changes).length >= 4 && performance.now() - changed > quiet"
_BYTES = "performance.getEntriesByType('resource').reduce((sum, r) => sum + r.transferSize, 0)"


def main() -> None:
    with panel_serve("dashboard/app.py", "benchmarks/bare_app.py") as server, chromium() as browser:
        pages = {"bare page": "/bare_app?", "default": "/app?", "ν = 10": "/app?stations=10"}
        found: dict[str, list[list[float]]] = {name: [[] for _ in _COLUMNS] for name in pages}
        for turn in range(_ROUNDS + 1):  # in turns, so that a slow minute slows all alike
            for name, address in pages.items():
                announce(f"{name}, round {turn} of {_ROUNDS}")
                visitor = Visitor(browser, server.url)
                measured = _visit(visitor, address)
                visitor.page.close()
                for column, values in zip(found[name], measured, strict=True):
                    column += values if turn else []  # round 0 warms the server up
    print_head(f"{machine()}. Median seconds, and the ratio to the bare page.", ["page", *_COLUMNS])
    bare = [median(values) for values in found["bare page"]]
    for name, measured in found.items():
        pairs = zip(map(median, measured), bare, strict=True)
        print_row([name, *(f"{ours:.2f} ({ours / base:.2f}×)" for ours, base in pairs)])


def _visit(visitor: Visitor, address: str) -> list[list[float]]:
    page, start = visitor.page, perf_counter()
    page.goto(visitor.url + address)
    page.locator(".bk-Figure canvas").first.wait_for()
    while len(page.locator(".bk-Figure").all()) < 3:
        page.wait_for_timeout(20)
    load = perf_counter() - start
    page.wait_for_function("Bokeh.documents[0].is_idle")
    ready = perf_counter() - start
    page.wait_for_timeout(2500)
    page.evaluate(_WATCH)
    firsts, lasts = [], []
    for press in range(_PRESSES):
        visitor.press("R, friction", "ArrowLeft" if press % 2 else "ArrowRight")
        page.wait_for_function(_SETTLED, arg=0)
        firsts.append(_delay(page))
        page.wait_for_function(_SETTLED, arg=1200)
        lasts.append(_delay(page))
    return [[load], [ready], [page.evaluate(_BYTES) / 2**20], firsts, lasts, [_drag(visitor)]]


def _drag(visitor: Visitor) -> float:
    """A queue would show as a long wait after the last of many quick moves."""
    page, box = visitor.page, visitor.slider("R, friction").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    for step in [*range(1, 16), *range(14, 0, -1)]:
        page.mouse.move(x + 8 * step, y)
        page.wait_for_timeout(20)
    page.mouse.up()
    page.wait_for_function(_SETTLED, arg=1500)
    return _delay(page)


def _delay(page: Any) -> float:
    return page.evaluate("changed - moved") / 1000


if __name__ == "__main__":
    main()
