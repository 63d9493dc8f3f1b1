"""A black-box problem with one limit, and the tables of its inputs."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

import mdrm_nb as md

Array = NDArray[np.float64]
Table = dict[str, Any]
Function = Callable[..., Array]
Correlations = Mapping[tuple[str, str], float]
TRUTHS = Path(__file__).with_name("truths.json")


@dataclass(frozen=True)
class Truth:
    probability: float
    relative_error: float  # One standard error, over the probability.
    found_by: str


@dataclass(frozen=True)
class Problem:
    """`function` takes each input by name, as an array. Correlations are Pearson's, under the Nataf model."""

    name: str
    kind: str
    inputs: Mapping[str, Table]
    correlations: Correlations
    function: Function
    side: Literal["below", "above"]
    limit: float

    @property
    def truth(self) -> Truth:
        return Truth(**json.loads(TRUTHS.read_text(encoding="utf-8"))[self.name])

    def respond(self, points: Array) -> Array:
        """The response at each row of input values."""
        return self.function(**dict(zip(self.inputs, points.T, strict=True)))

    def study(self) -> md.Study:
        limit: dict[str, Any] = {f"fails_{self.side}": self.limit}
        correlations = self.correlations or None
        return md.Study(
            self.inputs, self.function, correlations=correlations, title=self.name, vectorized=True, **limit
        )


@dataclass
class Kind:
    """Collects the functions that `fails` decorates, as problems named after them."""

    name: str
    problems: list[Problem] = field(default_factory=list)

    def fails(
        self,
        side: Literal["below", "above"],
        limit: float,
        correlations: Correlations | None = None,
        /,
        **inputs: Table,
    ) -> Callable[[Function], Function]:
        def collect(function: Function) -> Function:
            name = function.__name__.replace("_", "-")
            self.problems.append(Problem(name, self.name, inputs, correlations or {}, function, side, limit))
            return function

        return collect


def normal(mean: float, std: float) -> Table:
    return {"distribution": "normal", "mean": mean, "std": std}


def lognormal(mean: float, std: float) -> Table:
    return {"distribution": "lognormal", "mean": mean, "std": std}


def gumbel(mean: float, std: float) -> Table:
    return {"distribution": "gumbel", "mean": mean, "std": std}


def weibull(mean: float, std: float) -> Table:
    return {"distribution": "weibull", "mean": mean, "std": std}


def exponential(mean: float) -> Table:
    return {"distribution": "exponential", "mean": mean}


def uniform(lower: float, upper: float) -> Table:
    return {"distribution": "uniform", "lower": lower, "upper": upper}


def numbered(stem: str, count: int, table: Table) -> dict[str, Table]:
    """Like inputs, named stem1, stem2 and so on."""
    return {f"{stem}{number}": dict(table) for number in range(1, count + 1)}


def stacked(stem: str, values: Mapping[str, Array]) -> Array:
    """The values of `numbered` inputs, one row for each, in order."""
    count = sum(name.removeprefix(stem).isdigit() for name in values)
    return np.stack([values[f"{stem}{number}"] for number in range(1, count + 1)])
