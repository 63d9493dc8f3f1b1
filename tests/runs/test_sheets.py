import csv
import io
import os
import shutil
import subprocess

import openpyxl
import pytest
from pytest import approx

import mdrm_nb as md

FORMULA = 'formula = "0.38 * 4*(d + c) * d * sqrt(fc) / 1000"\n'


def shear(fc, d, c):
    return 0.38 * 4 * (d + c) * d * fc**0.5 / 1000


def read(path):
    if path.suffix == ".xlsx":
        return [list(row) for row in openpyxl.load_workbook(path).active.values]
    return list(csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig"))))


def write(path, rows, delimiter=",", encoding="utf-8"):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        with path.open("w", newline="", encoding="utf-8" if "（" in str(rows) else encoding) as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def fill(path):
    header, *rows = read(path)
    return write(path, [header, *([*row[:4], shear(*map(float, row[1:4]))] for row in rows)])


@pytest.fixture
def study(tmp_path, slab_text):
    (tmp_path / "slab.toml").write_text(slab_text.replace(FORMULA, ""))
    return md.load(tmp_path / "slab.toml")


@pytest.fixture
def rows(study, tmp_path):
    """A sheet with its grid and its check runs filled in."""
    for _ in range(2):
        study.plan(tmp_path / "clean.csv")
        fill(tmp_path / "clean.csv")
    return read(tmp_path / "clean.csv")


def assert_clean(result, rel=1e-6):
    entry = result["V"].failure[0]
    assert (result["V"].moments.mean, result["V"].moments.std) == approx((169.2901, 38.94652), rel=rel)
    assert (result.runs, entry.verdict, result.warnings) == (19, "checked", [])


@pytest.mark.parametrize("name", ["runs.csv", "runs.xlsx"])
def test_the_whole_route_equals_the_formula(command, study, tmp_path, slab_text, name):
    assert "run sheet" in command("analyze", "slab.toml", status=2).stderr
    command("plan", "slab.toml", "-o", name)
    assert read(tmp_path / name)[0] == ["run", "fc (MPa)", "d (mm)", "c (mm)", "V (kN)"]
    entered = read(fill(tmp_path / name))
    assert study.plan(tmp_path / name).added == 6 and read(tmp_path / name)[:14] == entered
    waiting = study.analyze(results=tmp_path / name)
    assert (waiting.runs, waiting["V"].failure[0].verdict) == (13, "unchecked")
    fill(tmp_path / name)
    assert study.plan(tmp_path / name).added == 0
    found = command("analyze", "slab.toml", "--results", name, "--json").data["responses"]["V"]["failure"][0]
    (tmp_path / "formula.toml").write_text(slab_text)
    by_formula = md.load(tmp_path / "formula.toml").analyze(black_box=True)
    assert found["probability"] == approx(by_formula["V"].failure[0].probability)
    assert found["verdict"] == "checked"


def each_number(rows, change, columns=range(1, 5)):
    return [
        rows[0],
        *([change(float(cell)) if i in columns else cell for i, cell in enumerate(row)] for row in rows[1:]),
    ]


SAVED = {
    "sorted": lambda rows: [rows[0], *sorted(rows[1:], key=lambda row: float(row[4]))],
    "columns": lambda rows: [
        ["V old" if i == 0 else "7", *row[::-1], "run time" if i == 0 else "ok, fine"] for i, row in enumerate(rows)
    ],
    "title": lambda rows: [
        [("Run log, bridge 7")],
        [],
        rows[0],
        ["", "MPa", "mm", "mm", "kN"],
        *rows[1:9],
        [""] * 5,
        *rows[9:],
        ["by A. N."],
    ],
    "case": lambda rows: [["RUN", " FC (MPA)", "D [mm]", "C", "v"], *rows[1:]],
    "wide": lambda rows: [["run", "fc （MPa）", *rows[0][2:]], ["１", *rows[1][1:]], *rows[2:]],
    "comma": lambda rows: each_number(rows, lambda x: repr(x).replace(".", ",")),
    "fortran": lambda rows: each_number(rows, lambda x: f"{x:.14E}".replace("E", "D")),
    "decimals": lambda rows: each_number(rows, lambda x: f"{x:.2f}", range(1, 4)),
    "comma decimals": lambda rows: each_number(
        each_number(rows, lambda x: f"{x:.3f}".replace(".", ","), range(1, 4)), lambda x: repr(x).replace(".", ","), [4]
    ),
    "figures": lambda rows: each_number(rows, lambda x: f"{x:.4g}", range(1, 4)),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize(
    ("name", "delimiter", "encoding"),
    [("a.csv", ",", "utf-8-sig"), ("a.csv", ";", "cp1252"), ("a.txt", "\t", "utf-16"), ("a.xlsx", "", "")],
)
def test_a_sheet_as_people_save_it(study, rows, tmp_path, way, name, delimiter, encoding):
    assert_clean(study.analyze(results=write(tmp_path / name, SAVED[way](rows), delimiter, encoding)))


def with_cell(rows, row, column, text):
    rows[row][column] = text
    return rows


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: with_cell(rows, 4, 4, ""), r"row 5 \(run 4\): the result V is missing"),
        (lambda rows: with_cell(rows, 4, 4, "180 kN"), r"row 5 \(run 4\), column V: '180 kN' is not a number"),
        (lambda rows: with_cell(rows, 4, 4, "#DIV/0!"), "row 5.*not a number"),
        (lambda rows: with_cell(rows, 4, 4, "nan"), "row 5.*not a number"),
        (lambda rows: with_cell(rows, 4, 4, "180,864"), "row 5.*ambiguous"),
        (lambda rows: with_cell(rows, 4, 4, "failed"), "row 5.*every grid run needs a result"),
        (lambda rows: with_cell(rows, 4, 1, "36"), "row 5: fc is 36.*another study or design"),
        (lambda rows: with_cell(rows, 0, 4, "V (N)"), "not in kN"),
        (lambda rows: with_cell(rows, 0, 2, "depth"), "no column for d"),
        (lambda rows: [[*row, row[4]] for row in rows], "could all be V"),
        (lambda rows: [*rows, rows[4]], "row 21: run 4 is duplicated.*row 5"),
        (lambda rows: rows[:4] + rows[5:], "run 4 is missing"),
        (lambda rows: [*rows[:4], [*rows[4][:4], "180", "86"], *rows[5:]], "row 5: the number '86' lies beyond"),
        (lambda rows: rows[1:], "no row holds the headings"),
    ],
)
def test_a_spoilt_sheet_is_refused(study, rows, tmp_path, spoil, message):
    with pytest.raises(md.InputError, match=rf"bad\.csv: .*{message}"):
        study.analyze(results=write(tmp_path / "bad.csv", spoil(rows)))


