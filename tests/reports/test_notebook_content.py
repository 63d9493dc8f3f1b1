"""What JupyterLab shows is what each format shows."""

import base64
import io
import re
import subprocess
import sys

import nbformat
import pytest
from bs4 import BeautifulSoup
from every_kind import SKETCH, bitmap
from PIL import Image
from pypdf import PdfReader
from readers import WORD, Page, pdf_text, text_of, word_part, words_in

import mdrm_nb as md
from mdrm_nb.report.build import Job
from mdrm_nb.report.pictures import read_picture

FORMATS = pytest.mark.parametrize("suffix", [".html", ".pdf", ".docx"])


@pytest.fixture
def specimen(root, kernels):
    def run(name, suffix):
        job = Job(root / "tests" / "cases" / "notebooks" / f"{name}.ipynb", code=False, kernels=kernels)
        return job.export(job.execute(), suffix)

    return run


def test_the_specimen_of_maths(specimen):
    pdf, warnings = specimen("maths", ".pdf")
    text = pdf_text(pdf)[0].replace(" ", "")
    assert text.startswith("g=R−S(1)See(1).HerePf.LaterPf.Target:β=3.8andβ=3.8.ab,") and "±5%andbarsof" in text
    assert "\\" not in text and "$" not in text and warnings == []


def test_the_specimen_of_tables(specimen):
    pdf, warnings = specimen("tables", ".pdf")
    assert (
        pdf_text(pdf)[0].startswith("beta slab 3.1 beam 2.2 beta slab 3.1 beam 2.2 slab 3.1 beam 2.2 ") and not warnings
    )


def test_the_specimen_of_pictures(specimen):
    html, warnings = specimen("pictures", ".html")
    page = Page(html.decode())
    assert [address[:18] for address in page.addresses] == ["data:image/svg+xml"] and "load is 2" in page.text
    assert page.text.count("[Not shown") == 2 and [warning[:6] for warning in warnings] == ["cell 2", "cell 4"]


def test_the_specimen_that_exits_early(specimen):
    with pytest.raises(md.AnalysisError, match=r'cell 1 \("import sys"\) ends the notebook early'):
        specimen("early-exit", ".pdf")


@FORMATS
def test_every_kind_of_content(every_kind, suffix):
    path, notebook = every_kind
    data, warnings = Job(path, code=False).export(notebook, suffix)
    text = text_of(data, suffix).replace(" ", "")
    shown = [
        "a $code$ span",
        '#panic("x") @ref a // b -1 "quoted" 1...',
        "☑ done",
        "Inside the fold.",
        'price = "$5" + "$6"',
        "Escaped: $5 and $6.",
        "slab 3.1 low beam 2.3 high",
        "1000.125",
        "1031.125",
        "counted 2 red a caution",
        '"beta": 3.8',
        "load: 2 kind: live load is 2",
        "A raw cell, $as typed$.",
        r"[Not typeset: \nosuch{x}]",
        '[Not shown: the picture "Plan, missing.png"]',
        "[Not shown: a Plotly chart]",
    ]
    assert [words for words in shown if words.replace(" ", "") not in text] == [] and "importpandas" not in text
    assert {warning.partition(" (")[0] for warning in warnings} == {"cell 3", "cell 5", "cell 11"}


def test_no_picture_is_lost(every_kind):
    path, notebook = every_kind
    html, pdf, word = (Job(path).export(notebook, suffix)[0] for suffix in (".html", ".pdf", ".docx"))
    assert len(BeautifulSoup(html, "html.parser").select("img:not(.maths)")) == 6
    assert len(word_part(word).findall(".//w:drawing", WORD)) == 6
    assert sum(len(page.images) for page in PdfReader(io.BytesIO(pdf)).pages) == 4
    assert " ".join(pdf_text(pdf)).count("Span L") == 2


@FORMATS
def test_what_needs_a_browser_or_the_network_is_marked(export, suffix):
    data, warnings = export(
        suffix,
        "![Logo](https://example.org/logo.png) <script>alert(1)</script>"
        '<a href="javascript:alert(1)" onclick="x">a</a>',
        {"text/html": '<iframe src="https://example.org/map"></iframe>', "text/plain": "<IFrame at 0x1f>"},
        {"text/html": '<style>@import "https://example.org/a.css";p{background:url(//example.org)}</style><p>Kept'},
        {"text/html": '<div id="chart"></div><script>draw()</script>'},
        {"image/png": base64.b64encode(b"damaged").decode()},
        {"application/vnd.jupyter.widget-view+json": {"model_id": "gone"}},
        "```mermaid\ngraph TD\n```",
    )
    text = text_of(data, suffix)
    assert text.count("[Not shown") == 6 and "Kept" in text and "alert" not in text
    assert [warning[5] for warning in warnings] == list("124567")
    assert not re.search(
        rb"<script|<iframe|javascript:|onclick|url\(|@import|src=.http", data if suffix == ".html" else b""
    )


