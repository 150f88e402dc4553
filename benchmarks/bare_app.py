"""The yardstick for the page: one slider that redraws three trivial HoloViews plots."""

import holoviews as hv
import numpy as np
import panel as pn
import panel_material_ui as pmui

hv.extension("bokeh")
slider = pmui.FloatSlider(label="R, friction", start=0, end=2, step=0.05, value=0.1)
x = np.linspace(0, 1, 20)
drawings = [
    lambda r: hv.Curve((x, r * x)).opts(framewise=True),
    lambda r: hv.Points((x, r + x)).opts(framewise=True),
    lambda r: hv.Image(np.outer(x, r + x)).opts(framewise=True),
]
plots = [
    pn.pane.HoloViews(hv.DynamicMap(pn.bind(draw, slider)), linked_axes=False) for draw in drawings
]
verdict = pn.pane.HTML(pn.bind(lambda r: f'<p class="verdict">R is {r:.2f}</p>', slider))
pmui.Page(sidebar=[slider], main=[verdict, pn.Row(*plots)]).servable()
