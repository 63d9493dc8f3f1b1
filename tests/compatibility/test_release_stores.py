"""The first release's runs of Python models are found if it hashed the model rightly, and else are made again.

That release filled `version-1/functions/store` by calling `mean` on each model here. A function's hash depends on the
version of Python, so it was run on 3.11 and on 3.13.
"""

import json
import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest
from pytest import approx

import mdrm_nb as md

RELEASE = Path(__file__).parent / "version-1"
STUDY = '[inputs]\nx = { distribution = "normal", mean = 1, std = 0.1 }\n[model]\npython = "MODEL"\n[responses.Y]\n'
RIGHT = [
    *("closure", "partial", "only candidate", "helpers", "recursive", "cached", "callable", "method", "enum"),
    *("module", "importing", "package"),
]
WRONG = ["repeat", "held function", "attribute", "named tuple"]
NAMED = {"beside.py:f": 11, "beside:f": 11, "firm.beams.inner:f": 17}
EXAMPLES = ["beam-vlasov", "punching-codes"]
# The stored results are multiplied by this, which shows whether an answer came from them.
MARK = 1000

# For each Python on which the store was filled, its patch number and NumPy's version.
RECORDED = {(3, 11): (7, "2.4.6"), (3, 13): (0, "2.5.5")}
# These hold code that Python generates, which its patches change.
GENERATED = {"callable", "method", "enum"}


def mean(study, store):
    result = study.analyze(store=store, checks=False, points=2, form="product")
    return next(iter(result.to_dict()["responses"].values()))["mean"]


def of_function(function):
    return md.Study({"x": md.Normal(1, 0.1)}, function)


def of_name(reference, folder):
    (folder / "study.toml").write_text(STUDY.replace("MODEL", reference))
    return md.load(folder / "study.toml")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = shutil.copytree(RELEASE / "functions", tmp_path / "functions")
    for path in folder.glob("store/*/*.json"):
        record = json.loads(path.read_bytes())
        path.write_text(json.dumps(record | {"outputs": {k: MARK * v for k, v in record["outputs"].items()}}))
    monkeypatch.syspath_prepend(folder)
    yield folder
    for name in [name for name in sys.modules if name.partition(".")[0] in ("cells", "sibling", "beside", "firm")]:
        del sys.modules[name]


@pytest.fixture
def notebook(folder, name, monkeypatch):
    patch, numpy_version = RECORDED.get(sys.version_info[:2], (None, None))
    if patch is None or (name in GENERATED and patch != sys.version_info.micro):
        pytest.skip("the store was not filled on this Python")
    monkeypatch.setattr("numpy.__version__", numpy_version)
    return import_module("cells")


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", RIGHT)
def test_a_function_that_was_hashed_rightly_is_found(folder, notebook, name):
    function, factor = notebook.RIGHT[name]
    assert mean(of_function(function), folder / "store") == approx(MARK * factor)


@pytest.mark.parametrize("name", WRONG)
def test_runs_that_may_be_another_functions_are_made_again(folder, notebook, name):
    function, factor = notebook.WRONG[name]
    with pytest.warns(UserWarning, match="may be another model's"):
        assert mean(of_function(function), folder / "store") == approx(factor)


@pytest.mark.parametrize("reference", NAMED)
def test_a_file_or_a_module_is_found(folder, reference):
    assert mean(of_name(reference, folder), folder / "store") == approx(MARK * NAMED[reference])


def test_a_module_whose_imports_were_not_hashed_is_run_again(folder):
    (folder / "firm" / "materials.py").write_text("K = 130")
    with pytest.warns(UserWarning, match=r"firm\.materials"):
        assert mean(of_name("firm.beams.outer:f", folder), folder / "store") == approx(130)


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_found(folder, name):
    study = md.load(RELEASE / "examples" / f"{name}.toml")
    assert mean(study, folder / "store") == approx(MARK * mean(study, folder / "fresh"))
