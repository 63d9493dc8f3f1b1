"""How the report's notebook gets its study, and leaves its results."""

import json
from pathlib import Path
from typing import Any

import cloudpickle
from IPython.display import JSON

from mdrm_nb.examples.catalog import load
from mdrm_nb.steps.result import Result
from mdrm_nb.study.study import Study


def open_study(source: str, changes: str, handed_over: str = "") -> Study:
    """`changes` is JSON. `handed_over` is the temporary file in which `write_report` passes a study made in Python."""
    if handed_over:
        study: Study = cloudpickle.loads(Path(handed_over).read_bytes())
        return study
    return load(source, json.loads(changes))


def analyze(study: Study, run_options: str) -> Result:
    return study.analyze(progress="text", **json.loads(run_options))


def record(result: Result) -> Any:
    """The results as data, for a batch's summary."""
    return JSON(result.to_dict())
