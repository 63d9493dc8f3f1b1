"""What-if questions, and analyses that start from runs which were made earlier or elsewhere."""

import csv

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy import stats

import mdrm_nb as md

INPUTS = {"P": md.Lognormal(log_mean=0, log_std=0.2, unit="kN"), "E": md.Lognormal(log_mean=0, log_std=0.1)}
SPREAD = np.hypot(0.2, 0.1)
LIMIT = float(np.exp(3 * SPREAD))


class Beam:
    """Its deflection is lognormal, so every probability has a closed form."""

    calls = 0

    def __call__(self, P, E, L):
        self.calls += 1
        return P * L**3 / E


def deflection(P, E, L):
    return P * L**3 / E


def study_of(model=deflection, **more):
    responses = {"w": {"unit": "mm", "fails_above": LIMIT}}
    return md.Study(INPUTS, model, constants={"L": 1}, responses=responses, **more)


def assert_checked(result, beta, name="w"):
    entry = result[name].failure[0]
    assert (entry.beta, entry.verdict) == (approx(beta, abs=0.03), "checked")


@pytest.fixture(scope="module")
def first():
    return study_of().analyze()


@pytest.fixture
def frame():
    u = stats.norm.ppf(stats.qmc.LatinHypercube(2, rng=0).random(40))
    frame = pandas.DataFrame({"note": "ok", "E": np.exp(0.1 * u[:, 1]), "P (kN)": np.exp(0.2 * u[:, 0])})
    return frame.assign(w=frame["P (kN)"] / frame["E"])


def fill(path, model):
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0].keys())
        writer.writeheader()
        for row in rows:
            values = (float(row[name]) for name in ("P (kN)", "E", "constants.L"))
            writer.writerow(row | {"w (mm)": repr(model(*values))})
    return len(rows)


@pytest.mark.parametrize(
    ("changes", "beta", "most"),
    [
        ({"inputs.P.log_std": 0.25}, 3 * SPREAD / np.hypot(0.25, 0.1), 6),
        ({"inputs.P.log_mean": -0.1}, 3 + 0.1 / SPREAD, 6),
        ({"responses.w.fails_above": 2.3}, np.log(2.3) / SPREAD, 6),
        ({"responses.w.target_beta": 2}, 3, 0),
        ({"correlations": {("P", "E"): 0.5}}, 3 * SPREAD / np.sqrt(0.05 - 2 * np.log1p(0.5 * 0.20202 * 0.10025)), 6),
        ({"constants.L": 1.05}, 3 - 3 * np.log(1.05) / SPREAD, 7),
    ],
    ids=["spread", "mean", "limit", "target", "correlation", "constant"],
)
def test_a_changed_study_is_answered_from_the_earlier_runs(first, changes, beta, most):
    result = first.what_if(changes)
    assert_checked(result, beta)
    assert result.new_runs <= most and result.runs == first.runs + result.new_runs == len(result.run_table().rows)


def test_the_moments_of_a_changed_study_are_marked_as_predicted(first):
    result = first.what_if({"inputs.P.log_std": 0.25})
    exact = stats.lognorm(np.hypot(0.25, 0.1))
    assert (result["w"].moments.mean, result["w"].moments.std) == approx((exact.mean(), exact.std()), rel=0.005)
    assert result.output_grid.table().title.startswith("Predicted") and "Earlier runs" in str(result.explain())
    assert not first.what_if({"responses.w.target_beta": 2}).output_grid.table().title.startswith("Predicted")


def test_with_no_budget_the_answer_comes_at_once_with_the_cost_of_checking_it():
    model = Beam()
    earlier = study_of(lambda P, E, L: model(P, E, L)).analyze()
    result = earlier.what_if({"responses.w.fails_above": 3, "responses.w.target_beta": 3}, budget=0)
    entry = result["w"].failure[0]
    assert (entry.beta, entry.verdict, entry.meets_target) == (approx(np.log(3) / SPREAD, abs=0.05), "unchecked", None)
    assert "about 6 more runs" in entry.advice and (result.new_runs, model.calls) == (0, earlier.runs)
    with pytest.raises(md.InputError, match=r"constants\.L is 1\.1, but every earlier run was made with 1"):
        earlier.what_if({"constants.L": 1.1}, budget=0)


