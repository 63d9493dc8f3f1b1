import json
import sys

import numpy as np
import pytest
from girders import KINDS, TIMES, chances, filled, girder, girder_row
from independent.service import Girder
from pytest import approx
from scipy import special

import mdrm_nb as md

TRUTH = Girder(TIMES, discrete=False)


def assert_right(answer, truth=TRUTH):
    assert chances(answer) == approx(truth.at_each_time(), rel=0.15)
    assert answer.cumulative[0] == approx(truth.cumulative(), rel=0.15)
    assert (answer.failure[0].probability, answer.failure[0].verdict) == (approx(answer.cumulative[0][-1]), "checked")


def assert_warns_only_of_the_steps(result):
    (warning,) = result.warnings
    assert warning.startswith("The steps of t range from 9 to 25 years") and "Only 4 independent values" in warning


def test_the_summary_states_the_period_to_which_a_renewed_load_must_refer():
    result = girder(times=[10, 20, 30]).analyze()
    assert "3 independent values of Q" in str(result) and "one step of t (10 years)" in str(result)
    assert result.warnings == []


@KINDS
def test_a_renewed_load_gives_the_points_the_cumulative_probability_and_the_moments(kind):
    result = girder(kind).analyze()
    assert_right(result["Z"])
    mean, std = TRUTH.moments()
    assert (result["Z"].bands.mean, result["Z"].bands.std) == (approx(mean, rel=0.01), approx(std, rel=0.01))
    assert {point.failure[0].verdict for point in result["Z"].points} == {"checked"}
    assert_warns_only_of_the_steps(result)


@KINDS
def test_without_renewal_the_cumulative_probability_is_that_of_the_weakest_point_so_far(kind):
    inputs = {"R": md.Normal(25, 4), "S": md.Normal(10, 3)}
    model = "R - S - 6*sin(t)" if kind == "formula" else lambda R, S, t: R - S - 6 * np.sin(t)
    times = np.linspace(0, 3, 7)
    answer = md.Study(inputs, model, axes={"t": times}, along="t", fails_below=0).analyze()["Y"]
    exact = special.ndtr((6 * np.sin(times) - 15) / 5)
    assert chances(answer) == approx(exact, rel=0.1)
    assert answer.cumulative[0] == approx(np.maximum.accumulate(exact), rel=0.1)
    assert answer.design_points[0].event == "Y < 0 (t = 1.5)"


def test_a_load_that_is_all_the_uncertainty_fails_independently_in_each_period():
    study = md.Study(
        {"Q": md.Normal(0, 1, renewed="t")}, "Q", axes={"t": range(1, 41)}, along="t", fails_above=[1, 3.5]
    )
    for cumulative, index in zip(study.analyze()["Y"].cumulative, (1, 3.5), strict=True):
        assert cumulative == approx(1 - special.ndtr(index) ** np.arange(1, 41), rel=0.08)


def test_a_target_is_judged_on_the_whole_axis_and_the_report_says_so():
    times = list(range(1, 36))
    truth = Girder(times, discrete=False)
    last = {"formula": "Z", "at": {"t": 35}, "fails_below": 0, "target_beta": 3.3}
    result = girder(times=times, more={"Z": {"target_beta": 3.3, "period": "35 years"}, "Z35": last}).analyze()
    assert truth.at_each_time()[-1] < special.ndtr(-3.3) < truth.cumulative()[-1]
    assert (result["Z"].failure[0].meets_target, result["Z35"].failure[0].meets_target) == (False, True)
    assert result["Z35"].failure[0].probability == approx(truth.at_each_time()[-1], rel=0.1)
    whole, point = map(str, result.decisions())
    assert "3.3 for 35 years" in whole and "the whole axis, t from 1 to 35 years" in whole
    assert "the one point t = 35 years" in point
    along = result["Z"].reliability[0]
    first = times[np.argmax(truth.cumulative() > special.ndtr(-3.3))]
    assert along.surely_met_until < along.first_not_met == approx(first, abs=1)
    assert along.surely_met_until < first and along.first_not_met_at_a_point is None


@KINDS
def test_a_correlation(kind):
    zetas = np.sqrt(np.log1p(np.array([0.1, 0.3]) ** 2))
    rho = np.log1p(-0.5 * 0.1 * 0.3) / zetas.prod()
    assert_right(girder(kind, correlations={("R", "k"): -0.5}).analyze()["Z"], Girder(TIMES, False, rho))


