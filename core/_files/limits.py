"""Limits that no real model comes near, checked before anything is unpacked or allocated."""

import math
from collections.abc import Iterable

from core._errors import InputError
from core._interrupt import checkpoint

MB = 2**20
MAX_FILES = 2000
MAX_BYTES = 256 * MB  # all files of one load together
MAX_UNPACKED_BYTES = 1024 * MB
MAX_JSON_BYTES = 128 * MB
MAX_TABLE_BYTES = 32 * MB  # CSV, Octave's text, and the XML inside a workbook
MAX_SCRIPT_BYTES = 4 * MB
MAX_NESTING = 32
_ITEM_BYTES = 1000  # what a small array costs beyond its numbers, in memory and in time


class LimitError(InputError):
    """A limit was passed, which is no sign of damage."""


def check_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise LimitError(f"{what} is {size / MB:.1f} MB, and the limit is {limit // MB} MB.")


def check_files(sizes: list[int]) -> None:
    if not 0 < len(sizes) <= MAX_FILES:
        raise InputError(f"Give between 1 and {MAX_FILES} files, not {len(sizes)}.")
    check_bytes(sum(sizes), MAX_BYTES, "The input")


def check_nesting(depth: int, limit: int = MAX_NESTING) -> None:
    if depth > limit:
        raise LimitError(f"The data is nested more than {limit} deep, which is the limit.")


class Budget:
    """What is left of the memory that one load may unpack into."""

    def __init__(self) -> None:
        self.left = MAX_UNPACKED_BYTES

    def spend(self, shape: Iterable[int], itemsize: int = 8) -> None:
        checkpoint()
        size = math.prod(max(int(length), 1) for length in shape) * itemsize + _ITEM_BYTES
        if size > self.left:
            raise LimitError(
                f"The data unpacks to more than the limit of {MAX_UNPACKED_BYTES // MB} MB."
            )
        self.left -= size

    def spend_items(self, shape: Iterable[int]) -> None:
        self.spend(shape, _ITEM_BYTES // 10)
