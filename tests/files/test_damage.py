"""Damaged and oversized files end in a result or an InputError, and soon."""

import io
import pickle
import random
import re
import struct
import zipfile
import zlib
from contextlib import suppress

import h5py
import numpy as np
import pytest
import scipy.io
from scipy import sparse

import core
from core._files import limits
from core._files.saving import write
from tests.files.helpers import SYSTEM, UPLOADS, npz, problem


def version_4():
    variables = {"A1": -1, "A2": -2, "Pi": sparse.csc_array([[-1.0, 1], [2, -2]]), "title": "two"}
    scipy.io.savemat(buffer := io.BytesIO(), variables, format="4")
    return buffer.getvalue()


SAMPLES = {path.name: path.read_bytes() for path in sorted(UPLOADS.glob("[dse]*.*"))}
SAMPLES["saved.json"] = write(core.examples.networked_carts(2, 1), ".json", {"x": 1j})
SAMPLES["version4.mat"] = version_4()
PIECES = [
    piece.encode()
    for piece in [*"[](){},;:'\"=.-*^%#\n 019eA", "...", "end", "1e999", "for ", "np."]
]
MAT_HEADER = b"MATLAB 5.0".ljust(124) + b"\0\1IM"


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 1, 1, 1, 6])] = rng.choice(
            [
                rng.randbytes(1),
                rng.choice(PIECES),
                rng.choice(PIECES),
                data[other : other + 12],
                b"",
            ]
        )
    return bytes(data)


def inflated(data):
    """A MAT-file without its compression, whose checksum would stop every mutation."""
    at, parts = 128, [data[:128]]
    while at < len(data):
        kind, size = struct.unpack_from("<II", data, at)
        element = data[at : at + 8 + size]
        parts.append(zlib.decompress(element[8:]) if kind == 15 else element)
        at += 8 + size
    return b"".join(parts)


def survives(name, rounds):
    data, rng = SAMPLES[name], random.Random(name)
    data = inflated(data) if data.startswith(b"MATLAB 5") else data
    refused = rounds
    for _ in range(rounds):
        with suppress(core.InputError):
            assert problem({name: mutated(data, rng)}).N >= 1
            refused -= 1
    return refused


@pytest.mark.parametrize("name", SAMPLES)
def test_mutations(name):
    assert survives(name, 150) > 0


def element(kind, body):
    return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)


def variable(kind, shape, body):
    head = element(6, struct.pack("<II", kind, 0)) + element(5, struct.pack("<ii", *shape))
    return element(14, head + element(1, b"A") + body)


def nested_cells():
    value = element(14, b"")
    for _ in range(100):
        value = variable(1, (1, 1), value)
    return MAT_HEADER + value


def huge_npz():
    np.lib.format.write_array_header_1_0(
        header := io.BytesIO(), {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("A.npy", header.getvalue())
    return buffer.getvalue()


def version_73(fill):
    with h5py.File(buffer := io.BytesIO(), "w", userblock_size=512) as file:
        fill(file)
    return b"MATLAB 7.3" + buffer.getvalue()[10:]


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("deep.mat", nested_cells),
        ("cells.mat", lambda: MAT_HEADER + variable(1, (2**30, 2**30), b"")),
        (
            "bomb.mat",
            lambda: MAT_HEADER + element(15, zlib.compress(struct.pack("<II", 14, 2**31))),
        ),
        (
            "huge.mat",
            lambda: version_73(lambda file: file.create_dataset("A", (10**6, 10**6), "f8")),
        ),
        ("huge.npz", huge_npz),
        ("deep.json", lambda: b"[" * 100_000 + b"]" * 100_000),
        ("long.m", lambda: b"x = 1;\n" * 10**6),
        ("doubling.m", lambda: b"Pi = 0; A = ones(9000);\nA = [A A; A A];"),
    ],
)
def test_limits(name, make):
    with pytest.raises(core.InputError, match="limit"):
        problem({name: make()})


def test_a_large_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "large.mat").open("wb") as file:
        file.truncate(limits.MAX_BYTES + limits.MB)
    with pytest.raises(core.InputError, match=re.escape("257.0 MB, and the limit is 256 MB")):
        core.load(path)


def test_links_to_other_files_are_not_followed():
    def link(file):
        file["A"] = h5py.ExternalLink(str(UPLOADS / "system_v73.mat"), "A")

    with pytest.raises(core.InputError, match="link"):
        problem({"link.mat": version_73(link)})


def test_nothing_is_unpickled(monkeypatch):
    files = npz(A=np.array([{"a": 1}]), Pi=SYSTEM.rates)
    monkeypatch.delattr(pickle, "load")
    with pytest.raises(core.InputError, match="pickled"):
        problem(files)
