"""The loss scenarios by M-DRM, beside the tables of Balomenos (2015)."""

import math
from dataclasses import dataclass

from scipy.special import ndtr

from mdrm_nb.display.table import Cell, Shown, Table
from mdrm_nb.errors import check_known
from mdrm_nb.examples.models.containment import printed
from mdrm_nb.examples.models.containment.printed import BASE_LOSS, LOSSES, Scenario
from mdrm_nb.examples.models.containment.wall import SPECIMENS
from mdrm_nb.steps.moments import Moments
from mdrm_nb.study.study import Study


def shift(base: Scenario | Moments, degraded: Scenario | Moments) -> tuple[float, float]:
    """β and the probability that the degraded strain exceeds the base one (equations 6.5 and 6.6).

    The two strains are taken as normal and independent, as of two different walls.
    """
    beta = (base.mean - degraded.mean) / math.hypot(base.std, degraded.std)
    return beta, float(ndtr(-beta))


@dataclass(frozen=True)
class LossScenarios:
    """One specimen's strains, as `strains[response][loss]`."""

    specimen: int
    strains: dict[str, dict[int, Scenario]]

    def table(self, response: str) -> Table:
        check_known(response, self.strains, "response")
        theirs = printed.printed_scenarios(self.specimen, response)
        rows: list[list[Cell]] = []
        for loss, ours in self.strains[response].items():
            pairs = zip(ours, theirs[loss], (2, 2, 3, 3), strict=True)
            rows.append([loss, *(_fixed(value, places) for *pair, places in pairs for value in pair)])
        title = f"Specimen {self.specimen}, {response} strain (µε) by M-DRM and in print"
        columns = ["Loss (%)", "Mean", "Printed mean", "Std", "Printed std", "β", "Printed β", "p", "Printed p"]
        note = f"p is the probability that the strain exceeds that of a wall with a loss of {BASE_LOSS}%."
        return Table(title, columns, rows, note=note)


def loss_scenarios(study: Study) -> LossScenarios:
    """The study's specimen at each printed loss, in the sum form and without check runs."""
    strains: dict[str, dict[int, Scenario]] = {"hoop": {}, "axial": {}}
    for loss in LOSSES:
        out = study.changed({"constants.loss": loss}).input_grid().evaluate(progress=False)
        for response, by_loss in strains.items():
            moments = out[response].moments("sum")
            one = Scenario(moments.mean, moments.std)
            by_loss[loss] = Scenario(one.mean, one.std, *shift(by_loss[BASE_LOSS], one)) if loss > BASE_LOSS else one
    return LossScenarios(int(study.constants["specimen"]), strains)


def no_loss_table(study: Study) -> Table:
    """Each specimen at the cut point with its whole prestress, beside Table 6.3."""
    rows: list[list[Cell]] = []
    for specimen in SPECIMENS:
        whole = study.changed({"constants.specimen": specimen, "constants.loss": 0})
        out = whole.input_grid().evaluate(progress=False)
        for response in printed.BY_STRESS:
            strain = out[response].h0
            row: list[Cell] = [specimen, response, _fixed(strain, 2)]
            for theirs in (printed.BY_STRESS[response][specimen], printed.BY_TEMPERATURE[response][specimen]):
                row += [_fixed(theirs, 2), _fixed(100 * (strain / theirs - 1), 1)]
            rows.append(row)
    columns = ["Specimen", "Strain", "Model", "By stress", "Off stress (%)", "By cooling", "Off cooling (%)"]
    note = "The source enters the prestress by stress or by cooling. A negative percentage is less compression."
    return Table("Strains with no loss (µε), beside Table 6.3", columns, rows, grouped=True, note=note)


def _fixed(value: float | None, places: int) -> Cell:
    return None if value is None else Shown(value, f"{value:.{places}f}")
