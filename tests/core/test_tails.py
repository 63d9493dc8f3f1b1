import numpy as np
import pytest
from independent import tails
from pytest import approx
from scipy import special, stats

import mdrm_nb as md
from mdrm_nb.inputs.formula import Formula

LEVELS = np.array([1e-2, 1e-4, 1e-7])
STANDARD = {name: md.Normal(0, 1) for name in "abc"}


def factor_between(found, true):
    return max(found / true, true / max(found, 1e-300))


def black_box(inputs, model, **limits):
    """A study whose formula is hidden in a function, as a solver's would be."""
    if callable(model):
        return md.Study(inputs, model, **limits)
    formula = Formula(model, list(inputs))
    return md.Study(inputs, lambda **values: formula(values), vectorized=True, **limits)


def correlations(names, matrix):
    return {(a, b): matrix[i, j] for i, a in enumerate(names) for j, b in enumerate(names) if i < j}


def random_correlation(random, n):
    return np.corrcoef(random.normal(size=(n, 3 * n)))


def assert_exact_tails(inputs, formula, pairs, exact, **settings):
    limits = {"fails_below": exact.ppf(LEVELS), "fails_above": exact.isf(LEVELS)}
    result = md.Study(inputs, formula, correlations=pairs, **limits).analyze(**settings)
    assert [entry.probability for entry in result["Y"].failure] == approx([*LEVELS, *LEVELS], rel=0.05)
    assert result["Y"].moments.mean == approx(exact.mean(), rel=1e-4)
    assert result["Y"].moments.std == approx(exact.std(), rel=1e-3)
    return result


