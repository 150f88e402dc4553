"""What a worker process runs. It is started by its path, so that it need not import Panel.

A message is a pickle, after eight bytes that give its length. The end of the input ends the worker.
"""

import pickle
import signal
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

MEMORY_BYTES = 4 * 2**30


def draft(files: Mapping[str, bytes] | str, choices: dict[str, Any]) -> Any:
    return core.Survey(files).draft(**choices)


def answer(request: bytes) -> bytes:
    try:
        name, arguments = pickle.loads(request)
        return pickle.dumps({"draft": draft}[name](*arguments))
    except MemoryError:
        return pickle.dumps(core.InputError("Reading this passes the server's limit on memory."))
    except Exception as failure:
        return pickle.dumps(failure)


def serve() -> None:
    requests, replies, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    while length := int.from_bytes(requests.read(8)):
        reply = answer(requests.read(length))
        replies.writelines([len(reply).to_bytes(8), reply])
        replies.flush()
        del reply


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the server's to answer
    if sys.platform == "linux":  # the others do not enforce such a limit
        import resource

        with suppress(ValueError):  # a lower one is in force
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    import core

    with suppress(BrokenPipeError):
        serve()
