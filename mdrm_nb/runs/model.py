"""The model, which maps a point of the inputs to the responses."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.errors import InputError
from mdrm_nb.inputs.discrete import shown_point
from mdrm_nb.inputs.formula import Formula
from mdrm_nb.runs.observations import Observations
from mdrm_nb.runs.solver import Solver
from mdrm_nb.runs.translation import Translation
from mdrm_nb.wording import describe_point

_VARIABLES_COUNT = (
    " A function also changes when a variable that it uses changes. If the function updates a counter or a list, "
    "remove that line: result.new_runs counts the runs."
)


class OtherModel(InputError):
    """Earlier runs were made with another model."""


@dataclass(frozen=True)
class Label:
    unit: str = ""
    description: str = ""
    # Whether the package wrote the quantity's formula, as for a field's named point.
    generated: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Model:
    """A model evaluates the derived quantities, then the solver if there is one, and then the responses' formulas.

    `derived` and `formulas` give single numbers, so `formulas` has one entry for each point of a curve. `stated` has
    the responses' formulas as the study gives them, and `translation` has the derived quantities along an axis.
    """

    inputs: tuple[str, ...]
    constants: Mapping[str, float]
    derived: Mapping[str, Formula]
    formulas: Mapping[str, Formula]
    solver: Solver | None
    labels: Mapping[str, Label] = field(default_factory=dict)
    stated: Mapping[str, Formula] = field(default_factory=dict)
    translation: Translation = field(default_factory=Translation)
    observations: Observations = field(default_factory=Observations)

    @property
    def all_stated(self) -> dict[str, Formula]:
        """The formulas of all the derived quantities and responses, as the study gives them."""
        return {**self.derived, **self.translation.derived, **self.stated}

    def describe(self, point: Array) -> str:
        return describe_point(self.inputs, shown_point(self.inputs, point, self.translation.discrete))

    def label(self, name: str) -> Label:
        """The unit and description of a constant or a derived quantity."""
        return self.labels.get(name, Label())

    def written(self) -> dict[str, Formula]:
        """The derived quantities whose formulas the user wrote. Only these are shown in a report."""
        return {name: formula for name, formula in self.derived.items() if not self.label(name).generated}

    def quantities(self, points: Array) -> dict[str, Any]:
        """The inputs and derived quantities as columns, and the constants."""
        values: dict[str, Any] = {**dict(zip(self.inputs, points.T, strict=True)), **self.constants}
        for name, formula in self.derived.items():
            values[name] = np.broadcast_to(formula(values), len(points))
        return values

    def derived_from(self, known: Mapping[str, Array]) -> dict[str, Array]:
        """Add to these values each derived quantity that can be computed from them."""
        values = dict(known)
        for name, formula in self.derived.items():
            if formula.names <= values.keys():
                values[name] = formula(values)
        return values

    def responses(self, quantities: Mapping[str, Any], outputs: Mapping[str, Array], count: int) -> dict[str, Array]:
        """Evaluate the responses' formulas, except those whose values are already among the `outputs`."""
        results = dict(outputs)
        values = {**quantities, **outputs}
        for name, formula in self.formulas.items():
            if name not in outputs:
                values[name] = results[name] = np.broadcast_to(formula(values), count)
        return results

    def outputs(self, responses: Collection[str], black_box: bool) -> list[str]:
        """The responses that only a run can give. A formula that reads another response only combines results."""
        outputs = [name for name in responses if name not in self.formulas]
        responses = set(responses)
        if black_box:
            outputs += [name for name, formula in self.formulas.items() if formula.names.isdisjoint(responses)]
        return outputs

    def with_sources(self, names: Iterable[str]) -> set[str]:
        """These quantities, and all from which they are derived."""
        found = set(names)
        for name, formula in reversed(list(self.derived.items())):
            if name in found:
                found |= formula.names
        return found

    def _read_by(self, outputs: Collection[str]) -> set[str]:
        names = [self.formulas[name].names for name in outputs if name in self.formulas]
        return self.with_sources(set(self.solver.used if self.solver else ()).union(*names))

    def seen_by(self, outputs: Collection[str]) -> tuple[str, ...]:
        """The inputs and constants on which a run's results may depend. An unknown solver may read any constant."""
        read = self._read_by(outputs)
        is_unknown = self.solver is not None and not self.solver.is_at_hand
        return tuple(name for name in (*self.inputs, *self.constants) if name in read or is_unknown)

    def used_on_top(self, outputs: Collection[str]) -> set[str]:
        """The quantities used by the formulas of the responses that are not `outputs`."""
        outputs = set(outputs)
        formulas = [formula for name, formula in self.formulas.items() if name not in outputs]
        return self.with_sources(name for formula in formulas for name in formula.names)

    def identity(self, outputs: Collection[str]) -> dict[str, str] | None:
        """Texts that identify the model: one changes whenever the results of a run would.

        None if it is run elsewhere.
        """
        if self.solver is not None and not self.solver.is_at_hand:
            return None
        needed = self._read_by(outputs).union(outputs)
        formulas = {name: one for name, one in {**self.derived, **self.formulas}.items() if name in needed}
        texts = {f"the formula of {name}": "".join(one.text.split()) for name, one in formulas.items()}
        return texts | ({"the model": self.solver.identity()} if self.solver else {})

    def refuse_if_changed(self, earlier: Mapping[str, str] | None, outputs: Collection[str]) -> None:
        """Raise `OtherModel` if the model differs from the one whose identity was `earlier`."""
        if earlier is None:
            return
        for name, text in (self.identity(outputs) or {}).items():
            if earlier.get(name) != text:
                is_function = name == "the model" and self.solver is not None and self.solver.is_known_by_bytecode
                raise OtherModel(
                    f"{name} has changed since the earlier runs were made, so their results are no longer valid. "
                    f"Analyse the study without reuse.{_VARIABLES_COUNT if is_function else ''}"
                )

    def unused_inputs(self) -> list[str]:
        used = self._read_by(self.formulas) | self.with_sources(self.observations.names)
        return [name for name in self.inputs if name not in used]
