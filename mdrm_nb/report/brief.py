"""The sections of a brief report: what a checking engineer needs, on three pages at most."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from mdrm_nb.display.blocks import Block, Document, Heading, Notice
from mdrm_nb.display.figures import Picture
from mdrm_nb.display.table import Cell, Table
from mdrm_nb.errors import listed
from mdrm_nb.report import sections
from mdrm_nb.report.front import SignOff
from mdrm_nb.steps.result import Result
from mdrm_nb.study.study import Study
from mdrm_nb.tails.verdict import warnings_for
from mdrm_nb.wording import exact, with_unit

# So many rows and characters fit. What is left out is counted, and is in the full report.
_MOST_INPUTS, _MOST_CONSTANTS, _MOST_FORMULAS, _MOST_RESULTS, _LONGEST_FORMULA = 12, 16, 16, 8, 200


def answer(result: Result) -> Document:
    entries = result.entries()
    tables = [sections.failure_table(result)] if entries else [result.table()]
    # The table gives each verdict's reason and advice already.
    in_table = {text for owner, _ in entries for text in warnings_for(owner, [e for o, e in entries if o is owner])}
    shown = len(entries) <= _MOST_RESULTS
    warnings = [Notice(text) for text in result.warnings if not (shown and text in in_table)]
    tables = [_first_rows(table, _MOST_RESULTS) for table in (*tables, *result.fractile_tables())]
    return Document(Heading("Answer"), *sections.decision(result), *tables, *warnings)


def design_values(result: Result) -> Document:
    """Of the likeliest failure, with the tail in which it lies."""
    found = result.design_points()
    others = [point.event for point in found[1:] if point.converged]
    parts: list[Block | str] = [*(found[0].summary() if found else ())]
    if parts and others:
        parts.append(f"The full report has the design values for {listed(others, 4)}.")
    return Document(Heading("Design values" if parts else "Distribution"), *parts, *_tail(result))


def _tail(result: Result) -> list[Block | str]:
    drawn = {name: one for name, one in result.items() if one.distribution is not None}
    if not drawn:
        return ["This method gives no distribution to draw."]
    limits = [(entry, name) for name, one in drawn.items() for entry in one.failure]
    if not limits:
        name = next(reversed(drawn))
        return [Picture(partial(drawn[name].plot, kind="density"), f"Probability density of {name}", (6.4, 2.4))]
    entry, name = max(limits, key=lambda pair: pair[0].probability or 0)
    return [Picture(partial(drawn[name].draw_tail, entry=entry), f"The tail of {name}, in which it fails", (6.4, 2.4))]


def inputs(study: Study, result: Result) -> Document:
    table, found = study.variables().table(), result.design_points()
    if len(table.rows) > _MOST_INPUTS and found and found[0].converged:
        places = {name: place for place, name in enumerate(found[0].ranking())}
        table = replace(table, rows=sorted(table.rows, key=lambda row: places[str(row[0])]))
    pairs = [f"{' and '.join(pair.between)}, {exact(pair.value)}" for pair in study.definition.inputs.correlations]
    sources = [f"{name} in {one.source}" for name, one in study.inputs.items() if one.source]
    return Document(
        Heading("Inputs"),
        _first_rows(table, _MOST_INPUTS),
        f"Correlations: {_joined(pairs, 6)}." if pairs else "The inputs are independent.",
        f"Test results: {_joined(sources, 6)}." if sources else None,
    )


def model(study: Study) -> Document:
    definition, own = study.definition, study.definition.model
    constants: list[list[Cell]] = [
        [name, with_unit(exact(value), own.label(name).unit), "", own.label(name).description]
        for name, value in own.constants.items()
    ]
    labels = {name: own.label(name) for name in own.derived} | definition.responses
    formulas: list[list[Cell]] = [
        [name, _shortened(formula.text), labels[name].unit, labels[name].description]
        for name, formula in {**own.derived, **own.formulas}.items()
    ]
    # Of too many formulas the last are kept, since they are the responses'.
    rows = [*constants[:_MOST_CONSTANTS], *formulas[-_MOST_FORMULAS:]]
    table = Table("Constants and formulas", ["Name", "Value or formula", "Unit", "Description"], rows)
    table = replace(table, note=_left_out(len(constants) + len(formulas) - len(rows))).without_empty_columns()
    return Document(Heading("Model"), own.solver.describe() if own.solver else None, table if rows else None)


def closing(study: Study, result: Result) -> Document:
    record = f"Settings: {sections.settings_text(study)}. The full report has every step and the methods' sources."
    return Document(Heading("Scope and sign-off"), f"{sections.scope(result)} {record}", SignOff())


def _first_rows(table: Table, most: int) -> Table:
    return replace(table, rows=table.rows[:most], note=f"{_left_out(len(table.rows) - most)} {table.note}".strip())


def _left_out(count: int) -> str:
    return f"The full report has {count:,} more." if count > 0 else ""


def _joined(items: Sequence[str], most: int) -> str:
    return "; ".join([*items[:most], *([f"and {len(items) - most:,} more"] if items[most:] else [])])


def _shortened(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_FORMULA else f"{text[:_LONGEST_FORMULA]}… (whole in the full report)"
