"""A chart's numbers as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from dashboard._kit.chart import Chart

_NEGATIVE_NUMBER = re.compile(r"-\d*\.?\d+(e[-+]?\d+)?")
_BEFORE_A_FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[-+=@＋－＝＠])')  # some split cells at ;


def as_csv(rows: Iterable[Iterable[Any]]) -> bytes:
    """With the mark by which spreadsheets know UTF-8."""
    csv.writer(text := io.StringIO()).writerows(map(_as_text, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _as_text(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from taking a user's words for a formula."""
    is_words = isinstance(cell, str) and not _NEGATIVE_NUMBER.fullmatch(cell)
    return _BEFORE_A_FORMULA.sub(r"\1'", cell) if is_words else cell


def numbers_of(chart: Chart) -> bytes:
    """A row for each point or cell that is drawn."""
    if chart.table:
        return as_csv(chart.table)
    axes = [chart.options.get(f"{name}label", name) for name in "xy"]
    if chart.names:
        (cells,), (columns, rows) = chart.layers[0].columns["image"], chart.names
        every = -(-len(rows) // len(cells))  # a large matrix is drawn by tiles
        places = np.ndindex(cells.shape)
        return as_csv(
            [
                [*axes[::-1], "value" if every == 1 else f"largest of {every}×{every} from here"],
                *([rows[p * every], columns[q * every], float(cells[p, q])] for p, q in places),
            ]
        )
    return as_csv([["series", *axes], *_points(chart)])


def _points(chart: Chart) -> Iterator[list[Any]]:
    for number, layer in enumerate(chart.layers, 1):
        if layer.kind in ("curve", "dots"):
            x, y = layer.columns["x"], layer.columns["y"]
        elif layer.kind == "patch" and layer.label != "unstable":
            x, y = (layer.columns[name][0][0][0] for name in ("xs", "ys"))
        else:
            continue
        drawn = ~np.isnan(x + y)
        for point in zip(x[drawn].tolist(), y[drawn].tolist(), strict=True):
            yield [layer.label or f"{layer.kind} {number}", *point]
