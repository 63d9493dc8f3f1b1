import datetime
import io

import openpyxl
import pytest
from pytest import approx

import mdrm_nb as md
from mdrm_nb import widgets
from mdrm_nb.steps.distributions import BY_NAME


def test_the_explorer_follows_its_controls_and_keeps_the_last_good_result():
    explorer = widgets.Explorer("lognormal-product")
    explorer.inputs["X1"].mean.value = 4.5
    assert explorer.result["Y"].moments.mean == approx(1.5 * 12.48, rel=1e-5) and "18.72" in explorer.tables.value
    shown = explorer.tables.value, explorer.image.value
    explorer.inputs["X2"].std.value = 0
    assert "std must be positive" in explorer.message.value and (explorer.tables.value, explorer.image.value) == shown
    explorer.inputs["X2"].std.value = 2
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


@pytest.mark.parametrize(
    ("name", "steps"), [("settlement", 10), ("i-beam", 10), ("punching-codes", 10), ("pipe-leak-epistemic", 3)]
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
    builder.constants.value, builder.formula.value = "k = 2", "k * A * fy / 1000 - N"
    builder.save_study.click()
    assert "exists" in builder.message.value and (tmp_path / "my-study.toml").read_text() == "mine"
    builder.save_study.click()
    assert md.load(tmp_path / "my-study.toml").analyze()["margin"].moments.mean == approx(300, rel=1e-4)
    builder.save_report.click()
    assert "A tie in tension" in (tmp_path / "my-study.html").read_text(encoding="utf-8")
    builder.inputs[0].family.value = "uniform"
    builder.name.value = "other"
    builder.save_study.click()
    assert "the lower of A" in builder.message.value and not (tmp_path / "other.toml").exists()


def test_the_builder_takes_a_filled_run_sheet(tmp_path):
    builder = widgets.Builder(tmp_path)
    builder.formula.value = ""
    for name, verdict in (("my-study-runs.xlsx", "unchecked"), ("my-study-checks.xlsx", "checked")):
        builder.save_sheet.click()
        book, content = openpyxl.load_workbook(tmp_path / name), io.BytesIO()
        for _, area, strength, load, result in book.active.iter_rows(min_row=2):
            result.value = area.value * strength.value / 1000 - load.value
        book.save(content)
        file = {
            "name": name,
            "type": "",
            "size": 1,
            "content": content.getbuffer(),
            "last_modified": datetime.datetime.now(),
        }
        builder.upload.value = [file]
        assert builder.result["margin"].failure[0].verdict == verdict
    assert builder.result["margin"].moments.mean == approx(100, rel=1e-4)
    builder.drop_sheet.click()
    assert "the runs are yours to make" in builder.message.value and "checked" not in builder.tables.value
