"""The `mjls-lab` command."""

import argparse
import errno
import os
import re
import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, cast
from urllib.parse import parse_qsl

from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets

import core
from dashboard._compat.hosts import is_loopback
from dashboard._shell import processes
from dashboard._shell.address import PROBLEM_FIELDS, state_from
from dashboard._shell.export.document import default_slider, exported
from dashboard._shell.report import report
from dashboard._shell.server import Site, web_server
from dashboard._state.course import course_of, lesson_files
from dashboard._state.lesson_file import choices_for
from dashboard._state.lessons import LESSONS, Course
from dashboard._state.own import given_source
from dashboard._state.query import reading_choice
from dashboard._state.source import Script
from dashboard._tabs import PageState

_USUAL_PROCESSES, _MOST_PROCESSES = 4, 64


def main(arguments: list[str] | None = None) -> None:
    options = _parser().parse_args(arguments)
    try:
        script = _script(options)
        if options.report or options.json:
            print(_report(options, script))
            return
        lessons = lesson_files(options.lessons) if options.lessons else {}
        course = course_of(lessons, PageState(), partial(print, file=sys.stderr)) or LESSONS
        if options.export:
            _export(options, script, course)
            return
        if script:
            _check(script)
        if options.lesson or options.state or options.slider:
            raise core.InputError("--lesson, --state and --slider go with --export.")
    except (core.InputError, core.ConvergenceError) as refusal:
        sys.exit("mjls-lab: " + re.sub(r"\b([Pp]ass) (?=\w+=)", r"\1 --read ", str(refusal)))
    count = _process_count(options.processes, options.address)
    site = Site(script, lessons, options.address, options.port, count)
    listeners = _listen(site.address, site.port)
    announce = partial(_announce, site, open_browser=not options.no_browser)
    with suppress(KeyboardInterrupt):
        if count > 1:
            processes.serve(site, listeners, announce)
        else:
            web_server(site).add_sockets(listeners)
            announce()
            IOLoop.current().start()


def _script(options: argparse.Namespace) -> Script | None:
    if not options.files:
        if options.read or options.report or options.json:
            raise core.InputError("--read, --report and --json need a file.")
        return None
    files = core.file_contents(*options.files)
    pairs = (given.partition("=") for given in options.read)
    return Script(files, choices_for(files, {x: reading_choice(x, text) for x, _, text in pairs}))


def _query(options: argparse.Namespace) -> dict[str, str]:
    return dict(parse_qsl((options.state or "").rpartition("?")[2], keep_blank_values=True))


def _report(options: argparse.Namespace, script: Script | None) -> str:
    assert script
    if options.export:
        raise core.InputError("Choose between --export and --report.")
    # Windows gives a pipe a code page that has no Greek letters.
    cast(Any, sys.stdout).reconfigure(errors="replace")
    return report(core.read(script.files, **script.choices), _query(options), options.json)


def _export(options: argparse.Namespace, script: Script | None, course: Course) -> None:
    query = _query(options) | ({"lesson": options.lesson} if options.lesson else {})
    if options.lessons and not (script or query.keys() & PROBLEM_FIELDS):
        query["lesson"] = next(iter(course))
    if script:
        print(*core.read(script.files, **script.choices).notes, sep="\n", file=sys.stderr)
    state = state_from(query, script, course)
    if not options.export.parent.is_dir():
        raise core.InputError(f"There is no folder {options.export.parent}.")
    progress = partial(print, end="\r" if sys.stderr.isatty() else "\n", file=sys.stderr)
    page = exported(state, options.slider or default_slider(state), progress)
    try:
        options.export.write_bytes(page)
    except OSError as failure:
        raise core.InputError(f"{options.export} cannot be written: {failure.strerror}.") from None
    print(f"\nWrote {options.export} ({len(page) / 1e6:.1f} MB).")


def _announce(site: Site, open_browser: bool) -> None:
    host = "localhost" if site.address == "0.0.0.0" else site.address
    url = f"http://{host}:{site.port}/"
    print(f"mjls-lab is at {url}  (Ctrl+C stops it)", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="mjls-lab", description="Start the mjls-lab dashboard.")
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="matrices to open, in any format that the page reads",
    )
    parser.add_argument(
        "--read",
        action="append",
        default=[],
        metavar="KEYWORD=TEXT",
        help="how to read the files, as in layout=lags or 'A={F, G}'; may be repeated",
    )
    parser.add_argument(
        "--lessons", type=Path, metavar="FOLDER", help="serve its scripts as a course of lessons"
    )
    parser.add_argument("--version", action="version", version=f"mjls-lab {core.__version__}")
    parser.add_argument("--port", type=int, default=5006, help="default: 5006")
    parser.add_argument(
        "--address", default="localhost", help="default: localhost; 0.0.0.0 lets others in"
    )
    parser.add_argument(
        "--processes",
        type=int,
        metavar="N",
        help=f"default: 1 on localhost, or else one for each core, up to {_USUAL_PROCESSES}",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    export = parser.add_argument_group("instead of serving, write one HTML file")
    export.add_argument("--export", type=Path, metavar="HTML", help="the file to write")
    export.add_argument("--lesson", metavar="NAME", help=f"a course's, or {', '.join(LESSONS)}")
    export.add_argument("--state", metavar="ADDRESS", help="a page's address, or its part after ?")
    export.add_argument("--slider", metavar="NAME", help="default: the lesson's, or the first")
    printed = parser.add_argument_group(
        "instead of serving, print the files' verdict; --state may set parameters, as in p=0.4"
    )
    printed.add_argument("--report", action="store_true", help="in words")
    printed.add_argument("--json", action="store_true", help="as one JSON object")
    return parser


def _check(script: Script) -> None:
    with suppress(core.ChoiceError):  # the page will ask
        given_source(core.read(script.files, **script.choices).problem)


def _process_count(wanted: int | None, address: str) -> int:
    if wanted is None:
        if is_loopback(address) or not processes.POSSIBLE:
            return 1
        cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
        return min(cores or 1, _USUAL_PROCESSES)
    if not 1 <= wanted <= _MOST_PROCESSES:
        sys.exit(f"mjls-lab: --processes must be from 1 to {_MOST_PROCESSES}, not {wanted}.")
    if wanted > 1 and not processes.POSSIBLE:
        sys.exit("mjls-lab: this platform allows only one process. Leave out --processes.")
    return wanted


def _listen(address: str, port: int) -> list[socket.socket]:
    if not 1 <= port <= 65535:
        sys.exit(f"mjls-lab: --port must be from 1 to 65535, not {port}.")
    if ":" in address:
        sys.exit(f"mjls-lab: --address takes a host name or an IPv4 address, not {address}.")
    try:
        return bind_sockets(port, address)
    except OSError as failure:
        if failure.errno == errno.EADDRINUSE:
            sys.exit(f"mjls-lab: port {port} is already in use. Choose another with --port.")
        sys.exit(f"mjls-lab: cannot listen on {address}:{port}: {failure.strerror}.")
