"""`core.load` and `core.read`."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from core._errors import InputError
from core._files import limits
from core._files.family import Family
from core._files.survey import Reading, Survey
from core._problems import Problem


def load(*paths: str | os.PathLike[str], **choices: Any) -> Problem:
    """The problem in these files, or in a folder's files, taken together.

    It is an equation if there is a Y and no B or C, and a system otherwise; in discrete time if
    the chain's matrix holds probabilities. Each assumption is reported as a warning. For
    `choices`, see `read`.
    """
    return _with_warnings(read(file_contents(*paths), **choices)).problem


def load_family(*paths: str | os.PathLike[str], **choices: Any) -> Family:
    """Like `load`, but the result is a function of the script's parameters."""
    return _with_warnings(read(file_contents(*paths), **choices)).family


def _with_warnings(reading: Reading) -> Reading:
    for note in reading.notes:
        warnings.warn(note, stacklevel=3)
    return reading


def read(files: Mapping[str, bytes | str] | str, **choices: Any) -> Reading:
    """Like `load`, for pasted text or for the contents of files by name.

    Where the input is ambiguous, a `ChoiceError` names the keyword that settles it:

    - `A`, `rates` or `probabilities`, `B`, `C`, `D`, `control`, `Y`, `initial`, `E`: the name
      of the variable, a formula in the file's variables, or "" for none;
    - `time`: "discrete" or "continuous";
    - `transpose=True`: column i, not row i, holds the jumps out of mode i;
    - `probability_rate=a`: the matrix holds probabilities Θ, and the rates are a(Θ − I). With
      0 they stay probabilities, and time is discrete;
    - `layout`: "mode-first", "mode-last", "columns" (n²×N), "stacked" or "shared"; or "lags"
      for an autoregression (n×n×lags×N, or lags×N), which gives its companion form.
    """
    return Survey(files).read(**choices)


def file_contents(*paths: str | os.PathLike[str]) -> dict[str, bytes]:
    """These files, or a folder's, as `read` and `Survey` take them."""
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("Give each path as an argument of its own: load(*paths).")
    try:
        files = [
            file
            for path in map(Path, paths)
            for file in (sorted(filter(_is_visible, path.iterdir())) if path.is_dir() else [path])
        ]
        limits.check_files([file.stat().st_size for file in files])
        distinct = len({file.name for file in files}) == len(files)
        return {file.name if distinct else str(file): file.read_bytes() for file in files}
    except OSError as failure:
        raise InputError(f"{failure.filename} cannot be read: {failure.strerror}.") from None


def _is_visible(path: Path) -> bool:
    return path.is_file() and not path.name.startswith((".", "~$"))
