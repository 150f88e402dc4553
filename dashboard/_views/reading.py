"""Pasting, the account of what was read, and the choices that a file leaves open."""

import re
from functools import partial
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui

import core
from core._files.layouts import LAYOUTS
from core._problems import System
from dashboard._parts import widgets
from dashboard._parts.text import Text, heading, note, refusal, table
from dashboard._parts.transfer import FileInput
from dashboard._state.intake import Intake
from dashboard._state.own import identity_note
from dashboard._time import time_of

_EXAMPLE = "A1 = [-1 10; 0 -1];\nA2 = [-1 0; 10 -1];\nPi = [-1 1; 1 -1];"
_MOST_IGNORED = 30
_RIVALS = {
    "mode-first": "mode-last",
    "mode-last": "mode-first",
    "columns": "stacked",
    "stacked": "columns",
}
_FOR_PROGRAMS = re.compile(r"(?<=\.) (Pass|[^.]*, pass) (?!probability_rate=a)\w+=.*?\.(?= |$)")


def drop_zone(intake: Intake, label: str, **layout: Any) -> FileInput:
    return FileInput(
        intake.offer,
        intake.explain,
        label=label,
        uploaded_label=label,
        variant="outlined",
        sizing_mode="stretch_width",
        sx={"borderStyle": "dashed", "textTransform": "none", "height": "100%"},
        **layout,
    )


class ReadingPanel(pn.viewable.Viewer):
    def __init__(self, intake: Intake) -> None:
        super().__init__()
        self._intake = intake
        self.refusal, self.summary = Text(), Text()
        self._answers = pn.FlexBox(sizing_mode="stretch_width", align_items="center")
        intake.param.watch(self._show, ["reading", "refusal"])
        self._show()

    def __panel__(self) -> Any:
        pasted = pmui.TextAreaInput(
            label="Or paste MATLAB, Python or console text",
            placeholder=_EXAMPLE,
            rows=4,
            max_length=4_000_000,
            sizing_mode="stretch_width",
            sx={"& textarea": {"fontFamily": "monospace", "fontSize": 14}},
        )
        return pn.Column(
            Text(heading("Bring your own")),
            self.refusal,
            self._answers,
            self.summary,
            drop_zone(
                self._intake, "Drop files: .mat .m .npz .json .xlsx .csv .tsv .txt", height=64
            ),
            pasted,
            widgets.button(
                "Read the text", lambda: self._intake.offer(pasted.value_input or pasted.value)
            ),
            sizing_mode="stretch_width",
        )

    def _show(self, *_: Any) -> None:
        reading, refused = self._intake.reading, self._intake.refusal
        self.refusal.put(
            refusal(f"{for_people(str(refused))} The current problem stays." if refused else "")
        )
        self.summary.put(_summary(reading) if reading and not refused else "")
        if isinstance(refused, core.ChoiceError):
            self._answers.objects = self._question(refused.keyword, refused.options)
        elif reading and not refused:
            self._answers.objects = [
                *self._question("layout", _other_layout(reading)),
                *self._question("time", _other_time(reading)),
            ]
        else:
            self._answers.objects = []

    def _question(self, keyword: str, options: dict[Any, str]) -> list[Any]:
        plain = {"sx": {"textTransform": "none"}, "variant": "contained"}
        if keyword == "probability_rate":
            rate = pmui.FloatInput(
                label="a, steps per unit of time", value=1.0, size="small", width=200
            )
            return [
                rate,
                widgets.button(
                    options[1.0], lambda: self._intake.answer(probability_rate=rate.value), **plain
                ),
                widgets.button(
                    options[0],
                    lambda: self._intake.answer(probability_rate=0, time="discrete"),
                    **plain,
                ),
            ]
        verb = "Read with " * (keyword == "layout")
        return [
            widgets.button(verb + words, partial(self._intake.answer, **{keyword: value}), **plain)
            for value, words in options.items()
        ]


def for_people(message: str) -> str:
    """Without the advice on keywords, for which the page has buttons."""
    return _FOR_PROGRAMS.sub("", message).replace("pass probability_rate=a to use", "use")


def _other_layout(reading: core.Reading) -> dict[str, str]:
    """Where n = N, the layout that was not taken."""
    if reading.problem.n == reading.problem.N:
        for taken, other in _RIVALS.items():
            if reading.roles["A"].endswith(f"({LAYOUTS[taken]})"):
                return {other: f"{LAYOUTS[other]} instead"}
    return {}


def _other_time(reading: core.Reading) -> dict[str, str]:
    """Where discrete time was a guess."""
    guessed = any("time='continuous'" in remark for remark in reading.notes)
    return {"continuous": "Read in continuous time instead"} if guessed else {}


def _summary(reading: core.Reading) -> str:
    problem = reading.problem
    kind = "a jump system" if isinstance(problem, System) else "an equation"
    roles = table(
        ["part", "read from"], ([role, escape(name)] for role, name in reading.roles.items())
    )
    remarks = [*map(for_people, reading.notes), identity_note(problem)]
    if isinstance(problem, System) and "initial" not in reading.roles:
        remarks.append("The initial distribution is uniform.")
    listed = "".join(f"<li>{escape(remark)}</li>" for remark in remarks[:20] if remark)
    ignored = ", ".join(reading.ignored[:_MOST_IGNORED]) + ", …" * (
        len(reading.ignored) > _MOST_IGNORED
    )
    return (
        f"<p>Last read as {kind} in <b>{time_of(problem).name}</b>, "
        f"with <b>n = {problem.n}</b> and <b>N = {problem.N}</b>.</p>"
        f"{roles}<ul>{listed}</ul>{note(ignored and f'Ignored: {ignored}.')}"
    )