@KINDS
@pytest.mark.parametrize("joined", ["any", "all"])
def test_a_system_along_an_axis_is_judged_at_each_value(kind, joined):
    """One part weakens and the other strengthens, so they are seldom weak at the same time."""
    times = np.array([0.0, 0.5, 1])
    inputs = {"a": md.Normal(0, 1, renewed="t"), "b": md.Normal(0, 1, renewed="t")}
    model = {"A": "a + t", "B": "b - t"} if kind == "formula" else lambda a, b, t: {"A": a + t, "B": b - t}
    responses = {"A": {"along": "t", "fails_above": 2.5}, "B": {"along": "t", "fails_above": 1.5}}
    study = md.Study(inputs, model, responses=responses, axes={"t": times}, systems={"s": {joined: ["A", "B"]}})
    system = study.analyze().systems["s"]
    first, second = special.ndtr(times - 2.5), special.ndtr(-times - 1.5)
    exact = first * second if joined == "all" else first + second - first * second
    assert [point.probability for point in system.reliability.points] == approx(exact, rel=0.15)
    assert (system.probability, system.verdict) == (approx(1 - np.prod(1 - exact), rel=0.15), "checked")
    assert system.to_dict()["along"]["values"] == [0, 0.5, 1]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.slow
def test_a_run_sheet_has_a_column_for_each_point(tmp_path, suffix):
    result = filled(girder("sheet"), tmp_path / f"runs{suffix}", girder_row).analyze()
    assert_right(result["Z"])
    assert_warns_only_of_the_steps(result)


@pytest.mark.slow
def test_reuse_from_a_result_a_table_and_a_store(tmp_path):
    first = girder("function").analyze(store=tmp_path / "runs")
    assert girder("function").analyze(store=tmp_path / "runs").new_runs == 0
    first.run_table().to_csv(tmp_path / "runs.csv")
    for earlier in (first, tmp_path / "runs.csv", tmp_path / "runs"):
        result = girder("function", strength=280).analyze(reuse=earlier)
        assert_right(result["Z"], Girder(TIMES, False, strength=280))
        assert result.new_runs < first.runs


def test_a_store_does_not_serve_another_axis(tmp_path):
    girder("function").analyze(store=tmp_path, checks=False)
    result = girder("function", times=[1, 10, 25, 40]).analyze(store=tmp_path, checks=False)
    assert result.new_runs == result.runs == 13


@pytest.mark.slow
def test_a_smooth_curve_of_20_points_costs_at_most_24_runs_beyond_the_grid():
    times = np.linspace(0, 19, 20)

    def settlement(c, H, m, t):
        return m * H * -np.expm1(-c * t / H**2)

    inputs = {"c": md.Lognormal(1, cov=0.3), "H": md.Normal(3, 0.15), "m": md.Lognormal(30, cov=0.2)}
    result = md.Study(inputs, settlement, axes={"t": times}, along="t", fails_above=110).analyze()
    assert result.runs - result.input_grid.runs <= 24
    nodes, weights = special.roots_hermitenorm(60)
    c = np.exp(np.sqrt(np.log(1.09)) * nodes[:, None, None]) / np.sqrt(1.09)
    needed = 110 / settlement(c, 3 + 0.15 * nodes[:, None], 1, times[1:])
    exact = np.einsum("i,j,ijt", weights, weights, inputs["m"].sf(needed)) / weights.sum() ** 2
    resolved = exact > 1e-7
    assert np.array(chances(result["Y"])[1:])[resolved] == approx(exact[resolved], rel=0.15)
    assert result["Y"].points[0].to_dict()["std"] == 0 and result["Y"].failure[0].verdict == "checked"


@KINDS
def test_fragility_curves_and_fractiles_of_a_lognormal_demand(kind):
    inputs = {"e": md.Lognormal(log_mean=0, log_std=0.3), "k": md.Lognormal(log_mean=np.log(2), log_std=0.4)}
    model = "e * x^1.25 / k" if kind == "formula" else lambda e, k, x: e * x**1.25 / k
    x = np.linspace(0.2, 6, 16)
    study = md.Study(inputs, model, axes={"x": x}, along="x", fails_above=[0.5, 1, 2], fractiles=[0.05, 0.999])
    result = study.analyze()
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))["responses"]["Y"]
    assert [one["limit"] for one in data["fragility"]] == [0.5, 1, 2]
    assert [one["median"] for one in data["fragility"]] == approx(np.array([1, 2, 4]) ** 0.8, rel=0.02)
    assert [one["dispersion"] for one in data["fragility"]] == approx([0.4] * 3, rel=0.03)
    for place, probability in enumerate((0.05, 0.999)):
        exact = x**1.25 / 2 * np.exp(0.5 * special.ndtri(probability))
        assert [point["fractiles"][place]["value"] for point in data["points"]] == approx(exact, rel=0.02)
    assert data["points"][3]["primary"]["e"] == approx(np.expm1(0.09) / np.expm1(0.25), abs=0.002)
    assert result.warnings == []


