"""What the tab shows, and what it follows."""

from functools import partial
from typing import Any

import panel as pn

from dashboard._jobs.task import Publish
from dashboard._kit.numbers import figure
from dashboard._kit.text import Text, note
from dashboard._state.race import Lane
from dashboard._state.session import Session
from dashboard._tabs.convergence import compute as convergence
from dashboard._tabs.convergence.charts import condition_number, conditioning_chart, iteration_chart
from dashboard._tabs.shared.histories import history_chart
from dashboard._tabs.shared.view import Question, View
from dashboard._time import Time

_SPECTRA = (
    "A fixed-point scheme gains the factor ρ, its largest eigenvalue, in each sweep. The Krylov "
    "method spends a few sweeps on the outliers, and then sees only the cluster near zero. Fast "
    "jumps push a sweep's eigenvalues to the circle, unless the averaged model is solved first."
)


class Convergence(View):
    key, title, question = "convergence", "Convergence", Question.SOLVING
    needs_dense = "This tab explains the paper's methods, which need dense modes."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.spectra, self.slopes, self.conditioning = self.plot(), self.plot(), self.plot()
        self.condition_numbers = Text()
        self._spectra = self.task("the spectra", self.spectra)
        self._slopes = self.task("the schemes", self.slopes)
        self._conditioning = self.task("the conditioning", self.conditioning)
        self.essentials = [self.slopes, self.spectra]
        self.follow(self._analyse, "case", "gramian")
        self.follow(
            self._run_schemes, "case", "gramian", "tol", "time_limit", "max_iterations", "start"
        )

    def __panel__(self) -> Any:
        return pn.Row(
            pn.Column(self.spectra, Text(note(_SPECTRA)), sizing_mode="stretch_both"),
            pn.Column(
                self.slopes, self.conditioning, self.condition_numbers, sizing_mode="stretch_both"
            ),
            sizing_mode="stretch_both",
        )

    def _analyse(self) -> None:
        case, kind = self.state.case, self.state.gramian
        self._spectra.start(
            lambda _: iteration_chart(convergence.iteration_spectra(case.equation(kind))),
            self.spectra.show,
        )
        self.condition_numbers.put("")
        self._conditioning.start(
            lambda _: convergence.conditioning(case.equation(kind)),
            partial(self._show_conditioning, case.time),
        )

    def _show_conditioning(self, time: Time, found: convergence.Conditioning) -> None:
        kappa = condition_number(found.plain)
        words = f"{time.equation_operator} has κ = {figure(kappa)}, "
        words += f"so minimising f means κ² = {figure(kappa**2)}."
        if len(found.preconditioned):
            words += f" Preconditioned, κ = {figure(condition_number(found.preconditioned))}."
        if len(found.averaged):
            words += f" Averaged, κ = {figure(condition_number(found.averaged))}."
        self.conditioning.show(conditioning_chart(time, found))
        self.condition_numbers.put(note(words))

    def _run_schemes(self) -> None:
        race = convergence.comparison(self.state)

        def work(publish: Publish) -> Any:
            radii = convergence.radii(race.case.equation(race.kind))

            def chart(lanes: list[Lane]) -> Any:
                return history_chart(lanes, race.tol, radii=radii)

            return chart(race.run(lambda lanes: publish(chart(lanes))))

        self._slopes.start(work, self.slopes.show)
