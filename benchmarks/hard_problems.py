"""Hard black-box problems, beside OpenTURNS.

python benchmarks/hard_problems.py [standard|unseen|development] [--no-peers]
"""

import sys
import time
from dataclasses import dataclass

import numpy as np
from hard import development, peers, standard, unseen
from hard.problem import Problem
from measure import show

SETS = {"standard": standard.PROBLEMS, "unseen": unseen.PROBLEMS, "development": development.PROBLEMS}
SETTINGS = {"Default": {}, "`--budget 600`": {"budget": 600}, "`--confirm`": {"confirm": True}}
PEERS = {"OpenTURNS SORM": peers.sorm, "OpenTURNS subset sampling": peers.subset_sampling}
COLUMNS = [
    "Method",
    "Within 1.25",
    "Within 2",
    "Median runs",
    "`checked`",
    "`checked` and within 1.25",
    "Worst `checked`",
    "Intervals that hold",
]


@dataclass(frozen=True)
class Outcome:
    problem: Problem
    probability: float | None
    runs: int
    checked: bool | None = None
    interval: list[float] | None = None
    seconds: float = 0.0

    @property
    def factor(self) -> float:
        ratio = (self.probability or 1e-300) / self.problem.truth.probability
        return max(ratio, 1 / ratio)

    @property
    def covered(self) -> bool:
        return self.interval is not None and self.interval[0] <= self.problem.truth.probability <= self.interval[1]


def ours(problem: Problem, **options: object) -> Outcome:
    start = time.process_time()
    result = problem.study().analyze(progress=False, **options)
    entry, seconds = result["Y"].failure[0].to_dict(), time.process_time() - start
    return Outcome(
        problem, entry["probability"], result.runs, entry["verdict"] == "checked", entry["interval"], seconds
    )


def row(name: str, found: list[Outcome]) -> list[object]:
    factors = np.array([one.factor for one in found])
    checked = np.array([one.factor for one in found if one.checked])
    counts = [(factors <= 1.25).sum(), (factors <= 2).sum(), f"{np.median([one.runs for one in found]):g}"]
    if found[0].checked is None:
        return [name, *counts, "", "", "", ""]
    intervals = f"{sum(one.covered for one in found)} of {sum(one.interval is not None for one in found)}"
    return [name, *counts, len(checked), (checked <= 1.25).sum(), f"{max(checked, default=1):.2f}", intervals]


def main(names: tuple[str, ...] = tuple(SETS), with_peers: bool = True) -> None:
    for name in names:
        problems = SETS[name]
        found = {label: [ours(one, **settings) for one in problems] for label, settings in SETTINGS.items()}
        for label, peer in PEERS.items():
            if with_peers:
                answers = [(problem, peer(problem)) for problem in problems]
                found[label] = [Outcome(problem, one.probability, one.runs) for problem, one in answers]
        show(f"Hard problems, {name}: {len(problems)}", COLUMNS, [row(*item) for item in found.items()])
        wrong = [
            [label, one.problem.name, f"{one.factor:.2f}", one.checked, one.runs]
            for label in list(SETTINGS)[1:]
            for one in found[label]
            if one.factor > 1.25 or not one.checked
        ]
        show("Not both within 1.25 and `checked`", ["Method", "Problem", "Factor", "`checked`", "Runs"], wrong)
        slowest = max(one.seconds for one in found["`--budget 600`"] if len(one.problem.inputs) <= 20)
        print(f"\nThe slowest on a budget, with up to 20 inputs, took {slowest:.1f} s of processor time.", flush=True)


if __name__ == "__main__":
    main(tuple(sys.argv[1:2]) or tuple(SETS), "--no-peers" not in sys.argv)
