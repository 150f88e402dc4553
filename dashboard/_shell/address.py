"""The state as the query of an address: `?example=networked_carts&stations=5&friction=0.2`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import urlencode

import param

import core
from dashboard._shell.packing import packed, unpacked
from dashboard._state.attempt import Attempt
from dashboard._state.catalogue import CARTS
from dashboard._state.lessons import LESSONS, Course
from dashboard._state.own import own_source
from dashboard._state.query import NOT_SETTINGS, choice, fields_of, staging, written
from dashboard._state.source import Script, Source
from dashboard._state.state import State
from dashboard._state.upload import Upload
from dashboard._tabs import PageState

SETTINGS = tuple(name for name in PageState.param if name not in NOT_SETTINGS)
PROBLEM_FIELDS = {"example", "lesson", "matrices"}


def query_of(state: State, dark: bool = False) -> str:
    """The example or a small problem of one's own, and whatever differs from its default."""
    source, fields = state.source, dict[str, Any]()
    if source.name in state.examples:
        fields = {"example": source.name} | fields_of(source, state.values)
    elif matrices := packed(source):
        fields = {"matrices": matrices} | fields_of(source, state.values)
    elif not state.case.source.size and (matrices := packed(_as_it_stands(state))):
        fields = {"matrices": matrices}
    fields |= changed_settings(state) | ({"theme": "dark"} if dark else {})
    return "?" + urlencode({name: written(value) for name, value in fields.items()}, safe=",")


def changed_settings(state: State) -> dict[str, Any]:
    usual = {name: PageState.param[name].default for name in SETTINGS} | state.source.usual
    return {name: value for name in SETTINGS if (value := getattr(state, name)) != usual[name]}


def leaves_out_matrices(state: State) -> bool:
    """Whether the visitor has matrices, shown or in the menu, that the address does not hold."""
    shown, held = state.source, []
    if shown.name not in state.examples and packed(shown):
        held = [shown, *(shown.original or ())[:1]]  # an edit stands for what it was made from
    return any(x not in state.examples and own not in held for x, own in state.sources.items())


def apply_query(
    state: State,
    query: Mapping[str, str],
    source: Source | None = None,
    upload: Upload | None = None,
) -> None:
    """Take every valid value of `query`, and say which ones were not.

    A script in it is read by `upload` in the background, or else at once.
    """
    query, refused = {name: x for name, x in query.items() if name != "theme"}, {}
    fields = dict(query)
    if "matrices" in fields:
        try:
            text = fields.pop("matrices")
            if source or "example" in fields or fields.get("lesson") in state.course:
                raise core.InputError("another problem is asked for too.")
            held = unpacked(text)
            if isinstance(held, Script) and upload:
                state.explain("The model in the address is not open yet.")
                upload.offer(*held, stage=partial(apply_query, state, fields))
                return
            source = _read(held, state) if isinstance(held, Script) else held
        except core.InputError as refusal:
            refused["matrices"] = str(refusal)
    for name, known in (("example", state.examples), ("lesson", ["", *state.lessons])):
        try:
            if name in fields:
                choice(name, fields[name], list(known))
        except core.InputError as refusal:
            refused[name] = str(refusal)
            del fields[name]
    lesson = state.lessons.get(fields.get("lesson", ""))
    if lesson and not (source or "example" in fields):
        preset = {name: written(x) for name, x in {**lesson.values, **lesson.settings}.items()}
        source, fields = lesson.source, preset | fields
    example = state.examples.get(fields.pop("example", ""), CARTS)
    source, values, settings, others = staging(fields, source or example, state)
    complaints = [
        f"“{name[:40]}={_shortened(query[name])}” in the address was ignored: {cause}"
        for name, cause in (refused | others).items()
    ]
    with param.parameterized.batch_call_watchers(state):
        state.param.update(settings)
        state.choose(source, values, " ".join(complaints[:5]))
        state.param.update({name: settings[name] for name in settings.keys() & source.usual})
        if state.mode != settings.get("mode", state.mode):
            ignored = f"“mode={settings['mode']}” in the address was ignored: N is {state.case.N}."
            state.message = f"{state.message} {ignored}".strip()
        if lesson and lesson.source.name != source.name:
            state.lesson = ""


def open_on(state: State, query: Mapping[str, str], source: Source) -> None:
    """A file from the command line, which starts as its lesson does if it has one."""
    if source.name in state.lessons:
        apply_query(state, {"lesson": source.name, **query})
    else:
        apply_query(state, query, source)


def state_from(
    query: Mapping[str, str], own: Source | Script | None = None, course: Course = LESSONS
) -> State:
    """For a caller that has no page to complain on: a bad value is refused."""
    state = PageState(course)
    if isinstance(own, Script):
        open_on(state, query, _read(own, state))
    else:
        apply_query(state, query, own)
    if state.message:
        raise core.InputError(state.message.replace(" in the address was ignored", " is not valid"))
    return state


def _read(script: Script, state: State) -> Source:
    attempt = Attempt(*script).tried(state)
    if not attempt.source:
        raise core.InputError(str(attempt.refusal))
    state.adopt(attempt.source.name, attempt.lesson)
    return attempt.source


def _as_it_stands(state: State) -> Source:
    """Where a model is too long for a link, or is a function, its matrices may still fit."""
    case = state.case.plant
    source = own_source("", "", "", case.problem)
    return replace(source, ports=case.source.ports, weights=case.source.weights)


def _shortened(text: str) -> str:
    return text if len(text) <= 40 else f"{text[:12]}…"
