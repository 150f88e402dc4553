"""Dropping and pasting, and the account of what was read."""

import re
from collections.abc import Sized
from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard._compat.transfer import FileInput
from dashboard._kit import widgets
from dashboard._kit.arrays import Equation
from dashboard._kit.text import Text, heading, note, refusal
from dashboard._state.case import Case
from dashboard._state.own import identity_note
from dashboard._state.session import Session
from dashboard._state.upload import Attempt, Upload
from dashboard._tabs.matrices.role_table import role_table
from dashboard._time import time_of

_EXAMPLE = "A1 = [-1 10; 0 -1]; A2 = [-1 0; 10 -1];\nPi = [-1 1; 1 -1];"
_GUIDE = (
    note("A model needs its modes, and the rates or probabilities of the jumps between them:")
    + f"<pre>{_EXAMPLE}</pre>"
    + note(
        "You may add B, C and D, and the first mode's distribution mu. The named numbers of a "
        "script become sliders. A table will show here how each part was read, and let you "
        "correct it."
    )
)
_SUFFIXES = ".mat .m .py .ipynb .npz .json .xlsx .csv .mtx"
_MOST_IGNORED, _MOST_ROWS = 30, 6
_SENTENCE_END = re.compile(r"(?<=\.) ")
_ADVICE = re.compile(r"(^P|, p)ass \w+=")


def drop_zone(upload: Upload, label: str, **layout: Any) -> FileInput:
    return FileInput(
        upload.offer,
        upload.explain,
        label=label,
        uploaded_label=label,
        variant="outlined",
        sizing_mode="stretch_width",
        sx={"borderStyle": "dashed", "textTransform": "none", "height": "100%", "fontSize": 14},
        **layout,
    )


