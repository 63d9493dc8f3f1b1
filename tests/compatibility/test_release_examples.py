"""The first release's example study files give today what they gave then.

`version-1/examples.json` holds `numbers(path)` of each, as that release computed it.
"""

import importlib.util
import json
import math
from pathlib import Path

import pytest
from pytest import approx

import mdrm_nb as md

RELEASE = Path(__file__).parent / "version-1"
STUDIES = sorted((RELEASE / "examples").glob("*.toml"))
ROUND_OFF = 1e-6
# A better tail may move a probability that was `checked`, but hardly by more than that verdict allows.
CHECKED_FACTOR = 1.5


def is_frame(path):
    return "-frame" in path.stem


def numbers(path):
    """What must stay to round-off, and the probabilities with their verdicts."""
    study = md.load(path)
    if is_frame(path):
        # A frame's whole grid takes minutes, so ten trials stand for its runs.
        grid = study.input_grid()
        data = study.analyze("monte-carlo", samples=10, progress=False).to_dict()
        exact = {"grid_runs": grid.runs, **{f"cut_point.{name}": value for name, value in grid.cut_point.items()}}
    else:
        result = study.analyze(progress=False)
        data = result.to_dict()
        exact = {"grid_runs": data["grid_runs"]} if "grid_runs" in data else {}
        for name in data["responses"] if exact else ():
            for varied, runs in result[name].output_grid.cuts.items():
                exact[f"{name}.cuts.{varied}"] = runs
    failures = {}
    for name, response in data["responses"].items():
        exact |= {f"{name}.{key}": response[key] for key in ("h0", "mean", "std") if key in response}
        for entry in response["failure"]:
            failures[f"{name} {entry['side']} {entry['limit']:g}"] = [entry["probability"], entry["verdict"]]
    return {"exact": exact, "failures": failures}


@pytest.mark.parametrize(
    "path",
    [pytest.param(path, id=path.stem, marks=[pytest.mark.slow] if is_frame(path) else []) for path in STUDIES],
)
def test_an_example_of_the_release(path, needs):
    if is_frame(path):
        needs(importlib.util.find_spec("openseespy"), "OpenSeesPy")
    then, today = json.loads((RELEASE / "examples.json").read_bytes())[path.stem], numbers(path)
    assert then["exact"] and today["failures"].keys() == then["failures"].keys()
    for key, value in then["exact"].items():
        assert today["exact"][key] == approx(value, rel=ROUND_OFF, abs=0 if value else 1e-12), key
    for key, (probability, verdict) in then["failures"].items():
        if verdict == "checked":
            assert math.isclose(today["failures"][key][0], probability, rel_tol=1 - 1 / CHECKED_FACTOR), key
