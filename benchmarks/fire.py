"""M-DRM beside Monte Carlo of the same model, in fire: python benchmarks/fire.py [NAME ...] [--samples N]"""

import argparse
import time

import mdrm_nb as md
from mdrm_nb.display.table import Table, significant


def timed(study, method, **settings):
    start = time.process_time()
    result = study.analyze(method, progress=False, **settings)
    return result, time.process_time() - start


def row(label, estimate, simulated, interval):
    half_width = (interval[1] - interval[0]) / 2
    errors = (f"{estimate / simulated - 1:+.2%}", f"±{half_width / simulated:.2%}") if simulated else (None, None)
    return [label, significant(estimate, 4), significant(simulated, 4), *errors]


def compare(name, samples):
    study = md.load(name)
    # This solves and keeps the temperatures, so that neither method pays for them.
    study.input_grid().evaluate(progress=False)
    mdrm, mdrm_time = timed(study, "mdrm")
    simulation, simulation_time = timed(study, "monte-carlo", samples=samples)
    rows = []
    for response, ours in mdrm.to_dict()["responses"].items():
        theirs = simulation[response].to_dict()
        rows += [
            row(f"{response}, {key}", ours[key], theirs[key], theirs[f"{key}_interval"]) for key in ("mean", "std")
        ]
        for found, counted in zip(ours["failure"], theirs["failure"], strict=True):
            label = f"P({response} {found['side']} {found['limit']:g}), {found['verdict']}"
            rows.append(row(label, found["probability"], counted["probability"], counted["interval"]))
    failed = max(answer.failed for answer in simulation.responses.values())
    note = (
        f"M-DRM made {mdrm.runs} runs and Monte Carlo {simulation.runs:,}, of which {failed} failed. "
        f"Monte Carlo took {simulation_time / mdrm_time:.3g} times as long ({simulation_time:.1f} s of CPU)."
    )
    return Table(name, ["Quantity", "M-DRM", "Monte Carlo", "Difference", "Sampling error, 95%"], rows, note=note)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=10000, help="Monte Carlo trials for each example")
    parser.add_argument("names", nargs="*", default=["fire-slab", "fire-column", "fire-frame"], help="the examples")
    arguments = parser.parse_args()
    for name in arguments.names:
        print(compare(name, arguments.samples), end="\n\n")