class ReadingPanel(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._state, self._upload = session.state, session.upload
        self.status, self.remarks, self.table = Text(), Text(), role_table(session.upload)
        self.notes = Text()  # for the tab to place, since they would not fit below the table
        plain = {"variant": "text", "sx": {"textTransform": "none"}, "margin": (0, 6)}
        self._reopen = widgets.button("", self._upload.reopen, **plain)
        self._guess = widgets.button("Forget my choices", self._upload.guess_again, **plain)
        self.pasted = pmui.TextAreaInput(
            max_length=4_000_000,
            sizing_mode="stretch_width",
            margin=(6, 0, 2, 10),
            sx={
                "& .MuiInputBase-root": {"py": 1},
                "& textarea": {"fontFamily": "monospace", "fontSize": 13, "resize": "vertical"},
            },
        )
        self._files: Any = None  # those whose text was last put there
        self._show_text()
        self._upload.param.watch(lambda _: self.refresh(), "latest")
        self._upload.param.watch(lambda _: self._show_text(), "latest")

    def __panel__(self) -> Any:
        read = widgets.button(
            "Read the text",
            lambda: self._upload.offer_text(self.pasted.value_input or self.pasted.value),
            align="center",
        )
        return pn.Column(
            Text(heading("Bring your own")),
            drop_zone(self._upload, f"Drop files: {_SUFFIXES}", height=48, margin=(4, 10)),
            pn.Row(self.pasted, read, sizing_mode="stretch_width"),
            self.status,
            self.table,
            self.remarks,
            pn.Row(self._reopen, self._guess),
            sizing_mode="stretch_width",
        )

    def refresh(self) -> None:
        latest, opened, case = self._upload.latest, self._upload.opened, self._state.case
        self.status.put(_status(latest, case) if latest else _GUIDE)
        self.remarks.put(_remarks(latest) if latest and latest.source else "")
        self.notes.put(_notes(latest) if latest and latest.source else "")
        self._guess.visible = bool(latest and latest.choices)
        self._reopen.param.update(
            visible=bool(opened) and (latest is not opened or not opened.describes(case)),
            label="Show this reading" if latest is opened else "Back to the last good reading",
        )

    def _show_text(self) -> None:
        """Only for other files, so that a choice in the table does not undo an unread edit."""
        files = getattr(self._upload.latest, "files", {})
        if files is not self._files:
            self._files, text = files, self._upload.text
            label = "Edit, or paste" if text else "Or paste"
            changes = {"value": text, "value_input": text} if text else {}
            rows = min(max(text.count("\n") + 1, 2), _MOST_ROWS)
            self.pasted.param.update(
                changes, label=f"{label} MATLAB, Python or console text", rows=rows
            )


def notes_banner(session: Session) -> Any:
    """For the other tabs: that the current problem was read with notes, and the way to them."""
    state, upload, text = session.state, session.upload, Text()
    review = widgets.button("See how it was read", upload.review, align="center", height=28)
    banner = pn.Row(text, review, sizing_mode="stretch_width")

    def show() -> None:
        is_due = upload.is_behind_the_problem and state.view != "matrices"
        notes = [for_people(remark) for remark in upload.opened.notes] if is_due else []
        words = escape(" ".join(notes))
        text.put(
            f'<p class="banner remarks one-line" role="status" title="{words}">'
            f"<b>{_counted(notes)}:</b> {words}</p>" * bool(notes)
        )
        banner.visible = bool(notes)

    def changed(*_: Any) -> None:
        if upload.opened:
            session.jobs.later(show)

    show()
    state.param.watch(changed, ["case", "view"])
    upload.param.watch(changed, "opened")
    return banner


def for_people(message: str) -> str:
    """Without the advice on keywords, for which the page has menus."""
    message = message.replace("pass probability_rate=a to use", "use")
    sentences = _SENTENCE_END.split(message.replace("probability_rate must", "a must"))
    return " ".join(sentence for sentence in sentences if not _ADVICE.search(sentence)) or message


def _counted(notes: Sized) -> str:
    return f"{len(notes)} note{'s' * (len(notes) > 1)}"


def _status(attempt: Attempt, case: Case) -> str:
    """What became of the attempt, and whether the page's results belong to it."""
    if not (attempt.source and attempt.draft and attempt.draft.reading):
        outcome = "Not opened with these choices" if attempt.choices else "Not opened"
        subject = f"{outcome}: {attempt.origin}. " if attempt.draft else ""
        return refusal(f"{subject}{for_people(str(attempt.refusal))} The current problem stays.")
    problem = attempt.draft.reading.problem
    words = (
        f"Read <b>{escape(attempt.origin)}</b> as "
        f"{'an equation' if isinstance(problem, Equation) else 'a jump system'} in "
        f"{time_of(problem).name}, with n&nbsp;=&nbsp;{problem.n} and N&nbsp;=&nbsp;{problem.N}."
    )
    if not attempt.describes(case):
        shown = f"The results on the page are for another problem: {case.description}."
        return f'<p class="banner">{words} <b>{escape(shown)}</b></p>'
    if case.has_h2_norm:
        words += f" The H₂ norm is {escape(attempt.source.channel)}."
    if attempt.notes:
        words += f" <b>Mind the note{'s' * (len(attempt.notes) > 1)}.</b>"
    return f"<p>{words}</p>"


def _notes(attempt: Attempt) -> str:
    listed = "".join(f"<li>{escape(for_people(remark))}</li>" for remark in attempt.notes)
    title = f"<b>{_counted(attempt.notes)} on {escape(attempt.origin)}</b>"
    return listed and f'<div class="banner remarks">{title}<ul>{listed}</ul></div>'


def _remarks(attempt: Attempt) -> str:
    assert attempt.draft and attempt.draft.reading
    reading = attempt.draft.reading
    defaults = [identity_note(reading.problem)]
    if not isinstance(reading.problem, Equation) and "initial" not in reading.roles:
        defaults.append("The initial distribution is uniform.")
    if parameters := reading.family.parameters:
        defaults.append(f"Sliders: {', '.join(parameters)}.")
    if ignored := [name for name in reading.ignored if name not in parameters]:
        names = [*ignored[:_MOST_IGNORED], *["…"] * (len(ignored) > _MOST_IGNORED)]
        defaults.append(f"Ignored: {', '.join(names)}.")
    if reading.weights:
        defaults.append(f"The Control tab offers {' and '.join(reading.weights)} as weights.")
    return note(" ".join(filter(None, defaults)))
