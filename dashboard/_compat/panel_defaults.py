"""Importing panel-material-ui makes it the look of every Panel app in the process. This undoes it.

Releases 0.16 and 0.17 set the design and the notifications. With Panel 1.9 they also replace the
page template and the default widgets. A user who has imported it before keeps all of that.
"""

from importlib import import_module

import panel as pn
from panel.io import convert, resources, server

_REPLACED = [
    (type(pn.state), "_notification_type"),
    (pn.pane.HoloViews, "default_widgets"),
    (convert, "loading_resources"),
    *((module, "BASE_TEMPLATE") for module in (convert, resources, server)),
]
_UPDATED = [pn.Param.mapping, pn.Param.input_widgets]


def _import_material() -> None:
    values = {place: getattr(*place) for place in _REPLACED if hasattr(*place)}
    contents = [dict(table) for table in _UPDATED]
    # Panel's own accessors would reach only the current visitor's design, not the process's.
    design = object.__getattribute__(pn.config, "design")
    import_module("panel_material_ui")
    object.__setattr__(pn.config, "design", design)
    for (owner, name), value in values.items():
        setattr(owner, name, value)
    for table, content in zip(_UPDATED, contents, strict=True):
        table.clear()
        table.update(content)


_import_material()
