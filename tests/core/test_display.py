import dataclasses
import io
import subprocess
import sys

import pandas as pd
import pytest
from matplotlib.figure import Figure

import mdrm_nb as md
from mdrm_nb import wording
from mdrm_nb.display.blocks import Equation
from mdrm_nb.display.table import Table, column_texts


@pytest.fixture(scope="module")
def steps():
    study = md.load("punching-shear")
    answer = study.analyze(refine=True)["V"]
    out = answer.output_grid
    return [
        *(study.variables(), study.gauss_points(), study.input_grid(), out, answer.moments, answer.sensitivity),
        *(answer.maxent, out.maxent_series(), out.assume("weibull"), out.choose_shape(), answer.surrogate),
        *(answer.checks, answer.failure, out.moments("sum"), out.sensitivity("sum")),
    ]


def test_every_step_shows_explains_plots_and_is_frozen(steps):
    for step in steps:
        assert step.table().title in str(step) and "<table>" in step._repr_html_()
        explained = str(step.explain())
        assert " = " in explained and "\\" not in explained
        assert step.table().title.startswith("Moments") or step.plot(Figure().add_subplot()).has_data()
        with pytest.raises(dataclasses.FrozenInstanceError):
            step.mean = 1


def test_explain_substitutes_the_numbers_as_the_thesis_does():
    explained = str(md.load("settlement").input_grid().evaluate().moments().explain())
    assert "0.05802762^-1 × 0.0632501 × 0.05795542" in explained and "0.0631714 m" in explained


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (wording.number(3e-7), "3e-7"),
        (wording.number(999999.7), "1000000"),
        (wording.probability(3e-7), "3.00e-7"),
        (wording.probability(0.999, 1), "0.999"),
        (wording.probability(1 - 3e-7), "0.9999997"),
        (column_texts([1234.5, 3e-7]), ["1234.5", "3e-7"]),
        (column_texts([1.5, 20.25, -0.0]), ["1.50", "20.25", "0.00"]),
    ],
)
def test_numbers_never_mislead(written, expected):
    assert written == expected


def test_a_grid_of_179_inputs_is_compact_but_can_be_had_in_full():
    inputs = {f"x{i}": md.Normal(10 + i, 1) for i in range(179)}
    grid = md.Study(inputs, "+".join(inputs)).input_grid()
    assert max(map(len, str(grid).splitlines())) <= 100 and len(grid.table().rows) == 179
    assert grid.table(full=True).to_dataframe().shape == (896, 183)
    assert len(grid.evaluate().table(full=True).rows) == 896


def test_exports_keep_text_as_text_and_numbers_whole():
    table = Table("<b>50% & $x$", ["=SUM(A1)", "y_1"], [["<script>", 1 / 3], ["-cmd", -2.0]])
    assert "<script>" not in table._repr_html_() and "<b>" not in table._repr_html_()
    assert r"50\% \& \$x\$" in table.to_latex() and r"y\_1" in table.to_latex()
    frame = pd.read_csv(io.StringIO(table.to_csv()))
    assert list(frame.columns) == ["'=SUM(A1)", "y_1"] and list(frame["y_1"]) == [1 / 3, -2]


def test_an_analysis_loads_neither_matplotlib_nor_jupyter():
    code = "import sys, mdrm_nb; str(mdrm_nb.load('settlement').analyze()); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "mdrm_nb.study.study" in loaded
    assert not {"matplotlib", "IPython", "ipywidgets", "nbformat", "pandas"} & set(loaded)


def test_long_names_stay_inside_a_figure():
    name = "mean_compressive_strength_of_the_concrete_in_the_upper_half_of_the_northern_core_wall"
    answer = md.Study({name: md.Normal(30, 3)}, {name + "_doubled": f"2*{name}"}).analyze()[name + "_doubled"]
    for step in (answer.output_grid, answer.sensitivity, answer.checks):
        figure = Figure(figsize=(6.4, 3.3), layout="constrained")
        ax = step.plot(figure.add_subplot())
        figure.draw_without_rendering()
        for label in (ax.xaxis.label, ax.yaxis.label):
            box = label.get_window_extent()
            assert not label.get_text() or all(figure.bbox.contains(*corner) for corner in box.corners())
        assert f"{name}_doubled" in "".join((ax.get_xlabel() + ax.get_ylabel()).split())


def test_a_long_sum_is_broken_in_html_and_never_inside_a_bracket():
    held = r"\frac{1 + 2}{3} \left(4 + 5\right)"
    maths = Equation("y", " + ".join([held] * 12), "1 + 2").as_html()
    *long, short = maths.split(r" \\ ")
    assert len(long) > 1 and sum(line.count(held) for line in long) == 12
    assert short.startswith("&amp;= 1 + 2 ")
