from urllib.parse import parse_qsl

import numpy as np
import pytest

import core
from dashboard._shell.address import apply_query, query_of
from dashboard._state.case import Case
from dashboard._state.catalogue import CARTS, EXAMPLES
from dashboard._tabs import PageState
from tests import oracle

DENSE_EXAMPLES = [name for name, source in EXAMPLES.items() if not source.is_sparse]


def opened(query):
    apply_query(state := PageState(), dict(parse_qsl(query.lstrip("?"), keep_blank_values=True)))
    return state


@pytest.mark.parametrize("source", EXAMPLES.values(), ids=EXAMPLES)
def test_an_example_knows_its_size_and_has_its_name(source):
    case = Case(source, source.defaults)
    assert source.build is getattr(core.examples, source.name)
    assert (case.problem.n, case.problem.N) == (case.n, case.N)
    assert len(case.labels.modes) == case.N
    assert len(case.labels.states) == (0 if source.is_sparse else case.n)


@pytest.mark.parametrize(
    "query",
    [
        "?example=networked_carts&stations=5&friction=-0.123",
        "?example=cycle&rate=2&reverse=true&methods=direct,krylov&tol=1e-06&gramian=controllability",
        "?example=random_nonsymmetric&n=7&N=3&methods=&mode=2",
    ],
)
def test_the_address_round_trips(query):
    state = opened(query)
    assert (query_of(state), state.message) == (query, "")


@pytest.mark.parametrize(
    "bad",
    [
        "example=x",
        "stations=2.5",
        "stations=1e9",
        "mass=nan",
        "tol=0",
        "methods=newton",
        "n=3",
        "view=x",
    ],
)
def test_a_bad_value_is_reported_and_the_rest_applies(bad):
    state = opened(f"{bad}&memory=2")
    assert bad in state.message
    assert state.case.values == CARTS.defaults | {"memory": 2}


def test_a_size_past_the_limit_keeps_the_last_problem():
    state = opened("stations=10&memory=3")
    assert state.case.N == 2000
    state.adjust(memory=5)
    assert "200\u202f000 modes" in state.message
    assert (state.case.N, state.values["memory"]) == (2000, 5)
    state.adjust(stations=2)
    assert (state.case.N, state.message) == (64, "")


def test_a_case_gives_a_gramian_only_if_stable():
    case = opened("example=unstable_pair&rate=10").case
    expected = oracle.solution(case.problem.controllability_equation())
    assert oracle.distance(case.solution("controllability"), expected) < 1e-10
    unstable = opened("example=unstable_pair&rate=1").case
    assert unstable.h2_norm("observability") == np.inf
    with pytest.raises(core.NotStableError, match="No Gramian exists"):
        unstable.solution("observability")
