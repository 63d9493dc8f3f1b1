"""The plate with a hole: M-DRM and the Neumann series beside Monte Carlo, and the effect of the modes kept.

python benchmarks/fields.py --samples 5000
"""

import argparse
import time
from typing import Any

from measure import show

import mdrm_nb as md
from mdrm_nb.examples.models.plate import printed

NAMES = list(printed.SIMULATED)


def timed(method: str, changes: dict[str, Any], **settings: Any) -> tuple[Any, float]:
    study, start = md.load("plate-with-hole", changes), time.process_time()
    result = study.analyze(method, progress=False, **settings)
    # The result works out some of its parts only when asked.
    result.to_dict()
    return result, time.process_time() - start


def methods(samples: int) -> None:
    """The three simulations share their trials, so their differences are free of sampling noise."""
    timed("mdrm", {"fields.modulus.modes": 3})  # pays for the imports and the mesh
    found = {
        "Monte Carlo": timed("monte-carlo", {}, samples=samples),
        "Neumann, order 2": timed("monte-carlo", {"constants.neumann_order": 2}, samples=samples),
        "Neumann, order 4": timed("monte-carlo", {"constants.neumann_order": 4}, samples=samples),
        "M-DRM": timed("mdrm", {}),
        "Additive reduction": timed("additive", {}),
    }
    simulated, slowest = found["Monte Carlo"]
    rows = [
        [label, f"{result.runs:,}", f"{slowest / seconds:.1f}", *(f"{result[name].moments.std:.4g}" for name in NAMES)]
        for label, (result, seconds) in found.items()
    ]
    intervals = [(simulated[name].std_interval, simulated[name].moments.std) for name in NAMES]
    rows.append(["Sampling error, 95%", "", "", *(f"±{(high - low) / 2 / std:.1%}" for (low, high), std in intervals)])
    rows.append(["Monte Carlo against the print", "", "", *against_print(simulated)])
    show("Standard deviations", ["Method", "Runs", "Time ratio", *NAMES], rows)


def against_print(result: Any) -> list[str]:
    return [f"{result[name].moments.std / std - 1:+.1%}" for name, std in printed.SIMULATED.items()]


def modes() -> None:
    rows = []
    for kernel, count in [*(("exponential", count) for count in (3, 6, 12, 37, 100)), ("separable-exponential", 37)]:
        study = md.load("plate-with-hole", {"fields.modulus.kernel": kernel, "fields.modulus.modes": count})
        result = study.analyze(checks=False, progress=False)
        rows.append([kernel, count, f"{study.fields['modulus'].variance_left_out:.0%}", *against_print(result)])
    show("M-DRM against the printed simulation", ["Kernel", "Modes", "Left out", *NAMES], rows)


def main(samples: int = 5000) -> None:
    methods(samples)
    modes()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=5000, help="Monte Carlo trials")
    main(parser.parse_args().samples)
