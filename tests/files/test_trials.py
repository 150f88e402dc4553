"""One small file for each kind of fault that public files have turned up."""

import json
import re

import pytest

import core
from tests import oracle

TRIALS = oracle.CASES / "trials"
EXPECTED = json.loads((TRIALS / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_a_trial(name):
    expected = dict(EXPECTED[name])
    may_refuse, word = expected.pop("may_refuse", False), expected.pop("mentions", "")
    try:
        reading = core.read({name: (TRIALS / name).read_bytes()}, **expected.pop("keywords", {}))
    except core.InputError as refusal:
        assert may_refuse, refusal
        assert re.search(rf"\b{word}", str(refusal))
        return
    assert expected, "only a refusal is right"
    assert not word or re.search(rf"\b{word}", " ".join(reading.notes))
    report = core.stability(reading.problem)
    for quantity, value in expected.items():
        found = (
            core.h2_norm(reading.problem) if quantity == "h2_norm" else getattr(report, quantity)
        )
        assert found == pytest.approx(value, abs=6e-6)