@pytest.mark.parametrize(
    "change", [{"method.points": 7}, {"method.points": 3}, {"inputs.d.std": 12.8}, {"inputs.c.mean": 153.5}]
)
def test_a_sheet_from_another_design_is_refused(study, rows, tmp_path, change):
    with pytest.raises(md.InputError, match=r"another study or design.*--reuse"):
        study.changed(change).analyze(results=tmp_path / "clean.csv")


def test_a_moved_limit_gets_new_check_runs_and_loses_nothing(study, rows, tmp_path):
    moved, sheet = study.changed({"responses.V.fails_below": 60}), tmp_path / "clean.csv"
    assert moved.analyze(results=sheet)["V"].failure[0].verdict == "unchecked"
    assert moved.plan(sheet).added == 6 and read(sheet)[:20] == rows
    assert moved.analyze(results=fill(sheet))["V"].failure[0].verdict == "checked"


def test_a_failed_check_run_is_unreliable(study, rows, tmp_path):
    result = study.analyze(results=write(tmp_path / "a.csv", with_cell(rows, 15, 4, "Failed")))
    assert result["V"].failure[0].verdict == "unreliable"


def test_plan_never_overwrites_results(study, rows, tmp_path):
    sheet, before = tmp_path / "clean.csv", (tmp_path / "clean.csv").read_bytes()
    other = write(tmp_path / "other.csv", rows[:14])
    (tmp_path / "notes.csv").write_text("my notes")
    for attempt in (
        lambda: study.plan(sheet, other),
        lambda: study.changed({"method.points": 7}).plan(sheet),
        lambda: study.plan(tmp_path / "notes.csv"),
    ):
        with pytest.raises(md.InputError):
            attempt()
    assert (sheet.read_bytes(), (tmp_path / "notes.csv").read_text()) == (before, "my notes")


