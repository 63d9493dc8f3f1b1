"""`--confirm` on hard black-box problems, beside OpenTURNS; and how often its interval holds the truth.

python benchmarks/confirmed.py [unseen|development] [SEEDS]
"""

import sys
import time
from dataclasses import dataclass

import numpy as np
from hard import development, peers, unseen
from hard.problem import Problem
from measure import show

SETS = {"unseen": unseen.PROBLEMS, "development": development.PROBLEMS}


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
    factors, checked = np.array([one.factor for one in found]), [one.factor for one in found if one.checked]
    verdicts = ["", ""] if found[0].checked is None else [len(checked), f"{max(checked, default=1):.2f}"]
    return [
        name,
        (factors <= 1.25).sum(),
        (factors <= 2).sum(),
        f"{np.median([one.runs for one in found]):g}",
        *verdicts,
    ]


def main(names: tuple[str, ...] = ("unseen", "development"), seeds: int = 5) -> None:
    columns = ["Method", "Within 1.25", "Within 2", "Median runs", "`checked`", "Worst `checked`"]
    for name in names:
        problems = SETS[name]
        first = [ours(problem, confirm=True) for problem in problems]
        rows = [
            row("Default", [ours(one) for one in problems]),
            row("`--refine`", [ours(one, refine=True) for one in problems]),
        ]
        rows.append(row("`--confirm`", first))
        for label, peer in (("SORM", peers.sorm), ("subset sampling", peers.subset_sampling)):
            found = [(problem, peer(problem)) for problem in problems]
            rows.append(
                row(f"OpenTURNS {label}", [Outcome(problem, one.probability, one.runs) for problem, one in found])
            )
        show(f"Hard problems, {name}: {len(problems)}", columns, rows)
        every = first + [ours(problem, confirm=True, seed=seed) for seed in range(1, seeds) for problem in problems]
        show(f"`--confirm` on {seeds} seeds: {len(every)} analyses", columns, [row("`--confirm`", every)])
        with_interval = [one for one in every if one.interval]
        print(f"\n{sum(one.covered for one in with_interval)} of {len(with_interval)} intervals hold the truth.")
        print(f"{sum(one.factor > 2 for one in every if one.checked)} `checked` are off by more than a factor 2.")
        slowest = max(one.seconds for one in every if len(one.problem.inputs) <= 20)
        print(f"The slowest with up to 20 inputs took {slowest:.1f} s of processor time.", flush=True)


if __name__ == "__main__":
    main(tuple(sys.argv[1:2]) or tuple(SETS), int(sys.argv[2]) if sys.argv[2:] else 5)
