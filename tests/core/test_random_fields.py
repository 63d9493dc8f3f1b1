import math
import sys

import numpy as np
import pytest
from independent.fields import exponential_eigenvalues, exponential_shapes, variance_reduction
from matplotlib import pyplot
from pytest import approx
from scipy import stats

import mdrm_nb as md

# A Gauss rule, for averages along the line.
NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)
X = 7 + 5 * NODES
LINE = {"distribution": "normal", "mean": 30, "std": 3, "domain": [2, 12], "correlation_length": 4, "modes": 12}


def line(distribution=None, **more):
    return md.RandomField(
        distribution or md.Normal(30, 3), **{"domain": (2, 12), "correlation_length": 4, "modes": 12} | more
    )


def average(E):
    return E(X) @ WEIGHTS / 2


def averaged(**more):
    return md.Study({}, average, fields={"E": line()}, **more)


def std(study, **how):
    return study.input_grid(points=3).evaluate(**how).moments("sum").std


def test_the_step_shows_the_known_modes():
    field, exact = line(), exponential_eigenvalues(10, 4, 12)
    assert field.eigenvalues == approx(exact) and field.variance_left_out == approx(1 - exact.sum() / 10)
    assert np.abs(field.shapes(X)) == approx(np.abs(exponential_shapes(10, 4, 12, X - 2)), abs=1e-4)
    assert field.table().to_dataframe().iloc[:, -1].tolist() == approx(100 - 10 * exact.cumsum())
    assert f"{1 - exact.sum() / 10:.3g}" in str(field.explain())


def test_a_rectangle_keeps_its_axes_apart():
    field = md.RandomField(md.Normal(0, 2), [(0, 10), (5, 7)], (4, 3), 1, "separable-exponential")
    along_x, along_y = exponential_shapes(10, 4, 1, [1, 6])[:, 0], exponential_shapes(2, 3, 1, [0.5])[0]
    eigenvalue = exponential_eigenvalues(10, 4, 1) * exponential_eigenvalues(2, 3, 1)
    assert field.eigenvalues == approx(eigenvalue)
    expected = 2 * 1.5 * np.sqrt(eigenvalue) * along_x * along_y
    assert field.realization([1.5])([1, 6], 5.5) == approx(expected)
    assert field.realization([[1.5], [-3]])([1, 6], 5.5) == approx(np.outer([1, -2], expected))


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_average_has_the_known_variance(vectorized):
    assert std(averaged(vectorized=vectorized)) == approx(3 * variance_reduction(10, 4) ** 0.5, rel=1e-4)


def test_the_variance_of_an_average_converges_with_the_modes():
    lacking = [
        1 - std(averaged().changed({"fields.E.modes": n})) ** 2 / 9 / variance_reduction(10, 4) for n in (1, 3, 9)
    ]
    assert 0 < lacking[2] < lacking[1] / 10 < lacking[0] / 100


def test_the_geometric_mean_of_a_lognormal_field_times_a_load():
    def model(E, P):
        return P * np.exp(np.log(E(X)) @ WEIGHTS / 2)

    fields, inputs = {"E": line(md.Lognormal(30, cov=0.4))}, {"P": md.Lognormal(1, cov=0.2)}
    study = md.Study(inputs, model, fields=fields, vectorized=True, fails_below=10)
    own, load = np.log(1.16) * variance_reduction(10, 4), np.log(1.04)
    exact = stats.lognorm(np.sqrt(own + load), scale=30 / np.sqrt(1.16 * 1.04))
    answer = study.analyze()["Y"]
    assert (answer.moments.mean, answer.moments.std) == approx((exact.mean(), exact.std()), rel=1e-4)
    assert answer.failure[0].probability == approx(exact.cdf(10), rel=0.02)
    assert answer.sensitivity.by_group().primary["E"] == approx(np.expm1(own) / np.expm1(own + load), rel=1e-4)
    assert study.analyze("monte-carlo", samples=4000)["Y"].moments.std == approx(exact.std(), rel=0.05)


def test_named_points_serve_formulas_and_agree_with_the_function():
    smooth = {"kernel": "squared-exponential", "modes": 8, "points": {"left": 3, "right": 7}}
    by_formula = md.Study({}, "left - right", fields={"E": line(**smooth)})
    assert std(by_formula) == approx(3 * np.sqrt(2 - 2 / np.e), rel=1e-4)
    both = md.Study({}, lambda E, left: E(3) / left, fields={"E": line(md.Lognormal(30, 9), **smooth)})
    assert np.array(list(both.input_grid().evaluate().cuts.values())) == approx(1, rel=1e-7)


