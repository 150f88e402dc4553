"""Every example in every tab, in both themes, presenting and on a phone: python -m scripts.walk

It leaves a contact sheet for each example and manner, and fails on text that overflows, on an error
in the browser, and on what axe-core finds.
"""

import argparse
import io
import sys
from pathlib import Path
from time import monotonic

from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import Page

from dashboard._state.catalogue import EXAMPLES
from dashboard._tabs import TABS
from tests.browser.harness import ROOT, Visitor, chromium, panel_serve

MANNERS = {
    "light": ("", (1366, 768)),
    "dark": ("&theme=dark", (1366, 768)),
    "presenting": ("&presenting=true", (1366, 768)),
    "phone": ("", (390, 844)),
}
_SHEET_WIDTH, _WAIT_SECONDS, _REST_MS = 2040, 12, 600

# Text that leaves its own box, or the window. An ellipsis or a box that scrolls may hide it.
OVERFLOWS = """() => {
  const found = [], above = (element) => element.parentElement ?? element.getRootNode().host
  function inspect(text, element) {
    const range = document.createRange()
    range.selectNode(text)
    const own = range.getBoundingClientRect()
    const isShown = element.checkVisibility({visibilityProperty: true, opacityProperty: true})
    if (!own.width || !isShown) return
    let box = null
    for (let outer = element; outer; outer = above(outer)) {
      const {textOverflow, display} = getComputedStyle(outer)
      if (textOverflow === "ellipsis" || outer.matches(".tabs, pre")) return
      if (!["inline", "contents"].includes(display)) box ??= outer.getBoundingClientRect()
    }
    const spills = Math.max(own.right - box.right, box.left - own.left, own.bottom - box.bottom) > 5
    if (spills || own.right > innerWidth + 1) found.push(text.data.trim().slice(0, 50))
  }
  function walk(root) {
    for (const element of root.querySelectorAll(":not(style, script, legend *, option)")) {
      if (element.shadowRoot) walk(element.shadowRoot)
      for (const node of element.childNodes)
        if (node.nodeType === 3 && node.data.trim()) inspect(node, element)
    }
  }
  walk(document.body)
  return found
}"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--examples", nargs="+", choices=EXAMPLES, default=list(EXAMPLES))
    parser.add_argument("--manners", nargs="+", choices=MANNERS, default=list(MANNERS))
    parser.add_argument("--folder", type=Path, default=ROOT / "build" / "sheets")
    options, failed = parser.parse_args(), False
    options.folder.mkdir(parents=True, exist_ok=True)
    with panel_serve("dashboard/app.py") as server, chromium() as browser:
        profile = browser.new_context(reduced_motion="reduce")
        for manner in options.manners:
            for example in options.examples:
                query, size = MANNERS[manner]
                visitor = Visitor(profile, server.url, size).open(f"example={example}{query}")
                pictures, faults = _through_the_tabs(visitor)
                visitor.page.close()
                _sheet(pictures).save(options.folder / f"{example}-{manner}.png")
                print(f"{example}, {manner}:", *faults or ["fine"], sep="\n  ", flush=True)
                failed |= bool(faults)
    sys.exit(failed)


def _through_the_tabs(visitor: Visitor) -> tuple[list[Image.Image], list[str]]:
    page, pictures, faults = visitor.page, [], []
    for tab in TABS:
        visitor.tab(tab.view.title)
        page.get_by_role("tab", name=tab.view.title, selected=True).wait_for()
        pictures.append(_picture_at_rest(page))
        violations = Axe().run(page).response["violations"]
        faults += [
            f"{tab.view.title}: {x['help']}: {x['nodes'][0]['html'][:90]}" for x in violations
        ]
        faults += [f"{tab.view.title}: “{text}” overflows" for text in page.evaluate(OVERFLOWS)]
    return pictures, faults + visitor.faults


def _picture_at_rest(page: Page) -> Image.Image:
    """Once nothing is computed and nothing moves. A long study is taken as it stands."""
    busy = page.get_by_text("Computing").locator("visible=true")
    deadline, before, picture = monotonic() + _WAIT_SECONDS, b"", page.screenshot()
    while (picture != before or busy.count()) and monotonic() < deadline:
        page.wait_for_timeout(_REST_MS)
        before, picture = picture, page.screenshot()
    return Image.open(io.BytesIO(picture)).convert("RGB")


def _sheet(pictures: list[Image.Image]) -> Image.Image:
    columns = 6 if pictures[0].height > pictures[0].width else 3
    width = _SHEET_WIDTH // columns
    height = width * pictures[0].height // pictures[0].width
    sheet = Image.new("RGB", (_SHEET_WIDTH, height * -(-len(pictures) // columns)))
    for at, picture in enumerate(pictures):
        corner = at % columns * width, at // columns * height
        sheet.paste(picture.resize((width - 4, height - 4)), corner)
    return sheet


if __name__ == "__main__":
    main()
