"""The tab that shows why each method is as fast as it is."""

from dashboard._tabs.convergence import plots
from dashboard._tabs.convergence.view import Convergence
from dashboard._tabs.shared import controls
from dashboard._tabs.shared.tab import Tab

TAB = Tab(
    Convergence,
    controls=(controls.gramian, controls.limits),
    plots=(plots.iteration_spectra, plots.conditioning),
)