def test_a_command_gets_named_points(tmp_path):
    (tmp_path / "study.toml").write_text(
        '[fields.E]\ndistribution = "normal"\nmean = 30\nstd = 3\ndomain = [0, 10]\ncorrelation_length = 4\nmodes = 1\n'
        f"points = {{ middle = 5 }}\n[model]\ncommand = ['{sys.executable}', '-c', 'print({{{{middle}}}})']\n"
        "[responses.Y]\nread = { pattern = '(\\S+)' }\n"
    )
    amplitude = np.sqrt(exponential_eigenvalues(10, 4, 1)) * exponential_shapes(10, 4, 1, [5])
    assert std(md.load(tmp_path / "study.toml")) == approx(3 * amplitude.item())


def test_a_store_tells_one_field_from_another(tmp_path):
    first = std(averaged(), store=tmp_path)
    assert std(averaged().changed({"fields.E.cov": 0.2}), store=tmp_path) == approx(2 * first)
    longer = averaged().changed({"fields.E.correlation_length": 9})
    assert std(longer, store=tmp_path) == approx(3 * variance_reduction(10, 9) ** 0.5, rel=1e-4)
    records = sorted(tmp_path.rglob("*.json"))
    assert std(averaged(), store=tmp_path) == first and sorted(tmp_path.rglob("*.json")) == records


@pytest.mark.slow
def test_runs_in_parallel():
    study = md.Study({}, lambda E: float(E(3.0)), fields={"E": line()})
    assert std(study, jobs=2) == std(study)


def test_saving_and_the_hash(tmp_path):
    study = md.Study({}, "2 * a", fields={"E": line(points={"a": 3})})
    study.save(tmp_path / "study.toml")
    assert md.load(tmp_path / "study.toml").hash == study.hash
    assert study.changed({"fields.E.description": "Modulus"}).hash == study.hash
    changes = {"modes": 3, "correlation_length": 5, "domain": [2, 11], "points.a": 4, "mean": 31}
    assert len({study.hash, *(study.changed({f"fields.E.{key}": new}).hash for key, new in changes.items())}) == 6


def test_a_fields_numbers_may_be_formulas_of_constants():
    table = LINE | {"mean": "3 * L", "domain": [2, "2 + L"], "correlation_length": "0.4 * L", "points": {"a": "L / 2"}}
    study = md.Study({}, "a", fields={"E": table}, constants={"L": 10})
    assert std(study) == std(md.Study({}, "a", fields={"E": line(points={"a": 5})}))


def test_too_few_modes_get_a_warning():
    assert averaged().analyze(checks=False).warnings == []
    (warning,) = averaged().changed({"fields.E.modes": 3}).analyze(checks=False).warnings
    assert f"{1 - exponential_eigenvalues(10, 4, 3).sum() / 10:.1%}" in warning and "fields.E.modes" in warning
    # An end keeps less of its variance than the line as a whole.
    at_end = md.Study({}, "end", fields={"E": line(modes=8, points={"end": 12})})
    assert line(modes=8).variance_left_out < 0.1 and "at end" in at_end.analyze(checks=False).warnings[0]


def test_a_field_in_brief_has_all_that_defines_it():
    text = line(points={"middle": 7}).in_brief("E")
    facts = ("normal", "12 modes", "4.4%", "mean 30", "deviation 3", "2 to 12", "exponential", "of 4", "middle at (7)")
    assert [fact for fact in facts if fact not in text] == []


def test_a_fields_modes_are_grouped():
    fields, inputs = {"E": line(modes=3)}, {"P": md.Normal(1, 1)}
    indices = md.Study(inputs, lambda E, P: E(3) + P, fields=fields).input_grid().evaluate().sensitivity("sum")
    modes = ("E_mode1", "E_mode2", "E_mode3")
    assert indices.by_group().members == {"E": modes, "P": ("P",)}
    assert indices.by_group({"All": ["E", "P"]}).members == {"All": ("P", *modes)}
    assert indices.by_group({"Level": ["E_mode1"]}).members["E (other modes)"] == modes[1:]


