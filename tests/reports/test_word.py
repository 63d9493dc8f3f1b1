import io
import re
import shutil
import subprocess
import zipfile

import docx
import pytest
from docx.shared import Inches, Pt
from readers import WORD, pdf_text, word_part, word_text, words_in

import mdrm_nb as md
from mdrm_nb.display.blocks import Equation


@pytest.fixture(scope="module")
def word(slab_report):
    job, notebook = slab_report
    data, warnings = job.export(notebook, ".docx")
    assert warnings == job.export(notebook, ".ipynb")[1]
    return data


def test_a_study_has_real_tables_captions_and_equations(word):
    document, body = docx.Document(io.BytesIO(word)), word_part(word)
    inputs = next(table for table in document.tables if "Distribution" in (cell.text for cell in table.rows[0].cells))
    assert [row.cells[0].text for row in inputs.rows] == ["Input", "fc", "d", "c"]
    fields = [(*field.attrib.values(), words_in(field)) for field in body.iterfind(".//w:fldSimple", WORD)]
    for sequence, count in (("Table", len(document.tables)), ("Figure", len(document.inline_shapes))):
        assert (
            [number for code, number in fields if f"SEQ {sequence}" in code] == [str(n + 1) for n in range(count)] != []
        )
    assert any("169.29 kN" in words_in(equation) for equation in body.iterfind(".//m:oMath", WORD))
    assert next(one.text.split() for one in document.paragraphs if one.style.name == "Heading 1") == ["1", "Summary"]
    assert f"mdrm-nb {md.__version__}" in document.sections[0].footer.paragraphs[0].text and "\\" not in word_text(word)


def firms_document():
    firm = docx.Document()
    firm.add_paragraph("An old letter")
    firm.styles["Normal"].font.name, firm.styles["Heading 1"].font.size = "Georgia", Pt(23)
    firm.sections[0].page_width = Inches(8.5)
    firm.sections[0].header.paragraphs[0].text = "Our letterhead"
    firm.sections[0].footer.paragraphs[0].text = "Our address"
    return firm


@pytest.mark.parametrize("name", ["firm.docx", "firm.dotx", "folder/reference.docx"])
def test_a_firms_document_lends_its_look(export, tmp_path, name):
    (tmp_path / "folder").mkdir()
    firms_document().save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as given, zipfile.ZipFile(tmp_path / name, "w") as copy:
        for part in given.namelist():
            kind = b"template.main+xml" if name.endswith("dotx") else b"document.main+xml"
            copy.writestr(part, given.read(part).replace(b"document.main+xml", kind))
    data, _ = export(".docx", "# Title\n\n|a|\n|-|\n|1|", template=tmp_path / name.partition("/")[0])
    document = docx.Document(io.BytesIO(data))
    section = document.sections[0]
    assert (document.styles["Normal"].font.name, document.paragraphs[0].style.font.size) == ("Georgia", Pt(23))
    assert section.page_width == Inches(8.5) and section.header.paragraphs[0].text == "Our letterhead"
    assert [one.text[:7] for one in section.footer.paragraphs] == ["Our add", "mdrm-nb"]
    assert "old letter" not in word_text(data) and document.tables[0].style.name == "Table"


def test_an_earlier_report_as_template_leaves_no_stamp_of_its_own(export, word, tmp_path):
    (tmp_path / "earlier.docx").write_bytes(word)
    data, _ = export(".docx", "New", template=tmp_path / "earlier.docx")
    (stamp,) = docx.Document(io.BytesIO(data)).sections[0].footer.paragraphs
    assert "study" not in stamp.text and "Page" in stamp.text and word_text(data) == "New"
    assert not [name for name in zipfile.ZipFile(io.BytesIO(data)).namelist() if "media" in name]


@pytest.mark.parametrize(
    ("output", "template", "message"),
    [
        ("a.docx", "text.docx", "not a Word document"),
        ("a.docx", "absent.docx", "no such Word document"),
        ("a.pdf", "text.docx", "only for a .docx report"),
        ("firm.docx", "firm.docx", "replace its own template"),
    ],
)
def test_a_wrong_template_is_refused_before_the_work(tmp_path, output, template, message):
    (tmp_path / "text.docx").write_text("words")
    firms_document().save(tmp_path / "firm.docx")
    with pytest.raises(md.InputError, match=message):
        md.write_report("no-such-study", tmp_path / output, template=tmp_path / template)


@pytest.mark.slow
def test_libreoffice_reads_every_equation(word, tmp_path, needs):
    (tmp_path / "slab.docx").write_bytes(word)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    program = needs(shutil.which("lomath") and shutil.which("lowriter"), "LibreOffice Writer and Math")
    subprocess.run([program, profile, "--headless", "--convert-to", "pdf", "slab.docx"], cwd=tmp_path, check=True)
    text = " ".join(pdf_text((tmp_path / "slab.pdf").read_bytes()))
    assert re.search(r"= ?169\.29 kN", text) and "Table 7" in text and "¿" not in text and "∧" not in text


def test_a_long_formula_is_broken_into_lines_and_loses_nothing(export):
    values = [f"{1000 + index}.5" for index in range(30)]
    equation = Equation("y", rf"\max\left({', '.join(values)}\right)")
    data, warnings = export(".docx", equation._repr_mimebundle_())
    lines = [words_in(row) for row in word_part(data).iterfind(".//m:mr", WORD)]
    assert re.findall(r"\d+\.5", " ".join(lines)) == values and max(map(len, lines)) < 70 and warnings == []
