"""The gains as a file, and as a script that designs them again."""

import core
from dashboard._kit.tables import as_csv
from dashboard._state.case import Case
from dashboard._tabs.shared.scripts import problem_lines, with_imports


def gains_file(closed: Case, suffix: str) -> bytes:
    """A table, or the plant with K and the design's figures as its results."""
    K, _, design = closed.controller
    if suffix != ".csv":
        names = "X", "cost", "known_mode_cost", "level", "least_level"
        results = {"K": K} | {x: getattr(design, x) for x in names if hasattr(design, x)}
        return core.write(closed.plant.problem, suffix, results)
    rows = [
        [mode, number, *row]
        for mode, gain in zip(closed.labels_of_gains.modes, K.tolist(), strict=True)
        for number, row in enumerate(gain, 1)
    ]
    return as_csv([["mode", "input", *closed.labels.states], *rows])


def script(closed: Case) -> str:
    return with_imports([*problem_lines(closed), "print(K)", "print(core.stability(problem))"])
