"""Verdicts on formulas drawn at random, which no one chose and nothing was tuned on."""

from typing import Any

import numpy as np
from accuracy import as_black_box
from measure import show
from tail_truth import LEVELS, simulate

import mdrm_nb as md

SEEDS, SAMPLES = range(10_000, 10_600), 3_000_000
LARGEST_COV = {"normal": 0.17, "lognormal": 0.4, "gumbel": 0.4, "weibull": 0.3}


def formula(names: list[str], random: np.random.Generator, may_be_margin: bool = False) -> str:
    """A tree of products, ratios, sums and root sums of squares, in which an input may appear twice."""
    if len(names) == 1:
        return names[0] if random.random() < 0.65 else f"{names[0]}**({random.choice([2, 0.5, -1, 3, 1.5])})"
    split = int(random.integers(1, len(names)))
    repeated = names[:1] if split > 1 and random.random() < 0.15 else []
    a, b = formula(names[:split], random), formula(names[split:] + repeated, random)
    if may_be_margin and random.random() < 0.45:
        return f"{random.uniform(1.5, 4):.2f}*({a}) - ({b})"
    u = round(random.uniform(0.2, 0.8), 2)
    joins = [f"({a})*({b})", f"({a})/({b})", f"{u}*({a}) + {1 - u:.2f}*({b})", f"sqrt({u}*({a})**2 + ({b})**2)"]
    return str(random.choice(joins, p=[0.35, 0.2, 0.35, 0.1]))


def problem(seed: int) -> tuple[dict[str, Any], str]:
    random = np.random.default_rng(seed)
    families = map(str, random.choice(list(LARGEST_COV), random.integers(2, 9), p=[0.38, 0.38, 0.13, 0.11]))
    inputs = {
        f"x{i}": {"distribution": family, "mean": 1.0, "std": random.uniform(0.03, LARGEST_COV[family])}
        for i, family in enumerate(families)
    }
    return inputs, formula(list(inputs), random, may_be_margin=True)


def main() -> None:
    factors: dict[str, list[float]] = {"checked": [], "unchecked": [], "unreliable": []}
    for inputs, text in map(problem, SEEDS):
        with np.errstate(all="ignore"):
            sample = simulate({"inputs": inputs, "responses": {"Y": {"formula": text}}}, SAMPLES)
        below, above = (np.nanquantile(sample, levels) for levels in (LEVELS, 1 - LEVELS))
        result = as_black_box(md.Study(inputs, text, fails_below=below, fails_above=above)).analyze()
        for entry, true in zip(result["Y"].failure, [*LEVELS, *LEVELS], strict=True):
            ratio = (entry.probability or 1e-300) / true
            factors[entry.verdict].append(max(ratio, 1 / ratio))
    rows = [
        [
            f"`{verdict}`",
            len(found),
            *(sum(factor <= most for factor in found) for most in (1.25, 2)),
            f"{max(found):.3g}",
        ]
        for verdict, found in factors.items()
        if found
    ]
    show(
        f"Tails of {len(SEEDS)} random formulas", ["Verdict", "Probabilities", "Within 1.25", "Within 2", "Worst"], rows
    )
