"""The sections of a study's report. The notebook in templates/ shows them in order."""

import datetime
from dataclasses import asdict

from mdrm_nb.display.blocks import Document, Heading, Notice
from mdrm_nb.display.table import Cell, Table
from mdrm_nb.methods.settings import Settings
from mdrm_nb.report.front import Facts, SignOff
from mdrm_nb.steps.result import Result
from mdrm_nb.study.model_step import describe_model
from mdrm_nb.study.study import Study
from mdrm_nb.tails.verdict import CHECKED
from mdrm_nb.version import __version__

_CHECKED_MEANS = (
    "A probability marked checked agreed with runs of the model near its limit. That does not rule out a failure mode "
    "that no run touched."
)
_SCOPE = (
    "Every number here is only as good as the model and the inputs' distributions, whose far tails data rarely confirm."
)


def title(study: Study, result: Result, case: str = "") -> Document:
    definition = study.definition
    facts = [
        ("Case", case),
        ("Method", f"{result.label}, {result.runs:,} model runs"),
        ("Source", definition.source),
        ("Date", datetime.date.today().isoformat()),
        ("Program", f"mdrm-nb {__version__}"),
        ("Study hash", study.hash[:16]),
    ]
    return Document(
        Heading(study.title, 1), definition.description or None, Facts(tuple(fact for fact in facts if fact[1]))
    )


def summary(result: Result) -> Document:
    tables = result.summary()
    warnings = [*map(Notice, result.warnings)] or [Notice("The analysis raised no warnings.", warning=False)]
    return Document(Heading("Summary"), *tables[:1], *warnings, *tables[1:])


def inputs(study: Study) -> Document:
    return Document(Heading("Inputs"), study.variables(), *study.variables().working())


def model(study: Study) -> Document:
    return Document(Heading("Model"), *describe_model(study.definition))


def working(result: Result) -> Document:
    compared = result.comparison.working() if result.comparison else Document()
    return Document(*result.working(), *compared)


def closing(study: Study, result: Result) -> Document:
    settings, usual = asdict(study.definition.settings), asdict(Settings())
    changed = [
        f"{key} = {', '.join(value) if key == 'compare' else str(value).lower()}"
        for key, value in settings.items()
        if value != usual[key]
    ]
    rows: list[list[Cell]] = [["Settings", "; ".join(changed) or "the defaults"], ["Study hash (SHA-256)", study.hash]]
    any_checked = any(entry.verdict == CHECKED for answer in result.values() for entry in answer.failure)
    return Document(
        Heading("Scope and sign-off"),
        f"{_CHECKED_MEANS} {_SCOPE}" if any_checked else _SCOPE,
        result.credit,
        Table("Record", ["Item", "Value"], rows),
        SignOff(),
    )


def terminal_summary(study: Study, result: Result, steps: bool) -> str:
    if steps:
        return str(Document(study, *result.explain(), Heading("Summary"), result))
    compared = result.comparison.tables() if result.comparison else []
    indices = [answer.sensitivity for answer in result.responses.values() if getattr(answer, "sensitivity", None)]
    return str(Document(Heading(study.title), *result.summary(), *indices, *compared, *map(Notice, result.warnings)))
