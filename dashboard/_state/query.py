"""What the fields of an address mean: `stations=5&friction=0.2&view=paths`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import param

import core
from dashboard._kit.knob import Knob
from dashboard._state.source import MODEL, Source

RANGE = "range."  # before a parameter's name, for the ends of its slider
NOT_SETTINGS = ("name", "source", "values", "case", "message", "narrow")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


class Staging(NamedTuple):
    source: Source  # with the ranges that were asked for
    values: dict[str, Any]
    settings: dict[str, Any]
    refused: dict[str, str]  # the cause, by the field's name


def staging(query: Mapping[str, str], source: Source, state: Any) -> Staging:
    """`state` tells which settings there are. Those win over a parameter's plain name."""
    values: dict[str, Any] = {}
    settings: dict[str, Any] = {}
    refused = {}
    for name, text in sorted(query.items(), key=lambda field: not field[0].startswith(RANGE)):
        try:
            if name in state.param and name not in NOT_SETTINGS:
                settings[name] = _setting(state.param[name], text)
            elif (knob := source.full_name(name)) in source.defaults:
                values[knob] = _knob_value(source.knob(knob), text)
            elif name.startswith(RANGE) and (knob := MODEL + name[len(RANGE) :]) in source.defaults:
                low, _, high = text.partition(",")
                source = source.with_range(knob, number_from(name, low), number_from(name, high))
            else:
                known = ", ".join(x.removeprefix(MODEL) for x in source.defaults) or "none"
                raise core.InputError(f"There is no such parameter. The model has these: {known}.")
        except core.InputError as refusal:
            refused[name] = str(refusal)
    return Staging(source, values, settings, refused)


def fields_of(source: Source, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values and ranges that differ from the source's own."""
    moved = {name: value for name, value in values.items() if value != source.defaults[name]}
    return moved | {RANGE + name.removeprefix(MODEL): x for name, x in source.ranges.items()}


def written(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(written, value))
    return str(value).lower().removesuffix(".0") if isinstance(value, int | float) else str(value)


def choice(name: str, text: str, allowed: list[str]) -> str:
    if text not in allowed:
        raise core.InputError(f"{name} must be one of {', '.join(filter(None, allowed))}.")
    return text


def reading_choice(keyword: str, text: str) -> Any:
    """The value of a keyword of `core.read`, from its text."""
    readers: dict[str, Any] = {
        "transpose": _truth,
        "sparse": _truth,
        "probability_rate": number_from,
    }
    return readers[keyword](keyword, text) if keyword in readers else text


def _knob_value(knob: Knob, text: str) -> float:
    return _truth(knob.name, text) if knob.is_switch else knob.checked(number_from(knob.name, text))


def _setting(parameter: Any, text: str) -> Any:
    name = parameter.name
    if isinstance(parameter, param.ListSelector):
        return [choice(name, part, parameter.objects) for part in text.split(",") if part]
    if isinstance(parameter, param.Selector):
        return choice(name, text, parameter.objects)
    if isinstance(parameter, param.Boolean):
        return _truth(name, text)
    if isinstance(parameter, param.String):
        return text
    return _knob_value(Knob(name, "", "", parameter.default, parameter.bounds), text)


def _truth(name: str, text: str) -> bool:
    return _TRUTHS[choice(name, text.lower(), list(_TRUTHS))]


def number_from(name: str, text: str) -> float:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        raise core.InputError(f"{name} must be a number.") from None
