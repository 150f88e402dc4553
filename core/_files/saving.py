"""Our own files. They use names and layouts that `load` reads anyway, and add a version."""

import io
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from core._errors import InputError
from core._files import limits
from core._files.values import NumpyArray, Variables
from core._problems import Equation, Problem, System
from core._problems.numbers import one_of
from core._problems.sparse_modes import SparsePlusLowRank
from core._problems.sparse_system import SparseJumpSystem

VERSION = 3
TIMES = ("continuous", "discrete")
SUFFIXES = (".mat", ".npz", ".json")
_VERSION_NAME, _SPARSE_NAME = "mjls_format", "mjls_sparse"
_FEEDBACK = "mjls_left", "mjls_right"


class Extras(NamedTuple):
    """What a saved file holds beside the matrices that any file could."""

    time: str
    solution: Any
    results: dict[str, Any]
    choices: dict[str, Any]  # the keywords that read it back
    feedback: tuple[Any, ...]  # the left and the right factors of a sparse closed loop, if any


def save(
    problem: Problem, path: str | os.PathLike[str], results: Mapping[str, Any] | None = None
) -> None:
    """Write a file that `load` reads back exactly.

    Parameters
    ----------
    problem : system or equation
    path : str or path-like
        It ends in .mat, .npz or .json.
    results : dict, optional
        Named arrays, numbers and strings to keep with the problem. A `LowRank` called X is kept as
        X_V and X_Y.

    Raises
    ------
    InputError
        If the file would be too large to be read again.

    Examples
    --------
    >>> core.save(core.examples.cycle(), "cycle.json", {"year": 2017})
    >>> float(core.read(core.file_contents("cycle.json")).results["year"])
    2017.0
    """
    path = Path(path)
    data = write(problem, path.suffix.lower(), results)
    # An interrupted write must not destroy the file that was there.
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write(problem: Problem, suffix: str, results: Mapping[str, Any] | None = None) -> bytes:
    """Like `save`, but it returns the contents of the file.

    Parameters
    ----------
    problem : system or equation
    suffix : {".mat", ".npz", ".json"}
    results : dict, optional

    Returns
    -------
    bytes

    Raises
    ------
    InputError
        If the file would be too large to load again.

    Examples
    --------
    >>> core.write(core.examples.cycle(), ".mat")[:6]
    b'MATLAB'
    """
    one_of("The file's suffix", suffix, SUFFIXES)
    if not isinstance(problem, System | Equation | SparseJumpSystem):
        raise InputError(f"save needs a problem first, not a {type(problem).__name__}.")
    tree: dict[str, Any] = {_VERSION_NAME: VERSION, "time": TIMES[problem.discrete]}
    tree |= {name: value for name, value in vars(problem).items() if value is not None}
    if isinstance(problem, SparseJumpSystem):
        tree |= _sparse_modes(tree.pop("A"))
    if not isinstance(results, Mapping | None):
        raise InputError('results must map names to arrays, such as {"X": result.X}.')
    if results:
        tree["results"] = {x: _checked_result(x, value) for x, value in _in_arrays(results)}
    data = {".mat": _as_mat, ".npz": _as_npz, ".json": _as_json}[suffix](tree)
    limit = limits.MAX_JSON_BYTES if suffix == ".json" else limits.MAX_BYTES
    limits.check_bytes(len(data), limit, f"It could not be loaded again: the {suffix} file")
    return data


def take_extras(variables: Variables) -> Extras | None:
    """Remove our own variables from a saved file's; None for any other file."""
    if _VERSION_NAME not in variables:
        return None
    version = variables.pop(_VERSION_NAME)
    numbers = np.ravel(version).tolist() if isinstance(version, float | np.ndarray) else []
    if len(numbers) != 1 or numbers[0] not in range(1, VERSION + 1):
        raise InputError(
            f"The file is not in a format version up to {VERSION}, the newest that this release "
            "reads. If a later release saved it, update mjls-lab."
        )
    time = "continuous" if numbers == [1] else _restored(variables.pop("time", None))
    one_of("The saved file's time", time, TIMES)
    results = variables.pop("results", {})
    results = results if isinstance(results, dict) else {}
    is_sparse = variables.pop(_SPARSE_NAME, None) is not None
    feedback = [_restored(variables.pop(name)) for name in _FEEDBACK if name in variables]
    return Extras(
        str(time),
        _restored(variables.pop("solution", None)),
        {name: _restored(value) for name, value in results.items()},
        {"sparse": True, "E": "E" * ("E" in variables)} if is_sparse else {},
        tuple(feedback),
    )


def _sparse_modes(given: Any) -> dict[str, Any]:
    modes = list(map(SparsePlusLowRank.of, given))
    tree = {_SPARSE_NAME: 1} | {f"A{i}": mode.sparse for i, mode in enumerate(modes, 1)}
    if modes[0].left.size:
        factors = np.array([[mode.left, mode.right] for mode in modes]).swapaxes(0, 1)
        tree |= dict(zip(_FEEDBACK, factors, strict=True))
    return tree


def _in_arrays(results: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """A `LowRank` called X is saved as X_V and X_Y."""
    for name, value in results.items():
        is_low_rank = hasattr(value, "V") and hasattr(value, "Y")
        yield from (
            [(f"{name}_V", value.V), (f"{name}_Y", value.Y)] if is_low_rank else [(name, value)]
        )


def _checked_result(name: str, value: Any) -> Any:
    if not (name.isascii() and name.isidentifier() and name[0] != "_" and len(name) < 32):
        raise InputError(f"The result {name!r} needs a name that MATLAB accepts.")
    if isinstance(value, str):
        return str(value)
    if (array := np.asarray(value)).dtype.kind not in "biufc":
        raise InputError(f"The result {name!r} must be an array, a number or a string.")
    return array * 1.0


def _restored(value: Any) -> Any:
    """Undo what MATLAB's conventions did to an array's shape."""
    if not isinstance(value, np.ndarray):
        return value
    if not isinstance(value, NumpyArray):
        if value.ndim == 3:
            value = np.moveaxis(value, 2, 0)
        elif value.shape[1:] == (1,):
            value = value[:, 0].squeeze()
    return np.asarray(value)[()]


def _as_mat(tree: dict[str, Any]) -> bytes:
    from scipy.io import savemat

    def natural(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: natural(part) for name, part in value.items()}
        if isinstance(value, np.ndarray) and value.ndim == 3:
            return np.moveaxis(value, 0, 2)  # so that A(:,:,i) is mode i
        return float(value) if isinstance(value, int) else value

    savemat(buffer := io.BytesIO(), natural(tree), do_compression=True, oned_as="column")
    return buffer.getvalue()


def _as_npz(tree: dict[str, Any]) -> bytes:
    arrays: dict[str, Any] = {}
    for name, value in tree.items():
        value = _triplets(value) if sparse.issparse(value) else value
        parts = (
            {f"{name}/{k}": v for k, v in value.items()}
            if isinstance(value, dict)
            else {name: value}
        )
        arrays |= parts
    np.savez_compressed(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


def _as_json(tree: dict[str, Any]) -> bytes:
    def plain(value: Any) -> Any:
        if sparse.issparse(value):
            return _triplets(value)
        return (
            {"real": value.real, "imag": value.imag} if np.iscomplexobj(value) else value.tolist()
        )

    lines = [f' "{name}": {json.dumps(value, default=plain)}' for name, value in tree.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def _triplets(matrix: Any) -> dict[str, Any]:
    entries = matrix.tocoo()
    return {
        "shape": np.array(matrix.shape),
        "row": entries.row,
        "col": entries.col,
        "data": entries.data,
    }
