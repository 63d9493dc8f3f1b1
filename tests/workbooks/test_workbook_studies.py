"""A workbook against LibreOffice and against its formulas retyped, and with the other features."""

import csv
import math
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
from books import write_book
from scipy import stats

import mdrm_nb as md
from mdrm_nb import widgets
from mdrm_nb.examples.catalog import FOLDER

EXAMPLE = "steel-beam-workbook"
# The IPE 400's properties are written in.
RETYPED = {
    "Ncr": "pi^2 * E * 1318e4 / 2500^2",
    "Mcr": "Ncr * sqrt(490e9/1318e4 + E/2.6 * 51.08e4/Ncr) / 1e6",
    "slenderness": "sqrt(1.307 * fy / Mcr)",
    "Phi": "0.5 * (1 + 0.34*(slenderness - 0.2) + slenderness^2)",
    "M": "1.307 * fy / (Phi + sqrt(Phi^2 - slenderness^2))",
}
MARGIN = """
[model]
workbook = "b.xlsx"
[inputs]
fy = { distribution = "normal", mean = 25, std = 4, cell = "A1" }
S = { distribution = "normal", mean = 10, std = 3, cell = "A2" }
[constants]
area = { value = 1, cell = "A3" }
[responses.Z]
cell = "B1"
fails_below = 0
target_beta = 3.5
"""


def beta_of(result, name="Z"):
    return result[name].failure[0].beta


def exact_beta(area=1, load=10, std=3, rho=0):
    return (25 * area - load) / math.sqrt((4 * area) ** 2 + std**2 - 2 * rho * 4 * area * std)


@pytest.fixture
def margin(tmp_path):
    write_book(tmp_path / "b.xlsx", {"A1": 25, "A2": 10, "A3": 1, "B1": "=A1*A3-A2"}, saved={"B1": 15})
    (tmp_path / "s.toml").write_text(MARGIN)
    return tmp_path / "s.toml"


@pytest.fixture(scope="module")
def beam():
    return md.load(EXAMPLE).analyze(progress=False)


def test_the_example_has_the_index_of_its_formulas_retyped(beam):
    formula = "theta * M - (g + 66.3*9.81/1000 + q) * 7.5^2 / 8"
    retyped = md.Study(dict(md.load(EXAMPLE).inputs), formula, derived=RETYPED, fails_below=0).analyze()
    assert beta_of(beam) == pytest.approx(beta_of(retyped, "Y"), abs=0.02)
    assert beam["Z"].failure[0].verdict == "checked"


def test_every_run_of_the_example_agrees_with_libreoffice(beam, tmp_path, needs):
    office = needs(shutil.which("soffice"), "LibreOffice")
    runs = beam.run_table().to_dataframe().rename(columns=lambda name: name.split(" [")[0].split(" (")[0])
    book = openpyxl.load_workbook(FOLDER / "steel-beam.xlsx")
    paths = [tmp_path / f"{number}.xlsx" for number in range(len(runs))]
    for path, (_, run) in zip(paths, runs.iterrows(), strict=True):
        for address, name in {"B6": "fy", "B7": "E", "B8": "g", "B9": "q"}.items():
            book["Data"][address] = run[name]
        book.save(path)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    words = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "saved", *paths]
    subprocess.run(words, check=True, capture_output=True)
    pages = [openpyxl.load_workbook(tmp_path / "saved" / path.name, data_only=True)["Beam check"] for path in paths]
    assert len(pages) >= 17
    assert runs["Resistance"].tolist() == pytest.approx([page["B14"].value for page in pages], rel=1e-12)
    assert runs["Moment"].tolist() == pytest.approx([page["B16"].value for page in pages], rel=1e-12)


def test_a_copy_of_the_example_brings_its_workbook(command, tmp_path):
    command("examples", EXAMPLE, "-o", "mine.toml")
    assert md.load(tmp_path / "mine.toml").hash == md.load(EXAMPLE).hash


@pytest.mark.slow
def test_workers_and_a_store_give_the_same_answer_and_an_edit_makes_new_runs(margin, tmp_path):
    options = {"store": tmp_path / "store", "progress": False}
    assert beta_of(md.load(margin).analyze(jobs=2, **options)) == pytest.approx(3, abs=0.02)
    assert beta_of(md.load(margin).analyze(**options)) == pytest.approx(3, abs=0.02)
    write_book(tmp_path / "b.xlsx", {"A1": 25, "A2": 10, "A3": 1, "B1": "=A1*A3-A2-5"}, saved={"B1": 10})
    assert beta_of(md.load(margin).analyze(**options)) == pytest.approx(2, abs=0.02)


