"""The prestress-wall example, against a closed form and Balomenos (2015), chapter 6."""

from functools import cache

import numpy as np
import pytest
from independent.wall import RESPONSES, SPECIMENS, exact

import mdrm_nb as md
from mdrm_nb.examples.models.containment import printed
from mdrm_nb.examples.models.containment.comparison import (
    loss_scenarios,
    no_loss_table,
    proof_test_table,
    regression_table,
    shift,
)


def wall(**constants):
    return md.load("prestress-wall", {f"constants.{name}": value for name, value in constants.items()})


@cache
def scenarios(specimen):
    return loss_scenarios(wall(specimen=specimen))


@pytest.mark.parametrize("response", RESPONSES)
@pytest.mark.parametrize("specimen", SPECIMENS)
def test_moments_at_every_loss(specimen, response):
    for loss, ours in scenarios(specimen).strains[response].items():
        mean, std, _ = exact(specimen, loss, response)
        assert ours.mean == pytest.approx(mean, abs=0.01)
        assert ours.std == pytest.approx(std, rel=0.01)


@pytest.mark.parametrize(("specimen", "loss"), [(1, 15), (2, 30), (3, 15), (8, 50)])
def test_a_strain_that_changes_sign_takes_the_sum_form(specimen, loss):
    result = wall(specimen=specimen, loss=loss).analyze(progress=False)
    (failure,) = result["hoop"].failure
    assert (result["hoop"].form, failure.verdict, result.warnings) == ("sum", "checked", [])
    assert failure.probability == pytest.approx(exact(specimen, loss, "hoop")[2], rel=0.05)


def test_the_product_form_is_refused():
    with pytest.raises(md.AnalysisError, match="positive response"):
        wall().analyze(form="product", progress=False)


def test_table_6_3():
    rows = no_loss_table(wall()).rows
    assert [row[2] for row in rows] == pytest.approx(
        [-74.06, -39.85, -69.11, -39.23, -90.89, -41.97, -51.34, -30.33], rel=0.07
    )


def test_the_proof_test_adds_the_hoop_strain_between_tables_6_3_and_6_4():
    leakage, proof = (wall(loss=0, pressure=p).input_grid().evaluate(progress=False)["hoop"].h0 for p in (124, 142.6))
    assert proof - leakage == pytest.approx(74.06 - 62.64, rel=0.02)


def test_table_6_4_whatever_the_studys_own_pressure():
    study = wall(pressure=50)
    leakage, proof = (np.array([row[2:] for row in table(study).rows]) for table in (no_loss_table, proof_test_table))
    # The mean exceeds the strain at the cut point by the concrete modulus's COV squared, or less.
    means = [exact(specimen, 0, response, pressure=142.6)[0] for specimen in SPECIMENS for response in RESPONSES]
    assert proof[:, 0] == pytest.approx(means, rel=0.08**2)
    # The step from one test to the other is the same however the source enters the prestress, which checks the copy.
    _, by_stress, _, by_cooling, _ = (proof - leakage).T
    assert by_stress == pytest.approx(by_cooling, abs=0.1)


@pytest.mark.parametrize("specimen", SPECIMENS)
def test_the_line_of_strain_on_loss(specimen):
    for _, response, *numbers in regression_table([scenarios(specimen)]).rows:
        whole, half = (exact(specimen, loss, response)[0] for loss in (0, 50))
        assert numbers[::2] == pytest.approx([(half - whole) / 50, whole, 1], rel=1e-3)
        means = [one.mean for one in printed.printed_scenarios(specimen, response).values()]
        fitted = [*np.polyfit(printed.LOSSES, means, 1), np.corrcoef(printed.LOSSES, means)[0, 1] ** 2]
        assert numbers[1::2] == pytest.approx(fitted)


@pytest.mark.parametrize("response", RESPONSES)
@pytest.mark.parametrize("specimen", SPECIMENS)
def test_tables_6_13_to_6_16(specimen, response):
    table = printed.printed_scenarios(specimen, response)
    assert tuple(table) == printed.LOSSES
    for loss in printed.LOSSES[2:]:
        # The printed moments must give the printed β and p, which checks both the equations and the copy.
        assert shift(table[15], table[loss]) == pytest.approx(table[loss][2:], abs=1.5e-3)
        assert scenarios(specimen).strains[response][loss].probability == pytest.approx(
            table[loss].probability, abs=0.04
        )


@pytest.mark.parametrize(
    ("constants", "reason"),
    [
        ({"specimen": 4}, "no specimen 4"),
        ({"loss": 120}, "tendon's stress"),
        ({"loss": -60}, "tendon's stress"),
        ({"pressure": 400}, "cracks"),
        ({"pressure": -700}, "compressed"),
    ],
)
def test_a_run_outside_the_model_fails(constants, reason):
    with pytest.raises(md.AnalysisError, match=reason):
        wall(**constants).analyze(progress=False)


def test_a_negative_modulus_fails():
    with pytest.raises(md.AnalysisError, match="must be positive"):
        wall().changed({"inputs.kE.cov": 0.5}).analyze(progress=False)
