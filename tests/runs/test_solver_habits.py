"""Solvers that cut long numbers or exit with 0 after an error, and files that are no decks."""

import json
import shutil
import sys
import zipfile

import openpyxl
import pytest
from pytest import approx

import mdrm_nb as md
from mdrm_nb.runs.solver import RunFailed
from mdrm_nb.runs.solvers.templates import Template

ECHO = """\
import sys
open({log!r}, "a").write(".")
x = float(open("deck.txt").read()[:{width}])
{extra}
print("Y =", x)
"""


@pytest.fixture
def echo(tmp_path):
    """Makes a study whose solver gives back the first `width` characters of its deck."""

    def make(deck="{{x}}", extra="", width=99, **model):
        (tmp_path / "deck.txt").write_bytes(deck.encode() if isinstance(deck, str) else deck)
        (tmp_path / "echo.py").write_text(ECHO.format(log=str(tmp_path / "calls"), width=width, extra=extra))
        (tmp_path / "echo.toml").write_text(
            '[inputs]\nx = { distribution = "normal", mean = 2e-7, std = 1e-8 }\n'
            f'[model]\ncommand = {json.dumps([sys.executable, "-S", "echo.py"])}\ntemplates = ["deck.txt"]\n'
            "[responses.Y]\nread = { pattern = 'Y = (\\S+)' }\n"
        )
        return md.load(tmp_path / "echo.toml", {f"model.{key}": value for key, value in model.items()})

    return make


