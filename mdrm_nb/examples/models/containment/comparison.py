"""The loss scenarios by M-DRM, beside the tables of Balomenos (2015)."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from scipy.special import ndtr
from scipy.stats import linregress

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


def regression_table(scenarios: Iterable[LossScenarios]) -> Table:
    """The least-squares line of the mean strain on the loss (section 6.4.4), through our means and the printed ones."""
    rows: list[list[Cell]] = []
    for one in scenarios:
        for response, ours in one.strains.items():
            lines = _line(ours), _line(printed.printed_scenarios(one.specimen, response))
            pairs = zip(*lines, (3, 1, 4), strict=True)
            rows.append([one.specimen, response, *(_fixed(value, places) for *pair, places in pairs for value in pair)])
    columns = ["Specimen", "Strain", "Slope", "Printed slope", "At no loss", "Printed at no loss", "R²", "Printed R²"]
    note = "Slopes are in µε for each 1% of loss. The printed lines are fitted here to the means of Tables 6.9 to 6.12."
    return Table("Mean strain (µε) against the loss of prestress", columns, rows, grouped=True, note=note)


def _line(by_loss: Mapping[int, Scenario]) -> tuple[float, float, float]:
    line = linregress(list(by_loss), [one.mean for one in by_loss.values()])
    return float(line.slope), float(line.intercept), float(line.rvalue**2)


def no_loss_table(study: Study) -> Table:
    """Each specimen at the cut point with its whole prestress, in the leakage rate test."""
    title = "Strains with no loss (µε), beside Table 6.3"
    return _no_loss(study, title, printed.LEAKAGE_PRESSURE, printed.BY_STRESS, printed.BY_TEMPERATURE)


def proof_test_table(study: Study) -> Table:
    """The same in the proof test."""
    title = "Strains with no loss in the proof test (µε), beside Table 6.4"
    return _no_loss(study, title, printed.PROOF_PRESSURE, printed.PROOF_BY_STRESS, printed.PROOF_BY_TEMPERATURE)


def _no_loss(study: Study, title: str, pressure: float, *tables: Mapping[str, Mapping[int, float]]) -> Table:
    rows: list[list[Cell]] = []
    for specimen in SPECIMENS:
        whole = study.changed({"constants.specimen": specimen, "constants.loss": 0, "constants.pressure": pressure})
        out = whole.input_grid().evaluate(progress=False)
        for response in printed.BY_STRESS:
            strain = out[response].h0
            row: list[Cell] = [specimen, response, _fixed(strain, 2)]
            for theirs in (table[response][specimen] for table in tables):
                row += [_fixed(theirs, 2), _fixed(100 * (strain / theirs - 1), 1)]
            rows.append(row)
    columns = ["Specimen", "Strain", "Model", "By stress", "Off stress (%)", "By cooling", "Off cooling (%)"]
    note = "The source enters the prestress by stress or by cooling. A negative percentage is less compression."
    return Table(title, columns, rows, grouped=True, note=note)


def _fixed(value: float | None, places: int) -> Cell:
    return None if value is None else Shown(value, f"{value:.{places}f}")
