from lessons import FOLDER


def test_lab_never_overwrites_an_edit(command, tmp_path):
    command("lab", "mine", "--copy-only")
    (tmp_path / "mine" / "index.ipynb").write_text("my edit")
    (tmp_path / "mine" / "04-by-hand.ipynb").unlink()
    assert "Copied 1 files" in command("lab", "mine", "--copy-only").stdout
    assert (tmp_path / "mine" / "index.ipynb").read_text() == "my edit"
    assert len(list((tmp_path / "mine").glob("*.ipynb"))) == len(list(FOLDER.glob("*.ipynb")))


def test_the_site_is_linked_and_can_drop_solutions(command, tmp_path):
    (tmp_path / "few").mkdir()
    for name in ("index.ipynb", "02-gauss-quadrature.ipynb"):
        (tmp_path / "few" / name).write_bytes((FOLDER / name).read_bytes())
    command("site", "site", "--notebooks", "few", "--no-solutions")
    start, lesson = (
        (tmp_path / "site" / f"{name}.html").read_text(encoding="utf-8") for name in ("index", "02-gauss-quadrature")
    )
    assert 'href="02-gauss-quadrature.html"' in start and ".ipynb" not in start and 'href="index.html"' in lesson
    assert "Exercises" in lesson and "<details" not in lesson
