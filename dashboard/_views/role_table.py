"""The table that says which variable plays which role, with a menu for each."""

from typing import Any

from core._files.readers.delimited import cell_value
from core._files.survey import Menu
from core._files.text import plain
from dashboard._parts.choices import Choices
from dashboard._state.intake import Attempt, Intake
from dashboard._text import setting

_ROWS = {
    "A": ("A", "dynamics"),
    "rates": ("chain", "jumps"),
    "B": ("B", "input of H₂"),
    "C": ("C", "output of H₂"),
    "D": ("D", "feedthrough"),
    "control": ("control", "input"),
    "Y": ("Y", "of an equation"),
    "initial": ("initial", "distribution"),
    "time": ("time", ""),
    "transpose": ("transposition", ""),
    "layout": ("layout", ""),
}
_RATE = "probability_rate"
_MOST_ANSWERS = 4  # the menu has the rest


def role_table(intake: Intake) -> Choices:
    def choose(keyword: str, value: Any) -> None:
        if keyword == _RATE:
            intake.choose(probability_rate=cell_value(plain(str(value)).strip()))
        elif keyword in _ROWS:
            intake.choose(**{keyword: value})

    table = Choices(choose, sizing_mode="stretch_width", margin=(2, 10))
    intake.param.watch(lambda event: table.put(rows_of(event.new)), "latest")
    intake.param.watch(lambda event: setattr(table, "dimmed", event.new), "outdated")
    table.put(rows_of(intake.latest))
    return table


def rows_of(attempt: Attempt | None) -> list[dict[str, Any]]:
    if not attempt or not attempt.draft:
        return []
    menus, asked = attempt.draft.menus, getattr(attempt.refusal, "keyword", "")
    rows = {
        keyword: _row(keyword, menus[keyword], keyword == asked)
        for keyword in _ROWS
        if keyword != "layout" or menus[keyword].options
    }
    if asked == _RATE or attempt.choices.get(_RATE, 0) != 0:
        rows["time"] |= _about_the_rate(attempt.choices.get(_RATE, 1.0), asked == _RATE)
    return list(rows.values())


def _row(keyword: str, menu: Menu, is_open: bool) -> dict[str, Any]:
    title, meaning = _ROWS[keyword]
    options = [{"value": o.value, "label": o.label, "preview": o.preview} for o in menu.options]
    others = [option | {"keyword": keyword} for option in options if option["value"] != menu.value]
    if menu.value and len(others) == len(options):  # chosen, and since then made a misfit
        options.append({"value": menu.value, "label": str(menu.value), "preview": ""})
    return {
        "keyword": keyword,
        "title": title,
        "meaning": meaning,
        "value": menu.value,
        "options": options,
        "is_open": is_open,
        "answers": others[:_MOST_ANSWERS] if is_open else [],
    }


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
