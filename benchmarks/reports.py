"""A report and a batch of them, against stock papermill and nbconvert on a notebook of one cell. It needs Linux."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import nbformat
import psutil
from measure import show

_CELL = "import scipy.stats\nimport matplotlib.pyplot as plt\nplt.plot([0, 1]);"
_STOCK = """\
import nbconvert, papermill
notebook = papermill.execute_notebook("one.ipynb", None, kernel_name="python3", language="python", progress_bar=False)
open("one.html", "w", encoding="utf-8").write(nbconvert.HTMLExporter().from_notebook_node(notebook)[0])"""
_ROUNDS = 3
_SECONDS_BETWEEN_LOOKS = 0.25


class _Cost(NamedTuple):
    wall: float
    cpu: float
    peak: float
    late: float


def _processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _megabytes(process: psutil.Process) -> float:
    """With shared pages counted once, and without libraries' files, whose share depends on what else is running."""
    return float(Path(f"/proc/{process.pid}/smaps_rollup").read_text().split("Pss_Anon:")[1].split()[0]) / 1024


def _run(words: list[str], folder: str) -> _Cost:
    """The memory is of all the command's processes together: its peak, and its median over the last fifth."""
    start, cpu, looks = time.perf_counter(), _processor_seconds(), []
    command = subprocess.Popen(
        [sys.executable, *words], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while command.returncode is None:
        with suppress(psutil.Error, OSError, IndexError):
            process = psutil.Process(command.pid)
            looks.append(sum(map(_megabytes, [process, *process.children(recursive=True)])))
        with suppress(subprocess.TimeoutExpired):
            command.wait(_SECONDS_BETWEEN_LOOKS)
    if command.returncode:
        raise subprocess.CalledProcessError(command.returncode, words)
    late = statistics.median(looks[-len(looks) // 5 :])
    return _Cost(time.perf_counter() - start, _processor_seconds() - cpu, max(looks), late)


def _batch(rows: int, jobs: int, folder: str) -> _Cost:
    cases = [f"Student {row},{28 + 8 * row / rows},{80 + row % 17}" for row in range(rows)]
    Path(folder, "cases.csv").write_text("\n".join(["case,inputs.fc.mean,inputs.d.mean", *cases]))
    with tempfile.TemporaryDirectory() as output:
        return _run(
            ["-m", "mdrm_nb", "batch", "punching-shear", "cases.csv", "-o", output, "--jobs", str(jobs)], folder
        )


def _median(costs: list[_Cost]) -> _Cost:
    return _Cost(*map(statistics.median, zip(*costs, strict=True)))


def _row(label: str, cost: _Cost, stock: _Cost, reports: int) -> list[str]:
    ratios = [f"{cost.wall / (reports * stock.wall):.3f}", f"{cost.cpu / (reports * stock.cpu):.3f}"]
    return [label, f"{cost.wall:.1f} s", f"{cost.cpu:.1f} s", *ratios, f"{cost.peak:.0f} MB", f"{cost.late:.0f} MB"]


def main() -> None:
    singles = {"Stock": ["-c", _STOCK]}
    singles |= {
        kind: ["-m", "mdrm_nb", "report", "punching-shear", "-o", f"a.{kind}"] for kind in ("html", "pdf", "docx")
    }
    with tempfile.TemporaryDirectory() as folder:
        nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(_CELL)]), Path(folder, "one.ipynb"))
        loads = [os.getloadavg()[0]]
        rounds = [[_run(words, folder) for words in singles.values()] for _ in range(_ROUNDS)]
        costs = [_median(list(column)) for column in zip(*rounds, strict=True)]
        table = [_row(f"One report: {name}", cost, costs[0], 1) for name, cost in zip(singles, costs, strict=True)]
        # Stock runs share nothing, so 50 take 50 times as long as one. It is timed on each side of every batch.
        before = _run(singles["Stock"], folder)
        for rows, jobs in ((50, 1), (50, 2), (500, 2)):
            loads.append(os.getloadavg()[0])
            cost, after = _batch(rows, jobs, folder), _run(singles["Stock"], folder)
            table.append(_row(f"{rows} rows, `--jobs {jobs}`", cost, _median([costs[0], before, after]), rows))
            before = after
    columns = ["Reports", "Time", "Processor time", "Time over stock's", "Processor time over stock's", "Peak memory"]
    show("Reports", [*columns, "Memory near the end"], table)
    print(f"\nThe load before each stage was {', '.join(f'{load:.1f}' for load in loads)}.")