def test_a_factor_outside_the_solver_needs_no_new_grid(first):
    factor = {"inputs.theta": md.Lognormal(log_mean=0, log_std=0.15), "responses.w.fails_above": []}
    result = first.what_if(factor | {"responses.Z": {"formula": "theta*w", "fails_above": LIMIT}})
    assert_checked(result, 3 * SPREAD / np.hypot(SPREAD, 0.15), "Z")
    assert result.new_runs <= 6 and result["Z"].sensitivity.primary["theta"] == approx(0.15**2 / 0.0725, abs=0.02)


def test_questions_follow_each_other_and_a_system_can_be_added():
    study = md.Study(
        dict.fromkeys("ab", md.Normal(0, 1)),
        lambda a, b: {"A": a, "B": b},
        responses={"A": {"fails_above": 2.5}, "B": {"fails_above": 3}},
    )
    result = study.analyze().what_if({"inputs.a.mean": -0.3}).what_if({"systems.S": {"any": ["A", "B"]}})
    either = 1 - stats.norm.cdf(2.8) * stats.norm.cdf(3)
    assert (result.systems["S"].probability, result.systems["S"].verdict) == (approx(either, rel=0.08), "checked")


def test_a_doubt_about_the_model_is_not_forgotten():
    study = md.Study(dict.fromkeys("ab", md.Normal(0, 1)), lambda a, b: max(a, 1.5 * b - 1.8), fails_above=3)
    entry = study.analyze().what_if({"inputs.a.mean": 0.2})["Y"].failure[0]
    assert entry.verdict == "unreliable" and "kink" in entry.reason


def test_a_collapse_is_looked_for_again():
    def column(a, b):
        if b > 3.2:
            raise RuntimeError("no equilibrium")
        return a + 0.01 * b

    study = md.Study(dict.fromkeys("ab", md.Normal(0, 1)), column, fails_above=3.6, target_beta=3.3)
    assert study.analyze(failed_runs="failure").what_if({"inputs.a.mean": -0.2})["Y"].failure[0].meets_target is None


def test_an_input_that_can_pass_a_pole_is_not_checked(first):
    lower = {"responses.w.fails_above": [], "responses.w.fails_below": 0.4, "inputs.E": md.Normal(1, 0.3)}
    for result in (first.what_if(lower), study_of().changed(lower).analyze(budget=100)):
        entry = result["w"].failure[0]
        assert entry.verdict == "unreliable" and "E is negative with a probability of 4.3e-4" in entry.reason


def test_the_hash_and_the_json_say_which_runs_were_used(first, frame):
    studies = [study_of(reuse=one) for one in (None, first, frame, frame[:-1])]
    assert len({one.hash for one in studies}) == 4 and study_of(reuse=frame[::-1]).hash == studies[2].hash
    reused = studies[2].analyze().to_dict()["reused"]
    assert (reused["runs"], reused["source"]) == (40, "a data frame") and first.to_dict()["reused"] is None


@pytest.mark.parametrize("kind", ["frame", "runs.csv", "runs.xlsx"])
def test_runs_from_elsewhere_in_any_order_with_extra_columns(frame, kind, tmp_path):
    if kind != "frame":
        (frame.to_csv if kind.endswith("csv") else frame.to_excel)(tmp_path / kind)
    result = study_of().analyze(reuse=frame if kind == "frame" else tmp_path / kind, budget=20)
    assert_checked(result, 3)
    assert result.new_runs <= 7 and result.warnings == [] and result.reused.errors["w"] < 0.01
    assert result.reused.plot(Figure().add_subplot()).has_data()


def test_the_left_out_error_shows_a_model_that_the_runs_cannot_predict(frame):
    noisy = frame.assign(w=frame["w"] + np.random.default_rng(1).normal(0, 0.5 * frame["w"].std(), len(frame)))
    assert study_of(None).analyze(reuse=noisy).reused.errors["w"] == approx(0.5 / 1.25**0.5, rel=0.3)


