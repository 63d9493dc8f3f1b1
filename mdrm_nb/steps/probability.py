"""Probabilities and their verdicts in tables."""

from collections.abc import Mapping, Sequence

from mdrm_nb.display.table import Cell, Shown, Table, chance, significant
from mdrm_nb.runs.response import Response
from mdrm_nb.runs.system import System
from mdrm_nb.tails import thresholds
from mdrm_nb.tails.refine import Refined
from mdrm_nb.tails.verdict import Probability


def resolved(probability: float | None) -> Cell:
    """A table cell that does not pass off the end of a method's range as certainty."""
    if probability in (0, 1):
        return Shown(probability or 0.0, "not resolved" if probability == 0 else "about 1")
    return "no result" if probability is None else chance(probability)


def probability_cells(entry: Probability) -> list[Cell]:
    beta = None if entry.beta is None else Shown(entry.beta, f"{entry.beta:.3f}")
    return [resolved(entry.probability), beta, entry.verdict]


def probability_table(entries: Sequence[tuple[Response | System, Probability]]) -> Table:
    rows = [
        [response.event(entry.criterion), *probability_cells(entry), f"{entry.reason} {entry.advice}".strip()]
        for response, entry in entries
    ]
    return Table("Failure probabilities", ["Failure", "Probability", "Index β", "Verdict", "Why, and what to do"], rows)


def refinement_table(name: str, by_event: Mapping[str, Refined]) -> Table:
    rows: list[list[Cell]] = [
        [event, one.runs, chance(one.probability), significant(one.miss, 3)]
        for event, refined in by_event.items()
        for one in refined.rounds
    ]
    note = (
        "The first round explores in new directions. An estimate has settled when little of it is in doubt, a round "
        f"changes it by under a factor {thresholds.MOST_CHANGE}, and that round's runs miss their prediction by under "
        f"a factor {thresholds.MOST_MISS} in probability. Before sampling, less is asked."
    )
    columns = ["Failure", "Runs at this limit", "Probability", "Miss, as a factor"]
    return Table(f"Refinement of {name}", columns, rows, grouped=True, note=note)