def test_valid_style_rules_apply_beside_damaged_ones_and_a_linked_file_is_not_read(export, tmp_path):
    linked = tmp_path / "linked.css"
    linked.write_text(".note { background-color: #abcdef }")
    styles = f'<link rel="stylesheet" href="{linked}"><style>.note {{ color: #123456 }} p:::x {{ ;; {{</style>'
    data, _ = export(".html", {"text/html": f'{styles}<p class="note" style="color">Kept</p>'})
    assert re.search(rb"#123456[^<]*>Kept", data)
    assert b"#abcdef" not in data


def test_a_table_with_spans_short_rows_and_open_tags(export):
    table = (
        "<table><tr><th colspan=2>ab<th>c<tr><td rowspan=2>1<td style='background:#ff0'>2<tr><td>3<td>4<td>5</table>"
    )
    word, warnings = export(".docx", table)
    rows = word_part(word).findall(".//w:tr", WORD)
    assert [[words_in(cell) for cell in row.findall("w:tc", WORD)] for row in rows] == [
        ["ab", "c", ""],
        ["1", "2", "", ""],
        ["", "3", "4", "5"],
    ]
    assert "ffff00" in rows[1].find("w:tc[2]/w:tcPr/w:shd", WORD).attrib.values() and warnings == []


def test_a_table_that_frames_a_picture_keeps_its_last_row(export, tmp_path):
    (tmp_path / "sketch.svg").write_text(SKETCH)
    word, _ = export(".docx", "|![](sketch.svg)|\n|:-:|\n|*The span*|")
    assert [words_in(row) for row in word_part(word).iterfind(".//w:tr", WORD)] == ["", "The span"]


def test_a_wide_table_repeats_its_labels_and_stays_on_the_page(export):
    import pandas

    frame = pandas.DataFrame([[10_000.5 + column for column in range(30)]], index=["slab"])
    pdf, _ = export(".pdf", {"text/html": frame.to_html()})
    (text,) = pdf_text(pdf)
    assert re.findall(r"\d+\.5", text) == [f"{10_000.5 + column}" for column in range(30)]
    assert text.count("slab") == text.count("(continued)") + 1 >= 3


def test_a_style_sheet_hides_and_reaches_only_its_own_output(export):
    hiding = {"text/html": "<style>.no{display:none} p{color:red}</style><p>seen <span class=no>unseen</span>"}
    page = BeautifulSoup(export(".html", hiding, "Other")[0], "html.parser")
    assert [(one.text.strip(), one.get("style")) for one in page.select("p")] == [
        ("seen", "color:red"),
        ("Other", None),
    ]


def test_a_picture_is_known_by_its_content_and_stands_upright():
    assert read_picture(bitmap("red", "JPEG")).suffix == "jpg" and read_picture(bitmap("red", "BMP")).suffix == "png"
    assert read_picture(SKETCH.encode()).width == pytest.approx(90)
    turned, exif = io.BytesIO(), Image.Exif()
    exif[0x0112] = 6
    Image.new("RGB", (60, 30)).save(turned, "JPEG", exif=exif)
    assert Image.open(io.BytesIO(read_picture(turned.getvalue()).data)).size == (30, 60)


def test_a_drawing_in_html_is_a_picture(export):
    drawing = 'Before <svg viewBox="0 0 99 20" width="99"><svg><text y="15">Inner&nbsp;label</text></svg></svg> after'
    pdf, warnings = export(".pdf", {"text/html": drawing})
    assert all(words in pdf_text(pdf)[0] for words in ("Before", "Inner label", "after")) and warnings == []


def test_nbconvert_leaves_out_the_input_and_logs_the_warnings(tmp_path):
    cell = nbformat.v4.new_code_cell("hidden_code()", outputs=[nbformat.v4.new_output("stream", text="its answer")])
    nbformat.write(
        nbformat.v4.new_notebook(cells=[cell, nbformat.v4.new_markdown_cell("![](no.png)")]), tmp_path / "a.ipynb"
    )
    (tmp_path / "ours").mkdir()
    (tmp_path / "ours" / "style.css").write_text("/* our own style */")
    options = ["--to", "mdrm-html", "--no-input", "--HtmlExporter.own_templates=ours"]
    done = subprocess.run(
        [sys.executable, "-m", "nbconvert", "a.ipynb", *options], cwd=tmp_path, capture_output=True, text=True
    )
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "its answer" in page and "hidden_code" not in page and "our own style" in page
    assert re.search(r"cell 2 .*no\.png.* is not shown", done.stderr)