def test_a_run_table_and_a_store_can_be_reused(first, tmp_path):
    first.run_table().to_csv(tmp_path / "table.csv")
    derived = md.Study(INPUTS, lambda ratio: ratio, derived={"ratio": "P/E"}, responses={"w": {"fails_above": LIMIT}})
    derived.analyze(store=tmp_path / "store")
    for study, source in ((study_of(), "table.csv"), (derived, "store")):
        result = study.changed({"inputs.P.log_mean": -0.1}).analyze(reuse=tmp_path / source)
        assert_checked(result, 3 + 0.1 / SPREAD)
        assert result.new_runs <= 7
    with pytest.raises(md.InputError, match="another formula for ratio"):
        derived.changed({"derived.ratio": "2*P/E"}).analyze(reuse=tmp_path / "store")
    with pytest.raises(md.InputError, match="the store store has no run of this model"):
        study_of().analyze(reuse=tmp_path / "store")


def test_with_no_model_plan_writes_the_runs_that_check_the_answer(frame, tmp_path, command):
    frame.to_csv(tmp_path / "lhs.csv")
    study_of(None).save(tmp_path / "beam.toml")
    study = md.load(tmp_path / "beam.toml", {"model.reuse": tmp_path / "lhs.csv"})
    entry = study.analyze()["w"].failure[0]
    assert (entry.beta, entry.verdict) == (approx(3, abs=0.03), "unchecked") and "with plan" in entry.advice
    assert study.plan(tmp_path / "more.csv").added == 6 and study.plan(tmp_path / "more.csv").to_fill == 6
    fill(tmp_path / "more.csv", deflection)
    assert study.plan(tmp_path / "more.csv").added == 0
    data = command("analyze", "beam.toml", "--reuse", "lhs.csv", "--results", "more.csv", "--json").data
    assert (data["runs"], data["new_runs"], data["responses"]["w"]["failure"][0]["verdict"]) == (46, 0, "checked")


def test_a_question_about_a_filled_run_sheet_counts_each_run_once(tmp_path):
    study = study_of(None)
    while study.plan(tmp_path / "runs.csv").added:
        rows = fill(tmp_path / "runs.csv", deflection)
    result = study.analyze(results=tmp_path / "runs.csv").what_if({"inputs.P.log_std": 0.21})
    assert_checked(result, 3 * SPREAD / np.hypot(0.21, 0.1))
    assert result.runs == rows


def test_summary_rows_and_rows_with_no_result_are_named_and_left_out(frame, tmp_path):
    numbers = frame.drop(columns="note")
    sheet = pandas.concat([numbers, numbers.describe()])
    sheet.iloc[0, -1] = np.nan
    pandas.concat([sheet[:1], numbers[1:], numbers[1:].describe()]).to_csv(tmp_path / "runs.csv", index=False)
    result = study_of().analyze(reuse=tmp_path / "runs.csv")
    assert result.reused.runs == 39 and "Row 2 in runs.csv has no result" in result.warnings[0]
    assert "Row 42, 43" in result.warnings[1] and "statistic" in result.warnings[1]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.drop(columns="E"), "no column for E"),
        (lambda f: f.rename(columns={"P (kN)": "P (N)"}), r"'P \(N\)' is not in kN"),
        (lambda f: f.assign(E=["stiff", *f["E"][1:]]), "row 2, column E"),
        (lambda f: pandas.concat([f, f[:1].assign(w=9)]), "row 2 and row 42 have the same values of P, E"),
        (lambda f: f[:4], "has 4 finished runs.*at least 5"),
        (lambda f: f.assign(E=1000 * f["E"]), "E lies between .* far from its distribution"),
        (lambda f: f.assign(E=1), "E is 1 in every run"),
        (lambda f: f.assign(w=1.03 * f["w"]), "the earlier runs disagree with the model"),
    ],
)
def test_bad_earlier_runs(frame, spoil, message, tmp_path):
    spoil(frame).to_csv(tmp_path / "runs.csv", index=False)
    for source in (spoil(frame), tmp_path / "runs.csv"):
        with pytest.raises(md.InputError, match=message):
            study_of().analyze(reuse=source)


