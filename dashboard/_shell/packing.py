"""A small problem as the value of `matrices` in the address.

Links outlive releases, so each version must stay readable. A link is its version, a dot, and a JSON
object that is compressed by zlib and written in URL-safe Base64 without padding.

Version 1 holds matrices. `kind` is a key of `_KINDS`, and `parts` has that class's arguments as
nested lists, with one matrix where it serves all modes. `ports` names B and C. `states` and `modes`
are labels, left out where they only count. `weights` has a file's Q and R, if it had any.

Version 2 holds a script with parameters. `files` has each file's bytes as Latin-1, by its name, and
`choices` the keywords for `core.read`.
"""

import base64
import json
import re
import zlib
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

import core
from dashboard._kit.arrays import Problem, dense, stored
from dashboard._state.own import linked
from dashboard._state.source import Labels, Script, Source, check_size

MAX_CHARACTERS = 4000  # proxies commonly refuse a request line of twice that
MAX_NUMBERS = 50_000
_MAX_BYTES = 500_000
_KINDS: dict[str, Any] = {
    "continuous": core.JumpSystem,
    "discrete": core.DiscreteJumpSystem,
    "lyapunov": core.CoupledLyapunov,
    "stein": core.CoupledStein,
}
_CHAINS = ("rates", "probabilities", "gamma")
_PARTS = ("A", *_CHAINS, "B", "C", "D", "control", "initial", "Y", "solution")
_LABEL = re.compile(r"""[^<>&"'$]{1,40}""")  # no markup, as labels reach the plots' tooltips
_DAMAGED = "it is damaged. Perhaps the link was cut short when it was copied."
_TOO_LARGE = "it holds more than an address may."

_packed: WeakKeyDictionary[Source, str | None] = WeakKeyDictionary()


def packed(source: Source) -> str | None:
    """A visitor's own problem, with its sliders at rest. None if it is too large."""
    if source not in _packed:
        _packed[source] = _pack(source)
    return _packed[source]


def unpacked(text: str) -> Source | Script:
    version, dot, body = text.partition(".")
    readers: dict[str, Any] = {"1": _source, "2": _script}
    if version not in readers:
        is_later = dot and version.isdecimal()
        raise core.InputError("it needs a later release of mjls-lab." if is_later else _DAMAGED)
    if len(text) > MAX_CHARACTERS:
        raise core.InputError(_TOO_LARGE)
    try:
        return readers[version](json.loads(_inflated(body)))
    except core.InputError:
        raise
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError, zlib.error):
        raise core.InputError(_DAMAGED) from None


def _pack(source: Source) -> str | None:
    if script := source.script:
        if sum(map(len, script.files.values())) > _MAX_BYTES:
            return None
        files = {name: data.decode("latin-1") for name, data in script.files.items()}
        return _encoded(2, {"files": files, "choices": script.choices})
    if source.is_sparse or not source.size:
        return None
    if not _is_small(problem := source.build(**source.defaults)):
        return None
    tree = {
        "kind": next(name for name, kind in _KINDS.items() if isinstance(problem, kind)),
        "parts": {name: _listed(part) for name, part in _parts(problem).items()},
        "ports": source.ports,
    }
    if source.weights:
        tree["weights"] = {name: _listed(weight) for name, weight in source.weights.items()}
    if source.labels:
        labels = source.labels(source.defaults)
        if labels != Labels.numbered(problem.n, problem.N):
            tree |= labels._asdict()
    return _encoded(1, tree)


def _encoded(version: int, tree: dict[str, Any]) -> str | None:
    data = json.dumps(tree, separators=(",", ":")).encode()
    text = f"{version}.{base64.urlsafe_b64encode(zlib.compress(data, 9)).decode().rstrip('=')}"
    return text if len(text) <= MAX_CHARACTERS and len(data) <= _MAX_BYTES else None


def _parts(problem: Problem) -> dict[str, Any]:
    return {name: part for name in _PARTS if (part := getattr(problem, name, None)) is not None}


def _is_small(problem: Problem) -> bool:
    return sum(np.prod(part.shape) for part in _parts(problem).values()) <= MAX_NUMBERS


def _listed(part: Any) -> Any:
    is_shared = part.ndim == 3 and len(stored(part)) == 1
    return (part[0] if is_shared else dense(part)).tolist()


def _inflated(body: str) -> bytes:
    stream = zlib.decompressobj()
    data = stream.decompress(base64.urlsafe_b64decode(body + "=="), _MAX_BYTES + 1)
    if len(data) > _MAX_BYTES:
        raise core.InputError(_TOO_LARGE)
    if not stream.eof:  # and so its checksum was not reached
        raise core.InputError(_DAMAGED)
    return data


def _script(tree: Any) -> Script:
    files = {_printable(x): str.encode(text, "latin-1") for x, text in dict(tree["files"]).items()}
    choices = dict(tree["choices"])
    if not files or not all(isinstance(x, str | int | float) for x in choices.values()):
        raise core.InputError(_DAMAGED)
    return Script(files, choices)


def _source(tree: Any) -> Source:
    parts = {name: np.array(part, float) for name, part in dict(tree["parts"]).items()}
    # A matrix for all modes, or a D of 0, stands for far more numbers than the link holds.
    N = max(len(np.atleast_1d(parts.get(name, 0))) for name in _CHAINS)
    sides = [side for name in "BC" for side in np.shape(parts.get(name, 0))[-2:]]
    check_size(1, N, max(sides, default=0))
    problem = _KINDS[tree["kind"]](**parts)
    if not _is_small(problem):
        raise core.InputError(_TOO_LARGE)
    start, end = (_printable(str(name)) for name in tree["ports"])
    source = replace(linked(problem, (start, end)), weights=_weights(tree, problem.N))
    if "states" not in tree:
        return source
    labels = Labels(*(list(map(_printable, tree[kind])) for kind in Labels._fields))
    fits = (len(labels.states), len(labels.modes)) == (problem.n, problem.N)
    if not (fits and all(map(_LABEL.fullmatch, labels.states + labels.modes))):
        raise core.InputError(_DAMAGED)
    return replace(source, labels=lambda _: labels)


def _printable(label: str) -> str:
    if not isinstance(label, str):
        raise core.InputError(_DAMAGED)
    return "".join(sign if sign.isprintable() else "\N{REPLACEMENT CHARACTER}" for sign in label)


def _weights(tree: Any, N: int) -> dict[str, Any]:
    """A design checks the rest."""
    given = dict(tree.get("weights", {}))
    arrays = {name: np.array(given[name], float) for name in "QR" if name in given}
    return {name: np.broadcast_to(x, (N, *x.shape[-2:])) for name, x in arrays.items()}
