"""One visitor's page on a server."""

import ctypes
import gc
import platform
import threading
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import panel as pn
from bokeh.settings import settings
from panel.io.state import set_curdoc
from threadpoolctl import threadpool_limits

from dashboard._compat.lost_messages import has_visitor, lose_no_message
from dashboard._compat.material_design import in_material
from dashboard._jobs.jobs import Jobs, Post
from dashboard._jobs.scheduler import drawing
from dashboard._jobs.workers import keep_a_spare
from dashboard._shell.address import PROBLEM_FIELDS, SETTINGS, apply_query, open_on, query_of
from dashboard._shell.connection import Connection
from dashboard._shell.frame import empty_frame, header
from dashboard._shell.main_area import Tabs
from dashboard._shell.sidebar import Sidebar
from dashboard._state.lessons import LESSONS, Course
from dashboard._state.session import Session
from dashboard._state.source import Script
from dashboard._tabs import PageState

_FIRST_RESULTS = 0.25  # seconds that a new page waits for them
_NEW_OBJECTS = 50_000  # between two garbage collections; Python's 700 is many times for each page


def served_page(script: Script | None = None, course: Course = LESSONS) -> Any:
    """`script` or a lecturer's first lesson opens unless the address asks for another problem."""
    _tune_the_process()
    lose_no_message()
    pn.extension()  # naming none, or the page would load the scripts of Panel's tables
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    state, jobs = PageState(course), _jobs_for(pn.state.curdoc)
    session, is_free = Session(state, jobs), not query.keys() & PROBLEM_FIELDS
    if is_free and not script and course is not LESSONS:
        query["lesson"] = next(iter(course))
    if is_free and script:
        apply_query(state, {name: query[name] for name in query.keys() & SETTINGS})
        session.upload.offer(*script, stage=partial(open_on, state, query))
    else:
        apply_query(state, query, upload=session.upload)
    jobs.settle(_FIRST_RESULTS)
    page, connection = empty_frame(state), Connection()
    parts = {
        "header": header(session, connection),
        "sidebar": Sidebar(session).__panel__(),
        "main": Tabs(session).__panel__(),
    }
    location = pn.state.location
    connection.remember(state, query_of(state, dark=page.dark_theme))

    jobs.settle(_FIRST_RESULTS)
    with drawing():
        page.param.update({place: [in_material(part)] for place, part in parts.items()})

    def publish_address() -> None:
        location.search = address = query_of(state, dark=page.dark_theme)
        connection.remember(state, address)

    def write_address(*_: Any) -> None:
        # Along with the results, so that a slider's move costs one message.
        jobs.later(publish_address)

    state.param.watch(write_address, ["values", "source", "case", *SETTINGS])
    page.param.watch(write_address, "dark_theme")
    if session.upload.opened:
        pn.state.onload(write_address)
    return page


def _jobs_for(document: Any) -> Jobs:
    jobs = Jobs(_poster(document))

    def loaded() -> None:
        jobs.page_ready.set()
        keep_a_spare()
        if jobs.stopped:  # it took so long to load that it seemed gone
            jobs.resume()

    # Bokeh keeps a closed page for up to half a minute, and its work should not last as long.
    jobs.is_watched = partial(has_visitor, document)
    pn.state.onload(loaded)
    pn.state.on_session_destroyed(lambda _: jobs.close())
    pn.state.on_session_destroyed(_release_memory)
    return jobs


def _release_memory(_: Any) -> None:
    """glibc keeps a closed page's memory until asked. The delay lets Bokeh collect it first."""
    if platform.libc_ver()[0] == "glibc":
        timer = threading.Timer(2, ctypes.CDLL(None).malloc_trim, [0])
        timer.daemon = True
        timer.start()


@cache
def _tune_the_process() -> None:
    # Workers run side by side, and BLAS threads that spin would take the event loop's core.
    threadpool_limits(1, user_api="blas")
    # Bokeh would search each page for slips in our own code. That is the tests' work.
    settings.perform_document_validation = settings.perform_error_diagnostics = False
    # A full collection stops every page, and most of it would be spent on the libraries' objects.
    gc.freeze()
    gc.set_threshold(_NEW_OBJECTS)


def _poster(document: Any) -> Post:
    def post(draw: Callable[[], None]) -> None:
        # A coroutine runs on the event loop in every release of Bokeh; a function may not.
        async def on_loop() -> None:
            with set_curdoc(document), pn.io.hold(document):
                draw()

        document.add_next_tick_callback(on_loop)

    return post
