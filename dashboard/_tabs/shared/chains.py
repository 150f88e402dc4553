"""The Markov chain as a graph, or as the pattern of its jumps."""

from collections.abc import Sequence
from functools import partial

import numpy as np

import core
from dashboard._kit.arrays import Array, ComplexArray, Equation, chain_of, dense
from dashboard._kit.chart import Chart, curve, dots, equal_axes, hover, joined, words
from dashboard._kit.heatmap import heatmap
from dashboard._kit.numbers import setting
from dashboard._kit.style import GREY, MODE_COLOURS
from dashboard._state.case import Case
from dashboard._time import Time

JUMP_AXES = ("from mode", "to mode")
_GRAPH_MODES, _GRAPH_CHORDS = 10, 8
_LETTERS_ON_A_NODE = 4  # a longer name stands below it
_CLEARANCE = 0.2  # between a mode's centre and its arrows
_LOOP_RADIUS, _LOOP_TURN = 0.17, np.exp(0.6j)


def structure(case: Case) -> Chart:
    """The graph while it can be read, and else the pattern of the jumps."""
    problem, labels, time = case.problem, case.labels.modes, case.time
    chain = chain_of(problem)
    jumps = time.arrows(chain)
    if case.N > _GRAPH_MODES or _chords(dense(jumps)) > _GRAPH_CHORDS:
        if case.N > 50:  # small entries would be invisible
            return heatmap(jumps > 0, labels, "Pattern of the jumps", JUMP_AXES, signed=False)
        title = f"{time.chain.capitalize()} of the jumps"
        return heatmap(jumps, labels, title, JUMP_AXES, signed=False)
    shares = core.stationary_distribution(problem) if not isinstance(problem, Equation) else None
    return graph_chart(time, dense(chain), shares, labels)


def graph_chart(time: Time, chain: Array, shares: Array | None, labels: Sequence[str]) -> Chart:
    """Modes on a circle, as complex numbers."""
    N, weights = len(chain), dense(time.arrows(chain))
    nodes = np.exp(1j * (np.pi - 2 * np.pi * np.arange(N) / N))
    source, target = np.nonzero(weights - np.diag(weights.diagonal()))
    staying = np.flatnonzero(weights.diagonal())
    jumps, loops = _arcs(nodes[source], nodes[target], N), _loops(nodes[staying])
    arcs, tags = (np.concatenate(parts) for parts in zip(jumps, loops, strict=True))
    numbers = [*weights[source, target], *weights[staying, staying]]
    back = 0.09 * np.sign(arcs[:, -2:-1] - arcs[:, -1:])
    heads = arcs[:, -1:] + back * np.array([np.exp(0.4j), 0, np.exp(-0.4j)])
    room = np.concatenate([1.45 * nodes.real + 1.3j * nodes.imag, 1.05 * tags])  # for the labels
    layers = [
        *(
            curve(joined(part.real), joined(part.imag), color=GREY, line_width=2)
            for part in (arcs, heads)
        ),
        words(tags.real, tags.imag, [setting(float(f"{number:.3g}")) for number in numbers]),
        dots(room.real, room.imag, alpha=0),
    ]
    for k, colour in enumerate(MODE_COLOURS[:N]):
        mine = slice(k, None, len(MODE_COLOURS))
        diagonal = {"diagonal": abs(chain.diagonal()[mine])}
        tip = hover((time.diagonal_name, "@diagonal"))
        layers.append(
            dots(nodes.real[mine], nodes.imag[mine], also=diagonal, color=colour, size=42, **tip)
        )
    if max(map(len, labels)) <= _LETTERS_ON_A_NODE:
        layers.append(words(nodes.real, nodes.imag, labels, text_color="black"))
    else:
        layers.append(words(1.15 * nodes.real, nodes.imag - 0.3, labels))
    title = time.graph_title
    if shares is not None:
        outwards = nodes / _LOOP_TURN ** (1.25 * bool(len(staying)))  # clear of the loops
        at = nodes + 0.42 * outwards.real + 0.36j * outwards.imag
        layers.append(words(at.real, at.imag, [f"{share:.0%}" for share in shares]))
        title += ", with shares of time"
    chart = Chart(
        layers,
        title,
        xaxis=None,
        yaxis=None,
        show_grid=False,
        hooks=[partial(equal_axes, range_padding=0.15)],
    )
    rows = ([labels[i], labels[j], float(weights[i, j])] for i, j in np.argwhere(weights))
    chart.table = [[*JUMP_AXES, time.chain], *rows]
    return chart


def _chords(jumps: Array) -> int:
    """How many arrows cross the circle of the modes, rather than join two neighbours on it."""
    apart = abs(np.subtract(*jumps.nonzero()))
    return int(((apart > 1) & (apart < len(jumps) - 1)).sum())


def _arcs(starts: ComplexArray, ends: ComplexArray, N: int) -> tuple[ComplexArray, ComplexArray]:
    """Arrows and the places of their numbers. Each bends to its left, clear of its reverse."""
    chord = (ends - starts)[:, None]
    gap = _CLEARANCE / abs(chord)
    along = gap + (1 - 2 * gap) * np.linspace(0, 1, 21)
    arcs = starts[:, None] + chord * (along + 0.5j * along * (1 - along))
    left = 1j * np.sign(chord[:, 0])  # and a number is wider than it is high
    return arcs, arcs[:, 10 if N <= 3 else 6] + 0.16 * left.real + 0.09j * left.imag


def _loops(nodes: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """The same for arrows that return to their mode, outside the circle of the modes."""
    outwards = nodes * _LOOP_TURN
    around = 1.6 * _CLEARANCE + _LOOP_RADIUS * np.exp(1j * np.linspace(2.5, -2.5, 21))
    return nodes[:, None] + outwards[:, None] * around, nodes + 0.68 * outwards
