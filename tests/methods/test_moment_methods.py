import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import mdrm_nb as md
from mdrm_nb.mdrm.moments import MomentValues
from mdrm_nb.methods.saddlepoint import SaddlepointCurve
from mdrm_nb.runs.response import Limit


def test_huang_and_du_tables_3_and_4():
    study = md.load("disk-burst")
    result = study.analyze("bivariate")
    assert result.runs == 73
    assert result["M"].raw_moments == approx([2.50788e-5, 6.32468e-10, 1.60399e-14, 4.09072e-19], rel=5e-6, abs=0)
    assert [entry.probability for entry in result["M"].failure] == [approx(0.99948, abs=5e-6), approx(0.6995, abs=5e-5)]
    assert study.analyze("form")["M"].failure[0].probability == approx(0.99932, abs=5e-6)
    assert study.analyze("sorm")["M"].failure[0].to_dict()["breitung"] == approx(0.99941, abs=5e-6)


def test_huang_and_du_tables_7_and_8():
    study = md.load("i-beam")
    answer = study.analyze("bivariate")["Y"]
    assert answer.raw_moments == approx([-1.98188e4, 7.13728e8, -2.74970e13, 1.30143e18], rel=5e-6)
    assert answer.failure[0].probability == approx(0.8717, abs=5e-5)
    assert study.analyze("form")["Y"].failure[0].probability == approx(0.8558, abs=5e-5)


@pytest.mark.parametrize("points", [12, 13])
def test_bivariate_is_exact_for_two_inputs(points):
    def model(a, b):
        return np.sin(a * b) + a / (2 + b * b / 9)

    def moment(k):
        def weighted(a, b):
            return model(a, b) ** k * np.exp(-(((a - 1) / 0.3) ** 2 + (b / 0.5) ** 2) / 2) / (2 * np.pi * 0.15)

        return integrate.dblquad(weighted, -4, 4, -2, 4)[0]

    found = md.Study({"a": md.Normal(1, 0.3), "b": md.Normal(0, 0.5)}, model).analyze("bivariate", points=points)
    assert found["Y"].raw_moments == approx([moment(k) for k in (1, 2, 3, 4)], rel=1e-4)


def test_additive_is_exact_for_a_sum_and_gives_the_covariance():
    inputs = {f"x{i}": md.Exponential(1) for i in range(4)}
    result = md.Study(inputs, {"A": "x0 + x1 + x2 + x3", "B": "x0 - 2*x1"}).analyze("additive", points=3)
    found = result["A"].moments
    assert (found.mean, found.std, found.skewness, found.kurtosis) == approx((4, 2, 1, 4.5))
    assert result.covariance == approx(np.array([[4, -1], [-1, 5]]))


def test_random_foundation_of_the_slides():
    study = md.load("random-foundation")
    for options, printed in (
        ({"method": "additive"}, [0.2970, 0.4800, 0.3913]),
        ({"method": "taylor", "order": 1}, [0.2848, 0.4563, 0.3723]),
    ):
        assert [answer.moments.mean for answer in study.analyze(**options).responses.values()] == approx(
            printed, abs=1e-4
        )


def test_taylor_is_exact_for_a_quadratic():
    # For a standard exponential b, the variance of b² is 24 - 4.
    answer = md.Study({"a": md.Normal(2, 0.5), "b": md.Exponential(1), "c": md.Normal(3, 1)}, "a*c + b^2").analyze(
        "taylor"
    )["Y"]
    assert (answer.first_order.mean, answer.first_order.variance) == approx((7, 9 / 4 + 4 + 4))
    assert (answer.second_order.mean, answer.second_order.variance) == approx((8, 9 / 4 + 4 + 1 / 4 + 20))


@pytest.mark.parametrize("kurtosis", [1.8, 2.5, 3, 3.2, 6, 30])
@pytest.mark.parametrize("skewness", [-0.8, 0, 0.3, 0.85])
def test_the_saddlepoint_is_a_distribution_whatever_the_cumulants(skewness, kurtosis):
    curve = SaddlepointCurve(MomentValues(10, 2, skewness, kurtosis))
    y = np.linspace(-30, 50, 8001)
    below = curve.cdf(y)
    assert (np.diff(below) >= 0).all() and below[0] < 1e-3 and below[-1] > 0.999
    assert below + curve.sf(y) == approx(1) and (curve.pdf(y) >= 0).all()
    if kurtosis <= 6:
        assert curve.cdf(10) == approx(0.5 + skewness / (6 * (2 * np.pi) ** 0.5), abs=1e-4)
        assert np.abs(np.diff(below)).max() < 0.02


def test_the_saddlepoint_is_exact_for_a_normal_and_warns_past_convexity():
    assert SaddlepointCurve(MomentValues(0, 1, 0, 3)).sf(6) == approx(stats.norm.sf(6), rel=1e-6, abs=0)
    flat = SaddlepointCurve(MomentValues(0, 1, 0, 1.8))
    assert [flat.probability(Limit("above", value)).verdict for value in (0.3, 1.7)] == ["unchecked", "unreliable"]


def test_a_negative_variance_gives_no_number():
    inputs = {f"x{i}": md.Normal(0, 1) for i in range(12)}
    with pytest.raises(md.AnalysisError, match="negative variance"):
        md.Study(inputs, f"min(1, {'+'.join(f'{name}^2' for name in inputs)})").analyze("cubature-4")


def test_bivariate_reduction_runs_no_point_whose_weights_cancel():
    # With four inputs at three points only the centre and the 6 x 4 pair points have weight.
    assert md.Study(dict.fromkeys("abcd", md.Normal(1, 0.1)), "a*b*c*d").analyze("bivariate", points=3).runs == 25
