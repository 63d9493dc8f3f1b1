"""What a batch makes of its sheet. All but the last test stop each case before its kernel starts."""

import csv

import nbformat
import openpyxl
import pytest

import mdrm_nb as md
from mdrm_nb.report.batch import write_batch
from mdrm_nb.report.build import Job
from mdrm_nb.report.kernels import Kernels

STUDY = """\
[inputs]
R = { distribution = "lognormal", mean = 1310.5, cov = 0.15, unit = "kN" }
E = { distribution = "normal", mean = 20, std = 2, unit = "%" }
e = { distribution = "normal", mean = 5, std = 1 }
[constants]
k = 0.9
[responses.F]
formula = "k*R + E + e"
"""


@pytest.fixture
def batch(tmp_path, monkeypatch):
    """Gives each case's parameters, or its fault."""
    (tmp_path / "study.toml").write_text(STUDY)

    def execute(job):
        if not job.is_notebook:
            md.load(job.source, job.parameters)
        run.given.append(dict(job.parameters))
        return nbformat.v4.new_notebook()

    def run(sheet, source="study.toml"):
        if isinstance(sheet, str):
            (tmp_path / "cases.csv").write_text(sheet, encoding="utf-8")
            sheet = tmp_path / "cases.csv"
        run.given = []
        faults = write_batch(Job(tmp_path / source), sheet, tmp_path / "out", ".html", lambda words: None)
        return run.given + faults

    monkeypatch.setattr("mdrm_nb.report.batch.batch_kernels", lambda *_, **__: Kernels())
    monkeypatch.setattr(Job, "execute", execute)
    monkeypatch.setattr(Job, "export", lambda *_: (b"", []))
    return run


@pytest.mark.parametrize(
    ("sheet", "parameters"),
    [
        ("case,inputs.R.cov\nA,15%", {"inputs.R.cov": "0.15"}),
        ("case;inputs.R.cov\nA;12,5\xa0%", {"inputs.R.cov": "0.125"}),
        ("case,inputs.E.mean,inputs.E.cov\nA,15%,10%", {"inputs.E.mean": "15", "inputs.E.cov": "0.1"}),
        *((f"case;inputs.R.mean\nA;1{gap}200,25", {"inputs.R.mean": "1200.25"}) for gap in "\xa0\u202f\u2009 '’."),
        ('case,inputs.R.mean\nA,"1,20,000.5"', {"inputs.R.mean": "120000.5"}),
        ("case;inputs.R.mean;constants.k\nA;1.450;0,85", {"inputs.R.mean": "1450", "constants.k": "0.85"}),
        ("CASE,INPUTS.R.MEAN,Constants.K,Title\nA,9,2,B", {"inputs.R.mean": "9", "constants.k": "2", "title": "B"}),
        ("inputs.r.Mean,inputs.e.MEAN\n9,4", {"inputs.R.mean": "9", "inputs.e.mean": "4"}),
        ("case,constants.k,Remarks,Date\nA,0.85,site visit,21.12.2026", {"constants.k": "0.85"}),
        ("case,inputs.R.mean,constants.k\n,[kN],-\nA,9,2", {"inputs.R.mean": "9", "constants.k": "2"}),
        ("case,constants.k\nA,0.85\nTotal:,0.85", {"constants.k": "0.85"}),
    ],
)
def test_a_sheet_as_people_write_it(batch, sheet, parameters):
    assert batch(sheet) == [parameters]


@pytest.mark.parametrize(
    ("sheet", "fault"),
    [
        ("case,inputs.R.mean,constants.k\nA,1450,5,0.85", "the number '0.85' lies beyond the last heading"),
        ("case;inputs.R.mean\nA;1450;0,85", "the number '0,85' lies beyond the last heading"),
        ("case,inputs.R.mean,constants.k\nA,1450,5,", "inputs.R.mean may be 1450, or 1450,5"),
        ("case,inputs.R.mean,constants.k,Note\nA,1450,5,0.85,ok\nB,1450,1,ok", "inputs.R.mean may be 1450, or 1450,5"),
        ("case,inputs.R.std\nA,15%", "15% is a percentage, but the study has this in kN"),
        ("case;inputs.R.mean\nA;1.450", "1.450 is ambiguous"),
        ("case,inputs.R.maen\nA,1450", "Did you mean 'mean'?"),
        ("case,input.R.distribution\nA,normal", "Did you mean 'inputs'?"),
        ("case,titel\nA,Roof", "Did you mean 'title'?"),
        ("case,R mean\nA,1450 kN", "unknown key 'R mean'"),
        ("case,factor\nA,0.85", "unknown key 'factor'"),
    ],
)
def test_a_doubtful_row_is_refused(batch, sheet, fault):
    assert "row 2: " in batch(sheet)[-1] and fault in batch(sheet)[-1]


@pytest.mark.parametrize(
    ("headings", "message"), [("INPUTS.E.MEAN,title", "could mean any of E, e"), ("constants.k,Constants.K", "twice")]
)
def test_a_heading_that_letter_case_leaves_in_doubt_is_refused(batch, headings, message):
    with pytest.raises(md.InputError, match=message):
        batch(f"{headings}\n1,2")


def test_a_row_of_other_units_stops_every_case(batch):
    with pytest.raises(md.InputError, match="is in 'MN', but the study has it in kN"):
        batch("case,inputs.R.mean\n,MN\nA,1.45")


def test_a_notebooks_parameters_may_be_in_another_case(batch, tmp_path):
    cell = nbformat.v4.new_code_cell("span_L = 2.0", metadata={"tags": ["parameters"]})
    kernel = {"kernelspec": {"name": "python3", "language": "python", "display_name": "Python"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=kernel), tmp_path / "own.ipynb")
    assert batch("Case,SPAN_L,Remarks\nA,3.5,long", "own.ipynb") == [{"span_L": "3.5"}]


def test_percentages_in_workbooks(batch, tmp_path):
    import odfdo

    headings, expected = ["inputs.E.mean", "inputs.R.cov"], [{"inputs.E.mean": "15", "inputs.R.cov": "0.15"}]
    book = openpyxl.Workbook()
    book.active.append(headings)
    for column in (1, 2):
        book.active.cell(2, column, 0.15).number_format = "0%"
    book.save(tmp_path / "cases.xlsx")
    assert batch(tmp_path / "cases.xlsx") == expected
    book = odfdo.Document("spreadsheet")
    book.body.get_table(0).set_row_values(0, headings)
    book.body.get_table(0).set_row_values(1, [0.15, 0.15], cell_type="percentage")
    book.save(tmp_path / "cases.ods")
    assert batch(tmp_path / "cases.ods") == expected


def test_the_summary_has_the_remarks_and_tells_of_a_total(run_batch, tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    (tmp_path / "cases.csv").write_text("Case,Constants.K,Remarks\nA,2,<b>site visit,by Ann\nTotal,2,\n")
    said = run_batch(Job(tmp_path / "study.toml"))
    with (tmp_path / "out" / "summary.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["Remarks"], row["Column 4"]) == ("<b>site visit", "by Ann")
    assert float(row["F mean"]) == pytest.approx(2 * 1310.5 + 20 + 5, rel=1e-4)
    page = (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;site visit" in page
    assert all("is left out as a total" in text for text in (page, said))