@pytest.mark.parametrize("domain", [(0, 10), [(0, 10), (0, 1)]])
def test_the_pictures(domain):
    field = line(domain=domain, modes=3)
    for kind, count in {"modes": 3, "samples": 4 if len(np.ravel(domain)) == 2 else 8}.items():
        ax = field.plot(kind=kind)
        assert len(ax.lines) + sum(len(panel.images) for panel in ax.child_axes) == count
    bars = field.plot(kind="variance").containers[0]
    assert sum(bars.datavalues) == approx(100 * (1 - field.variance_left_out))
    pyplot.close("all")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"distribution": "gumbel"}, "normal or lognormal"),
        ({"truncate_below": 0}, "no truncation"),
        ({"distribution": "lognormal", "shift": 5}, "normal or lognormal"),
        ({"maximum_of": 5}, "normal or lognormal"),
        ({"mean": {"distribution": "normal", "mean": 30, "std": 1}}, "cannot be epistemic"),
        ({"std": -1}, "std"),
        ({"domain": 10}, "domain must be a line"),
        ({"domain": [0, 1, 2, 3]}, "domain must be a line"),
        ({"domain": [[0, 1]] * 3}, "domain must be a line"),
        ({"domain": [[0, 0], [10, 4]]}, "x runs from 0 to 0"),
        ({"domain": [0, "10 m"]}, "domain must be a number"),
        ({"correlation_length": 0}, "correlation_length must be positive"),
        ({"correlation_length": [1, 2]}, "one for each axis"),
        ({"correlation_length": 1e-9}, "same unit"),
        ({"correlation_length": None, "correlation-length": 4}, "Did you mean 'correlation_length'"),
        ({"mode": 3}, "Did you mean 'modes'"),
        ({"modes": None}, "modes missing"),
        ({"modes": 2.5}, "whole number from 1 to 100"),
        ({"modes": 40, "kernel": "squared-exponential"}, "hold all of the variance"),
        ({"kernel": "gaussian"}, "unknown kernel"),
        ({"points": [3, 4]}, "points: expected a table"),
        ({"points": {"a": 13}}, "points.a: x = 13 is outside the field"),
        ({"points": {"a": [3, 4]}}, "write a point like 2.5"),
        ({"points": {"E_mode1": 3}}, "already in use"),
    ],
)
def test_a_bad_field(changes, words):
    table = {key: value for key, value in (LINE | changes).items() if value is not None}
    with pytest.raises(md.InputError, match=f"fields.E: .*{words}"):
        md.Study({}, average, fields={"E": table})


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda: md.Study({"E": line()}, average), "Move it from inputs to fields"),
        (lambda: md.Study({"E": LINE}, average), "Move it from inputs to fields"),
        (lambda: md.Study({}, average, fields={"E": md.Normal(1, 1)}), "one random value"),
        (lambda: md.Study({"E": md.Normal(1, 1)}, average, fields={"E": LINE}), "already in use"),
        (lambda: md.Study({}, "2 * E", fields={"E": LINE}), "responses.Y: E is a field"),
        (lambda: md.Study({}, "F", fields={"E": LINE}, derived={"F": "E"}), "derived.F: E is a field"),
        (lambda: std(md.Study({}, lambda E: E(1), fields={"E": LINE})), "call of E: x = 1 is outside"),
        (lambda: std(md.Study({}, lambda E: E(3, 3), fields={"E": LINE})), "give x alone"),
        (lambda: std(md.Study({}, lambda E: 2 * E, fields={"E": LINE})), r"Call it with a position, like E\(x\)"),
        (lambda: std(md.Study({}, lambda E: np.sqrt(E), fields={"E": LINE})), "Call it with a position"),
        (lambda: std(md.Study({}, lambda E: math.sqrt(E), fields={"E": LINE})), "Call it with a position"),
        (lambda: std(md.Study({}, lambda E: np.mean(E), fields={"E": LINE})), "Call it with a position"),
        (lambda: line().realization([1, 2]), "12 numbers"),
        (lambda: line().shapes("far"), "must be numbers"),
        (lambda: line().plot(kind="mode"), "Did you mean 'modes'"),
        (lambda: line(stats.norm()), "distribution must be like"),
        (lambda: line(length=3), "unknown key 'length'"),
    ],
)
def test_a_misused_field(misuse, words):
    with pytest.raises(md.InputError, match=words):
        misuse()


def test_a_negligible_index_does_not_put_its_column_into_powers_of_ten():
    study = md.Study({"a": md.Normal(0, 1), "b": md.Normal(0, 2), "c": md.Normal(0, 1e-4)}, "a + b + c")
    table = study.input_grid().evaluate().sensitivity("sum").table()
    assert [row[1] for row in table.layout()["rows"]] == ["0.20000", "0.80000", "< 1e-6", "1.00000"]
    assert table.to_dataframe()["Primary index"][2] == approx(1e-8 / 5)
