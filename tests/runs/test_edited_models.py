"""A store or a worker must never answer with the code from before an edit."""

import importlib
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
from pytest import approx

import mdrm_nb as md

INPUTS = {"x": md.Normal(1, 0.1)}


@pytest.fixture
def own(tmp_path, monkeypatch):
    """Writes the user's modules: `outer` calls `inner`, which multiplies by a factor."""
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "outer.py").write_text("import inner\ndef g(x): return inner.k * x\n")
    yield lambda factor: (tmp_path / "inner.py").write_text(f"k = {factor}\n")
    for name in ("inner", "outer"):
        sys.modules.pop(name, None)


def mean(cell, store):
    scope = {"__name__": "a_notebook"}
    exec(cell, scope)
    return md.Study(INPUTS, scope["f"]).analyze(store=store, checks=False)["Y"].moments.mean


@pytest.mark.parametrize(
    "member, use",
    [
        ("@property\n def k(self): return K", "B().k"),
        ("@staticmethod\n def k(): return K", "B.k()"),
        ("k = [K]", "B.k[0]"),
        ("k = 'K'", "int(B.k)"),
    ],
)
def test_an_edited_class(tmp_path, member, use):
    for factor in (2, 30):
        cell = f"class B:\n {member}\ndef f(x): return {use} * x".replace("K", str(factor))
        assert mean(cell, tmp_path / "store") == approx(factor)


def test_a_module_edited_and_only_later_reloaded(tmp_path, own):
    cell, store = "import outer\ndef f(x): return outer.g(x)", tmp_path / "store"
    own(2)
    assert mean(cell, store) == approx(2)
    own(30)
    assert mean(cell, store) == approx(2)
    importlib.reload(sys.modules["inner"])
    assert mean(cell, store) == approx(30)


def test_a_module_imported_inside_the_function(tmp_path, own):
    for factor in (2, 30):
        own(factor)
        sys.modules.pop("inner", None)
        assert mean("def f(x):\n import inner\n return inner.k * x", tmp_path / "store") == approx(factor)


@pytest.mark.parametrize("reference", ["outer.py:g", "outer:g"])
def test_a_worker_that_outlives_an_edit(tmp_path, own, reference):
    file = tmp_path / "study.toml"
    file.write_text(
        f'[inputs]\nx = {{ distribution = "normal", mean = 1, std = 0.1 }}\n[model]\npython = '
        f'"{reference}"\n[responses.Y]\n'
    )
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for factor in (2, 30):
            own(factor)
            assert md.load(file).analyze(executor=pool, store=tmp_path / "store")["Y"].moments.mean == approx(factor)


@pytest.mark.parametrize(
    "cell",
    [
        "def f(x):\n import outer\n return outer.g(x)",
        "import outer\ndef f(x, code=outer): return code.g(x)",
        "import outer\ndef f(x, name='g'): return getattr(outer, name)(x)",
    ],
)
def test_a_module_reached_through_another(tmp_path, own, cell):
    for factor in (2, 30):
        own(factor)
        for name in ("inner", "outer"):
            sys.modules.pop(name, None)
        assert mean(cell, tmp_path / "store") == approx(factor)
