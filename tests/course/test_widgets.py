import io

import pytest
from forms import add, controls_in, fill_and_upload, opened
from matplotlib.image import imread
from pytest import approx
from scipy import stats

import mdrm_nb as md
from mdrm_nb import widgets
from mdrm_nb.examples import catalog
from mdrm_nb.methods.registry import METHODS
from mdrm_nb.steps.distributions import BY_NAME
from mdrm_nb.study.reader import read_file
from mdrm_nb.widgets.study_form import StudyForm


def test_the_explorer_follows_its_controls_and_keeps_the_last_good_result():
    explorer = widgets.Explorer("lognormal-product")
    explorer.inputs["X1"].mean.value = 4.5
    assert explorer.result["Y"].moments.mean == approx(1.5 * 12.48, rel=1e-5) and "18.72" in explorer.tables.value
    shown = explorer.tables.value, explorer.image.value
    explorer.limit.value = "high"
    assert "must be a number" in explorer.message.value and (explorer.tables.value, explorer.image.value) == shown
    explorer.points.value, explorer.side.value, explorer.limit.value = 7, "above", "40,5"
    assert (
        not explorer.message.value and explorer.result.input_grid.runs == 19 and "Y &gt; 40.5" in explorer.tables.value
    )


@pytest.mark.parametrize("family", BY_NAME)
def test_the_explorer_offers_every_distribution(family):
    explorer = widgets.Explorer("punching-shear")
    explorer.inputs["c"].family.value = family
    assert not explorer.message.value
    assert (explorer.study.inputs["c"].family, explorer.study.inputs["c"].mean) == (family, approx(153))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["punching-shear", "lognormal-product"])
def test_no_slider_of_the_explorer_ends_in_an_error(name):
    explorer = widgets.Explorer(name)
    second = list(explorer.inputs.values())[1]
    for slider in (second.mean, second.std, explorer.points):
        start = slider.value
        assert slider.min < start < slider.max
        for value in (slider.min, slider.max, start):
            slider.value = value
            assert not explorer.message.value


def test_a_slider_is_shortened_only_if_its_input_must_be_positive():
    study = md.Study({"a": md.Normal(10, 1), "b": md.Normal(10, 1)}, "sqrt(a) - b")
    inputs = widgets.Explorer(study).inputs
    assert (inputs["a"].std.max, inputs["b"].std.max) == approx((10 / 4, 3), abs=0.021)


def test_the_axes_of_the_explorer_stay_fixed_until_the_curve_would_leave_them():
    explorer = widgets.Explorer(md.Study({"x": md.Normal(10, 1)}, "x"))
    explorer.plot.value = "density"
    axes = explorer._plot_area._figure.axes[0]
    first = axes.axis()
    explorer.inputs["x"].mean.value = 11
    assert axes.axis() == first
    explorer.inputs["x"].mean.value = 15
    assert axes.get_xlim()[1] > 15 + 3 > first[1]


def test_the_axes_of_the_explorer_stay_fixed_for_a_nearby_limit_and_widen_for_a_distant_one():
    explorer = widgets.Explorer(md.Study({"x": md.Normal(10, 1)}, "x", fails_above=13))
    axes = explorer._plot_area._figure.axes[0]
    first = axes.axis()
    explorer.limit.value = "14"
    assert axes.axis() == first
    explorer.limit.value = "17"
    assert axes.get_xlim()[1] > 17 > first[1]
    assert axes.get_ylim()[0] < 1.28e-12  # Φ(-7)


@pytest.mark.parametrize("kind", ["tail", "density"])
def test_the_explorer_shows_the_same_picture_as_a_full_drawing(kind):
    explorer = widgets.Explorer("punching-shear")
    explorer.plot.value = kind
    slider = explorer.inputs["c"].mean
    for control, value in [(slider, slider.value + 5 * slider.step), (explorer.limit, "110"), (slider, slider.value)]:
        control.value = value
        full = io.BytesIO()
        explorer._plot_area._figure.savefig(full, format="png")
        shown, expected = (imread(io.BytesIO(png)) for png in (explorer.image.value, full.getvalue()))
        # The curves are drawn over the frame of the axes, which changes a few pixels.
        assert (abs(shown - expected).max(axis=2) > 0.05).sum() < 30


