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

    It is an equation if there is a Y and no B or C, and a system otherwise. Each assumption is
    reported as a warning.

    Parameters
    ----------
    *paths : str or path-like
    **choices :
        As for `read`.

    Returns
    -------
    system or equation

    Raises
    ------
    ChoiceError, InputError
        As `read` does.

    Examples
    --------
    >>> core.save(core.examples.cycle(), "cycle.mat")
    >>> core.load("cycle.mat")
    JumpSystem(n=3, N=3)
    """
    return _with_warnings(read(file_contents(*paths), **choices)).problem


def load_family(*paths: str | os.PathLike[str], **choices: Any) -> Family:
    """Like `load`, but the result is a function of the script's parameters.

    Parameters
    ----------
    *paths : str or path-like
    **choices :
        As for `read`.

    Returns
    -------
    Family

    Raises
    ------
    ChoiceError, InputError
        As `read` does.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("pair.m").write_text("a = 0.5; A = {-1, a}; Q = [-1 1; 2 -2];")
    >>> core.load_family("pair.m")
    Family(a=0.5)
    """
    return _with_warnings(read(file_contents(*paths), **choices)).family


def _with_warnings(reading: Reading) -> Reading:
    for note in reading.notes:
        warnings.warn(note, stacklevel=3)
    return reading


def read(files: Mapping[str, bytes | str] | str, **choices: Any) -> Reading:
    """Read a problem from text or from the contents of files, with an account of how it was read.

    Parameters
    ----------
    files : str or dict
        Pasted text, or the bytes or text of each file by its name.
    **choices :
        What settles a doubt. `A`, `rates` or `probabilities`, `B`, `C`, `D`, `control`, `E`, `Y`
        and `initial` each take a variable's name, a formula, or "" for none. The others are `time`,
        `transpose`, `probability_rate`, `layout` and `sparse`; the manual's page on files explains
        them.

    Returns
    -------
    Reading

    Raises
    ------
    ChoiceError
        If the input is ambiguous. It names the keyword to pass.
    InputError
        If it holds no valid problem, or passes a limit.

    Examples
    --------
    >>> core.read("A1 = -1; A2 = -2; Q = [-1 1; 2 -2]; t = 0:9").ignored
    ('t',)
    """
    return Survey(files).read(**choices)


def file_contents(*paths: str | os.PathLike[str]) -> dict[str, bytes]:
    """The bytes of these files, or of a folder's files, as `read` and `Survey` take them.

    Parameters
    ----------
    *paths : str or path-like

    Returns
    -------
    dict
        The bytes by the file's name.

    Raises
    ------
    InputError
        If a file cannot be read, or all together pass the limit.

    Examples
    --------
    >>> core.save(core.examples.cycle(), "cycle.npz")
    >>> list(core.file_contents("cycle.npz"))
    ['cycle.npz']
    """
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
