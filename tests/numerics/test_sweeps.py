from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

import numpy as np
import pytest

import core
from core import examples
from tests import oracle


@pytest.mark.parametrize("ends", [(0.01, 100), (0, 1000)])
@pytest.mark.parametrize("name", ["stable_pair", "unstable_pair", "resonant_pair"])
def test_the_critical_rates_match_the_reference(name, ends):
    found = core.critical_values(getattr(examples, name), *ends)
    assert found == pytest.approx(oracle.REFERENCE[name]["critical_rates"], rel=1e-9)


def test_a_window_narrower_than_the_samples():
    def family(p):
        return core.JumpSystem(1e-8 - (p - 0.3) ** 2, 0)

    assert core.critical_values(family, -1, 1) == pytest.approx([0.2999, 0.3001], rel=1e-8)


def test_a_marginal_stretch_has_no_crossings():
    assert (
        core.critical_values(lambda a: examples.networked_carts(2, 1, friction=0, rate=a), 1, 5)
        == []
    )
    friction = core.critical_values(lambda r: examples.networked_carts(friction=r), -1, 2)
    assert friction == pytest.approx([0], abs=1e-10)


def test_a_grid_of_two_parameters_fills_in():
    def family(rate, share):
        return examples.unstable_pair(rate, share=share)

    rates, shares, seen = [1, 10], np.array([0.2, 0.5, 0.6]), []
    found = core.sweep(family, rates, shares, callback=seen.append)
    systems = [family(rate, share) for rate in rates for share in shares]
    assert found.ravel() == pytest.approx([oracle.abscissa(s.A.mT, s.rates) for s in systems])
    assert [np.isfinite(grid).sum() for grid in seen] == [1, 2, 3, 4, 5, 6]
    norms = core.sweep(family, rates, shares, quantity="h2_norm")
    assert np.array_equal(np.isinf(norms), found > 0)
    assert norms[1, 1] ** 2 == pytest.approx(
        np.trace(oracle.solution(systems[4].observability_equation()).mean(axis=0))
    )


def process_pool():
    return ProcessPoolExecutor(2, mp_context=get_context("spawn"))


@contextmanager
def dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        yield client.get_executor()


@pytest.mark.parametrize("start", [process_pool, dask_cluster])
def test_sweeps_run_on_an_executor(start):
    case = oracle.REFERENCE["resonant_pair"]
    with start() as executor:
        rates = [float(rate) for rate in case["abscissa_by_rate"]]
        found = core.sweep(examples.resonant_pair, rates, executor=executor)
        assert found == pytest.approx(list(case["abscissa_by_rate"].values()))
        critical = core.critical_values(examples.resonant_pair, 0.01, 100, executor=executor)
        assert critical == pytest.approx(case["critical_rates"])
        with pytest.raises(core.InputError, match="rate"):
            core.sweep(examples.resonant_pair, [1, -1], executor=executor)