@pytest.mark.parametrize("refine", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_linear_in_correlated_normals(seed, refine):
    random, names = np.random.default_rng(seed), ["a", "b", "c", "d"]
    means, stds, slopes, matrix = (
        random.uniform(-5, 30, 4),
        random.uniform(1, 3, 4),
        random.normal(size=4),
        random_correlation(random, 4),
    )
    inputs = {name: md.Normal(mean, std) for name, mean, std in zip(names, means, stds, strict=True)}
    formula = "+".join(f"({slope})*{name}" for slope, name in zip(slopes, names, strict=True))
    exact = stats.norm(slopes @ means, np.sqrt((slopes * stds) @ matrix @ (slopes * stds)))
    result = assert_exact_tails(inputs, formula, correlations(names, matrix), exact, refine=refine)
    assert result["Y"].form == "sum"


@pytest.mark.parametrize("scheme", ["median", "mean"])
@pytest.mark.parametrize("seed", range(4))
def test_products_of_correlated_lognormals(seed, scheme):
    random, names = np.random.default_rng(seed), ["a", "b", "c"]
    sigma, powers, matrix = random.uniform(0.1, 0.4, 3), np.array([1, -1, 0.5]), random_correlation(random, 3)
    covs = np.sqrt(np.expm1(sigma**2))
    pearson = np.expm1(matrix * np.outer(sigma, sigma)) / np.outer(covs, covs)
    inputs = {name: md.Lognormal(log_mean=0, log_std=one) for name, one in zip(names, sigma, strict=True)}
    exact = stats.lognorm(np.sqrt((powers * sigma) @ matrix @ (powers * sigma)))
    result = assert_exact_tails(inputs, "a / b * sqrt(c)", correlations(names, pearson), exact, scheme=scheme)
    assert result["Y"].form == "product"


def test_skewed_and_bounded_sums():
    exponentials = {f"x{i}": md.Exponential(1) for i in range(6)}
    assert_exact_tails(exponentials, "+".join(exponentials), None, stats.gamma(6))
    uniforms = md.Study({name: md.Uniform(0, 1) for name in "abc"}, "a + b + c").input_grid().evaluate()
    assert uniforms.surrogate("sum").cdf([0.01, 0.5]) == approx(np.array([0.01, 0.5]) ** 3 / 6, rel=0.05)


def test_a_negative_product_and_a_shifted_one():
    inputs, exact = {name: md.Lognormal(log_mean=0, log_std=0.3) for name in "ab"}, stats.lognorm(0.3 * 2**0.5)
    for offset in (0, 2):
        entry = black_box(inputs, f"{offset} - a*b", fails_below=offset - exact.isf(1e-4)).analyze()["Y"].failure[0]
        assert (entry.probability, entry.verdict) == (approx(1e-4, rel=0.02), "checked")


# The `unseen` studies are left out, so that no test guides the code toward them.
@pytest.mark.parametrize(
    ("folder", "black_box", "close", "vouched_for"),
    [
        pytest.param("standard", False, 125, 125, marks=pytest.mark.slow),
        pytest.param("standard", True, 110, 92, marks=pytest.mark.slow),
        pytest.param("development", False, 316, 316, marks=pytest.mark.slow),
        pytest.param("development", True, 227, 160, marks=pytest.mark.slow),
    ],
)
def test_the_tuning_studies_keep_their_accuracy_and_have_no_silent_miss(root, folder, black_box, close, vouched_for):
    factors = []
    checked = []
    for path in sorted((root / "benchmarks" / "tails" / folder).glob("*.toml")):
        study = md.load(path)
        result = study.analyze(black_box=black_box)
        assert result.runs <= 4 * len(study.inputs) + 9
        for entry, true in zip(result["Y"].failure, [1e-2, 1e-3, 1e-4] * 2, strict=True):
            factors.append(factor_between(entry.probability, true))
            checked.append(entry.verdict == "checked")
            assert checked[-1] or any(entry.reason in warning for warning in result.warnings)
    assert np.array(factors)[checked].max() <= 2
    assert np.count_nonzero(np.array(factors) <= 1.25) >= close
    assert sum(checked) >= vouched_for


def test_check_runs_are_real_runs_and_can_be_switched_off():
    study = md.load("punching-shear")
    checks = study.analyze()["V"].checks
    true = [0.38 * 4 * (p["d"] + p["c"]) * p["d"] * p["fc"] ** 0.5 / 1000 for p in checks.points]
    assert list(checks.true) == approx(true) and len(true) == 8
    off = study.analyze(checks=False)
    assert (off.runs, off["V"].checks, {entry.verdict for entry in off["V"].failure}) == (13, None, {"unchecked"})


@pytest.mark.parametrize(
    ("formula", "verdict", "reason"),
    [
        ("3 + a + 0.6*b*c", "unchecked", "No run came near"),
        ("min(3 + a, 4 + 1.2*b) + 0.1*c", "unreliable", "kink"),
        ("5 + 0.3*a - 0.4*b^2 + 0.1*c", "unreliable", "more than one failure mode"),
        ("3.5 + a + b + 0.1*c + 0*sqrt(3 + a + b)", "unreliable", "model failed"),
        ("7 + a + 0.1*(b + c)", "unchecked", "No run came near"),
        ("100 + a + b + c", "unchecked", "outside the range of the surrogate"),
        ("3 + a + 0*b*c", "checked", "agree"),
        ("-3 + a + b + c", "checked", "agree"),
    ],
)
def test_verdicts(formula, verdict, reason):
    entry = black_box(STANDARD, formula, fails_below=0).analyze()["Y"].failure[0]
    assert entry.verdict == verdict and reason in entry.reason
    assert bool(entry.advice) == (verdict != "checked")


def test_refining_finds_a_hidden_interaction_within_its_budget():
    z, weights = special.roots_hermitenorm(80)
    exact = weights @ stats.norm.cdf(-3 / np.hypot(1, 0.6 * z)) / weights.sum()
    study = black_box(STANDARD, "3 + a + 0.6*b*c", fails_below=0)
    refined = study.analyze(refine=True)
    assert (refined["Y"].failure[0].probability, refined["Y"].failure[0].verdict) == (
        approx(exact, rel=0.15),
        "checked",
    )
    starved = study.analyze(refine=True, refine_runs=2)
    assert starved.runs == 13 + 6 + 2 and "--budget" in starved["Y"].failure[0].advice


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ({("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "c"): -0.9}, "among a, b, c.*not positive definite"),
        ({("c", "e"): -0.9}, r"between c and e cannot be -0\.9.*reach only -0\.8326"),
        ({("a", "b"): 1}, "between a and b must lie strictly"),
        ({("a", "b"): 0.1, ("b", "a"): 0.2}, "given twice"),
        ({("a", "z"): 0.1}, "unknown input 'z'"),
    ],
)
def test_impossible_correlations_are_refused_by_name(pairs, message):
    with pytest.raises(md.InputError, match=message):
        md.Study(STANDARD | {"e": md.Lognormal(1, 1)}, "a + b + c + e", correlations=pairs)


@pytest.mark.parametrize(
    "method", ["monte-carlo", "cubature-1", "cubature-4", "bivariate", "taylor", "mdrm", "additive"]
)
def test_every_method_honours_a_pearson_correlation(method):
    inputs = {"a": md.Gumbel(10, 3), "b": md.Gamma(mean=20, std=4)}
    moments = md.Study(inputs, "a + b", correlations={("a", "b"): 0.6}).analyze(method)["Y"].moments
    assert moments.std == approx((9 + 16 + 2 * 0.6 * 12) ** 0.5, rel=0.02)


def test_an_unreliable_tail_is_never_given_as_zero(root):
    for entry in (
        md.load(root / "benchmarks" / "tails" / "standard" / "ishigami.toml").analyze(black_box=True)["Y"].failure
    ):
        assert entry.verdict == "unreliable" and entry.probability > 0


@pytest.fixture(scope="module")
def nested_roots():
    """Six probabilities of a model whose inputs interact strongly, and their true values."""
    inputs = {"a": md.Normal(1, 0.124), "b": md.Lognormal(1, 0.281), "c": md.Normal(1, 0.037), "d": md.Normal(1, 0.167)}
    formula = "3.07*(0.62*sqrt(0.6*(a^2*b)^2 + 0.4*(0.58*sqrt(c) + 0.42*a)^2) + 0.38*d) - e^2"
    # Near the 1e-2, 1e-3 and 1e-4 quantiles.
    limits = {"fails_below": [1.0109, 0.70125, 0.44842], "fails_above": [3.7571, 4.6916, 5.6846]}
    failure = black_box(inputs | {"e": md.Normal(1, 0.113)}, formula, **limits).analyze()["Y"].failure
    truths = [tails.nested_roots_below(limit) for limit in limits["fails_below"]]
    truths += [1 - tails.nested_roots_below(limit) for limit in limits["fails_above"]]
    return failure, truths


def test_runs_that_miss_by_nearly_two_do_not_vouch_for_a_factor_of_two(nested_roots):
    failure, truths = nested_roots
    factors = [factor_between(entry.probability, true) for entry, true in zip(failure, truths, strict=True)]
    assert (failure[0].verdict, failure[2].verdict) == ("checked", "unreliable")
    assert max(factors[:5]) < 2 and factors[5] < 3


@pytest.mark.xfail(strict=True, reason="No check run moves only a and b, so two errors of the surrogate cancel.")
def test_a_farthest_limit_that_is_off_by_more_than_two_is_not_checked(nested_roots):
    failure, truths = nested_roots
    assert failure[5].verdict != "checked" or factor_between(failure[5].probability, truths[5]) < 2


# Each number is doubted with reason, yet must stay `within` a factor of the truth.
@pytest.mark.parametrize(
    "inputs, model, limit, settings, true, cause, within",
    [
        (
            {
                f"{name}{i}": law
                for name, law in (("q", md.Gumbel(1, 0.3)), ("c", md.Lognormal(1, 0.2)))
                for i in range(10)
            },
            "-(" + "+".join(f"q{i}*c{i}" for i in range(10)) + ")",
            -15.5,
            {},
            tails.ten_products_above(15.5),
            "differ from the surrogate",
            3,
        ),
        (
            dict.fromkeys("abc", md.Lognormal(1, 0.4)),
            "1/(1/a + 1/b + 1/c)",
            0.125,
            {},
            tails.springs_in_series_below(0.125),
            "differ from the surrogate",
            3,
        ),
        (
            dict.fromkeys("ab", md.Uniform(0, 1)),
            "a*b",
            1e-5,
            {"form": "sum"},
            1e-5 * (1 - np.log(1e-5)),
            "No run came",
            3,
        ),
        (
            {"x": md.Normal(10, 2), "y": md.Normal(5, 1)},
            lambda x, y: round(x + y),
            9,
            {},
            stats.norm(15, 5**0.5).cdf(8.5),
            "steps of 1",
            2,
        ),
        (
            {"x": md.Normal(10, 2), "y": md.Normal(5, 1)},
            lambda x, y: round(x + y),
            9,
            {"refine": True},
            stats.norm(15, 5**0.5).cdf(8.5),
            "steps of 1",
            2,
        ),
    ],
    ids=["many inputs", "growing miss", "runs that never reach the limit", "whole numbers", "whole numbers, refined"],
)
def test_what_check_runs_cannot_vouch_for_is_not_checked(inputs, model, limit, settings, true, cause, within):
    entry = black_box(inputs, model, fails_below=limit).analyze(**settings)["Y"].failure[0]
    assert entry.verdict != "checked" and cause in entry.reason
    assert factor_between(entry.probability, true) < within


def test_a_response_without_a_limit_has_a_tail_to_plot():
    assert md.Study({"x": md.Normal(1, 0.1)}, "x").analyze()["Y"].failure.plot().get_yscale() == "log"


def test_correcting_a_tail_leaves_the_centre_alone():
    inputs = {"R": md.Lognormal(300, 30), "Q": md.Gumbel(160, 22), "e": md.Uniform(-0.1, 0.2)}
    draw = np.random.default_rng(0)
    sample = draw.lognormal(np.log(300 / 1.01**0.5), np.log(1.01) ** 0.5, 10**6) - draw.gumbel(
        150.099, 17.153, 10**6
    ) * draw.uniform(0.9, 1.2, 10**6)
    found = black_box(inputs, "R - Q*(1 + e)", fails_below=0).analyze()["Y"].distribution
    assert found.cdf(np.quantile(sample, [0.35, 0.5, 0.65])) == approx([0.35, 0.5, 0.65], abs=0.01)


@pytest.mark.parametrize(
    ("model", "limit", "settings"),
    [
        ("max(R - S, 0)", {"fails_below": 0}, {}),
        ("max(R - S, 0)", {"fails_below": -1}, {"refine": True}),
        ("min(S - R, 0)", {"fails_above": 0}, {"refine": True}),
        ("max(R - S, 0)", {"fails_below": 0}, {"method": "monte-carlo"}),
    ],
)
@pytest.mark.parametrize("kind", [md.Study, black_box])
def test_a_limit_that_a_clipped_response_cannot_pass_is_not_checked(kind, model, limit, settings):
    study = kind({"R": md.Normal(200, 20), "S": md.Normal(150, 20)}, model, **limit)
    entry = study.analyze(**settings)["Y"].failure[0]
    assert entry.verdict != "checked" and ("exactly" in entry.reason or "found no point" in entry.reason)


def test_a_margin_that_is_positive_on_the_grid_is_tested_at_its_own_limits():
    inputs = {"x1": md.Normal(10, 5), "x2": md.Normal(9.9, 5)}
    entry = black_box(inputs, "x1^3 + x1^2*x2 + x2^3 - 18", fails_below=-88.485).analyze()["Y"].failure[0]
    assert entry.verdict == "unreliable" and "differ from the surrogate" in entry.reason
    assert factor_between(entry.probability, tails.cubic_margin_below(-88.485)) < 5


def test_an_unreliable_tail_gives_no_number_past_what_can_be_resolved():
    entry = black_box(STANDARD, "min(3 + a, 4 + 1.2*b) + 0.1*c", fails_below=-40).analyze()["Y"].failure[0]
    assert (entry.probability, entry.beta, entry.verdict) == (0, None, "unreliable")


def test_refining_maps_a_resonant_peak_or_says_that_it_has_not(root):
    study = md.load(root / "benchmarks" / "tails" / "development" / "resonance.toml")
    limits = study.definition.responses["Y"].limits
    study = black_box(study.inputs, study.definition.model.formulas["Y"].text, fails_above=limits[4].value)
    assert study.analyze()["Y"].failure[0].verdict == "unreliable"
    starved, refined = (study.analyze(refine=True, refine_runs=runs)["Y"].failure[0] for runs in (12, 100))
    assert starved.verdict != "checked" and factor_between(refined.probability, 1e-3) < 1.25


@pytest.mark.parametrize("unused", [2, 3, 10])
def test_inputs_that_the_model_ignores_do_not_spoil_the_check_runs(unused):
    inputs = {"R": md.Normal(25, 4), "S": md.Normal(10, 3)} | {f"z{i}": md.Normal(1, 0.1) for i in range(unused)}
    entry = md.Study(inputs, lambda **x: x["R"] - x["S"], fails_below=-2.5).analyze()["Y"].failure[0]
    assert (entry.verdict, entry.beta) == ("checked", approx(3.5, abs=1e-3))


def test_a_response_that_is_only_true_or_false_is_called_clipped_before_the_budget_is_spent():
    study = md.Study({"R": md.Normal(25, 3), "S": md.Normal(10, 3)}, lambda R, S: R > S, fails_below=0)
    result = study.analyze(budget=220)
    entry = result["Y"].failure[0]
    assert entry.verdict == "unreliable" and "clipped" in entry.reason and result.runs < 60


def test_a_larger_budget_is_not_advised_if_the_budget_was_not_spent():
    study = md.Study({"a": md.Uniform(0, 1), "b": md.Uniform(0, 1)}, lambda a, b: a + b, fails_above=5)
    result = study.analyze(budget=500)
    advice = result["Y"].failure[0].advice
    assert f"stopped after {result.runs} runs" in advice and "--budget" not in advice


def test_like_inputs_are_no_sign_of_clipping():
    study = md.Study({name: md.Normal(0, 1) for name in "abcd"}, "a + b + c - d", fails_above=6)
    entry = study.analyze(checks=False)["Y"].failure[0]
    assert (entry.verdict, entry.beta) == ("unchecked", approx(3, abs=1e-3))


def test_a_run_that_lands_on_the_limit_is_no_sign_of_clipping():
    entry = md.Study({"a": md.Normal(3, 1), "b": md.Normal(0, 1)}, "a + b", fails_above=10.06).analyze()["Y"].failure[0]
    assert (entry.probability, entry.verdict) == (approx(stats.norm.sf(7.06 / 2**0.5), rel=1e-3), "checked")


@pytest.mark.parametrize("kind", [md.Study, black_box])
def test_a_correlated_uniform_is_no_kink(kind):
    inputs = {"M": md.Lognormal(2.5, 0.5), "N": md.Normal(2, 0.4), "f": md.Uniform(mean=5, std=0.5)}
    pairs = {("M", "N"): 0.3, ("M", "f"): 0.2, ("N", "f"): 0.2}
    entry = kind(inputs, "N/f + (M/f)^2", correlations=pairs, fails_above=1).analyze()["Y"].failure[0]
    # By simulation of 20 million trials.
    assert (entry.probability, entry.verdict) == (approx(0.0329, rel=0.1), "checked")