def test_earlier_runs_serve_a_changed_study_but_not_a_changed_workbook(margin, tmp_path):
    first = md.load(margin).analyze(progress=False)
    for load in (md.Normal(12, 2), stats.norm(12, 2), {"distribution": "normal", "mean": 12, "std": 2}):
        again = first.what_if({"inputs.S": load}, progress=False)
        assert beta_of(again) == pytest.approx(exact_beta(load=12, std=2), abs=0.03)
    write_book(tmp_path / "b.xlsx", {"A1": 25, "A2": 10, "A3": 1, "B1": "=A1*A3-A2-5"}, saved={"B1": 10})
    with pytest.raises(md.InputError, match="the model"):
        md.load(margin).analyze(reuse=first)


def test_a_constant_that_reaches_neither_a_cell_nor_a_formula_gives_a_warning(margin):
    text = MARGIN.replace("[constants]", "[constants]\naera = 2\nload = 10").replace("mean = 10", 'mean = "load"')
    margin.write_text(text)
    result = md.load(margin).analyze()
    (warning,) = result.warnings
    assert warning.startswith("The constant aera has no cell in the workbook")
    assert beta_of(result) == pytest.approx(exact_beta(), abs=0.01)


def test_a_correlation_and_a_system_are_applied_to_a_workbook(margin):
    changes = {"correlations": [{"between": ["fy", "S"], "value": 0.4}], "systems.both": {"any": ["Z", "W"]}}
    changes["responses.W"] = {"formula": "Z + 1", "fails_below": 0}
    result = md.load(margin, changes).analyze(progress=False)
    assert result.systems["both"].beta == pytest.approx(exact_beta(rho=0.4), abs=0.03)


def test_a_constant_of_a_workbook_is_optimised(margin):
    study = md.load(margin, {"optimize.minimize": "area", "optimize.vary.area": [0.8, 2]})
    assert 3.5 <= exact_beta(study.optimize(progress=False).values["area"]) < 3.56


def test_a_curve_with_an_axis_and_a_label_is_read_from_a_range(tmp_path):
    cells = {"A1": 10, "A2": "dry", "D1": "dry", "E1": 1, "D2": "wet", "E2": 2}
    cells |= {f"B{row}": 99 for row in (1, 2, 3)}
    cells |= {f"C{row}": f"=A1-VLOOKUP(A2,D1:E2,2,FALSE)*B{row}" for row in (1, 2, 3)}
    inputs = {"x": md.Normal(10, 1), "soil": md.Discrete(["dry", "wet"], [0.9, 0.1])}
    given = {"workbook": write_book(tmp_path / "b.xlsx", cells), "axes": {"t": [1, 3, 4]}}
    given["responses"] = {"Y": {"along": "t", "fails_below": 0}}
    places = {"x": "A1", "soil": "A2", "t": "B1:B3", "Y": "C1:C3"}
    result = md.Study(inputs, cells=places, **given).analyze(progress=False)
    exact = np.dot([0.9, 0.1], stats.norm.cdf([-6, -2]))
    assert result["Y"].failure[0].probability == pytest.approx(exact, rel=0.1)
    with pytest.raises(md.InputError, match="has 2 cells, and the axis t has 3 values"):
        md.Study(inputs, cells=places | {"Y": "C1:C2"}, **given)
    del places["t"]
    assert "The axis t has no cells" in " ".join(md.Study(inputs, cells=places, **given).analyze(checks=False).warnings)


def test_the_builder_opens_runs_and_saves_a_study_of_a_workbook(margin):
    builder = widgets.Builder(margin.parent)
    builder.name.value = "s"
    builder.open_study.click()
    builder.button.click()
    assert beta_of(builder.result) == pytest.approx(3, abs=0.02)
    builder.name.value = "again"
    builder.save_study.click()
    assert md.load(margin.with_name("again.toml")).hash == md.load(margin).hash


@pytest.mark.slow
def test_each_row_of_a_batch_reaches_the_workbook(margin, command, tmp_path):
    (tmp_path / "cases.csv").write_text("case,constants.area\nthin,0.9\nthick,1.3\n")
    command("batch", "s.toml", "cases.csv", "-o", "out")
    with open(tmp_path / "out" / "summary.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    heading = next(name for name in rows[0] if "beta" in name.lower() or "β" in name)
    assert [float(row[heading]) for row in rows] == pytest.approx([exact_beta(0.9), exact_beta(1.3)], abs=0.03)
