"""The Markov chain as a graph, and its long-run distribution."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from core._arrays import Array
from dashboard._charts.chart import Chart, boxes, curve, dots, equal_axes, hover, joined, words
from dashboard._charts.style import BLUE, GREY, MODE_COLOURS
from dashboard._text import setting

_CLEARANCE = 0.17  # between a mode's centre and its arrows


def graph_chart(rates: Array, shares: Array | None, labels: Sequence[str]) -> Chart:
    """Modes on a circle, as complex numbers. An arrow bends to its left, clear of its reverse."""
    N = len(rates)
    nodes = np.exp(1j * (np.pi - 2 * np.pi * np.arange(N) / N))
    source, target = np.nonzero(rates - np.diag(rates.diagonal()))
    chord = (nodes[target] - nodes[source])[:, None]
    gap = _CLEARANCE / abs(chord)
    along = gap + (1 - 2 * gap) * np.linspace(0, 1, 21)
    arcs = nodes[source, None] + chord * (along + 0.5j * along * (1 - along))
    back = 0.09 * np.sign(arcs[:, -2:-1] - arcs[:, -1:])
    heads = arcs[:, -1:] + back * np.array([np.exp(0.4j), 0, np.exp(-0.4j)])
    tags = arcs[:, 10 if N <= 3 else 6] + 0.08j * np.sign(chord[:, 0])
    layers = [
        *(
            curve(joined(part.real), joined(part.imag), color=GREY, line_width=2)
            for part in (arcs, heads)
        ),
        words(
            tags.real, tags.imag, [setting(float(f"{rate:.3g}")) for rate in rates[source, target]]
        ),
        dots(1.45 * nodes.real, 1.3 * nodes.imag, alpha=0),  # room for the labels
    ]
    for k, colour in enumerate(MODE_COLOURS[:N]):
        mine = slice(k, None, len(MODE_COLOURS))
        leaving = {"leaving": -rates.diagonal()[mine]}
        tip = hover(("rate of leaving", "@leaving"))
        layers.append(
            dots(nodes.real[mine], nodes.imag[mine], also=leaving, color=colour, size=42, **tip)
        )
    layers.append(words(nodes.real, nodes.imag, labels, text_color="black"))
    title = "Modes and jump rates"
    if shares is not None:
        layers.append(
            words(1.33 * nodes.real, 1.27 * nodes.imag, [f"{share:.0%}" for share in shares])
        )
        title += ", with shares of time"
    return Chart(
        layers,
        title,
        xaxis=None,
        yaxis=None,
        show_grid=False,
        hooks=[partial(equal_axes, range_padding=0.15)],
    )


def distribution_chart(shares: Array, labels: Sequence[str]) -> Chart:
    places = np.arange(len(shares))
    tip = hover(("mode", "@mode"), ("share", "@y{%.4g}"))
    return Chart(
        [
            boxes(places - 0.35, 0, places + 0.35, shares, color=BLUE, fill_alpha=0.5),
            dots(places, shares, also={"mode": list(labels)}, color=BLUE, size=7, **tip),
        ],
        "Stationary distribution",
        xlabel="mode",
        ylabel="share of time in the long run",
        xticks=[(at, labels[at]) for at in range(0, len(labels), -(-len(labels) // 10))],
        xlim=(-0.6, len(shares) - 0.4),
        ylim=(0, 1.1 * shares.max()),
    )
