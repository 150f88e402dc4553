import io

import numpy as np
import scipy.io

import core
from tests import oracle

UPLOADS = oracle.CASES / "uploads"
SYSTEM = oracle.three_modes()


def assert_same(found, expected):
    assert type(found) is type(expected)
    for name, value in vars(expected).items():
        if value is None:
            assert getattr(found, name) is None, name
        else:
            assert np.array_equal(oracle.dense(getattr(found, name)), oracle.dense(value)), name


def mat(**variables):
    scipy.io.savemat(buffer := io.BytesIO(), variables, do_compression=True)
    return {"model.mat": buffer.getvalue()}


def npz(**variables):
    np.savez_compressed(buffer := io.BytesIO(), **variables)
    return {"model.npz": buffer.getvalue()}


def problem(files, **choices):
    return core.read(files, **choices).problem
