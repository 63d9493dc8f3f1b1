"""A report holds what a checker needs to repeat it."""

import csv
import hashlib
import io
import math
import re
from pathlib import Path

import docx
import nbformat
import pytest
from bs4 import BeautifulSoup
from scipy import stats

import mdrm_nb as md
from mdrm_nb.display.blocks import Equation
from mdrm_nb.display.figures import Picture
from mdrm_nb.display.table import Table, chance
from mdrm_nb.report import appendix, brief, references, sections
from mdrm_nb.report.build import Job

MODEL = "def margin(R, G, Q, idle, span):\n    return R - (G + Q**1.1) * span**2 / 8\n"
STUDY = """
[model]
python = "girder.py:margin"
version = "Girder 2.1"
[inputs]
R = { distribution = "lognormal", mean = 900, cov = 0.1 }
G = { distribution = "normal", mean = 20, cov = 0.1 }
Q = { distribution = "gumbel", mean = 10, cov = 0.3 }
idle = { distribution = "normal", mean = 1, cov = 0.1 }
[constants]
span = 10
[responses.Z]
fails_below = 0
target_beta = 3
"""
SWEEP = '[sweep]\nkey = "constants.span"\nvalues = [9, 10, 11]\n'


def margin(R, G, Q, span=10, **_):
    return R - (G + Q**1.1) * span**2 / 8


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    (folder / "girder.py").write_text(MODEL)
    (folder / "girder.toml").write_text(STUDY)
    (folder / "swept.toml").write_text(STUDY + SWEEP)
    return folder


@pytest.fixture(scope="module")
def girder(folder):
    study = md.load(folder / "girder.toml")
    return study, study.analyze(progress=False)


def test_the_runs_of_the_appendix_can_be_repeated(folder, kernels, girder):
    job = Job(folder / "swept.toml", progress=False, kernels=kernels)
    page = BeautifulSoup(job.export(job.execute(), ".html")[0], "html.parser")
    table = page.find_all("table")[-1]
    headings = [cell.get_text() for cell in table.find_all("th")]
    runs = [dict(zip(headings, row.stripped_strings, strict=True)) for row in table.tbody.find_all("tr")]
    assert headings == ["Run", "R", "G", "Q", "idle", "span", "Z", "Purpose"]
    assert sum(run["Purpose"] != "Sweep" for run in runs) == girder[1].runs
    assert {9, 10, 11} <= {float(run["span"]) for run in runs}
    for run in runs:
        last_figure = 10.0 ** -len(run["Z"].partition(".")[2])
        repeated = margin(**{name: float(run[name]) for name in headings[1:-2]})
        assert repeated == pytest.approx(float(run["Z"]), abs=0.6 * last_figure)
    text = page.get_text()
    assert hashlib.sha256((folder / "girder.py").read_bytes()).hexdigest() in text
    assert "Girder 2.1" in text
    assert "Structural Safety 43, 28–40" in text


def test_a_long_table_of_runs_is_written_beside_the_report(girder, tmp_path, monkeypatch):
    monkeypatch.setattr(appendix, "MOST_ROWS", 10)
    output = nbformat.v4.new_output("display_data", sections.appendix(*girder)._repr_mimebundle_())
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=[output])])
    html = Job(tmp_path / "own.ipynb").export(notebook, ".html", tmp_path / "girder.html")[0].decode()
    data = (tmp_path / "girder-all-runs.csv").read_bytes()
    assert "girder-all-runs.csv" in html
    assert hashlib.sha256(data).hexdigest() in html
    runs = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    assert len(runs) == girder[1].runs
    for run in runs:
        assert margin(**{name: float(run[name]) for name in ("R", "G", "Q", "span")}) == pytest.approx(float(run["Z"]))


def test_a_deck_and_a_script_have_the_checksums_of_their_files(tmp_path):
    (tmp_path / "deck.inp").write_bytes(b"\xef\xbb\xbfx = {{x}}\r\n")
    (tmp_path / "solve.py").write_text("print('Y = 1')")
    (tmp_path / "s.toml").write_text(
        'inputs.x = { distribution = "normal", mean = 1, std = 1 }\nresponses.Y.read.pattern = "Y = (.+)"\n'
        '[model]\ncommand = "python solve.py"\ntemplates = ["deck.inp"]'
    )
    (table,) = sections.identity(md.load(tmp_path / "s.toml"))
    names = ("deck.inp", "solve.py")
    assert dict(table.rows) == {name: hashlib.sha256((tmp_path / name).read_bytes()).hexdigest() for name in names}


def test_the_range_that_decides_is_derived(girder):
    _, result = girder
    steps = {one.left: one.steps for one in sections.working(result) if isinstance(one, Equation)}
    ends = []
    for side in (r"\beta_{\min}", r"\beta_{\max}"):
        mantissa, power = re.search(r"\(([\d.]+) \\times 10\^\{(-\d+)\}", steps[side][0]).groups()
        ends.append(float(steps[side][1]))
        assert ends[-1] == pytest.approx(stats.norm.isf(float(f"{mantissa}e{power}")), abs=2e-3)
    stated = re.search(r"between ([\d.]+) and (\d+\.\d+)", str(result.decisions()[0])).groups()
    assert ends == pytest.approx(list(map(float, stated)), abs=6e-3)


