"""What the page would show at each stop of one slider."""

from collections.abc import Iterator
from html import escape
from typing import Any, NamedTuple, cast

import core
from dashboard._jobs.inline import InlineJobs
from dashboard._jobs.jobs import Jobs
from dashboard._kit.drawing import Easel
from dashboard._kit.knob import Knob
from dashboard._kit.live_plot import LivePlot
from dashboard._kit.numbers import setting
from dashboard._kit.text import Text, centred, refusal
from dashboard._shell.verdict import VerdictBar
from dashboard._state.session import Session
from dashboard._state.state import State
from dashboard._tabs import TABS

_MOST_STOPS = 41


class Frame(NamedTuple):
    name: str  # of the stop
    banners: str
    parts: list[str]


def stops_of(knob: Knob | None, value: Any) -> list[Any]:
    if knob is None or knob.is_switch:
        return [False, True] if knob else [value]
    stops = knob.stops_around(value)
    return sorted({*stops[:: -(-len(stops) // _MOST_STOPS)], value})


def frames(state: State, knob: Knob | None, stops: list[Any]) -> Iterator[Frame]:
    """`state` is moved through the stops, so it must be no visitor's."""
    views = {tab.view.key: tab.view for tab in TABS if tab.view.exportable}
    views = {key: view for key, view in views.items() if not view.obstacle(state.source)}
    jobs = cast(Jobs, InlineJobs())
    state.view = state.view if state.view in views else "overview"
    view, verdict = (
        views[state.view](Session(state, jobs, on_screen=False)),
        VerdictBar(state, jobs),
    )
    view.enter()
    shown = [part for part in view.displays if isinstance(part, Text | LivePlot)]
    shown.sort(key=lambda part: part not in view.essentials)
    easels = {part: Easel() for part in shown}
    for stop in stops:
        core.checkpoint()
        if knob:
            state.adjust(**{knob.name: stop})
        name = ("yes" if stop else "no") if isinstance(stop, bool) else setting(stop)
        if state.message:
            yield Frame(name, refusal(state.message.partition(" The results below")[0]), [])
        else:
            parts = [
                _html(part, easels[part])
                for part in shown
                if part in view.essentials or not _is_blank(part)
            ]
            yield Frame(name, _answer(state) + verdict.text.html, parts)


def _answer(state: State) -> str:
    if not (lesson := state.taught):
        return ""
    return f'<div class="banner lesson">{lesson.html(state)}</div>'


def _is_blank(part: Text | LivePlot) -> bool:
    return isinstance(part, LivePlot) and bool(part.message)


def _html(part: Text | LivePlot, easel: Easel) -> str:
    if isinstance(part, Text):
        return part.html and f'<div class="words">{part.html}</div>'
    if part.message or not part.chart:
        return centred(part.message)
    title = escape(part.chart.options["title"])
    return f'<figure role="img" aria-label="{title}">{easel.svg(part.chart)}</figure>'
