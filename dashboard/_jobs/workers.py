"""Visitors' files are read in other processes, which can be ended at any moment.

The usual pools do not fit. They have a fixed size, so that one file waits for another, or they
cannot end a running task, or they import the server's main module and with it Panel.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Any

import core
from dashboard._jobs.scheduler import holding, wait_while

SECONDS = 60
_MOST_BUSY_WORKERS, _MOST_IDLE_WORKERS = 8, 2
# A call that takes longer gives up its turn in the scheduler, and a spare worker is started.
_QUICK_SECONDS = 0.1
_SCRIPT = Path(__file__).with_name("worker_script.py")

_idle: list["_Worker"] = []
_places = threading.Semaphore(_MOST_BUSY_WORKERS)


class _Worker:
    def __init__(self) -> None:
        settings = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", _SCRIPT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | settings,
        )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, request: bytes, admit: Callable[[int], object]) -> Future[Any]:
        reply: Future[Any] = Future()

        def exchange() -> None:
            try:
                self._process.stdin.writelines([len(request).to_bytes(8), request])
                self._process.stdin.flush()
                admit(length := int.from_bytes(self._process.stdout.read(8)))
                reply.set_result(pickle.loads(self._process.stdout.read(length)))
            except (OSError, EOFError, pickle.UnpicklingError):
                reply.set_exception(core.InputError("The process that read this has ended."))
            except Exception as failure:
                reply.set_exception(failure)

        threading.Thread(target=exchange, daemon=True).start()
        return reply

    def end(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # which closes its pipes, and waits for it
            pass


def keep_a_spare() -> None:
    """A worker takes half a second to start, which no visitor should wait for."""
    if not _idle:
        _idle.append(_Worker())


def in_a_worker(name: str, *arguments: Any, admit: Callable[[int], object] = bool) -> Any:
    """The result of that function of `worker_script`. A cancelled call ends its worker.

    `admit` learns the result's size in bytes, and may refuse it by raising an error.
    """
    with holding(_places):
        result = _reply(pickle.dumps((name, arguments)), admit)
    if isinstance(result, Exception):
        raise result
    return result


def _reply(request: bytes, admit: Callable[[int], object]) -> Any:
    worker, deadline = _take_worker(), monotonic() + SECONDS
    try:
        if not wait([reply := worker.ask(request, admit)], _QUICK_SECONDS).done:
            keep_a_spare()
            wait_while(lambda: not reply.done() and monotonic() < deadline)
        if not reply.done():
            raise core.InputError(f"Reading this passes the server's limit of {SECONDS} seconds.")
        result = reply.result()
    except BaseException:
        worker.end()
        raise
    _idle.append(worker)
    end_idle(keep=_MOST_IDLE_WORKERS)
    return result


def _take_worker() -> _Worker:
    with suppress(IndexError):
        while not (worker := _idle.pop()).is_alive:
            worker.end()
        return worker
    return _Worker()


@atexit.register
def end_idle(keep: int = 0) -> None:
    with suppress(IndexError):
        while len(_idle) > keep:
            _idle.pop(0).end()
