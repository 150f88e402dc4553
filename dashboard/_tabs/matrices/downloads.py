"""The files that the page offers."""

import csv
import io
from contextlib import suppress
from typing import Any

import numpy as np

import core
from dashboard._kit.arrays import KINDS, Equation
from dashboard._kit.numbers import held
from dashboard._state.case import INFINITE_NORM, Case
from dashboard._state.race import Race

_FULL_DIGITS = 6  # with fewer that hold, a value is rounded to them


def problem_file(case: Case, suffix: str) -> bytes:
    return core.write(case.problem, suffix)


def results_file(case: Case, suffix: str) -> bytes:
    """The problem with its results. What does not exist, or cannot be computed, is left out."""
    results: dict[str, Any] = {"verdict": case.report.verdict}
    with suppress(core.ConvergenceError):
        results |= leading_results(case)
        if not case.source.is_sparse:
            results["spectrum"] = case.spectrum.eigenvalues
            results["spectrum_is_complete"] = case.spectrum.complete
    with suppress(core.ConvergenceError, core.NotStableError):
        if isinstance(case.problem, Equation):
            results["X"] = case.solution("observability")
        else:
            for kind in KINDS:
                name = f"{kind}_Y_is_I" if case.uses_identity(kind) else f"{kind}_gramian"
                with suppress(core.InputError):  # a sparse system needs its B or C
                    results[name] = case.solution(kind)
            if case.has_h2_norm:
                try:
                    results["h2_norm"] = case.h2_norm("observability")
                except core.ConvergenceError as cause:
                    results["h2_norm_note"] = str(cause)
            if case.has_infinite_h2_norm:
                results["h2_norm_note"] = INFINITE_NORM
    return core.write(case.problem, suffix, results)


def leading_results(case: Case) -> dict[str, Any]:
    key, value = case.time.leading_key, case.leading
    if held(value, case.error, _FULL_DIGITS) == _FULL_DIGITS:
        return {key: value, f"{key}_error": case.error}
    found: dict[str, Any] = {
        f"{key}_error": case.error,
        f"{key}_bracket": case.bracket,
        "spectrum_note": f"Rounding moves the leading eigenvalue and the others: see {key}_error.",
    }
    if digits := held(value, case.error, _FULL_DIGITS):
        found[key] = float(f"{value:.{digits}g}")
    return found


def histories_file(race: Race) -> bytes:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(["method", *core.Progress._fields])
    for lane in race.run(lambda _: None):
        blank = np.full(len(lane.history), "")
        columns = [getattr(lane.history, name) for name in core.Progress._fields]
        rows = zip(*((blank if c is None else c).tolist() for c in columns), strict=True)
        writer.writerows([lane.method, *row] for row in rows)
    return text.getvalue().encode()
