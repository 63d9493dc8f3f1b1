"""Loading a model reads its own modules, once, and leaves alone the libraries that are installed beside it."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import mdrm_nb as md

STUDY = '[inputs]\nx = { distribution = "normal", mean = 1, std = 0.1 }\n[model]\npython = "MODEL"\n[responses.Y]\n'
MODEL = "import big_library\nimport own_helper\ndef f(x): return own_helper.k * x\n"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def install(folder, distribution, files):
    write(folder, {**files, f"{distribution}-1.0.dist-info/RECORD": "".join(f"{name},,\n" for name in files)})


def load(folder, reference):
    (folder / "study.toml").write_text(STUDY.replace("MODEL", reference))
    return md.load(folder / "study.toml")


def mean(study, store):
    return study.analyze(store=store, checks=False)["Y"].moments.mean


@pytest.fixture
def packages(tmp_path, monkeypatch):
    folder = tmp_path / ".venv" / "lib" / "site-packages"
    install(folder, "big", {"big_library/__init__.py": "from . import part  # library", "big_library/part.py": ""})
    monkeypatch.setattr(sys, "path", [str(folder), *sys.path])
    yield folder
    for name in [name for name in sys.modules if name.startswith(("big_library", "own_"))]:
        del sys.modules[name]


@pytest.fixture
def parsed(monkeypatch):
    sources, parse = [], ast.parse

    def counting(source, *arguments, **options):
        if isinstance(source, bytes):
            sources.append(source)
        return parse(source, *arguments, **options)

    monkeypatch.setattr(ast, "parse", counting)
    return sources


@pytest.mark.parametrize(
    ("file", "reference"),
    [
        ("own_model.py", "own_model:f"),
        ("own_model.py", ".venv/lib/site-packages/own_model.py:f"),
        ("own_package/model.py", "own_package.model:f"),
        ("../../../own_model.py", "own_model.py:f"),
    ],
    ids=["installed module", "file in site-packages", "installed package", "beside the environment"],
)
def test_only_the_models_own_modules_are_read(tmp_path, packages, parsed, file, reference):
    helper = "../../../own_helper.py" if file.startswith("..") else "own_helper.py"
    install(packages, "own", {file: f"{MODEL}# {tmp_path}", helper: "k = 2"})
    study = load(tmp_path, reference)
    library, at_first = sys.modules["big_library"], len(parsed)
    assert at_first and not any(b"# library" in source for source in parsed)

    study.changed({"inputs.x.std": 0.2})
    assert mean(load(tmp_path, reference), tmp_path / "store") == approx(2)
    assert len(parsed) == at_first

    write(packages, {helper: "k = 30"})
    assert mean(load(tmp_path, reference), tmp_path / "store") == approx(30)
    assert sys.modules["big_library"] is library


def test_an_edit_elsewhere_in_the_models_package(tmp_path, packages):
    model = "from own_firm import steel\ndef f(x): return steel.k * x"
    write(packages, {"own_firm/__init__.py": "", "own_firm/beams/__init__.py": "", "own_firm/beams/model.py": model})
    for factor in (2, 30):
        write(packages, {"own_firm/steel.py": f"k = {factor}"})
        assert mean(load(tmp_path, "own_firm.beams.model:f"), tmp_path / "store") == approx(factor)


def test_a_module_that_two_models_share(tmp_path, packages):
    for factor, name in ((2, "own_first"), (30, "own_second")):
        write(packages, {f"{name}.py": MODEL, "own_helper.py": f"k = {factor}"})
        assert mean(load(tmp_path, f"{name}:f"), tmp_path / "store") == approx(factor)


def test_an_edit_of_the_same_size_in_the_same_second(tmp_path, packages, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    for factor in (2, 3):
        write(tmp_path, {"own_model.py": MODEL, "own_helper.py": f"k = {factor}"})
        os.utime(tmp_path / "own_helper.py", (1e9, 1e9))
        assert mean(load(tmp_path, "own_model.py:f"), tmp_path / "store") == approx(factor)


def test_an_installed_example_reads_only_example_models(tmp_path, packages):
    shutil.copytree(Path(md.__file__).parent, packages / "mdrm_nb", ignore=shutil.ignore_patterns("__pycache__"))
    # It stands for any library that the example imports.
    install(packages, "fem", {"skfem_part.py": "# library"})
    with (packages / "mdrm_nb/examples/models/geomechanics/beam.py").open("a") as file:
        file.write("\nimport skfem_part\n")
    script = """
import ast, mdrm_nb as md
parsed, parse = [], ast.parse
ast.parse = lambda source, *more, **options: parsed.append(source) or parse(source, *more, **options)
md.load("beam-vlasov").changed({"inputs.Es.mean": 50})
print(md.__file__, sum(isinstance(source, bytes) for source in parsed), sep="\\n")
"""
    file, count = subprocess.check_output([sys.executable, "-c", script], cwd=packages, text=True).splitlines()
    # foundation_beams, beam, vlasov, guards, and the two packages that hold them.
    assert Path(file).is_relative_to(packages) and int(count) == 6


def test_a_mapped_drive_keeps_its_letter(tmp_path, monkeypatch):
    """A link to a folder stands for the drive: resolving either gives another path to the same place."""
    from mdrm_nb.runs.solvers.function import FunctionSolver
    from mdrm_nb.runs.solvers.python_file import load_function
    from mdrm_nb.runs.store.store import Store

    write(tmp_path / "server", {"model.py": "def f(x): return __file__"})
    drive = tmp_path / "drive"
    try:
        drive.symlink_to(tmp_path / "server", target_is_directory=True)
    except OSError:
        pytest.skip("links cannot be made here")
    monkeypatch.setattr(sys, "path", [*sys.path])
    function = load_function("model.py:f", drive)
    assert Path(function(0)).parent == drive
    assert Store(drive / "runs", FunctionSolver(function, ["x"], [], None, {})).folder.is_relative_to(drive)
