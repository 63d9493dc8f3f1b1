"""What Windows does, as far as another system can imitate it."""

import os
import runpy
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
from pytest import approx

import mdrm_nb as md

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the imitations need a POSIX shell")


def study_of(folder, command):
    (folder / "s.toml").write_text(
        f'[inputs]\nx = {{ distribution = "normal", mean = 7, std = 1 }}\n[model]\ncommand = {command}\n'
        "[responses.Y]\nread = { pattern = 'Y = (\\S+)' }\n"
    )
    return md.load(folder / "s.toml")


@pytest.fixture
def programs(tmp_path, monkeypatch):
    """A folder on PATH."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PATHEXT", ".COM;.EXE;.VBS;.BAT;.CMD")
    return tmp_path / "bin"


def write_launcher(path, result="$1"):
    path.write_text(f'#!/bin/sh\necho "Y = {result}"\n')
    path.chmod(0o755)


@pytest.mark.parametrize("suffix", [".bat", ".cmd"])
@pytest.mark.parametrize("where", ["on PATH", "beside the study", "by its full path"])
def test_a_launcher_is_found_without_its_suffix(tmp_path, programs, suffix, where):
    stem = (tmp_path if where == "beside the study" else programs) / "fem"
    write_launcher(stem.with_suffix(suffix))
    write_launcher(stem.with_suffix(".vbs"), "0")
    name = stem if where == "by its full path" else "fem"
    assert study_of(tmp_path, f"['{name}', '{{{{x}}}}']").analyze()["Y"].moments.mean == approx(7)


def test_an_edited_launcher_is_another_model(tmp_path, programs):
    for result, mean in (("$1", 7), ("-$1", -7)):
        write_launcher(tmp_path / "fem.bat", result)
        assert study_of(tmp_path, "'fem {{x}}'").analyze()["Y"].moments.mean == approx(mean)


def test_words_reach_a_batch_file_as_text(tmp_path, programs, monkeypatch):
    from mdrm_nb.runs.solvers.processes import run_program

    started = {}

    def start(line, **options):
        started.update(options, line=line)
        raise KeyboardInterrupt

    write_launcher(programs / "fem.bat")
    words = ["fem", "job=a", "-1.5e-07", "R&D", "a b\\", 'say "no"', "%TEMP%", "", "a,b"]
    with monkeypatch.context() as windows, pytest.raises(KeyboardInterrupt):
        windows.setattr(sys, "platform", "win32")
        windows.setattr(subprocess, "Popen", start)
        run_program(words, tmp_path, None, None)
    # cmd.exe replaces each %NAME% once, from left to right.
    pieces = started["line"].split("%")
    pieces[1::2] = [started["env"][name] for name in pieces[1::2]]
    assert "".join(pieces) == rf'"{programs}/fem.bat" job=a -1.5e-07 "R&D" "a b\\" "say ""no""" "%TEMP%" "" "a,b"'
    assert started["shell"]


@pytest.fixture
def mapped_drive(monkeypatch):
    """A path that starts with two slashes reads as a network path, and still leads to the same file."""
    monkeypatch.setattr(Path, "resolve", lambda path, strict=False: Path("/" + os.path.realpath(path)))


def test_a_launcher_on_a_mapped_drive_is_started_from_that_drive(tmp_path, programs, mapped_drive):
    write_launcher(tmp_path / "fem.bat", "$1 from $0")
    study = study_of(tmp_path, "'fem.bat {{x}}'")
    with pytest.raises(md.AnalysisError, match=f"from {tmp_path}/fem.bat"):
        study.changed({"responses.Y.read.pattern": "absent (.)"}).analyze(store=False)


def test_a_shell_runs_in_a_store_on_a_mapped_drive(tmp_path, mapped_drive):
    study = study_of(tmp_path, "'echo Y = {{x}} in $PWD'\nshell = true")
    assert study.analyze()["Y"].moments.mean == approx(7)
    with pytest.raises(md.AnalysisError, match=f"logs are in {tmp_path}/s.runs"):
        study.changed({"model.command": "exit {{x:.3f}}"}).analyze()


def test_a_shell_in_a_network_folder_is_refused(tmp_path):
    from mdrm_nb.runs.solver import RunFailed
    from mdrm_nb.runs.solvers.processes import run_program

    with pytest.raises(RunFailed, match="Map the share to a drive letter"):
        run_program("echo", Path(f"/{tmp_path}"), None, None)


@pytest.mark.parametrize(("minor", "is_blamed"), [(11, True), (12, False), (13, True)])
def test_opensees_names_the_python_that_it_needs(tmp_path, monkeypatch, minor, is_blamed):
    (tmp_path / "openseespy").mkdir()
    (tmp_path / "openseespy" / "__init__.py").touch()
    (tmp_path / "openseespy" / "opensees.py").write_text("raise RuntimeError('Failed to import on Windows.')")
    monkeypatch.syspath_prepend(tmp_path)
    source = Path(md.__file__).parent / "examples" / "models" / "frames" / "opensees.py"
    with mock.patch.dict(sys.modules), monkeypatch.context() as windows, pytest.raises(md.InputError) as caught:
        for name in ("openseespy", "openseespy.opensees"):
            sys.modules.pop(name, None)
        windows.setattr(sys, "platform", "win32")
        windows.setattr(sys, "version_info", (3, minor, 0))
        runpy.run_path(str(source))
    assert (f"only under Python 3.12, and this is 3.{minor}" in str(caught.value)) == is_blamed
    assert "does not load" in str(caught.value) and "again" not in str(caught.value)