def test_what_decides_nothing_is_left_out(girder):
    _, result = girder
    blocks = list(sections.working(result))
    tables = {one.title.split(" of ")[0]: one for one in blocks if isinstance(one, Table)}
    assert "MaxEnt parameters" not in tables
    assert "MaxEnt parameters" in str(result.explain())
    for title in ("Sensitivity", "Design point"):
        assert "idle" not in [row[0] for row in tables[title].rows]
        assert "idle" in tables[title].note
    captions = [one.caption for one in blocks if isinstance(one, Picture)]
    assert "Cumulative distribution of Z" in captions
    assert "Probability that Z exceeds each value" not in captions


def test_a_sources_example_keeps_its_maxent_fit():
    assert "MaxEnt parameters" in str(sections.working(md.load("punching-shear").analyze()))


def test_the_worked_check_run_is_from_the_tail_that_governs():
    inputs = dict.fromkeys("abc", md.Normal(0, 1))
    # Only the upper tail, where failure is far less likely, has an interaction that the cuts miss.
    study = md.Study(inputs, lambda a, b, c: a + b + c + max(a * b, 0) * (a > 0), fails_below=-4, fails_above=14)
    checks = study.analyze()["Y"].checks
    number = int(re.search(r"Run (\d+) has the largest residual in the lower tail", str(checks.explain()))[1])
    runs = {run["run"]: run for run in checks.to_list()}
    assert runs[number]["true"] < 0 < max(runs.values(), key=lambda run: abs(run["miss"]))["true"]


def test_every_source_that_the_methods_cite_has_a_reference():
    package = Path(md.__file__).parent
    files = [*package.glob("methods/*.py"), package / "report/references.py", package / "report/sections.py"]
    texts = (re.sub(r'""".*?"""|#[^\n]*|"\s+"', "", path.read_text(encoding="utf-8"), flags=re.S) for path in files)
    cited = {one for text in texts for one in re.findall(r"[A-Z][^\"().]* \((?:19|20)\d\d\)", text)}
    assert len(cited) > 15
    assert [one for one in cited if not references.references(one)] == []


def test_only_the_methods_that_were_used_are_listed(girder):
    study, _ = girder
    text = str(sections.appendix(study, study.analyze(method="form")))
    assert "Hasofer, A. M. and Lind, N. C. (1974). Exact and invariant" in text
    assert "Zhang" not in text


@pytest.mark.parametrize(
    ("cells", "texts"),
    [
        ([5.91095e-4, 0.0236987, 3.0], ["0.000591095", "0.0236987", "3"]),
        ([1e-12, 250.0, 0.0, None, math.inf], ["1e-12", "2.5e2", "0", "", "∞"]),
        ([chance(1.65e-5), chance(0.0237)], ["1.65e-5", "2.37e-2"]),
        ([486.5, chance(6.34e-5), 62532.0], ["486.5", "6.34e-5", "62532.0"]),
    ],
)
def test_a_column_has_one_notation(cells, texts):
    assert [row[0] for row in Table("", ["x"], [[cell] for cell in cells]).layout()["rows"]] == texts


def test_the_working_of_a_limit_leaves_out_the_runs_of_the_other_tail_and_defines_the_coupling():
    answer = md.load("punching-shear").analyze()["V"]
    (table,) = (part for part in answer.failure.explain() if isinstance(part, Table))
    assert len(table.rows) == (answer.checks.true < answer.moments.mean).sum()
    assert "κ = 1/h₀" in str(answer.checks.explain())


def test_a_comparison_states_the_sampling_error_of_its_reference():
    study = md.Study({"R": md.Normal(25, 4), "S": md.Normal(10, 3)}, "R - S", fails_below=0)
    comparison = study.compare(["form", "monte-carlo"])
    hits = round(100_000 * comparison["monte-carlo"]["Y"].failure[0].probability)
    stated = re.search(r"interval for P\(Y < 0\) is (\S+) to (\S+)\.", comparison.table().note).groups()
    assert list(map(float, stated)) == pytest.approx(stats.binomtest(hits, 100_000).proportion_ci(), rel=0.005)


def test_a_brief_report_typesets_its_formulas():
    study = md.Study({"a": md.Normal(9, 1)}, "sqrt(b)", derived={"b": "a^2"})
    equations = [(one.left, *one.steps) for one in brief.model(study) if isinstance(one, Equation)]
    assert [left for left, _ in equations] == ["b", "Y"]
    assert equations[1][1] == r"\sqrt{b}"


@pytest.mark.parametrize("count", range(7, 19))
def test_word_continues_no_table_for_one_column(export, count):
    table = Table("Wide", ["Run", *(f"x{index}" for index in range(count))], [[1, *[1234.567] * count]])
    parts = docx.Document(io.BytesIO(export(".docx", table._repr_mimebundle_())[0])).tables
    assert sum(len(part.columns) - 1 for part in parts) == count
    assert len(parts[-1].columns) > 2
