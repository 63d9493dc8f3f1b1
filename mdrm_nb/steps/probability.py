"""Probabilities and their verdicts in tables."""

from collections.abc import Sequence

from mdrm_nb.display.table import Cell, Shown, Table, chance
from mdrm_nb.runs.response import Response
from mdrm_nb.tails.verdict import Probability


def resolved(probability: float | None) -> Cell:
    """A table cell that does not pass off the end of a method's range as certainty."""
    if probability in (0, 1):
        return Shown(probability or 0.0, "not resolved" if probability == 0 else "about 1")
    return "no result" if probability is None else chance(probability)


def probability_cells(entry: Probability) -> list[Cell]:
    beta = None if entry.beta is None else Shown(entry.beta, f"{entry.beta:.3f}")
    return [resolved(entry.probability), beta, entry.verdict]


def probability_table(entries: Sequence[tuple[Response, Probability]]) -> Table:
    rows = [
        [response.event(entry.criterion), *probability_cells(entry), f"{entry.reason} {entry.advice}".strip()]
        for response, entry in entries
    ]
    return Table("Failure probabilities", ["Failure", "Probability", "Index β", "Verdict", "Why, and what to do"], rows)