@pytest.mark.slow
def test_a_sweep_gives_fragility_curves_too():
    inputs = {"C": md.Lognormal(log_mean=0, log_std=0.4)}
    study = md.Study(inputs, lambda C, a: a / C, constants={"a": 1}, fails_above=[1, 2])
    found = study.sweep("constants.a", [0.5, 1, 1.5, 2, 3]).to_dict()["fragility"]
    assert [(one["median"], one["dispersion"]) for one in found] == [approx((m, 0.4), rel=0.04) for m in (1, 2)]


def test_a_probability_that_levels_off_gets_no_fragility_curve():
    inputs = {"a": md.Normal(0, 1)}
    study = md.Study(inputs, "a + 3 * (1 - exp(-t))", axes={"t": np.linspace(0.2, 8, 12)}, along="t", fails_above=3.8)
    fragility = study.analyze()["Y"].fragility
    assert fragility.medians == [None] and "does not fit" in str(fragility)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_derived_curve_reaches_a_function(vectorized):
    inputs = {"R": md.Normal(25, 4), "k": md.Normal(1, 0.1)}
    keywords = {"axes": {"t": [1, 2, 4]}, "derived": {"loss": "k*t"}, "along": "t", "vectorized": vectorized}
    result = md.Study(inputs, lambda R, loss: R - loss, **keywords).analyze()
    assert result["Y"].bands.mean == approx([24, 23, 21])
    mean, std = result.predict({"R": [25, 26], "k": 1})["Y"]
    assert mean == approx(np.array([[24, 23, 21], [25, 24, 22]]), abs=0.01) and std.shape == (2, 3)


def test_a_command_leaves_a_curve_in_a_file(tmp_path):
    (tmp_path / "deck.py").write_text(
        "print('t,w')\nfor t in [{{t}}]:\n    print(t, {{a}} * t * {'soft': 2, 'stiff': 1}['{{soil}}'], sep=',')\n"
    )
    (tmp_path / "study.toml").write_text(f"""
        [axes]
        t = [1, 2, 3]
        [inputs]
        a = {{ distribution = "normal", mean = 10, std = 1 }}
        soil = {{ distribution = "discrete", values = ["soft", "stiff"], probabilities = [0.25, 0.75] }}
        [model]
        command = [{json.dumps(sys.executable)}, "-S", "deck.py"]
        templates = ["deck.py"]
        [responses.w]
        along = "t"
        read = {{ csv = "w" }}
        """)
    study = md.load(tmp_path / "study.toml")
    assert study.analyze(checks=False, form="product")["w"].bands.mean == approx([12.5, 25, 37.5])
    assert study.analyze(checks=False).new_runs == 0


@pytest.mark.parametrize(
    "along, words", [("t", "3 number.* its axis t has 4 values"), (None, "give the response along")]
)
def test_a_result_of_the_wrong_length_shows_at_the_first_run(along, words):
    calls = []

    def model(a, b):
        calls.append(a)
        return [a, b, a + b]

    study = md.Study({"a": md.Normal(0, 1), "b": md.Normal(0, 1)}, model, axes={"t": TIMES}, along=along)
    with pytest.raises(md.InputError, match=words):
        study.analyze()
    assert len(calls) == 1


@pytest.mark.slow
def test_a_hidden_second_mode_in_a_curve_is_not_called_checked_while_wrong():
    def model(a, b, t):
        return np.minimum(4.2 - a - t, 3 * (2.9 - b))

    study = md.Study(
        {"a": md.Normal(0, 1), "b": md.Normal(0, 1)}, model, axes={"t": [0, 0.5, 1]}, along="t", fails_below=0
    )
    exact = 1 - special.ndtr(3.2) * special.ndtr(2.9)
    first = study.analyze()["Y"].failure[0]
    assert first.verdict != "checked" or first.probability == approx(exact, rel=0.25)
    entry = study.analyze(budget=400)["Y"].failure[0]
    assert (entry.probability, entry.verdict) == (approx(exact, rel=0.15), "checked")


