"""The verdict in one sentence, and the numbers that go with it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any

import panel as pn

import core
from dashboard._jobs.jobs import Jobs
from dashboard._jobs.task import Publish
from dashboard._kit.arrays import Kind
from dashboard._kit.numbers import count, figure
from dashboard._kit.text import Text
from dashboard._state.case import Case
from dashboard._state.state import State

_HEADLINES = {
    core.Verdict.STABLE: "Mean-square stable",
    core.Verdict.UNSTABLE: "Not mean-square stable",
    core.Verdict.MARGINAL: "Marginal, on the stability boundary",
    core.Verdict.UNDECIDED: "Undecided",
}
_WAITING = "<b>Computing</b>: deciding stability…"


@dataclass(frozen=True)
class Findings:
    kind: str
    is_closed: bool = False
    headline: str = "Computing"
    verdict: core.Verdict | None = None
    explanation: str = "deciding stability…"
    facts: dict[str, str] = field(default_factory=dict)


class VerdictBar(pn.viewable.Viewer):
    def __init__(self, state: State, jobs: Jobs) -> None:
        super().__init__()
        self._state, self.text = state, Text(_html(Findings(state.case.time.name)))
        self._task = jobs.task("the verdict", self.text)
        state.param.watch(self._refresh, ["case", "gramian"])
        jobs.param.watch(self._note_stop, "stopped")
        self._refresh()

    def __panel__(self) -> Any:
        return self.text

    def _note_stop(self, event: Any) -> None:
        if event.new:
            self.text.html = self.text.html.replace(
                _WAITING, "<b>Stopped</b>: there is no verdict yet."
            )

    def _refresh(self, *_: Any) -> None:
        case, kind = self._state.case, self._state.gramian
        self._task.start(
            lambda publish: findings_of(case, kind, publish),
            lambda findings: self.text.put(_html(findings)),
        )


def findings_of(case: Case, kind: Kind, publish: Publish) -> Findings:
    """The cheap findings first, so that a large problem has its verdict early."""
    unknowns = case.N * case.n * (case.n + 1) // 2
    facts = {"states n": str(case.n), "modes N": count(case.N), "unknowns": count(unknowns)}
    publish(found := Findings(case.time.name, bool(case.feedback), facts=facts))
    try:
        report = case.report
    except core.NotStabilisableError as proof:
        where = str(proof).split(". ")[1].partition(":")[0]
        headline, verdict = "No controller can stabilise this", core.Verdict.UNSTABLE
        return replace(found, headline=headline, verdict=verdict, explanation=f"{_lower(where)}.")
    except core.ConvergenceError as failure:
        if not case.feedback:
            raise
        verdict, cause = core.Verdict.UNDECIDED, _lower(str(failure))
        return replace(found, headline="No closed loop", verdict=verdict, explanation=cause)
    found = replace(found, headline=_HEADLINES[report.verdict], verdict=report.verdict)
    publish(found := replace(found, explanation=_lower(report.reason)))
    if report.verdict is not core.Verdict.UNDECIDED:
        leading = _attempt(lambda: case.leading_in_words)
        publish(found := replace(found, explanation=f"{case.time.statement(leading)}."))
    if case.has_h2_norm:
        norm = _attempt(lambda: _norm(case, kind))
        publish(
            found := replace(found, facts=found.facts | {f"H₂ norm {case.source.channel}": norm})
        )
    if case.source.is_sparse:
        return found
    radius = _attempt(lambda: case.radius_in_words)
    radius += " (but L is not stable)" * (report.uncoupled_abscissa >= 0)
    return replace(found, facts=found.facts | {"ρ(L⁻¹Π)": radius})


def _norm(case: Case, kind: Kind) -> str:
    if case.report.verdict is not core.Verdict.STABLE:
        return "none"
    if case.has_infinite_h2_norm:
        return "∞, because D ≠ 0"
    if case.source.is_sparse:
        return figure(case.h2_norm(kind), 5)
    case.solution(kind)  # a failure here has another cause
    try:
        return figure(case.h2_norm(kind), 5)
    except core.ConvergenceError:
        return "lost in rounding"


def _attempt(words: Callable[[], str]) -> str:
    try:
        return words()
    except core.ConvergenceError:
        return "out of reach"


def _lower(sentence: str) -> str:
    return sentence if sentence[1] == " " else sentence[0].lower() + sentence[1:]


def _html(findings: Findings) -> str:
    facts = "".join(
        f"<span>{escape(name)} <b>{value}</b></span> " for name, value in findings.facts.items()
    )
    loop = ' <span class="time loop">closed loop</span>' * findings.is_closed
    return (
        f'<div class="banner {findings.verdict or ""}">'
        f'<p class="verdict" role="status"><b>{findings.headline}</b>: '
        f'{escape(findings.explanation)} <span class="time">{findings.kind}</span>{loop}</p>'
        f'<p class="facts">{facts or "&nbsp;"}</p></div>'
    )