def test_runs_of_another_model_are_refused(first, frame):
    with pytest.raises(md.InputError, match="the model has changed"):
        study_of(lambda P, E, L: P / E).analyze(reuse=first)
    with pytest.raises(md.InputError, match="the formula of Y has changed"):
        md.Study(INPUTS, "P/E").analyze(black_box=True).what_if({"responses.Y.formula": "2*P/E"})
    with pytest.raises(md.InputError, match=r"constants\.L is changed, and the runs do not record it"):
        study_of().changed({"constants.L": 2}).analyze(reuse=frame, budget=0)
    field = {"k": md.RandomField(md.Normal(10, 1), domain=[0, 1], correlation_length=1, modes=2)}
    with pytest.raises(md.InputError, match="the model has changed"):
        md.Study({}, lambda k: k(0.3), fields=field).analyze().what_if({"fields.k.std": 2})


def test_runs_are_refused_after_a_variable_of_the_function_has_changed():
    factor = 1
    study = study_of(lambda P, E, L: factor * P * L**3 / E)
    untouched = study.analyze()
    reusing = study.changed({"model.reuse": study.analyze()})
    assert_checked(reusing.analyze(), 3)
    factor = 2
    for ask in (lambda: untouched.what_if({"inputs.P.log_std": 0.25}), reusing.analyze):
        with pytest.raises(md.InputError, match=r"the model has changed.*a variable that it uses"):
            ask()


def test_a_function_that_cannot_be_hashed_is_analysed_and_one_run_is_repeated_for_reuse():
    class Closed:
        def __getattribute__(self, name):
            raise RuntimeError(name)

    closed = Closed()
    result = study_of(lambda P, E, L, _=closed: P * L**3 / E).analyze()
    assert_checked(result, 3)
    assert study_of().analyze(reuse=result).new_runs == 1


def test_the_error_for_an_unsuitable_sheet_names_the_correction(frame, tmp_path):
    sheet = tmp_path / "runs.csv"
    study = study_of(None)
    frame.to_csv(sheet, index=False)
    with pytest.raises(md.InputError, match="did not plan, use --reuse"):
        study.analyze(results=sheet)
    sheet.unlink()
    study.plan_sweep(sheet, "constants.L", [0.9, 1, 1.1])
    with pytest.raises(md.InputError, match="11 runs with no result"):
        study.with_results(sheet).sweep("constants.L", [0.9, 1, 1.1])


def test_what_cannot_reuse_runs_says_so(first, frame, tmp_path):
    assert "not used by form" in study_of().analyze("form", reuse=first).warnings[0]
    assert "every response is a formula" in md.Study(INPUTS, "P/E").analyze(reuse=frame).warnings[0]
    with pytest.raises(md.InputError, match="cannot be used with an epistemic parameter"):
        first.what_if({"inputs.P.log_mean": {"distribution": "normal", "mean": 0, "std": 0.1}})
    with pytest.raises(md.InputError, match="takes a result of mdrm"):
        study_of().analyze(reuse=study_of().analyze("form"))
    with pytest.raises(md.InputError, match="cannot hold a result or a data frame"):
        study_of(None, reuse=frame).save(tmp_path / "study.toml")


def test_a_sweep_works_through_a_run_sheet(tmp_path):
    study = study_of(None).changed({"responses.w.target_beta": 3.2})
    sheet = tmp_path / "spans.csv"
    spans = [0.9, 1, 1.1]
    rounds = []
    while study.plan_sweep(sheet, "constants.L", spans).added:
        rounds.append(fill(sheet, deflection))
        assert len(rounds) < 6
    sweep = study.sweep("constants.L", spans, results=sheet)
    assert sweep.betas == approx(3 - 3 * np.log(spans) / SPREAD, abs=0.03) and sweep.warnings == ()
    assert sweep.design_value == approx(np.exp(-0.2 * SPREAD / 3), abs=0.002) and sweep.runs == rounds[-1] < 4 * (9 + 6)
