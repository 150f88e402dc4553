"""What could be chosen for each keyword, in words and numbers that a page can show."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from core._arrays import Matrix, dense
from core._files.layouts import LAYOUTS
from core._files.roles import ROLES, Assembly
from core._files.roles.assignment import Candidate
from core._files.saving import TIMES
from core._problems.numbers import shape_text

_MOST_OPTIONS = 20
_PREVIEW_SIDE = 4


class Option(NamedTuple):
    """One entry of a `Menu`.

    Attributes
    ----------
    value : str or bool
        What to pass as the keyword.
    label : str
    preview : str
        The upper left corner of the matrix, if it is one.

    Examples
    --------
    >>> core.Survey("A = {-1, -2}; Q = [-1 1; 2 -2];").draft().menus["rates"].options[0].label
    'Q: 2×2'
    """

    value: Any  # what to pass as the keyword
    label: str
    preview: str = ""


class Menu(NamedTuple):
    """What could be chosen for one keyword of `read`.

    Attributes
    ----------
    value : str, bool or None
        The choice, or our guess. It is None where the question is open.
    options : tuple of Option
        The likeliest first.

    Examples
    --------
    >>> core.Survey("A = {-1, -2}; Q = [-1 1; 2 -2];").draft().menus["rates"].value
    'Q'
    """

    value: Any  # the choice or our guess; None where it is open
    options: tuple[Option, ...]  # the likeliest first


def menus_of(assembly: Assembly, choices: Mapping[str, Any], open_keyword: str) -> dict[str, Menu]:
    menus = {role: _of_role(assembly, role, choices.get(role)) for role in ROLES}
    time = None if assembly.discrete is None else TIMES[assembly.discrete]
    if open_keyword == "probability_rate":
        time = None
    menus["time"] = Menu(choices.get("time", time), tuple(Option(t, t) for t in TIMES))
    ways = Option(False, "row i leaves mode i"), Option(True, "column i leaves mode i")
    menus["transpose"] = Menu(assembly.transposed, ways)
    layouts = tuple(Option(layout, LAYOUTS[layout]) for layout in assembly.layouts)
    menus["layout"] = Menu(
        assembly.layout, layouts if layouts[1:] or "lags" in assembly.layouts else ()
    )
    if open_keyword in menus:
        menus[open_keyword] = menus[open_keyword]._replace(value=None)
    return menus


def _of_role(assembly: Assembly, role: str, choice: str | None) -> Menu:
    assignment, optional = assembly.assignment, role not in ("A", "rates")
    cast = assignment.cast.get(role)
    offers = sorted(
        assignment.offers.get(role, []), key=lambda offer: not cast or offer.entry is not cast.entry
    )
    options = [_option(offer) for offer in offers[:_MOST_OPTIONS]]
    if choice and not cast and all(option.value != choice for option in options):
        options.insert(0, Option(choice, f"{choice}: does not fit"))
    value = cast.entry.name if cast else choice or ("" if optional else None)
    return Menu(value, (*options, *[Option("", "none")] * optional))


def _option(offer: Candidate) -> Option:
    name, value = offer.entry.name, offer.value
    size = shape_text(value.shape[-2:])
    if value.ndim == 3:
        return Option(name, f"{name}: {len(value)} × {size}", _preview(value[0]))
    return Option(name, f"{name}: {size}", _preview(value if value.ndim == 2 else value[None]))


def _preview(matrix: Matrix) -> str:
    """Its upper left corner."""
    corner = np.real(dense(matrix[:_PREVIEW_SIDE, :_PREVIEW_SIDE]))
    cells = [[f"{entry + 0:.4g}".replace("-", "−") for entry in row] for row in corner]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    right, below = (" …" * (length > _PREVIEW_SIDE) for length in matrix.shape[::-1])
    lines = ["  ".join(map(str.rjust, row, widths)) + right for row in cells]
    return "\n".join(lines) + below * (not right)
