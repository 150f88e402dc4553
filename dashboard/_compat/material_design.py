"""Material's look for one layout. In Panel 1.9 to 1.11 a design does not pass to the children."""

from typing import Any
from weakref import WeakSet

from panel.layout.base import ListLike
from panel_material_ui import MaterialDesign

_watched: WeakSet[Any] = WeakSet()


def in_material(layout: Any) -> Any:
    """Gives the design to all that is in `layout`, now and later."""
    for part in layout.select():
        if part.design is None:
            part.design = MaterialDesign
        if isinstance(part, ListLike) and part not in _watched:
            _watched.add(part)
            # Only Param's private call can go before the watcher that renders the newcomers.
            part.param._watch(_design_newcomers, "objects", precedence=-2)
    return layout


def _design_newcomers(event: Any) -> None:
    for part in event.new:
        in_material(part)