@pytest.mark.slow
def test_sampling_the_model_confirms_a_cumulative_probability():
    entry = girder("function").analyze(confirm=True)["Z"].failure[0]
    assert (entry.probability, entry.basis) == (approx(TRUTH.cumulative()[-1], rel=0.15), "sampling")


@pytest.mark.slow
def test_a_curve_that_stops_early_counts_as_a_collapse_from_there_on():
    def model(a, b, t):
        return np.where(b + t > 3.5, np.nan, a + t / 10)

    inputs = {"a": md.Normal(0, 1), "b": md.Normal(0, 1)}
    study = md.Study(inputs, model, axes={"t": [0, 0.25, 0.5]}, along="t", fails_above=3.5)
    entry = study.analyze(failed_runs="failure", budget=400)["Y"].failure[0]
    assert (entry.probability, entry.verdict) == (approx(1 - special.ndtr(3) * special.ndtr(3.45), rel=0.25), "checked")


def test_sizing_to_a_cumulative_target():
    inputs = {"Q": md.Normal(0, 1, renewed="t")}
    keywords = {"constants": {"h": 4}, "axes": {"t": range(1, 11)}, "along": "t", "fails_below": 0, "target_beta": 3}
    found = md.Study(inputs, "h - Q", **keywords).sweep("constants.h", [3, 4])
    assert found.design_value == approx(special.ndtri(special.ndtr(3) ** 0.1), abs=0.03)


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"axes.t": [1, 5, 5]}, "axes.t: the values must increase, but 5 follows 5"),
        ({"axes.t": [3]}, "axes.t: an axis needs from 2 to 2,000 values"),
        ({"axes.t": {"first": 1, "last": 2, "count": 2001}}, "axes.t: count must be a whole number from 2 to 2,000"),
        ({"axes.t": {"first": 1, "last": 2}}, "axes.t: give either values"),
        ({"responses.Z.along": "s"}, "responses.Z: unknown axis 's'"),
        ({"responses.H.formula": "R*t"}, 'responses.H.formula: it depends on the axis t.* along = "t"'),
        ({"responses.H.formula": "Z"}, "responses.H.formula: it depends on the axis t, through Z"),
        ({"responses.H.at": {"t": 11}}, "responses.H: 11 is not a value of t. Use the nearest, 10"),
        ({"inputs.Q.renewed": "year"}, "inputs.Q.renewed: unknown axis 'year'"),
        ({"axes.s": [1, 2], "inputs.Q.renewed": "s"}, "inputs.Q.renewed: no response lies along s"),
        ({"axes.s": [1, 2], "responses.Z.formula": "R*t*s"}, "responses.Z.formula: it depends on the axes s and t"),
        ({"axes.R": [1, 2]}, "axes.R: the name 'R' is already in use"),
        ({"correlations": [{"between": ["R", "Q"], "value": 0.3}]}, "not renewed along the same axis"),
    ],
)
def test_bad_input_names_the_place_and_the_correction(changes, words):
    with pytest.raises(md.InputError, match=words):
        girder().changed(changes)


@pytest.mark.parametrize("method", ["monte-carlo", "form", "taylor", "additive", "cubature-1"])
def test_another_method_refuses_a_curve_by_name(method):
    with pytest.raises(md.InputError, match=f"{method} cannot handle a response along an axis, such as Z"):
        girder().analyze(method)


def test_a_nested_analysis_refuses_a_curve_by_name():
    with pytest.raises(md.InputError, match="a nested analysis cannot handle a response along an axis"):
        girder().changed({"inputs.R.mean": md.Normal(300, 10)}).analyze()


def test_a_saved_study_keeps_every_new_key_and_each_changes_the_hash(tmp_path):
    study = girder(discrete=True, evidence=[{"survived": "H"}], more={"Z": {"period": "50 years"}})
    study.save(tmp_path / "girder.toml")
    assert md.load(tmp_path / "girder.toml").hash == study.hash
    changes = [
        {"axes.t.values": [1, 10, 25, 51]},
        {"inputs.Q.renewed": ""},
        {"inputs.n.probabilities": [0.8, 0.1, 0.1]},
        {"responses.Z.period": "1 year"},
        {"evidence": []},
    ]
    assert len({study.hash, *(study.changed(one).hash for one in changes)}) == 6