def test_our_text_never_becomes_a_formula(tmp_path):
    study = md.Study({"x": md.Normal(5, 1)}, responses=["=1+1"])
    for name in ("a.xlsx", "a.csv"):
        study.plan(tmp_path / name)
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active["C1"].data_type == "s"
    header, *body = read(tmp_path / "a.csv")
    assert header[2] == "'=1+1"
    write(tmp_path / "a.csv", [header, *([run, x, x] for run, x, _ in body)])
    assert study.analyze(results=tmp_path / "a.csv")["=1+1"].moments.std == approx(1)


def test_formulas_and_a_sheet_saved_again_by_libreoffice(study, rows, tmp_path, needs):
    typed = [
        rows[0],
        *([*map(float, row[:4]), f"=0.38*4*(C{n}+D{n})*C{n}*SQRT(B{n})/1000"] for n, row in enumerate(rows[1:], 2)),
    ]
    with pytest.raises(md.InputError, match="no saved value"):
        study.analyze(results=write(tmp_path / "typed.xlsx", typed))
    office = needs(shutil.which("soffice"), "LibreOffice")
    for kind in ("xlsx", "csv"):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        subprocess.run(
            [office, profile, "--headless", "--convert-to", kind, "--outdir", "saved", "typed.xlsx"],
            cwd=tmp_path,
            check=True,
            capture_output=True,
        )
        assert_clean(study.analyze(results=tmp_path / "saved" / f"typed.{kind}"))
    saved = tmp_path / "saved" / "typed.xlsx"
    before = saved.read_bytes()
    study.changed({"responses.V.fails_below": 60}).plan(saved)
    assert_clean(study.analyze(results=saved))
    assert (tmp_path / "saved" / "typed.backup1.xlsx").read_bytes() == before


@pytest.mark.parametrize("units", [["", "MPa", "mm", "mm", "N"], ["", "", "", "", "[MN]"]])
def test_a_row_of_other_units_is_refused(study, rows, tmp_path, units):
    with pytest.raises(md.InputError, match=r"row 2: V is in .* the study has it in kN"):
        study.analyze(results=write(tmp_path / "units.csv", [rows[0], units, *rows[1:]]))


@pytest.mark.parametrize("spare, result", [([], ["1", "6821E+02"]), (["notes"], ["168", "2099"])])
def test_a_result_split_by_its_decimal_comma_is_refused(study, rows, tmp_path, spare, result):
    sheet = write(tmp_path / "split.csv", [rows[0] + spare, rows[1][:4] + result, *rows[2:]])
    with pytest.raises(md.InputError, match=r"row 2.*decimal comma"):
        study.analyze(results=sheet)


def test_a_csv_planned_into_a_workbook_holds_numbers(study, rows, tmp_path):
    commas = write(tmp_path / "commas.csv", [[cell.replace(".", ",") for cell in row] for row in rows], ";")
    study.plan(tmp_path / "book.xlsx", commas)
    assert read(tmp_path / "book.xlsx")[1:] == [approx(list(map(float, row))) for row in rows[1:]]


def test_a_study_may_name_its_sheet_before_it_is_planned(command, study, tmp_path):
    file = tmp_path / "slab.toml"
    file.write_text(file.read_text() + '\n[model]\nresults = "runs.csv"\n')
    assert "there is no file" in command("analyze", "slab.toml", status=2).stderr
    for _ in range(2):
        command("plan", "slab.toml", "-o", "runs.csv")
        fill(tmp_path / "runs.csv")
    assert_clean(md.load(file).analyze())


@pytest.mark.skipif(os.name != "posix", reason="needs links and group permissions")
def test_a_shared_sheet_stays_shared(study, tmp_path):
    shared, link = tmp_path / "shared.csv", tmp_path / "mine.csv"
    study.plan(shared)
    fill(shared).chmod(0o660)
    link.symlink_to(shared)
    study.plan(link)
    assert (len(read(shared)), shared.stat().st_mode & 0o777, link.is_symlink()) == (1 + 13 + 6, 0o660, True)