@pytest.fixture
def cantilever(root, tmp_path, needs):
    needs(shutil.which("ccx"), "CalculiX")
    shutil.copytree(root / "docs" / "calculix", tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.runs"))

    def with_load(field, changes=None):
        deck = (root / "docs" / "calculix" / "beam.inp").read_text()
        (tmp_path / "beam.inp").write_text(deck.replace("{{P:12.6E}}", field))
        return md.load(tmp_path / "cantilever.toml", changes)

    return with_load


@pytest.mark.parametrize("field", ["{{P:.15E}}", "-{{P:.14E}}", "{{P:.16f}}E+03", "{{P:21.6E}}"])
def test_the_calculix_example_refuses_a_field_that_would_be_cut(cantilever, field):
    with pytest.raises(md.InputError, match=r"beam\.inp: line \d+: .* reads only 20"):
        cantilever(field)


def test_calculix_reads_the_widest_field_that_is_allowed(cantilever):
    # The mean of 4 P L³ / (E b h³) for independent lognormals.
    mean = 4 * 1000 * 2000**3 / (210000 * 40 * 60**3) * (1 + 0.04**2) * (1 + 0.02**2) ** 7
    assert cantilever("{{P:.14E}}").analyze(checks=False)["w"].moments.mean == approx(mean, rel=0.002)


def test_an_error_after_which_calculix_exits_with_0_is_quoted(cantilever):
    with pytest.raises(md.AnalysisError, match=r"failure_text.*output has \"\*ERROR in readinput: cannot open file"):
        cantilever("{{P}}", {"model.command": "ccx -i other"}).analyze()


def test_a_number_with_no_format_is_made_to_fit_and_cut_runs_are_not_served(echo):
    assert echo(width=12).analyze()["Y"].moments.mean > 0.5
    moments = echo(width=12, field_width=12).analyze()["Y"].moments
    assert (moments.mean * 1e7, moments.std * 1e8) == approx((2, 1), rel=1e-5)


@pytest.mark.parametrize(
    ("deck", "value", "width", "expected"),
    [
        ("{{x}}", -1.2345678901234e-100, 20, "-1.234567890123e-100"),
        ("{{x}}", 1234.56789, 8, "1234.568"),
        ("-{{x}}", 1234.56789, 8, "-1234.57"),
        ("{{x}}E3", 1234.56789, 8, "1234.6E3"),
        ("{{x:8.2f}}{{x:8.1f}}", 1234.56789, 8, " 1234.57  1234.6"),
    ],
)
def test_a_field_within_the_width(deck, value, width, expected):
    assert Template(deck, {"x": "x"}, {}, width).fill({"x": value}) == expected


@pytest.mark.parametrize(
    ("deck", "width", "message"),
    [("{{x:.14E}}", 20, "21 characters"), ("{{x:.3f}}", 8, "11 characters"), ("{{x}}", 6, "too coarse")],
)
def test_a_value_that_does_not_fit_fails_its_run(deck, width, message):
    with pytest.raises(RunFailed, match=message):
        Template(deck, {"x": "x"}, {}, width).fill({"x": -123456.789})


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_failure_text_fails_stored_runs_too_and_repeats_no_good_one(echo, tmp_path, stream):
    extra = f"if x > 2.2e-7: print(' *ERROR: diverged', *['more'] * 5000, sep='\\n', file=sys.{stream})"
    assert echo(extra=extra).analyze(checks=False).runs == 5
    with pytest.raises(md.AnalysisError, match=r'(?s)1 of 5 runs.*has "\*ERROR: diverged'):
        echo(extra=extra, failure_text=["*FATAL", "*ERROR"]).analyze()
    assert (tmp_path / "calls").read_text() == "." * 6


def test_failure_text_is_found_in_utf_16(echo):
    with pytest.raises(md.AnalysisError, match='error has "Échec"'):
        echo(extra="sys.stderr.buffer.write('\\xc9chec'.encode('utf-16'))", failure_text="Échec").analyze()


@pytest.mark.parametrize("status", [0, 3])
def test_a_failure_quotes_both_streams(echo, status):
    extra = f"print('no licence\\n-----'); print('giving up', file=sys.stderr); sys.exit({status})"
    with pytest.raises(md.AnalysisError, match=r'output ends "no licence"\. Its standard error ends "giving up"'):
        echo(extra=extra).analyze()


@pytest.mark.parametrize(
    "model", [{"failure_text": ""}, {"failure_text": ["a", 1]}, {"field_width": 0}, {"field_width": "wide"}]
)
def test_a_bad_key(echo, model):
    with pytest.raises(md.InputError, match=f"model: {next(iter(model))} must be"):
        echo(**model)


def test_a_study_without_these_keys_has_the_store_of_the_first_release(tmp_path):
    (tmp_path / "deck.txt").write_bytes(b"{{x}}")
    (tmp_path / "s.toml").write_text(
        '[inputs]\nx = { distribution = "normal", mean = 1, std = 1 }\n'
        '[model]\ncommand = "absent-solver"\ntemplates = ["deck.txt"]\n'
        "[responses.Y]\nread = { pattern = '(.+)' }\n"
    )
    with pytest.raises(md.AnalysisError, match="could not be started"):
        md.load(tmp_path / "s.toml").analyze()
    assert {path.name for path in (tmp_path / "s.runs").iterdir()} == {
        "45d6e8a2d754f575bf7d",
        "store.json",
        "0453ed759e3536174c13",
    }


@pytest.mark.parametrize("kind", ["xlsx", "uncompressed", "xls", "pdf", "database"])
def test_a_binary_document_is_no_template(echo, tmp_path, kind):
    book = openpyxl.Workbook()
    book.active["A1"] = "{{x}}"
    book.save(tmp_path / "xlsx")
    with zipfile.ZipFile(tmp_path / "uncompressed", "w") as archive:
        archive.writestr("content.xml", "{{x}}")
    (tmp_path / "xls").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + b"{{x}}")
    (tmp_path / "pdf").write_bytes(b"%PDF-1.7\n{{x}}")
    (tmp_path / "database").write_bytes(b"SQLite format 3\0\x10\0{{x}}")
    with pytest.raises(md.InputError, match=r"deck\.txt: a workbook .* cannot be a template.*run sheet"):
        echo((tmp_path / kind).read_bytes())


def test_a_deck_in_utf_16_with_no_mark_is_text(echo):
    assert echo("{{x}}".encode("utf-16-le")).analyze()["Y"].moments.mean * 1e7 == approx(2)


def test_a_workbook_is_no_template_of_a_report(tmp_path):
    openpyxl.Workbook().save(tmp_path / "sheet.xlsx")
    with pytest.raises(md.InputError, match="cannot be a report's template"):
        md.write_report("rc-beam", tmp_path / "out.html", template=tmp_path / "sheet.xlsx")
