"""The way from a point of the inputs to the responses."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.inputs.formula import Formula
from mdrm_nb.runs.solver import Solver


@dataclass(frozen=True)
class Label:
    unit: str = ""
    description: str = ""
    # Whether the package wrote the quantity's formula, as for a field's named point.
    generated: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Model:
    """Derived quantities first, then the solver if there is one, then the responses' formulas."""

    inputs: tuple[str, ...]
    constants: Mapping[str, float]
    derived: Mapping[str, Formula]
    formulas: Mapping[str, Formula]
    solver: Solver | None
    labels: Mapping[str, Label] = field(default_factory=dict)

    def label(self, name: str) -> Label:
        """Of a constant or a derived quantity."""
        return self.labels.get(name, Label())

    def written(self) -> dict[str, Formula]:
        """The derived quantities whose formulas are the user's, and so worth showing."""
        return {name: formula for name, formula in self.derived.items() if not self.label(name).generated}

    def quantities(self, points: Array) -> dict[str, Any]:
        """The inputs and derived quantities as columns, and the constants."""
        values: dict[str, Any] = {**dict(zip(self.inputs, points.T, strict=True)), **self.constants}
        for name, formula in self.derived.items():
            values[name] = np.broadcast_to(formula(values), len(points))
        return values

    def responses(self, quantities: Mapping[str, Any], outputs: Mapping[str, Array], count: int) -> dict[str, Array]:
        results = dict(outputs)
        values = {**quantities, **outputs}
        for name, formula in self.formulas.items():
            values[name] = results[name] = np.broadcast_to(formula(values), count)
        return results

    def unused_inputs(self) -> list[str]:
        used = set() if self.solver is None else set(self.solver.used)
        used = used.union(*(formula.names for formula in self.formulas.values()))
        for name, formula in reversed(list(self.derived.items())):
            if name in used:
                used |= formula.names
        return [name for name in self.inputs if name not in used]
