import numpy as np
import pytest
from girders import KINDS, TIMES, chances, filled, girder
from independent.service import Girder
from pytest import approx
from scipy import special, stats

import mdrm_nb as md

# One record in the middle of the list is far worse than the others.
FACTORS = dict(zip("ABCDEFGHIJK", [1, 0.9, 1.1, 0.8, 1.05, 1.9, 0.95, 1.2, 0.85, 1, 1.15], strict=True))


def drift(record, a, b):
    return FACTORS[record] * a / b


def records(model=drift, values=tuple(FACTORS), **keywords):
    inputs = {"a": md.Lognormal(log_mean=0, log_std=0.2), "b": md.Lognormal(log_mean=0, log_std=0.15)}
    return md.Study({"record": md.Discrete(values), **inputs}, model, fails_above=3, **keywords)


def conditional(limit=3, spread=0.25):
    return special.ndtr(np.log(np.array(list(FACTORS.values())) / limit) / spread)


def test_a_choice_among_records_is_never_interpolated():
    result = records().analyze()
    entry = result["Y"].failure[0]
    assert (entry.probability, entry.verdict) == (approx(conditional().mean(), rel=0.1), "checked")
    scenarios = entry.to_dict()["scenarios"]
    assert [one["values"] for one in scenarios] == [{"record": label} for label in FACTORS]
    assert [one["probability"] for one in scenarios] == approx(conditional(), rel=0.15)
    assert result.input_grid.runs == 1 + 10 + 2 * 4
    factors = np.array(list(FACTORS.values()))
    assert result["Y"].moments.mean == approx(factors.mean() * np.exp(0.25**2 / 2), rel=1e-4)
    assert result["Y"].moments.mean_square == approx(np.mean(factors**2) * np.exp(2 * 0.25**2), rel=1e-4)
    assert entry.to_dict()["design_point"]["record"] == "F"
    assert set(result.run_table().to_dataframe()["record"]) == set(FACTORS)
    assert result.predict({"record": "F", "a": 1, "b": 1})["Y"].mean == approx(1.9, rel=0.01)
    assert "record = F" in str(result.explain())


@KINDS
def test_a_rare_value_between_usual_ones_is_not_skipped(kind):
    inputs = {"n": md.Discrete([0, 1, 2], [0.6, 1e-7, 0.4 - 1e-7]), "x": md.Normal(0, 1)}
    model = "x + 5*(n == 1)" if kind == "formula" else lambda x, n: x + 5 * (n == 1)
    entry = md.Study(inputs, model, fails_above=6).analyze()["Y"].failure[0]
    assert (entry.probability, entry.verdict) == (
        approx(1e-7 * special.ndtr(-1) + special.ndtr(-6), rel=0.1),
        "checked",
    )


@pytest.mark.slow
def test_a_label_that_is_harmless_at_the_cut_point_gets_a_run_in_the_tail():
    def model(soil, x, y):
        return y + (2.5 if soil == "peat" else 1) * x

    inputs = {"soil": md.Discrete(["sand", "peat"], [0.99, 0.01]), "x": md.Normal(0, 1), "y": md.Normal(0, 1)}
    study = md.Study(inputs, model, fails_above=5.5)
    exact = 0.99 * special.ndtr(-5.5 / np.sqrt(2)) + 0.01 * special.ndtr(-5.5 / np.hypot(1, 2.5))
    first = study.analyze()["Y"].failure[0]
    assert first.verdict != "checked" or first.probability == approx(exact, rel=0.25)
    entry = study.analyze(budget=300)["Y"].failure[0]
    assert (entry.probability, entry.verdict) == (approx(exact, rel=0.15), "checked")


