"""The current problem as Python that needs only `core`, and the dialog that offers a script."""

import keyword
from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard._kit.arrays import dense
from dashboard._kit.text import Text
from dashboard._state.case import Case
from dashboard._state.catalogue import EXAMPLES
from dashboard._state.source import MODEL, Script
from dashboard._tabs.shared.view import View

_INLINE_ENTRIES, _INLINE_BYTES = 5000, 20_000
# Browsers offer the clipboard only to secure pages; elsewhere a click selects the whole script.
_COPY = (
    '<button onclick="navigator.clipboard?.writeText(this.nextSibling.textContent)'
    ".then(() => this.textContent = 'Copied')\">Copy</button>"
)
_EACH_ALONE = """K = np.zeros(B.mT.shape)
for i in range(problem.N):
    mode = type(problem)(problem.A[i], float(problem.discrete), B[i])
    with contextlib.suppress(core.NotStabilisableError):
        K[i] = core.lqr(mode, {Q}, {R}).K[0]"""


class ScriptDialog(pn.viewable.Viewer):
    def __init__(self, view: View, subject: str) -> None:
        super().__init__()
        self.text = Text()
        self._task = view.task("the script", self.text)
        self._dialog = pmui.Dialog(
            self.text,
            title=f"{subject} as Python",
            width_option="md",
            close_on_click=True,
            show_close_button=True,
            margin=0,
        )

    def __panel__(self) -> Any:
        return self._dialog

    def show(self, write: Callable[[], str]) -> None:
        self._dialog.open = True
        self._task.start(
            lambda _: write(), lambda code: self.text.put(f"{_COPY}<pre>{escape(code)}</pre>")
        )


def with_imports(lines: list[str]) -> str:
    used = {"contextlib.": "contextlib", "dataclasses.": "dataclasses", "np.": "numpy as np"}
    imports = [f"import {module}" for name, module in used.items() if name in "".join(lines)]
    return "\n".join([*imports, "import core", "", *lines, ""])


def problem_lines(case: Case) -> list[str]:
    """They leave `problem`, and for a closed loop its gains `K`."""
    return _plant_lines(case.plant) + (_feedback_lines(case) if case.feedback else [])


def arguments(values: dict[str, Any]) -> str:
    if any(keyword.iskeyword(name) or not name.isidentifier() for name in values):
        return f"**{values!r}"
    return ", ".join(f"{name}={value!r}" for name, value in values.items())


def _plant_lines(case: Case) -> list[str]:
    source, problem = case.source, case.problem
    if source.name in EXAMPLES:
        # A slider's start need not be the function's default, so those in sight are all written.
        given = {
            k.name: case.values[k.name]
            for k in source.knobs
            if not k.more or case.values[k.name] != k.default
        }
        return [f"problem = core.examples.{source.name}({arguments(given)})"]
    moved = {name: x for name, x in case.values.items() if x != source.defaults[name]}
    if source.script and all(name.startswith(MODEL) for name in moved):
        given = {name.removeprefix(MODEL): x for name, x in moved.items()}
        return [*_family_lines(source.script), f"problem = family({arguments(given)})"]
    parts = {name: part for name, part in vars(problem).items() if part is not None}
    if source.is_sparse or sum(np.prod(x.shape) for x in parts.values()) > _INLINE_ENTRIES:
        return [
            "# Download the problem under Matrices first, with the loop open.",
            f'problem = core.load("{source.name}.mat")',
        ]
    listed = [f"    {name}={dense(part).tolist()}," for name, part in parts.items()]
    return [f"problem = core.{type(problem).__name__}(", *listed, ")"]


def _family_lines(script: Script) -> list[str]:
    choices = f", {arguments(dict(script.choices))}" if script.choices else ""
    if sum(map(len, script.files.values())) > _INLINE_BYTES:
        return [f"family = core.load_family({', '.join(map(repr, script.files))}{choices})"]
    lines = ["files = {}"]
    for name, data in script.files.items():
        text: Any = data.decode() if data.decode(errors="ignore").encode() == data else data
        pieces = [f"    {piece!r}" for piece in text.splitlines(keepends=True) or [""]]
        lines += [f"files[{name!r}] = (", *pieces, ")"]
    return [*lines, f"family = core.read(files{choices}).family"]


def _feedback_lines(case: Case) -> list[str]:
    assert case.feedback
    plant = case.plant.system("A controller needs")
    weights = dict(zip("QR", case.feedback.weights(case.source.weights), strict=True))
    lines = [f"{name} = {np.asarray(weight).tolist()}" for name, weight in weights.items()]
    feedback, name = case.feedback, "B" if plant.control is None else "control"
    if feedback.design == "coupled":
        observed = np.asarray(feedback.observed(plant.N)).tolist()
        lines += [f"observed = {observed}", "K = core.lqr(problem, Q, R, observed=observed).K"]
        return [*lines, "problem = problem.with_feedback(K, observed)"]
    if feedback.design == "worst":
        inputs = f"B=problem.{name if plant.B is None else 'B'}, control=problem.{name}"
        lines += [
            f"plant = dataclasses.replace(problem, {inputs})",
            f"level = {1 + feedback.level_margin} * core.hinf_design(plant, Q, R).least_level",
            "K = core.hinf_design(plant, Q, R, level=level).K",
        ]
    else:
        of_mode = {x: x + "[i]" * (not np.isscalar(weight)) for x, weight in weights.items()}
        lines += [f"B = problem.{name}", _EACH_ALONE.format(**of_mode)]
    return [*lines, "problem = problem.with_feedback(K)"]
