"""The current model as a lesson's file, which opens as it is and is meant to be edited."""

import re
from pathlib import PurePath
from typing import Any
from urllib.parse import urlencode

import numpy as np

import core
from dashboard._kit.arrays import dense
from dashboard._kit.numbers import setting
from dashboard._shell.address import changed_settings
from dashboard._state.case import Case
from dashboard._state.lesson_file import Header, text_of
from dashboard._state.own import given_source
from dashboard._state.query import fields_of, written
from dashboard._state.source import MODEL
from dashboard._state.state import State

_MOST_NUMBERS = 20_000
_NOT_AT_THE_START = ("view", "lesson", "presenting")


def lesson_file(state: State) -> tuple[str, bytes]:
    """Its name and contents. A model without a script of its own is written out as matrices."""
    source, values, script = state.case.source, state.case.values, state.case.source.script
    settings = {x: v for x, v in changed_settings(state).items() if x not in _NOT_AT_THE_START}
    if script and len(script.files) == 1 and not next(iter(script.files)).endswith(".ipynb"):
        ((name, data),) = script.files.items()
        old, choices = Header(name, data), script.choices
        old = old if old.means_a_lesson else Header("", b"")
        numbers = {number for lines in old.lines.values() for number in lines}
        body = [x for at, x in enumerate(text_of(data).splitlines(), 1) if at not in numbers]
    else:
        name, old, body = f"{source.name}.py", Header("", b""), _matrices(state.case)
        source = given_source(state.case.plant.problem)
        values, settings = source.defaults, {**settings, "sweep": "", "versus": ""}
        choices = {"time": "discrete" if source.discrete else "continuous"}
    if (suffix := PurePath(name).suffix) not in (".m", ".py"):
        is_python = re.search(r"^\s*(import|from|def) |\bnp\.", "\n".join(body), re.MULTILINE)
        suffix = ".py" if is_python else ".m"
    wanted = source.full_name(state.sweep)
    knob = source.knob(wanted) if wanted in source.defaults else source.knobs[0]
    symbol, middle = knob.name.removeprefix(MODEL), knob.stops[len(knob.stops) // 2]
    start = {x: written(v) for x, v in (fields_of(source, values) | settings).items() if v != ""}
    fields: dict[str, Any] = {
        "title": PurePath(name).stem.replace("_", " ").capitalize(),
        "question": f"How does stability depend on {symbol}?",
        "hint": f"Move {symbol}.",
        "slider": symbol,
        "answer": "Write it here, and end with the range in which it shows. "
        f"[{setting(middle)}, {setting(knob.stops[-1])}]",
        **{key: text for key, text in old.fields.items() if not key.startswith("read ")},
        "view": "overview" if state.view == "matrices" else state.view,
        "start": urlencode(start, safe=","),
        **{f"read {keyword}": written(value) for keyword, value in choices.items()},
    }
    mark = "#" if suffix == ".py" else "%"
    head = [f"{mark} {key}: {' '.join(text.split())}".rstrip() for key, text in fields.items()]
    return PurePath(name).stem + suffix, "\n".join([*head, *body, ""]).encode()


def _matrices(case: Case) -> list[str]:
    parts = {name: x for name, x in vars(case.plant.problem).items() if x is not None}
    if case.source.is_sparse or sum(np.prod(x.shape) for x in parts.values()) > _MOST_NUMBERS:
        raise core.InputError(
            f"A lesson's file holds dense matrices, of up to {_MOST_NUMBERS} numbers."
        )
    lines = [f"{x} = np.array({dense(part).tolist()})" for x, part in parts.items()]
    return ["import numpy as np", "", *lines]