def test_a_slow_model_runs_only_on_the_button():
    calls = []
    explorer = widgets.Explorer(md.Study({"x": md.Normal(10, 1)}, lambda x: calls.append(x) or x))
    explorer.inputs["x"].mean.value = 12
    explorer.limit.value = "15"
    assert not calls
    explorer.button.click()
    assert explorer.result["Y"].failure[0].beta == approx(3, abs=0.01) and explorer.bar.value == explorer.bar.max
    tail, runs = bytes(explorer.image.value), len(calls)
    explorer.plot.value = "density"
    assert bytes(explorer.image.value) != tail and len(calls) == runs
    explorer.limit.value, explorer.plot.value = "16", "tail"
    assert "Not yet checked" in explorer.message.value and len(calls) == runs


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("settlement", 10),
        ("i-beam", 10),
        ("punching-codes", 10),
        pytest.param("pipe-leak-epistemic", 3, marks=pytest.mark.slow),
    ],
)
def test_the_walkthrough_steps_any_study(name, steps):
    walk = widgets.Walkthrough(name)
    assert walk.back.disabled
    for step in range(2, steps + 1):
        walk.next.click()
        assert f"Step {step} of {steps}" in walk.heading.value and not walk.message.value
    assert walk.next.disabled and "Failure probability" in walk.heading.value
    walk.back.click()
    assert walk.position == steps - 2


def test_widgets_say_that_a_constant_response_has_no_spread():
    responses = {"support": {"formula": "2 + 0 * x", "fails_above": 3}, "span": "x"}
    study = md.Study({"x": md.Normal(10, 1)}, responses=responses)
    walk = widgets.Walkthrough(study)
    for position in range(3, 10):
        walk.go(position)
        assert walk.position == position and not walk.message.value and "support" in walk.tables.value
    explorer = widgets.Explorer(study)
    assert not explorer.message.value and "support" in explorer.tables.value and not explorer.image.value


def test_the_builder_saves_what_the_form_says(tmp_path):
    (tmp_path / "my-study.toml").write_text("mine")
    builder = widgets.Builder(tmp_path)
    add(builder, "constants", "k", value="2")
    builder.form["responses"][0]["formula"].value = "k * A * fy / 1000 - N"
    builder.save_study.click()
    assert "exists" in builder.message.value and (tmp_path / "my-study.toml").read_text() == "mine"
    builder.save_study.click()
    assert md.load(tmp_path / "my-study.toml").analyze()["margin"].moments.mean == approx(300, rel=1e-4)
    builder.save_report.click()
    assert "A tie in tension" in (tmp_path / "my-study.html").read_text(encoding="utf-8")
    builder.form["inputs"][0].family.value = "uniform"
    builder.form["inputs"][0].way.value = ("lower", "upper")
    builder.name.value = "other"
    builder.save_study.click()
    assert "inputs.A: its lower is empty" in builder.message.value and not (tmp_path / "other.toml").exists()


def test_the_builder_takes_a_filled_run_sheet(tmp_path):
    builder = widgets.Builder(tmp_path)
    builder.form["responses"][0]["formula"].value = ""
    for name, verdict in (("my-study-runs.xlsx", "unchecked"), ("my-study-checks.xlsx", "checked")):
        builder.save_sheet.click()
        fill_and_upload(builder, tmp_path / name)
        assert builder.result["margin"].failure[0].verdict == verdict
    assert builder.result["margin"].moments.mean == approx(100, rel=1e-4)
    builder.drop_sheet.click()
    assert "you run the model yourself" in builder.message.value and "checked" not in builder.tables.value


@pytest.mark.parametrize("make", [widgets.Explorer, widgets.Walkthrough, lambda _: widgets.Builder()])
def test_every_setting_that_advice_can_name_has_a_control_of_that_name(make):
    labels = {getattr(one, "description", "") for one in controls_in(make("settlement"))}
    assert set(METHODS["mdrm"].options) <= labels


def test_the_explorer_names_a_negative_depth_and_can_correct_it():
    explorer = widgets.Explorer("punching-shear")
    depth = explorer.inputs["d"]
    depth.mean.value = 58.9
    depth.std.value = 20.9
    assert f"d is negative with probability {stats.norm.cdf(-58.9 / 20.9) * 1000:.1f}e-3" in explorer.message.value
    depth.cuts["truncate_below"].value = "0"
    assert not explorer.message.value
    assert explorer.study.inputs["d"].mean == approx(stats.truncnorm(-58.9 / 20.9, 99, 58.9, 20.9).mean())
    depth.cuts["truncate_below"].value = ""
    explorer.settings.controls["form"].value = "sum"
    assert not explorer.message.value and explorer.result["V"].form == "sum"


