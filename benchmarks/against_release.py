"""Processor time and memory beside an earlier release: `python benchmarks/against_release.py ITS_PYTHON`."""

import subprocess
import sys
import tempfile

from measure import show

_START = """\
import time, numpy as np, mdrm_nb as md
def study_of(size, count):
    inputs = {f"x{i}": md.Lognormal(1, cov=0.1 + 0.01 * (i % 11)) for i in range(size)}
    def model(**named):
        x = np.array(list(named.values()))
        return {f"Y{j}": np.mean(x * np.sqrt(np.roll(x, j + 1, axis=0)), axis=0) for j in range(count)}
    responses = {f"Y{j}": {"fails_above": 1 + 0.8 / size**0.5} for j in range(count)}
    return md.Study(inputs, model, responses=responses, vectorized=True)
def timed(work):
    work()
    start = time.process_time()
    for _ in range(12):
        work()
    return (time.process_time() - start) / 12
"""
_EXPLORER = """\
from itertools import cycle
from mdrm_nb import widgets
explorer = widgets.Explorer("punching-shear")
control = {control}
values = cycle({values})
print(timed(lambda: setattr(control, "value", next(values))))
"""
MEASURES = {
    "A black box with 20 inputs, s": "print(timed(lambda: study_of(20, 1).analyze(progress=False)))",
    "One move of a slider of the explorer, s": _EXPLORER.format(
        control="next(iter(explorer.inputs.values())).mean",
        values="[control.value + steps * control.step for steps in range(1, 7)]",
    ),
    "A new limit in the explorer, s": _EXPLORER.format(control="explorer.limit", values='["100", "101"]'),
    "Memory at 100 inputs and 40 responses, MB": (
        "study_of(100, 40).analyze(progress=False)\n"
        "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) / 1024)"
    ),
}


def measured(python: str, code: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run([python, "-c", _START + code], cwd=folder, capture_output=True, text=True, check=True)
    return float(done.stdout.split()[-1])


def main(earlier_python: str) -> None:
    rows = []
    for name, code in MEASURES.items():
        repeats = 1 if "Memory" in name else 5
        pairs = [[measured(python, code) for python in (sys.executable, earlier_python)] for _ in range(repeats)]
        # Other work on the machine can only add time, so the least time is the most repeatable.
        now, before = map(min, zip(*pairs, strict=True))
        rows.append([name, f"{now:.3g}", f"{before:.3g}", f"{now / before:.2f}"])
    show("Beside the earlier release", ["Measure", "This version", "The earlier one", "Ratio"], rows)


if __name__ == "__main__":
    main(sys.argv[1])
