"""Studies on which a plausible calculation gives a wrong probability, each as a formula and as a black box."""

from pathlib import Path

import pytest
from pytest import approx
from scipy import integrate, stats

import mdrm_nb as md

FOLDER = Path(__file__).parents[1] / "cases" / "verdicts"
# Each file's opening comment derives its value, or the reference is a simulation of 1e8 trials.
TRUTHS = {
    "bounded-correlated": (0.004243**2 / 0.18, False),
    "truncated-correlated": (1.00e-4, True),
    "column-collapse": (2.72e-4, False),
    "rare-scenario": (0.0110, None),
    "narrow-band": (stats.norm.cdf(-3.33) - stats.norm.cdf(-10 / 3), None),
    "nested-parallel": (1.25e-3, None),
}


def entry_of(name, **settings):
    result = md.load(FOLDER / f"{name}.toml").analyze(progress=False, **settings)
    return result.entries()[0][1], result


@pytest.mark.parametrize("name", TRUTHS)
def test_a_formula_gives_the_right_value(name):
    true, is_met = TRUTHS[name]
    entry, _ = entry_of(name)
    assert (entry.probability, entry.meets_target) == (approx(true, rel=0.1), is_met)


@pytest.mark.parametrize("budget", [None, pytest.param(600, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", sorted(TRUTHS.keys() - {"rare-scenario"}))
def test_a_black_box_gives_the_right_value_or_is_not_checked(name, budget):
    true, is_met = TRUTHS[name]
    entry, _ = entry_of(name, black_box=True, budget=budget)
    assert entry.verdict != "checked" or entry.probability == approx(true, rel=0.25)
    assert entry.meets_target in (None, is_met)


def test_a_rare_scenario_gives_its_sampled_moments_or_a_warning_about_the_flat_cut():
    _, result = entry_of("rare-scenario")
    assert (result["Y"].sampled.mean, result["Y"].sampled.std) == approx((11, 3.77), rel=0.02)
    assert "Use the sampled values" in " ".join(str(result).split())
    _, hidden = entry_of("rare-scenario", black_box=True)
    assert any("No result on the grid changed with k" in warning for warning in hidden.warnings)


@pytest.mark.parametrize("black_box", [False, True])
def test_a_fields_missing_modes_keep_its_target_from_being_met(black_box):
    entry, _ = entry_of("field-modes", black_box=black_box)
    assert entry.meets_target is None and "modes left out of k" in entry.reason and "fields.k.modes" in entry.advice


@pytest.mark.parametrize("centre, modes", [((5,), 2), ((5,), 4), ((5, 5), 2), ((5, 5), 4), ((5, 5), 10)])
def test_modes_that_are_zero_at_the_centre_do_not_hide_the_omitted_ones(centre, modes):
    domain = (0, 10) if len(centre) == 1 else ((0, 10), (0, 10))
    fields = {"E": md.RandomField(md.Normal(30, 5), domain, correlation_length=2, modes=modes)}
    # The field's value at any point has β = (30 - 15) / 5 = 3.
    study = md.Study({}, lambda E: E(*centre), fields=fields, fails_below=15, target_beta=3.2)
    entry = study.analyze()["Y"].failure[0]
    assert entry.beta > 3.2 and entry.meets_target is None and "fields.E.modes" in entry.advice


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"confirm": True}, {"budget": 600}])
def test_collapses_on_a_sheet_count_whatever_the_settings(settings):
    entry, result = entry_of("collapse-sheet", results=FOLDER / "collapse-sheet.csv", **settings)
    assert (entry.probability, entry.verdict, entry.meets_target) == (approx(1.55e-3, rel=0.15), "checked", False)
    assert result.new_runs == 0 and "lacks" not in " ".join(result.warnings)


def test_a_margin_between_heavy_tails():
    inputs = {"R": md.Lognormal(log_mean=6, log_std=1.2), "S": md.Frechet(shape=2.5, scale=3)}
    resistance = stats.lognorm(1.2, scale=403.4288)
    true = integrate.quad(lambda p: stats.invweibull(2.5, scale=3).sf(resistance.ppf(p)), 0, 1, points=[1e-4, 1e-2])[0]
    study = md.Study(inputs, "R - S", fails_below=0)
    assert study.analyze()["Y"].failure[0].probability == approx(true, rel=0.05)
    hidden = study.analyze(black_box=True)["Y"].failure[0]
    assert hidden.verdict != "checked" or hidden.probability == approx(true, rel=0.25)