def test_following_the_advice_in_a_widget_changes_a_verdict():
    study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0, method={"checks": False})
    explorer, walk = widgets.Explorer(study), widgets.Walkthrough(study)
    walk.go(9)
    assert "Make the check runs" in walk.tables.value and "Settings" in explorer.tables.value
    for widget in (explorer, walk):
        widget.settings.controls["checks"].value = True
        assert "Make the check runs" not in widget.tables.value and ">checked<" in widget.tables.value


@pytest.mark.parametrize("name", [name for name in catalog.names() if "frame" not in name or name == "rc-frame"])
def test_the_form_gives_back_every_key_of_an_example(name):
    def written_out(tables):
        responses = {k: {"formula": v} if isinstance(v, str) else v for k, v in tables.get("responses", {}).items()}
        return {**tables, "responses": responses, "format": 1}

    tables = read_file(catalog.find(name))
    assert written_out(StudyForm(tables, print).tables()) == written_out(tables)


def test_the_builder_reopens_a_study_and_keeps_what_it_has_no_control_for(tmp_path):
    builder = opened(
        tmp_path,
        """
        description = "Two lines,\\nkept"
        inputs.R = { distribution = "Gaussian", mean = 25, cov = 0.16, truncate_above = 99, description = "<b>$a$" }
        inputs.S = { distribution = "normal", mean = { distribution = "normal", mean = 10, std = 1 }, std = 3 }
        responses.Z = { formula = "R - S", fails_below = [0, 1.5] }
        method = { points = 3, samples = 50 }
        """,
    )
    before = md.load(tmp_path / "my-study.toml")
    assert builder.study.hash == before.hash and "samples = 50" in builder.form.other.control.value
    assert builder.form["inputs"][0]["std"].value == "16%" and builder.form["inputs"][1].more.value
    builder.form["inputs"][0]["mean"].value = "30"
    builder.open_study.click()
    assert "not saved" in builder.message.value and builder.study.inputs["R"].mean == approx(30)
    builder.save_study.click()
    assert "exists" in builder.message.value
    builder.save_study.click()
    after = md.load(tmp_path / "my-study.toml")
    assert after.hash == before.changed({"inputs.R.mean": 30}).hash
    assert (after.definition.description, after.inputs["R"].description) == ("Two lines,\nkept", "<b>$a$")
    builder.form["inputs"][1]["mean"].value = "10"
    assert "inputs.S: mean is given both" in builder.message.value


def test_the_builder_says_why_it_cannot_open_a_file(tmp_path):
    builder = opened(tmp_path, "inputs.x = 3")
    assert "my-study.toml: inputs.x" in builder.message.value and builder.study.title == "A tie in tension"
    builder.name.value = "my-stduy"
    builder.open_study.click()
    assert "Did you mean &#x27;my-study&#x27;" in builder.message.value


def test_an_opened_study_with_its_own_model_waits_for_the_button(tmp_path):
    (tmp_path / "model.py").write_text("def double(x):\n    return 2 * x\n")
    builder = opened(tmp_path, 'model.python = "model.py:double"\ninputs.x = {distribution="normal", mean=5, std=1}')
    assert builder.result is None and "Press Run" in builder.message.value and not builder.image.value
    builder.button.click()
    assert builder.result["Y"].moments.std == approx(2)


@pytest.mark.slow
def test_the_builder_takes_correlations_responses_and_systems(tmp_path):
    builder = opened(
        tmp_path,
        """
        inputs.R = { distribution = "normal", mean = 25, std = 4 }
        inputs.S = { distribution = "normal", mean = 10, std = 3 }
        responses.Z = { formula = "R - S", fails_below = 5 }
        """,
    )
    add(builder, "correlations", between="R, S", value="0,375")
    assert builder.result["Z"].failure[0].beta == approx(10 / 4, abs=0.01)  # 16 + 9 - 2 × 0.375 × 12 = 4²
    add(builder, "inputs", "T", mean="2", std="50%")
    add(builder, "responses", "W", formula="T", fails_below="0")
    system = add(builder, "systems", "both", any="Z, W")
    first, second = stats.norm.sf([2.5, 2])
    assert builder.result.systems["both"].probability == approx(first + second - first * second, rel=0.03)
    system.kind.value = "all"
    assert builder.result.systems["both"].probability == approx(first * second, rel=0.05)
    picture, builder.plotted.value = bytes(builder.image.value), "W"
    assert bytes(builder.image.value) != picture
    walk = widgets.Walkthrough(builder.study)
    walk.go(10)
    assert "system both" in walk.tables.value and "system both" in widgets.Explorer(builder.study).tables.value
    builder.form["responses"][1].remove.click()
    assert "systems.both: unknown response" in builder.message.value


