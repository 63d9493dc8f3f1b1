"""The tests here share one batch's kernels, which start in a tenth of the time."""

from contextlib import closing

import every_kind as specimen
import nbformat
import pytest

from mdrm_nb.report.batch import write_batch
from mdrm_nb.report.build import Job
from mdrm_nb.report.kernels import batch_kernels


@pytest.fixture(scope="session")
def kernels(tmp_path_factory):
    with closing(batch_kernels(tmp_path_factory.mktemp("kernels"), for_studies=True)) as shared:
        yield shared


@pytest.fixture
def run_batch(kernels, tmp_path, monkeypatch):
    """Runs the test's cases.csv into out/, and gives all that the batch said."""

    def run(job, suffix=".html"):
        said = []
        said += write_batch(job, tmp_path / "cases.csv", tmp_path / "out", suffix, said.append)
        return "\n".join(said)

    monkeypatch.setattr("mdrm_nb.report.batch.batch_kernels", lambda *_, **__: kernels)
    monkeypatch.setattr(kernels, "close", lambda: None)
    return run


@pytest.fixture(scope="session")
def slab_report(kernels):
    job = Job("punching-shear", {"responses.V.fails_above": "900"}, kernels=kernels)
    return job, job.execute()


@pytest.fixture(scope="session")
def every_kind(kernels, tmp_path_factory):
    path = specimen.write(tmp_path_factory.mktemp("every-kind"))
    return path, Job(path, progress=False, kernels=kernels).execute()


@pytest.fixture
def export(tmp_path):
    """Exports Markdown cells and outputs, given as text and as MIME bundles, with no kernel."""

    def run(suffix, *parts, **options):
        new = nbformat.v4
        cells = [
            new.new_markdown_cell(part)
            if isinstance(part, str)
            else new.new_code_cell(outputs=[new.new_output("display_data", part)])
            for part in parts
        ]
        return Job(tmp_path / "own.ipynb", **options).export(new.new_notebook(cells=cells), suffix)

    return run
