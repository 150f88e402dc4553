"""What a worker process runs. It is started by its path, so that it need not import Panel.

A message is a pickle, after eight bytes that give its length. The end of the input ends the worker.
"""

import pickle
import signal
import sys
from collections.abc import Mapping
from contextlib import suppress
from time import monotonic
from typing import Any

MEMORY_BYTES = 4 * 2**30
_BATCH_SECONDS = 0.04


def draft(files: Mapping[str, bytes] | str, choices: dict[str, Any]) -> Any:
    found = core.Survey(files).draft(**choices)
    if found.reading:
        # Finding the parameters follows the script. Do it here, so the cached result is sent too.
        _ = found.reading.family.parameters
    return found


def problems(family: Any, points: list[dict[str, float]]) -> list[Any]:
    """The problems or refusals at the first few points, as many as take a moment."""
    found, deadline = list[Any](), monotonic() + _BATCH_SECONDS
    for point in points:
        try:
            found.append(family(**point))
        except core.InputError as refusal:
            found.append(refusal)
        if monotonic() > deadline:
            break
    return found


def answer(request: bytes) -> bytes:
    try:
        name, arguments = pickle.loads(request)
        return pickle.dumps((draft if name == "draft" else problems)(*arguments))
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
    if sys.platform == "linux":  # other systems do not enforce such a limit
        import resource

        with suppress(ValueError):  # a lower limit is in force already
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    import core

    with suppress(BrokenPipeError):
        serve()