def test_the_explorer_moves_a_characteristic_value_and_keeps_how_it_was_stated():
    load = md.Normal(characteristic=10, fractile=0.5, cov=0.3, maximum_of=50)
    tested = md.Lognormal(data=[30, 33, 35, 31, 29, 34, 32, 31])
    inputs, constants = {"R": tested, "S": load}, {"k": {"value": 1, "unit": "m"}}
    explorer = widgets.Explorer(md.Study(inputs, "k * R - S", constants=constants, fails_below=0, target_beta=1))
    assert "Target met." in explorer.tables.value
    explorer.inputs["S"].mean.value = 12
    assert explorer.study.inputs["S"].cdf(12 * 1.6) == approx(stats.norm.cdf(2) ** 50)
    explorer.limit.value = "15"
    assert "Target NOT met." in explorer.tables.value and explorer.study.inputs["R"].spec() == tested.spec()
    explorer.constants["k"].value = "1,5"
    assert "Target met." in explorer.tables.value and explorer.study.constants["k"] == 1.5


@pytest.mark.slow
def test_the_builder_takes_characteristic_values_test_results_and_a_target(tmp_path):
    builder = widgets.Builder(tmp_path)
    area, strength, _ = builder.form["inputs"]
    add(builder, "constants", "fyk", value="355")
    strength.way.label = "characteristic"
    strength["characteristic"].value, strength["fractile"].value = "fyk", "5%"
    area.way.label = "test results"
    area["data"].value = "495; 500,5 504.5"
    builder.form["responses"][0]["target_beta"].value = "4,7"
    assert builder.result["margin"].failure[0].target_beta == 4.7 and "target of 4.7" in builder.tables.value
    builder.save_study.click()
    saved = md.load(tmp_path / "my-study.toml", {"constants.fyk": 275}).inputs
    assert (saved["fy"].cdf(275), saved["A"].ppf(0.5)) == approx((0.05, 500))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "steps"), [("timber-beam", 11), ("gravity-wall", 12)])
def test_every_widget_takes_a_study_in_a_code_s_terms(name, steps, tmp_path):
    for path in catalog.FOLDER.glob(f"{name}*"):
        (tmp_path / path.name).write_bytes(path.read_bytes())
    builder, explorer = widgets.Builder(tmp_path), widgets.Explorer(name)
    builder.name.value = name
    builder.open_study.click()
    builder.name.value = "copy"
    builder.save_study.click()
    assert read_file(tmp_path / "copy.toml") == {"format": 1, **read_file(catalog.find(name))}
    walk = widgets.Walkthrough(name)
    # Both studies consist of formulas, so neither waits for the button.
    assert builder.result is not None and explorer.result is not None
    for position in range(steps):
        walk.go(position)
        assert walk.position == position and not walk.message.value
    for widget in (builder, walk, explorer):
        assert "against a target of 3.8" in widget.tables.value and "Design values for" in widget.tables.value


@pytest.mark.parametrize("kind", ["explorer", "builder"])
def test_a_budget_waits_for_the_button_limits_the_runs_and_can_be_cleared(kind, tmp_path):
    inputs = {"a": md.Normal(3, 1)} | {name: md.Normal(0, 1) for name in "bcd"}
    study = md.Study(inputs, "a + 0.6 * b * (c + d)", fails_below=0, method={"black_box": True, "budget": 30})
    if kind == "explorer":
        widget = widgets.Explorer(study)
        budget = widget.settings.controls["budget"]
    else:
        study.save(tmp_path / "my-study.toml")
        widget = widgets.Builder(tmp_path)
        widget.open_study.click()
        budget = widget.form.settings.controls["budget"]
    default_runs = 4 * 4 + 1 + 6
    assert budget.value == 30 and widget.result is None
    widget.button.click()
    assert default_runs < widget.result.runs <= 30

    budget.value = 200
    widget.button.click()
    # For a given b, the response is normal with the variance 1 + 2 (0.6 b)².
    exact = stats.norm.expect(lambda b: stats.norm.cdf(-3 / (1 + 0.72 * b**2) ** 0.5))
    found = widget.result["Y"].failure[0]
    assert found.verdict == "checked" and exact / 1.25 < found.probability < exact * 1.25

    budget.value = 10
    widget.button.click()
    # The explorer keeps its runs, so it needs no new grid.
    assert ("the grid alone takes 17 runs" in widget.message.value) == (kind == "builder")

    budget.value = 0
    assert not widget.message.value and widget.study.definition.settings.budget is None
    assert widget.result.runs == default_runs
