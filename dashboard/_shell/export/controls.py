"""Exporting from the page."""

import threading
from functools import partial
from typing import Any

import panel_material_ui as pmui

import core
from dashboard._jobs.scheduler import holding
from dashboard._jobs.task import Publish
from dashboard._kit import widgets
from dashboard._kit.text import Text, note
from dashboard._shell.export.document import default_slider, exported
from dashboard._shell.lesson_template import lesson_file
from dashboard._state.lessons import Course
from dashboard._state.session import Session
from dashboard._state.source import Source
from dashboard._tabs import PageState

_ABOUT = "This view at each stop of one slider, in a file that needs no server and no network."
_ABOUT_LESSONS = "Or the model as a script, with a question and an answer for you to edit."
_exports: dict[tuple[str, Source], bytes] = {}  # of the lessons that all visitors share
_exporting = threading.Lock()


def export_view(session: Session, slider: str) -> None:
    state = session.state
    name = f"{state.lesson or state.source.name}.html"
    session.downloads.offer_with_progress(name, partial(exported, state.copy(), slider))


def export_lesson(session: Session) -> None:
    state, name = session.state, session.state.lesson
    make = _shared_export if name in state.course else _lesson_export
    session.downloads.offer_with_progress(f"{name}.html", partial(make, state.lessons, name))


def _shared_export(course: Course, name: str, report: Publish) -> bytes:
    """A whole class asks for the same one, so it is made once."""
    report("Exporting: waiting for a turn.")
    key = name, course[name].source
    with holding(_exporting):
        if key not in _exports:
            _exports[key] = _lesson_export(course, name, report)
    return _exports[key]


def _lesson_export(course: Course, name: str, report: Publish) -> bytes:
    (state := PageState(course)).teach(name)
    return exported(state, default_slider(state), report)


def _save_as_lesson(session: Session) -> None:
    try:
        name, data = lesson_file(session.state)
    except core.InputError as refusal:
        session.downloads.explain(str(refusal))
    else:
        session.downloads.offer(name, lambda: data)


def export_section(session: Session) -> Any:
    state = session.state

    def build() -> list[Any]:
        menu = pmui.Select(label="Its slider", **widgets.COMPACT)

        def fill(*_: Any) -> None:
            names = [*state.source.defaults, *filter(None, [default_slider(state)])]
            options = {state.knobs[name].label: name for name in names} or {"none": ""}
            menu.param.update(options=options, value=default_slider(state))

        fill()
        state.param.watch(fill, ["source", "lesson"])
        start = widgets.button(
            "Export as HTML", lambda: export_view(session, menu.value), icon="download"
        )
        save = widgets.button("Save as a lesson", partial(_save_as_lesson, session), icon="school")
        return [Text(note(_ABOUT)), menu, start, Text(note(_ABOUT_LESSONS)), save]

    return widgets.folded("Export this view", build)
