"""The figures of docs/examples/slabs.md: convergence, assumptions, and M-DRM beside Monte Carlo."""

import argparse
import time

from measure import show

import mdrm_nb as md
from mdrm_nb.examples.models.slabs.specimens import punch

# The strengths of the specimens themselves, where they differ from the studies' means.
MEASURED = {"slab-sb1": {"fc": 44, "fy": 455, "fy_top": 455}, "slab-sb4": {"fc": 41}}
MESHES = [{"elements": n} for n in (3, 6, 12, 18)] + [{"layers": 48}]
ASSUMPTIONS = [{}, {"ft": 0.01}, {"dg": 20}, {"d": 85}]


def variations(title, changes, starts):
    rows = []
    for change in changes:
        failures = [punch(**start | change) for start in starts.values()]
        label = ", ".join(f"{name} = {value}" for name, value in change.items()) or "None"
        rows.append([label, *(f"{one['load']:.1f} kN, {one['deflection']:.2f} mm" for one in failures)])
    show(title, ["Change", *starts], rows)


def beside_simulation(name, samples):
    study, results, times = md.load(name), [], []
    for method, settings in (("mdrm", {}), ("monte-carlo", {"samples": samples})):
        start = time.process_time()
        results.append(study.analyze(method, progress=False, **settings))
        times.append(time.process_time() - start)
    mdrm, simulation = results
    rows = [["Runs", mdrm.runs, f"{samples}, of which {simulation['load'].failed} failed", ""]]
    rows.append(["CPU seconds", f"{times[0]:.1f}", f"{times[1]:.0f}, {times[1] / times[0]:.0f} times as many", ""])
    for response, theirs in simulation.items():
        for key, (low, high) in (("mean", theirs.mean_interval), ("std", theirs.std_interval)):
            values = (f"{getattr(result[response].moments, key):.4g}" for result in results)
            rows.append([f"{response}, {key}", *values, f"{low:.4g} to {high:.4g}"])
    ours, theirs = (result["load"].to_dict()["failure"][0] for result in results)
    probabilities = f"{ours['probability']:.2g} ({ours['verdict']})", f"{theirs['hits']} trials"
    rows.append([f"P(load < {ours['limit']:g})", *probabilities, "{:.2g} to {:.2g}".format(*theirs["interval"])])
    show(name, ["", "M-DRM", "Monte Carlo", "95% interval"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    options = parser.parse_args()
    studies = {name: md.load(name) for name in MEASURED}
    means = {name: {**study.input_grid().cut_point, **study.constants} for name, study in studies.items()}
    variations("Meshes, at the means", MESHES, means)
    variations("Assumptions, at the measured strengths", ASSUMPTIONS, {n: means[n] | MEASURED[n] for n in means})
    for name in studies:
        beside_simulation(name, options.samples)


if __name__ == "__main__":
    main()
