"""A file's verdict, growth, norm and notes, for a terminal or for another program."""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

import core
from dashboard._shell.verdict import findings_of
from dashboard._state.case import Case
from dashboard._state.own import given_source
from dashboard._state.query import number_from
from dashboard._state.source import MODEL
from dashboard._tabs.matrices.downloads import leading_results


def report(reading: core.Reading, query: Mapping[str, str], as_json: bool) -> str:
    """`query` has the values of parameters, as in an address."""
    family = reading.family
    values = {name: parameter.value for name, parameter in family.parameters.items()}
    values |= {name.removeprefix(MODEL): number_from(name, text) for name, text in query.items()}
    source = given_source(family(**values), limited=False)
    case = Case(source, source.defaults, limited=False)
    if as_json:
        return json.dumps(_plain(_results(case) | {"parameters": values, "notes": reading.notes}))
    found = findings_of(case, "observability", lambda _: None)
    facts = {"time": found.kind.split()[0], **found.facts}
    lines = [f"{found.headline}: {found.explanation}", *(f"{x}: {v}" for x, v in facts.items())]
    lines += [f"{name} = {value:g}" for name, value in values.items()]
    return "\n".join([*lines, *(f"Note: {note}" for note in reading.notes)])


def _results(case: Case) -> dict[str, Any]:
    results: dict[str, Any] = {
        "verdict": case.report.verdict,
        "reason": case.report.reason,
        "time": case.time.name.split()[0],
        "n": case.n,
        "N": case.N,
        case.time.leading_key: None,
        "h2_norm": None,
    }
    with suppress(core.ConvergenceError):
        results |= leading_results(case)
    with suppress(core.ConvergenceError):
        results["h2_norm"] = case.h2_norm("observability") if case.has_h2_norm else None
    return results


def _plain(value: Any) -> Any:
    """JSON has no infinity, so that becomes null."""
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, tuple | np.ndarray):
        return list(map(_plain, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
