"""M-DRM beside Monte Carlo on the frame examples: runs, time, and the error in the roof's sway. Or FORM."""

import argparse
import time

import numpy as np

import mdrm_nb as md
from mdrm_nb.examples import catalog
from mdrm_nb.examples.models.frames.stored import store_steel_frame_trials


def timed(study, *method, **settings):
    start = time.process_time()
    result = study.analyze(*method, progress=False, **settings)
    return result, time.process_time() - start


def benchmark(name, samples, store):
    study = md.load(name)
    mdrm, mdrm_time = timed(study)
    simulation, simulation_time = timed(study, "monte-carlo", samples=samples)
    roof = "u" if "u" in mdrm.responses else "u16"
    ours, theirs = mdrm[roof], simulation[roof]
    print(f"{name}: M-DRM {mdrm.runs} runs; Monte Carlo {samples} trials, of which {theirs.failed} gave no number")
    print(f"  Monte Carlo took {simulation_time / mdrm_time:.2f} times M-DRM's CPU time")
    for key, (low, high) in (("mean", theirs.mean_interval), ("std", theirs.std_interval)):
        value, reference = getattr(ours.moments, key), getattr(theirs.moments, key)
        print(
            f"  {key}: {value:.2f} against {reference:.2f} mm (95% interval {low:.2f} to {high:.2f}), "
            f"error {value / reference - 1:+.1%}"
        )
    for own, simulated in zip(ours.to_dict()["failure"], theirs.to_dict()["failure"], strict=True):
        low, high = simulated["interval"]
        print(
            f"  P(sway > {own['limit']:g} mm): {own['probability']:.2g} ({own['verdict']}) against "
            f"{simulated['hits']} trials (95% interval {low:.2g} to {high:.2g})"
        )
    if store and name == "steel-frame":
        store_steel_frame_trials(np.concatenate(theirs.distribution._curve.chunks))


def by_form(name):
    result, seconds = timed(md.load(name), "form")
    print(f"{name}: FORM {result.runs} runs, {seconds:.0f} s of CPU")
    for response in result.values():
        for failure in response.to_dict()["failure"]:
            if failure["probability"] is None:
                print(f"  {failure['reason']}")
                continue
            leading = sorted(failure["importance"].items(), key=lambda pair: -pair[1])[:4]
            print(
                f"  P(sway > {failure['limit']:g} mm): {failure['probability']:.3g}, index {failure['beta']:.3f}, "
                f"{failure['iterations']} iterations; importance " + ", ".join(f"{n} {v:.2f}" for n, v in leading)
            )


def main():
    frames = [name for name in catalog.names() if name.startswith(("steel-frame", "rc-frame", "moment-frame"))]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", nargs="*", default=["steel-frame", "rc-frame"], help=", ".join(frames))
    parser.add_argument("--samples", type=int, default=2000)
    parser.add_argument("--store", action="store_true", help="Replace the notebook's stored trials of steel-frame.")
    parser.add_argument("--form", action="store_true", help="Run FORM instead, as the source does on the pushovers.")
    options = parser.parse_args()
    for name in options.examples:
        if name not in frames:
            parser.error(f"{name} is not a frame example. Choose from: {', '.join(frames)}")
        if options.form:
            by_form(name)
        else:
            benchmark(name, options.samples, options.store)


if __name__ == "__main__":
    main()
