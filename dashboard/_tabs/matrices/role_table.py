"""The table that says which variable plays which role, with a menu for each."""

import re
from typing import Any

import core
from core import Menu, Option
from dashboard._kit.numbers import setting, typed_number
from dashboard._state.upload import Attempt, Upload
from dashboard._tabs.matrices.choices import Choices

_ROWS = {
    "A": ("A", "dynamics"),
    "rates": ("chain", "jumps"),
    "E": ("E", "mass"),
    "B": ("B", "input of H₂"),
    "C": ("C", "output of H₂"),
    "D": ("D", "feedthrough"),
    "control": ("control", "input"),
    "Y": ("Y", "of an equation"),
    "initial": ("initial", "μ"),
    "time": ("time", ""),
    "transpose": ("transposition", ""),
    "layout": ("layout", ""),
}
_NEEDED = ("rates", "A")  # in the order in which they are sought
_RARE = ("layout", "E")  # rows that show only if there is something to choose
_RATE = "probability_rate"
_EXAMPLE = re.compile(r"To give one, pass (\w+)='(.*?)'\.")
_MOST_ANSWERS = 4  # the menu has the rest


def role_table(upload: Upload) -> Choices:
    def choose(keyword: str, value: Any) -> None:
        if keyword == _RATE:
            upload.choose(probability_rate=typed_number(str(value)))
        elif keyword in _ROWS:
            upload.choose(**{keyword: value})

    table = Choices(choose, sizing_mode="stretch_width", margin=(2, 10))
    upload.param.watch(lambda event: table.put(rows_of(event.new)), "latest")
    upload.param.watch(lambda event: setattr(table, "dimmed", event.new), "outdated")
    table.put(rows_of(upload.latest))
    return table


def rows_of(attempt: Attempt | None) -> list[dict[str, Any]]:
    if not attempt or not attempt.draft:
        return []
    menus, refusal = attempt.draft.menus, attempt.refusal
    rows = {
        keyword: _row(keyword, menus[keyword])
        for keyword in _ROWS
        if keyword not in _RARE
        or any(option.value for option in menus[keyword].options)
        or keyword == getattr(refusal, "keyword", "")
    }
    asked = getattr(refusal, "keyword", "")
    if example := _EXAMPLE.search(str(refusal)):
        rows["A" if example[1] == "A" else "rates"] |= {"formula": example[2]}
    if asked == _RATE or attempt.choices.get(_RATE, 0) != 0:
        rows["time"] |= _about_the_rate(attempt.choices.get(_RATE, 1.0), asked == _RATE)
    if isinstance(refusal, core.ChoiceError) and asked in rows and not refusal.options:
        typed = attempt.choices.get(asked, "")
        rows[asked] |= {"is_open": True, "formula": typed, "error": str(refusal)}
    elif isinstance(refusal, core.ChoiceError) and asked in rows:
        rows[asked] |= {"is_open": True, "answers": _answers(refusal, menus[asked])}
    elif not asked and (missing := [role for role in _NEEDED if menus[role].value is None]):
        rows[missing[0]]["is_open"] = True
    return list(rows.values())


def _row(keyword: str, menu: Menu) -> dict[str, Any]:
    title, meaning = _ROWS[keyword]
    return {
        "keyword": keyword,
        "title": title,
        "meaning": meaning,
        "value": menu.value,
        "options": [option._asdict() for option in menu.options],
        "is_open": False,
        "answers": [],
        "takes_formulas": keyword not in ("time", "transpose", "layout"),
    }


def _answers(question: core.ChoiceError, menu: Menu) -> list[dict[str, Any]]:
    """Those that settle the question, which may be fewer than the menu has."""
    variables = {option.value: option for option in menu.options if option.preview}
    answers = [
        variables.get(value, Option(value, "Leave it out" if value == "" else words))
        for value, words in question.options.items()
    ]
    return [answer._asdict() | {"keyword": question.keyword} for answer in answers[:_MOST_ANSWERS]]


def _about_the_rate(rate: float | str, is_open: bool) -> dict[str, Any]:
    """Probabilities become rates only with a number of steps per unit of time."""
    number = {
        "keyword": _RATE,
        "symbol": "a",
        "meaning": "steps per unit of time",
        "value": rate if isinstance(rate, str) else setting(rate),
        "label": "Use Γ = a(Θ − I)",
    }
    if not is_open:
        return {"number": number}
    discrete = {"keyword": _RATE, "value": 0, "label": "It is discrete-time", "preview": ""}
    return {"number": number, "is_open": True, "answers": [discrete]}
