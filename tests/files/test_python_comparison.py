"""NumPy itself judges what we make of generated scripts."""

import warnings

import numpy as np
import pytest

from core._files.quiet import quietly
from core._files.script import python
from core._files.values import Unreadable
from tests.files.python_grammar import script


def refusals(text):
    """For each variable, whether it was refused. Any other must be what NumPy makes."""
    true = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            exec(text, true)
    except (TypeError, ValueError):  # such as adding floats to integers in place
        return []
    with quietly():
        found = python.read(text)
    pairs = [(found[name], true[name]) for name in "XYZL"]
    for name, fields in (("D", true["D"]), ("box", vars(true["box"]))):
        is_read = isinstance(found[name], dict)
        pairs += [(found[name][key] if is_read else found[name], fields[key]) for key in fields]
    for ours, theirs in pairs:
        if not isinstance(ours, Unreadable):
            np.testing.assert_allclose(ours, np.array(theirs, float), 1e-12, 1e-12, err_msg=text)
    return [isinstance(ours, Unreadable) for ours, _ in pairs]


@pytest.mark.parametrize(("unfollowed", "most_refused"), [(0, 0.01), (0.25, 0.45)])
def test_the_same_matrix_or_a_refusal(unfollowed, most_refused):
    outcomes = [x for seed in range(120) for x in refusals(script(seed, unfollowed))]
    assert len(outcomes) > 600
    assert np.mean(outcomes) <= most_refused
