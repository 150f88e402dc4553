import numpy as np
import pytest
from scipy import sparse

import core
from core import examples
from tests import oracle


def test_theta_is_the_printed_table():
    printed = np.loadtxt(oracle.CASES / "theta.csv", delimiter=",", encoding="utf-8")
    theta = examples.cart_transitions(2, 3).toarray()
    assert abs(theta - printed).max() <= 0.005 + 1e-12
    assert np.array_equal(theta > 0, printed > 0)
    rates = examples.networked_carts(2, 3, rate=2.5).rates
    assert sparse.issparse(rates)
    assert np.allclose(rates.toarray(), 2.5 * (theta - np.eye(16)))


def test_the_modes_have_the_printed_labels():
    labels = examples.cart_modes(2, 3)
    assert [labels[i] for i in (0, 2, 4, 15)] == ["0AAA", "0ABA", "0BAA", "1BBB"]


def test_the_error_probabilities_are_options():
    theta = examples.cart_transitions(3, 2, error_after_success=0.2, error_after_error=0.4)
    assert np.allclose(theta.toarray()[:, 9:].sum(axis=1), [0.2] * 9 + [0.4] * 9)


def test_the_known_solution_has_the_printed_right_hand_side():
    Y = examples.known_solution().Y
    assert Y[0, 3].tolist() == [56, 48, 22, 99]
    assert Y[1, 0].tolist() == [68, 6, -52, -50]


@pytest.mark.parametrize("case", oracle.REFERENCE["networked_carts"], ids=lambda c: str(c["given"]))
def test_the_carts_match_the_reference(case):
    system = examples.networked_carts(**case["given"])
    report = core.stability(system)
    assert report.abscissa == pytest.approx(case["abscissa"], rel=1e-8)
    assert report.verdict == ("stable" if case["abscissa"] < 0 else "unstable")
    if "h2_norm" in case:
        assert core.h2_norm(system) == pytest.approx(case["h2_norm"], rel=1e-9)
        diagonal = np.diag(core.gramian(system, "observability")[0])
        assert diagonal == pytest.approx(case["observability_mode_0_diagonal"], rel=1e-9)


@pytest.mark.parametrize("name", ["stable_pair", "unstable_pair", "resonant_pair"])
def test_the_pairs_match_the_reference(name):
    for rate, expected in oracle.REFERENCE[name]["abscissa_by_rate"].items():
        report = core.stability(getattr(examples, name)(float(rate)))
        assert report.abscissa == pytest.approx(expected, rel=1e-9)
        assert report.verdict == ("stable" if expected < 0 else "unstable")


def test_the_order_of_the_cycle_decides():
    case = oracle.REFERENCE["cycle"]
    assert np.array_equal(examples.cycle(1).A, case["A"])
    assert core.stability(examples.cycle(1)).abscissa == pytest.approx(case["abscissa"])
    reverse = core.stability(examples.cycle(1, reverse=True))
    assert reverse.abscissa == pytest.approx(case["abscissa_reversed"])


@pytest.mark.parametrize("seed", range(3))
def test_the_random_examples_are_stable_and_seeded(seed):
    for build in (
        examples.random_symmetric,
        lambda n, seed: examples.random_nonsymmetric(n, 3, seed),
    ):
        equation = build(5, seed)
        assert oracle.abscissa(equation.A, equation.gamma) < 0
        assert np.array_equal(equation.A, build(5, seed).A)
        assert not np.array_equal(equation.A, build(5, seed + 1).A)


@pytest.mark.parametrize(
    "given",
    [{"stations": 0}, {"memory": 2.5}, {"mass": 0}, {"rate": -1}, {"friction": np.nan}],
)
def test_a_bad_parameter_is_named(given):
    with pytest.raises(core.InputError, match=next(iter(given))):
        examples.networked_carts(**given)


def test_an_absurd_size_is_refused():
    with pytest.raises(core.InputError, match="limit"):
        examples.networked_carts(10, 12)
