import base64
import json
import zlib

import numpy as np
import pytest

import core
from dashboard._kit.arrays import dense
from dashboard._shell.address import leaves_out_matrices, query_of
from dashboard._state.catalogue import CARTS
from dashboard._state.own import edited, uploaded
from tests.page.test_state import DENSE_EXAMPLES, opened

PAIR = {"A": [[[-1]], [[0.25]]], "rates": [[-1, 1], [2, -2]]}


def link(data=None, **changes):
    tree = {"kind": "continuous", "parts": PAIR, "ports": ["B", "C"]} | changes
    packed = zlib.compress(data or json.dumps(tree).encode())
    return "1." + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def assert_survives(state):
    again = opened(query_of(state))
    assert (again.message, query_of(again)) == ("", query_of(state))
    assert (again.case.labels, again.source.ports) == (state.case.labels, state.source.ports)
    assert type(again.case.problem) is type(state.case.problem)
    for name, part in vars(state.case.problem).items():
        np.testing.assert_array_equal(dense(getattr(again.case.problem, name)), dense(part))


def test_version_1_stays_readable():
    state = opened(f"matrices={link()}&damping=0.5")
    assert state.case.problem.A.ravel().tolist() == [-1.5, -0.25]
    assert state.case.problem.rates.tolist() == PAIR["rates"]


@pytest.mark.parametrize("name", DENSE_EXAMPLES)
def test_an_edited_example_is_in_the_address_exactly_or_is_warned_of(name):
    state = opened(f"example={name}")
    state.choose(edited(state.case, "A", (0, 0, 0), -1 / 3))
    if leaves_out_matrices(state):
        assert state.case.problem.A.size > 100 and query_of(state) == "?"
    else:
        assert_survives(state)


@pytest.mark.parametrize("seed", range(20))
def test_an_upload_is_in_the_address_exactly_with_its_sliders(seed):
    random = np.random.default_rng(seed)
    A, P = random.normal(size=(3, 2, 2)), random.dirichlet(np.ones(3), 3)
    parts = {name: random.normal(size=(3, 2, 2)) for name in ("B", "C", "D", "control")}
    problem = [
        core.JumpSystem(A, 7 * (P - np.eye(3)), initial=P[0], **parts),
        core.DiscreteJumpSystem(A, P, initial=P[0], **parts),
        core.CoupledLyapunov(A, P, np.eye(2)),
        core.CoupledStein(A[0], P, A + A.mT),
    ][seed % 4]
    source = uploaded(problem, "a file", ("E", "Cz"))
    (state := opened("")).choose(source, {knob.name: knob.stops[3] for knob in source.knobs})
    assert_survives(state)
    assert not leaves_out_matrices(state)
    state.choose(CARTS)
    assert leaves_out_matrices(state)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "damaged"),
        ("1.é", "damaged"),
        (link()[:-3], "damaged"),
        (link(b"[1]"), "damaged"),
        (link(b"[" * 100_000), "damaged"),
        (link(kind="other"), "damaged"),
        (link(states=["<b>"], modes=["1", "2"]), "damaged"),
        (link(states=["x"], modes=["1"]), "damaged"),
        (link(parts=PAIR | {"rates": [[1, -1], [2, -2]]}), "rates"),
        ("2." + link()[2:], "damaged"),
        ("3." + link()[2:], "later release"),
        (link(b" " * 1_000_000), "more than an address may"),
        (link(parts={"A": [[0] * 99] * 99, "rates": [[0] * 99] * 99}), "more than an address may"),
        (link() + "&example=networked_carts", "another problem"),
    ],
    ids=range(14),
)
def test_a_bad_link_gets_a_message(text, words):
    state = opened(f"matrices={text}")
    assert words in state.message
    assert state.source is CARTS
