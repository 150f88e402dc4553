"""The menu of lessons, and the question that stands above the verdict."""

from typing import Any
from urllib.parse import quote

import panel_material_ui as pmui

from dashboard._kit import widgets
from dashboard._kit.text import Text, link_button
from dashboard._shell.export.controls import export_lesson
from dashboard._state.session import Session
from dashboard._state.state import State

_STEPS = {"next": 1, "back": -1}


def lesson_menu(state: State) -> Any:
    menu = pmui.Select(label="Lesson", sx=widgets.WRAPPING, **widgets.COMPACT)

    def fill(*_: Any) -> None:
        options = {"Explore freely": ""}
        for name, lesson in state.lessons.items():
            options[lesson.title + " (yours)" * (lesson.title in options)] = name
        menu.param.update(options=options, value=state.lesson)

    def pick(event: Any) -> None:
        if event.new != state.lesson:
            state.teach(event.new)

    fill()
    menu.param.watch(pick, "value")
    state.param.watch(fill, ["lesson", "source"])
    return menu


def lesson_banner(session: Session) -> Text:
    state = session.state

    def act(action: str) -> None:
        if action == "export" and state.lesson:
            export_lesson(session)
        elif action in _STEPS:
            state.step_lesson(_STEPS[action])

    text = Text(_html(state), act)
    state.param.watch(
        lambda *_: session.jobs.later(lambda: text.put(_html(state))),
        ["lesson", "values", "presenting", "case"],
    )
    return text


def _html(state: State) -> str:
    if not (lesson := state.taught):
        return ""
    link = f'<a href="?lesson={quote(state.lesson)}" target="_blank">Link to this lesson</a> · '
    links = link * (state.lesson in state.course) + link_button("export", "Take it home")
    place = f"{list(state.lessons).index(state.lesson) + 1} of {len(state.lessons)}"
    steps = f"{link_button('back', 'Back')} · {place} · {link_button('next', 'Next')}"
    words = lesson.html(state, links * (not state.presenting))
    return f'<div class="banner lesson"><span class="place">{steps}</span>{words}</div>'
