"""The frames, packed into one page."""

import base64
import json
import zlib
from collections.abc import Callable
from html import escape
from importlib.resources import files
from string import Template

import core
from dashboard._kit.text import CSS, GLOSSARY
from dashboard._shell.export.frames import frames, stops_of
from dashboard._state.source import MODEL
from dashboard._state.state import State


def default_slider(state: State) -> str:
    if lesson := state.taught:
        return lesson.knob
    return next((knob.name for knob in state.source.knobs), "")


def exported(state: State, slider: str, report: Callable[[str], object]) -> bytes:
    """`state` is used up: pass a `copy`. `report` hears how far the work is."""
    source, slider = state.source, state.source.full_name(slider)
    if slider and slider not in state.knobs:
        known = ", ".join(name.removeprefix(MODEL) for name in source.defaults) or "none"
        raise core.InputError(f"{source.name} has no slider “{slider}”. It has {known}.")
    knob, start = (state.knobs[slider], state.value_of(slider)) if slider else (None, 0)
    story = state.source.describe(state.values | ({slider: knob.default} if knob else {}))
    stops, pieces, listed = stops_of(knob, start), dict[str, int](), []
    report(f"Exporting: 0 of {len(stops)} positions of the slider.")
    for done, frame in enumerate(frames(state, knob, stops), 1):
        places = [pieces.setdefault(part, len(pieces)) for part in frame.parts]
        listed.append([frame.name, frame.banners, places])
        report(f"Exporting: {done} of {len(stops)} positions of the slider.")
    data = zlib.compress(json.dumps({"frames": listed, "pieces": list(pieces)}).encode())
    page = Template(files(__package__).joinpath("page.html").read_text(encoding="utf-8"))
    return page.substitute(
        title=escape(state.taught.title if state.taught else source.title),
        story=escape(f"{story}. {source.story.partition('. ')[0].rstrip('.')}."),
        label=escape(knob.label if knob else ""),
        last=len(stops) - 1,
        start=stops.index(start),
        css=CSS.replace(":host", "body"),
        glossary=GLOSSARY,
        data=base64.b64encode(data).decode(),
    ).encode()