@KINDS
def test_with_a_curve_a_renewed_load_and_a_correlation(kind):
    zetas = np.sqrt(np.log1p(np.array([0.1, 0.3]) ** 2))
    truth = Girder(TIMES, rho=np.log1p(0.4 * 0.1 * 0.3) / zetas.prod())
    answer = girder(kind, discrete=True, correlations={("R", "k"): 0.4}).analyze()["Z"]
    assert chances(answer) == approx(truth.at_each_time(), rel=0.15)
    exact = [truth.cumulative(np.arange(3) == n)[-1] for n in range(3)]
    assert [one["probability"] for one in answer.failure[0].to_dict()["scenarios"]] == approx(exact, rel=0.15)
    mean, std = truth.moments()
    # Neither form of M-DRM has the interaction of R and n, so the sampled values are the ones to test.
    sampled = [point.to_dict()["sampled"]["std"] for point in answer.points]
    assert (answer.bands.mean, sampled) == (approx(mean, rel=0.01), approx(std, rel=0.01))


def test_a_discrete_input_may_be_renewed():
    inputs = {"storm": md.Discrete([0, 1], [0.98, 0.02], renewed="t"), "x": md.Normal(0, 1)}
    answer = md.Study(inputs, "x + 4*storm", axes={"t": range(20)}, along="t", fails_above=6).analyze()["Y"]
    assert answer.cumulative[0] == approx(special.ndtr(-2) * (1 - 0.98 ** np.arange(1, 21)), rel=0.1)


@KINDS
def test_a_system(kind):
    inputs = {"n": md.Discrete([0, 1], [0.95, 0.05]), "a": md.Normal(0, 1), "b": md.Normal(0, 1)}
    model = {"A": "a + n", "B": "b + 2*n"} if kind == "formula" else lambda a, b, n: {"A": a + n, "B": b + 2 * n}
    responses = {name: {"fails_above": 2.5} for name in "AB"}
    system = md.Study(inputs, model, responses=responses, systems={"s": {"all": ["A", "B"]}}).analyze().systems["s"]
    exact = 0.95 * special.ndtr(-2.5) ** 2 + 0.05 * special.ndtr(-1.5) * special.ndtr(-0.5)
    assert (system.probability, system.verdict) == (approx(exact, rel=0.15), "checked")


@pytest.mark.parametrize(
    "variable", [stats.poisson(2), stats.binom(6, 0.3), stats.rv_discrete(values=([0.5, 2, 7], [0.5, 0.45, 0.05]))]
)
def test_scipy_s_discrete_distributions(variable):
    answer = md.Study({"n": variable, "x": md.Normal(0, 1)}, "n + x", fails_above=9).analyze()["Y"]
    values = np.arange(0, 40, 0.5)
    assert answer.failure[0].probability == approx(variable.pmf(values) @ special.ndtr(values - 9), rel=0.1)
    assert (answer.moments.mean, answer.moments.variance) == approx((variable.mean(), variable.var() + 1))
    assert answer.sampled.std == approx(np.sqrt(variable.var() + 1), rel=0.02)


@KINDS
def test_a_study_of_discrete_inputs_alone(kind):
    dice = {name: md.Discrete(range(1, 4)) for name in "ab"}
    result = md.Study(dice, "a*b + a" if kind == "formula" else lambda a, b: a * b + a, fails_above=8.5).analyze()
    entry = result["Y"].failure[0]
    assert (entry.probability, entry.verdict) == (approx(2 / 9, rel=0.02), "checked")
    assert result.runs <= 9


def test_whole_numbers_reach_a_function_as_integers_and_labels_as_text():
    seen = set()

    def model(n, soil, x):
        seen.add((type(n), type(soil)))
        return [1, 2, 4][n] * x + len(soil)

    inputs = {"n": md.Discrete([0, 1, 2]), "soil": md.Discrete(["wet", "dry sand"]), "x": md.Normal(1, 0.1)}
    assert md.Study(inputs, model).analyze(form="sum")["Y"].moments.mean == approx(7 / 3 + 5.5)
    assert seen == {(int, str)}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.slow
