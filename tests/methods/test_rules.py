from itertools import combinations_with_replacement

import numpy as np
import pytest
from independent import cubature, worked
from pytest import approx
from scipy import special, stats

import mdrm_nb as md
from mdrm_nb.inputs.quadrature import moment_rule
from mdrm_nb.methods.cubature_rules import DIMENSIONS, cubature_rule

NORMAL_MOMENTS = np.array([1, 0, 1, 0, 3, 0])


def monomials(n, degree):
    return [np.bincount(chosen, minlength=n + 1)[:n] for chosen in combinations_with_replacement(range(n + 1), degree)]


@pytest.mark.parametrize(
    ("number", "n"), [(k, n) for k, (low, high) in DIMENSIONS.items() for n in range(low, min(high, 20) + 1)]
)
def test_every_monomial_to_degree_5(number, n):
    rule = cubature_rule(number, n)
    low, high = np.array(monomials(n, 2)), np.array(monomials(n, 3))
    padded = np.column_stack([rule.points, np.ones(len(rule.points))])
    first, second = (padded[:, list(combinations_with_replacement(range(n + 1), k))].prod(axis=2) for k in (2, 3))
    exact = NORMAL_MOMENTS[low[:, None] + high].prod(axis=2)
    assert np.abs((first.T * rule.weights) @ second - exact).max() < 1e-11


@pytest.mark.parametrize("number", [2, 3, 4])
def test_degree_5_in_the_higher_dimensions(number):
    # Powers of random linear forms span all polynomials, so these would show any monomial that is wrong.
    random = np.random.default_rng(0)
    for n in range(21, DIMENSIONS[number][1] + 1):
        rule, directions = cubature_rule(number, n), random.normal(size=(n, 3))
        along = rule.points @ (directions / np.linalg.norm(directions, axis=0))
        for degree, exact in enumerate(NORMAL_MOMENTS):
            assert rule.weights @ along**degree == approx([exact] * 3, abs=1e-9)


def test_point_counts_of_table_2_5():
    printed = [14, 24, 42, 44, 78, 144, 146, 276, 278, 280, 282, 284, 286, 288, 546, 548, 550, 552]
    assert [len(cubature_rule(5, n).weights) for n in range(3, 21)] == printed
    assert [len(cubature_rule(number, 5).weights) for number in (1, 2, 3, 4)] == [32, 43, 51, 51]


@pytest.mark.parametrize(("number", "n"), [(1, 1), (1, 8), (2, 3), (3, 101), (4, 101), (5, 2), (5, 21)])
def test_a_rule_refuses_other_dimensions(number, n):
    with pytest.raises(md.InputError, match=f"this study has {n}"):
        cubature_rule(number, n)


@pytest.mark.parametrize(
    ("name", "problem", "numbers"),
    [("steam-tube", worked.steam_tube_problem, (1, 2, 3, 4, 5)), ("pipe-leak", worked.pipe_leak_problem, (1, 3, 4))],
)
def test_recomputed_cubature_values(name, problem, numbers):
    for number in numbers:
        (answer,) = md.load(name).analyze(f"cubature-{number}").responses.values()
        assert (answer.moments.mean, answer.moments.std) == approx(cubature.moments(*problem(), number), rel=1e-8)


@pytest.mark.parametrize(
    ("frozen", "moment"),
    [
        (stats.lognorm(0.4), lambda k: np.exp((0.4 * k) ** 2 / 2)),
        (stats.weibull_min(1.5), lambda k: special.gamma(1 + k / 1.5)),
        (stats.beta(2, 5), lambda k: special.beta(2 + k, 5) / special.beta(2, 5)),
        (stats.expon(), special.factorial),
    ],
)
def test_the_moment_based_rule_matches_nine_moments(frozen, moment):
    law = md.FromScipy(frozen).law
    rule = moment_rule(law, 5)
    assert [rule.weights @ rule.values(law) ** k for k in range(10)] == approx(moment(np.arange(10)), rel=1e-6)
