"""The tab for the Markov chain."""

from dashboard._tabs.chain import plots
from dashboard._tabs.chain.view import Chain
from dashboard._tabs.shared.tab import Tab

TAB = Tab(Chain, plots=(plots.chain,))
