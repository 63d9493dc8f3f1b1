"""The example prestress-wall beside the print, and M-DRM beside Monte Carlo."""

import argparse
import math
import time

import mdrm_nb as md
from mdrm_nb.display.table import Table, significant
from mdrm_nb.examples.models.containment import comparison
from mdrm_nb.examples.models.containment.wall import SPECIMENS


def timed(study, method, **settings):
    start = time.process_time()
    return study.analyze(method, progress=False, **settings), time.process_time() - start


def rows(mdrm, simulated):
    """Each statistic by both methods, with the simulation's standard error."""
    for name in mdrm.responses:
        ours, theirs = mdrm[name].moments, simulated[name].moments
        error = theirs.std / math.sqrt(simulated.runs)
        yield f"{name} mean (µε)", ours.mean, theirs.mean, error
        yield f"{name} std (µε)", ours.std, theirs.std, error * math.sqrt(theirs.kurtosis - 1) / 2
    ours, theirs = (result["hoop"].failure[0].probability for result in (mdrm, simulated))
    yield "P(hoop > 0)", ours, theirs, math.sqrt(theirs * (1 - theirs) / simulated.runs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=20_000)
    parser.add_argument("--specimen", type=int, choices=(1, 2, 3, 8), default=1)
    parser.add_argument("--losses", type=float, nargs="+", default=(15, 50))
    options = parser.parse_args()
    wall = md.load("prestress-wall")
    lines = comparison.regression_table(
        comparison.loss_scenarios(wall.changed({"constants.specimen": specimen})) for specimen in SPECIMENS
    )
    print(comparison.no_loss_table(wall), comparison.proof_test_table(wall), lines, sep="\n\n", end="\n\n")
    # Neither method should pay for the imports and the mesh.
    wall.analyze(progress=False)
    for loss in options.losses:
        study = md.load("prestress-wall", {"constants.specimen": options.specimen, "constants.loss": loss})
        mdrm, mdrm_time = timed(study, "mdrm")
        simulated, simulated_time = timed(study, "monte-carlo", samples=options.samples)
        table = Table(
            f"Specimen {options.specimen}, loss {loss:g}%",
            ["Statistic", f"M-DRM, {mdrm.runs} runs", f"Monte Carlo, {simulated.runs} runs", "Difference", "Std error"],
            [
                [
                    name,
                    significant(ours, 4),
                    significant(theirs, 4),
                    significant(ours - theirs, 2),
                    significant(error, 2),
                ]
                for name, ours, theirs, error in rows(mdrm, simulated)
            ],
            note=f"Simulating took {simulated_time / mdrm_time:.0f} times M-DRM's {mdrm_time:.2f} s of CPU (one run).",
        )
        print(table, end="\n\n")


if __name__ == "__main__":
    main()
