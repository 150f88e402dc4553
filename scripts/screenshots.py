"""The screenshots in the docs, from the real server: python -m scripts.screenshots"""

import argparse
import io
from pathlib import Path
from typing import Any

from PIL import Image

from tests.browser.harness import ROOT, Visitor, chromium, panel_serve

PAGES = {
    "overview": "",
    "model": "example=stable_pair&view=model",
    "motion": "view=motion",
    "presenting": "lesson=rare-paths&rate=2&presenting=true",
    "phone": "lesson=resonance",
    "paths": "example=unstable_pair&rate=2&view=paths&horizon=20",
    "theorem": "lesson=stable-modes",
    "boundary": "example=resonant_pair&rate=10&view=boundary",
    "chain": "example=cycle&view=chain&theme=dark",
    "control": "example=lossy_pendulum&burst=0.5&view=control",
    "solvers": "example=known_solution&view=solvers",
    "convergence": "view=convergence",
    "discrete": "example=lossy_pendulum",
    "plate": "example=cooled_plate",
    "matrices": "view=matrices",
}
SIZES = {"phone": (390, 844)}
UPLOADS = {"matrices": ROOT / "tests" / "cases" / "trials" / "disturbance_input.m"}
_FILM = "example=resonant_pair&view=motion"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, nargs=2, default=(1366, 768))
    parser.add_argument("--folder", type=Path, default=ROOT / "docs" / "images")
    options = parser.parse_args()
    with panel_serve("dashboard/app.py") as server, chromium() as browser:
        for name, query in PAGES.items():
            page = Visitor(browser, server.url, SIZES.get(name, options.size)).open(query).page
            if name in UPLOADS:
                page.locator("input[type=file]").first.set_input_files(UPLOADS[name])
            page.wait_for_timeout(2000)
            page.get_by_role("button", name="Computing").wait_for(state="hidden")
            page.wait_for_timeout(1000)
            page.screenshot(path=options.folder / f"{name}.png")
            page.close()
        page = Visitor(browser, server.url, (1100, 620)).open(_FILM).page
        _record(page, options.folder / "motion.gif")


def _record(page: Any, path: Path) -> None:
    """A few seconds of the Motion tab, frame by frame."""
    frames = []
    for frame in range(0, 360, 4):
        page.get_by_role("slider", name="time").fill(str(frame))
        frames.append(Image.open(io.BytesIO(page.locator(".film").screenshot())).convert("RGB"))
    palette = frames[len(frames) // 2].quantize(48)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(path, save_all=True, append_images=rest, duration=80, loop=0, optimize=True)


if __name__ == "__main__":
    main()