def test_a_run_sheet_holds_the_labels(tmp_path, suffix):
    study = records(None, responses=["Y"])
    result = filled(
        study, tmp_path / f"runs{suffix}", lambda row: {"Y": drift(row["record"], row["a"], row["b"])}
    ).analyze()
    entry = result["Y"].failure[0]
    assert (entry.probability, entry.verdict) == (approx(conditional().mean(), rel=0.1), "checked")


def test_a_wrong_label_on_a_sheet_is_named(tmp_path):
    study = records(None, responses=["Y"])
    study.plan(tmp_path / "runs.csv")
    (tmp_path / "runs.csv").write_text((tmp_path / "runs.csv").read_text().replace(",F,", ",Z,"))
    with pytest.raises(md.InputError, match=r"row 7 \(run 6\), column record: 'Z' is not one of this input's labels"):
        study.with_results(tmp_path / "runs.csv")


@pytest.mark.slow
def test_reuse_survives_a_new_order_and_a_new_label(tmp_path):
    first = records(values=tuple(FACTORS)[:-1]).analyze()
    first.run_table().to_csv(tmp_path / "runs.csv")
    for earlier in (first, tmp_path / "runs.csv"):
        result = records(values=tuple(reversed(FACTORS))).analyze(reuse=earlier, budget=60)
        entry = result["Y"].failure[0]
        assert (entry.probability, entry.verdict) == (approx(conditional().mean(), rel=0.15), "checked")
        assert result.new_runs < first.runs


def test_monte_carlo_takes_labels_and_the_other_methods_refuse_them():
    entry = records(lambda record, a, b: np.vectorize(FACTORS.get, [float])(record) * a / b, vectorized=True)
    found = entry.analyze("monte-carlo", samples=200_000)["Y"].failure[0]
    assert found.probability == approx(conditional().mean(), rel=0.1)
    for method in ("form", "taylor", "additive", "cubature-2", "bivariate"):
        with pytest.raises(md.InputError, match=f"{method} cannot handle a discrete input, such as record"):
            records().analyze(method)


@pytest.mark.parametrize(
    "table, words",
    [
        ({"values": [0, 1], "probabilities": [0.5, 0.4]}, "inputs.n: the probabilities sum to 0.9, and must sum to 1"),
        ({"values": [0, 1], "probabilities": [90, 10]}, "inputs.n: each of probabilities .* For 5%, write 0.05"),
        ({"values": [0, 1, 2], "probabilities": [0.5, 0.5]}, "inputs.n: probabilities must list one number for each"),
        ({"values": [0, 1, 1]}, "inputs.n: values has 1 twice"),
        ({"values": [0, "a"]}, "inputs.n: values mixes labels with 0"),
        ({"values": [3]}, "inputs.n: a discrete input needs two or more possible values"),
        ({"values": list(range(151))}, "inputs.n: there are 151 values, over the limit of 150"),
        ({"probabilities": [0.5, 0.5]}, "inputs.n: values is missing"),
        ({"values": [0, 1], "mean": 3}, "inputs.n: unknown key 'mean'"),
        ({"values": ["a", "b"]}, "responses.Y: the values of n are labels, and a formula cannot calculate"),
    ],
)
def test_bad_input_names_the_place_and_the_correction(table, words):
    with pytest.raises(md.InputError, match=words):
        md.Study({"n": {"distribution": "discrete", **table}, "x": md.Normal(0, 1)}, "n + x")


def test_a_correlation_with_a_discrete_input_and_too_many_scenarios_are_refused():
    with pytest.raises(md.InputError, match="because record is discrete"):
        records(correlations={("record", "a"): 0.3})
    with pytest.raises(md.InputError, match="512 combinations, over the limit of 500"):
        md.Study({f"n{i}": md.Discrete([0, 1]) for i in range(9)}, "n0")


def test_a_response_of_discrete_inputs_alone_is_not_told_to_use_more_points():
    warnings = " ".join(md.Study({"n": md.Discrete([1, 2, 3])}, "n").analyze().warnings)
    assert "Y has no density" in warnings and "Use more points" not in warnings
