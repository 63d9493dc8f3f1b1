"""The whole course as linked HTML pages that need no network."""

from collections.abc import Callable
from pathlib import Path

from mdrm_nb.course.lab import START
from mdrm_nb.errors import InputError
from mdrm_nb.files import make_folder, write_whole
from mdrm_nb.report import content
from mdrm_nb.report.build import Job
from mdrm_nb.report.execute import read_notebook
from mdrm_nb.report.exporters import HtmlExporter


def build_site(source: Path, target: Path, solutions: bool, announce: Callable[[str], object]) -> Path:
    """Run every notebook in `source`, and return the start page. Nothing is written unless all of them run."""
    paths = sorted(source.glob("*.ipynb"), key=lambda path: (path.name != START, path.name))
    if not paths:
        raise InputError(f"{source}: there are no notebooks in this folder. Copy the course there with: mdrm-nb lab")
    make_folder(target)
    titles = [content.title_of(content.notebook_items(read_notebook(path))) for path in paths]
    addresses = [path.with_suffix(".html").name for path in paths]
    exporter, pages = HtmlExporter(solutions=solutions, linked=True, logs_warnings=False), []
    for index, path in enumerate(paths):
        announce(f"[{index + 1}/{len(paths)}] {path.name}")
        neighbours = [(f"← {titles[index - 1]}", addresses[index - 1]), ("Contents", addresses[0])] if index else []
        neighbours += [(f"{titles[index + 1]} →", addresses[index + 1])] if index + 1 < len(paths) else []
        resources = {"metadata": {"path": str(source)}, "neighbours": neighbours}
        page, resources = exporter.from_notebook_node(Job(path, progress=False).execute(), resources)
        pages.append(page)
        for warning in resources["warnings"]:
            announce(f"Warning: {path.name}: {warning}")
    for address, page in zip(addresses, pages, strict=True):
        write_whole(target / address, page.encode())
    return target / addresses[0]
