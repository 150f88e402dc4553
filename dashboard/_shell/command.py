"""The `mjls-lab` command."""

import argparse
import errno
import ipaddress
import sys
import webbrowser
from contextlib import suppress
from typing import Any

import panel as pn

import core
from dashboard._shell.page import served_page
from dashboard._state.source import check_size


def main(arguments: list[str] | None = None) -> None:
    options = _parser().parse_args(arguments)
    try:
        files = _checked_files(options.files)
    except core.InputError as refusal:
        sys.exit(f"mjls-lab: {refusal}")
    server = _server(files, options.address, options.port)
    host = "localhost" if options.address == "0.0.0.0" else options.address
    url = f"http://{host}:{options.port}/"
    print(f"mjls-lab is at {url}  (Ctrl+C stops it)", flush=True)
    if not options.no_browser:
        server.io_loop.run_in_executor(None, webbrowser.open, url)
    server.start()
    with suppress(KeyboardInterrupt):
        server.io_loop.start()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="mjls-lab", description="Start the mjls-lab dashboard.")
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="matrices to open, in any format that the page reads",
    )
    parser.add_argument("--port", type=int, default=5006, help="default: 5006")
    parser.add_argument(
        "--address", default="localhost", help="default: localhost; 0.0.0.0 lets others in"
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    return parser


def _checked_files(paths: list[str]) -> dict[str, bytes] | None:
    if not paths:
        return None
    files = core.file_contents(*paths)
    with suppress(core.ChoiceError):  # the page will ask
        problem = core.read(files).problem
        check_size(problem.n, problem.N)
    return files


def _server(files: dict[str, bytes] | None, address: str, port: int) -> Any:
    if not 1 <= port <= 65535:
        sys.exit(f"mjls-lab: --port must be from 1 to 65535, not {port}.")
    if ":" in address:
        sys.exit(f"mjls-lab: --address takes a host name or an IPv4 address, not {address}.")
    # A class reaches the machine under names that we cannot know. On loopback, though, no other
    # site that the browser has open may connect.
    origins = (
        [f"{host}:{port}" for host in {"localhost", "127.0.0.1", address}]
        if _is_loopback(address)
        else ["*"]
    )
    try:
        return pn.serve(
            {"/": lambda: served_page(files)},
            address=address,
            port=port,
            websocket_origin=origins,
            title="mjls-lab",
            show=False,
            start=False,
            verbose=False,
        )
    except OSError as failure:
        if failure.errno == errno.EADDRINUSE:
            sys.exit(f"mjls-lab: port {port} is already in use. Choose another with --port.")
        sys.exit(f"mjls-lab: cannot listen on {address}:{port}: {failure.strerror}.")


def _is_loopback(address: str) -> bool:
    try:
        return ipaddress.IPv4Address(address).is_loopback
    except ValueError:
        return address == "localhost"
