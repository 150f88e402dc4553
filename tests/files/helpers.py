import io

import numpy as np
import pytest
import scipy.io

import core
from tests import oracle

UPLOADS = oracle.CASES / "uploads"
SYSTEM = oracle.three_modes()

DISCRETE = core.DiscreteJumpSystem(
    SYSTEM.A / 4,
    np.eye(3) + SYSTEM.rates / 4,
    SYSTEM.B,
    SYSTEM.C,
    SYSTEM.initial,
    D=[[[0.5]], [[0]], [[-2]]],
    control=np.arange(12).reshape(3, 2, 2),
)
STEIN = core.CoupledStein([[0, 1], [-3, -2]], [[0, 2], [0.25, 0]], np.eye(2))
WITH_D = core.JumpSystem(SYSTEM.A, SYSTEM.rates, np.eye(2), [1, 0], D=[0, 3], control=[0, 1])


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


def question(files, **choices):
    with pytest.raises(core.ChoiceError) as raised:
        core.read(files, **choices)
    assert f"{raised.value.keyword}=" in str(raised.value)
    return raised.value.keyword, list(raised.value.options)
