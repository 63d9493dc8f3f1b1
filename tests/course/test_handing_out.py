"""`lab` and `site`."""

import nbformat
import pytest
from click.testing import CliRunner
from lab_driver import QUIET, find_browser
from lessons import FOLDER, PATHS, read, tagged
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect, sync_playwright

from mdrm_nb.cli import main
from mdrm_nb.course.site import in_order_of_contents


def test_lab_never_overwrites_an_edit(command, tmp_path):
    command("lab", "mine", "--copy-only")
    (tmp_path / "mine" / "index.ipynb").write_text("my edit")
    (tmp_path / "mine" / "04-by-hand.ipynb").unlink()
    assert "Copied 1 files" in command("lab", "mine", "--copy-only").stdout
    assert (tmp_path / "mine" / "index.ipynb").read_text() == "my edit"
    assert len(list((tmp_path / "mine").glob("*.ipynb"))) == len(list(FOLDER.glob("*.ipynb")))


def test_lab_can_leave_out_the_solutions_and_nothing_else(tmp_path):
    def lab(*options):
        return CliRunner().invoke(main, ["lab", str(tmp_path), "--copy-only", *options]).output

    assert "Warning" not in lab("--no-solutions")
    assert sorted(path.name for path in tmp_path.rglob("*")) == [path.name for path in PATHS]
    for path in PATHS:
        copied = [cell.source for cell in read(tmp_path / path.name).cells]
        assert copied == [cell.source for cell in read(path).cells if not tagged(cell, "solution")]
        assert "**Answer" not in "".join(copied)
    (tmp_path / "04-by-hand.ipynb").unlink()
    lab()
    assert "already had solutions, in 04-by-hand.ipynb." in lab("--no-solutions")


def test_the_course_is_in_the_order_of_its_start_page():
    names = [path.stem for path in in_order_of_contents(FOLDER)]
    lessons = sorted(name for name in names if name[0].isdigit())
    assert names[: len(lessons) + 2] == ["index", *lessons, "case-rc-beam"]
    assert names.index("case-frames") > names.index("case-pipe-leak")


@pytest.mark.parametrize("solutions", [pytest.param(True, marks=pytest.mark.slow), False])
def test_a_site_opened_from_its_folder_has_order_search_folds_and_downloads(tmp_path, needs, solutions):
    browser_path = needs(find_browser(), "Chromium")
    contents = "# Start\n\nSee [A](a.ipynb) last.\n\n- [Z](z%20z.ipynb)\n- [A](a.ipynb)"
    lesson = [
        new_markdown_cell("# Zed\n\n## Margins\n\nThe index $\\beta$ of a &lt;b&gt; margin."),
        new_code_cell("print('Out' + 'put')"),
        new_markdown_cell("<details><summary>Solution</summary>Secret</details>", metadata={"tags": ["solution"]}),
        new_markdown_cell("## In print", metadata={"jp-MarkdownHeadingCollapsed": True}),
        new_markdown_cell("### Deeper\n\nFolded words"),
        new_markdown_cell("## After\n\nOpen words"),
    ]
    pages = {"index": [new_markdown_cell(contents)], "z z": lesson, "a": [new_markdown_cell("# Ay")]}
    for name, cells in pages.items():
        nbformat.write(new_notebook(cells=cells), tmp_path / f"{name}.ipynb")
    words = ["site", str(tmp_path / "site"), "--notebooks", str(tmp_path), *([] if solutions else ["--no-solutions"])]
    assert CliRunner().invoke(main, words).exit_code == 0

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser_path, args=QUIET).new_page(offline=True)
        page.goto((tmp_path / "site" / "index.html").as_uri())
        expect(page.get_by_role("link", name="Z", exact=True)).to_have_attribute("href", "z%20z.html")
        expect(page.locator(".neighbours").first).to_have_text("Zed →")
        search, found = page.get_by_role("searchbox"), page.locator("#found")
        for query, shown in [("secret", "No section"), ("(", "'Out'"), ("output", "Zed"), ("BETA marg", "β of a <b>")]:
            search.fill(query)
            expect(found).to_contain_text(shown)
        search.press("Enter")
        page.wait_for_url("**/z%20z.html#Margins")
        expect(page.locator(".neighbours").first).to_have_text("← StartAy →")
        expect(page.get_by_text("Open words")).to_be_visible()
        expect(page.get_by_text("Folded words")).to_be_hidden()
        page.get_by_text("Show this section").click()
        expect(page.get_by_text("Folded words")).to_be_visible()
        assert ("Secret" in page.content()) == solutions
        with page.expect_download() as saving:
            page.get_by_text("Download this notebook").click()
        assert saving.value.suggested_filename == "z z.ipynb"
        saved = [cell.source for cell in read(saving.value.path()).cells]
    assert saved == [cell.source for cell in lesson if solutions or not tagged(cell, "solution")]
