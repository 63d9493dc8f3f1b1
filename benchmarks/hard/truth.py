"""Recompute truths.json: in the benchmarks folder, `python -m hard.truth`, or name the problems.

Importance sampling of the real function gives each truth. A subset simulation (Au and Beck, 2001) places its
density, and gives a second, rougher estimate that is printed beside it. Neither shares code with the package.
"""

import json
import sys
import zlib
from dataclasses import asdict

import numpy as np
from scipy import cluster, special

from hard import development, standard, unseen
from hard.problem import TRUTHS, Array, Problem, Truth
from hard.space import Space

PARTICLES, KEPT_SHARE, MOVES, MOST_LEVELS = 6000, 0.2, 8, 20
CENTRES, WIDE_SHARE = 24, 0.3
CHUNK, FEWEST_SAMPLES, MOST_SAMPLES, WANTED_ERROR = 50_000, 300_000, 10_000_000, 0.007


def subset_simulation(space: Space, random: np.random.Generator) -> tuple[float, Array]:
    """A rough probability, and points that fail."""
    points = random.standard_normal((PARTICLES, space.size))
    margins, probability, step = space.margin(points), 1.0, 0.6
    for _ in range(MOST_LEVELS):
        # Points on the level itself are dropped, so that a plateau is left behind.
        level = max(0.0, np.quantile(margins, KEPT_SHARE))
        kept = np.flatnonzero(margins < level)
        probability *= len(kept) / PARTICLES
        chosen = np.resize(random.permutation(kept), PARTICLES)
        points, margins = points[chosen], margins[chosen]
        for _ in range(MOVES):
            proposed = np.sqrt(1 - step**2) * points + step * random.standard_normal(points.shape)
            found = space.margin(proposed)
            accepted = found < level
            points[accepted], margins[accepted] = proposed[accepted], found[accepted]
            step = min(1.0, step * np.exp(accepted.mean() - 0.4))
        if level == 0:
            return probability, points
    raise RuntimeError(f"{space.problem.name}: no failure after {MOST_LEVELS} levels.")


def importance_sampling(space: Space, failed: Array, random: np.random.Generator) -> Truth:
    """Unit normals on clusters of failed points, and a wide normal on the origin for any region that they miss."""
    centres, _ = cluster.vq.kmeans(failed, CENTRES, iter=1, rng=random)
    counts = np.bincount(cluster.vq.vq(failed, centres)[0], minlength=len(centres))
    shares = np.append((1 - WIDE_SHARE) * counts / counts.sum(), WIDE_SHARE)
    scales = np.append(np.ones(len(centres)), max(1.0, np.sqrt(np.mean(failed**2))))
    centres = np.vstack([centres, np.zeros(space.size)])
    total = squares = 0.0
    for samples in range(CHUNK, MOST_SAMPLES + 1, CHUNK):
        parts = random.choice(len(shares), CHUNK, p=shares)
        points = centres[parts] + scales[parts, None] * random.standard_normal((CHUNK, space.size))
        points = points[space.margin(points) < 0]
        radii = np.sum(points**2, axis=1, keepdims=True)
        distances = radii - 2 * points @ centres.T + np.sum(centres**2, axis=1)
        log_ratios = (radii - distances / scales**2) / 2 - space.size * np.log(scales)
        weights = np.exp(-special.logsumexp(log_ratios, b=shares, axis=1))
        total, squares = total + weights.sum(), squares + weights @ weights
        error = np.sqrt(squares / total**2 - 1 / samples)
        if samples >= FEWEST_SAMPLES and error <= WANTED_ERROR:
            found_by = f"importance sampling, {samples:,} samples"
            return Truth(float(f"{total / samples:.4g}"), float(f"{error:.2g}"), found_by)
    raise RuntimeError(f"{space.problem.name}: the error is still {error:.1%} after {MOST_SAMPLES:,} samples.")


def recompute(problem: Problem) -> Truth:
    space, random = Space(problem), np.random.default_rng(zlib.crc32(problem.name.encode()))
    rough, failed = subset_simulation(space, random)
    truth = importance_sampling(space, failed, random)
    print(f"{problem.name:20} {truth.probability:.3e} ± {truth.relative_error:.1%}   subset simulation {rough:.2e}")
    return truth


def main(names: list[str]) -> None:
    problems = {problem.name: problem for problem in (*standard.PROBLEMS, *unseen.PROBLEMS, *development.PROBLEMS)}
    if unknown := set(names) - set(problems):
        sys.exit(f"Unknown problem {min(unknown)}. Choose from: {', '.join(problems)}")
    truths = json.loads(TRUTHS.read_text(encoding="utf-8")) if names else {}
    truths |= {name: asdict(recompute(problems[name])) for name in names or problems}
    TRUTHS.write_text(json.dumps(truths, indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
