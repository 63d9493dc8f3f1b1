"""An axis, such as time or load, along which a response is a curve. A curve is held as one response for each value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from mdrm_nb.errors import InputError, quoted
from mdrm_nb.inputs import values
from mdrm_nb.inputs.formula import Formula
from mdrm_nb.inputs.scope import Scope
from mdrm_nb.wording import exact, headed, number, with_unit

AXIS_KEYS = ("values", "first", "last", "count", "unit", "description")
MOST_POINTS = 2000
# Steps within this ratio count as equal, so that the months of a year do.
_EQUAL_STEPS = 1.15


@dataclass(frozen=True, eq=False)
class Axis:
    name: str
    values: tuple[float, ...]
    unit: str = ""
    description: str = ""

    def __len__(self) -> int:
        return len(self.values)

    @property
    def heading(self) -> str:
        return headed(self.name, self.unit)

    @cached_property
    def texts(self) -> list[str]:
        """The values as text, with enough significant figures to distinguish them."""
        every = ([number(value, digits) for value in self.values] for digits in range(6, 18))
        return next(texts for texts in every if len(set(texts)) == len(texts))

    def point_name(self, response: str, place: int) -> str:
        """The name of one point of a curve. Stores and run sheets record these names, so they must not change."""
        return f"{response}[{self.name}={self.texts[place]}]"

    def point_names(self, response: str) -> list[str]:
        return [self.point_name(response, place) for place in range(len(self))]

    def at(self, place: int) -> str:
        return with_unit(f"{self.name} = {self.texts[place]}", self.unit)

    @property
    def extent(self) -> str:
        return with_unit(f"{self.name} from {self.texts[0]} to {self.texts[-1]}", self.unit)

    @property
    def is_even(self) -> bool:
        steps = np.diff(self.values)
        return bool(steps.max() <= _EQUAL_STEPS * steps.min())

    @property
    def steps(self) -> str:
        """The step between successive values, or the range of these steps, as text."""
        steps = np.diff(self.values)
        ends = dict.fromkeys(number(step, 4) for step in (steps.min(), steps.max()))
        return with_unit(" to ".join(ends), self.unit)

    def place_of(self, value: float) -> int:
        gaps = np.abs(np.subtract(self.values, value))
        nearest = int(gaps.argmin())
        if gaps[nearest] > 1e-4 * np.diff(self.values).min():
            raise InputError(
                f"{exact(value)} is not a value of {self.name}. Use the nearest, {self.texts[nearest]}, or add it to "
                f"axes.{self.name}."
            )
        return nearest

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "unit": self.unit or None, "values": list(self.values)}


def read_axis(name: str, given: Any, scope: Scope) -> Axis:
    """Read an axis from a list of values or from a table. Its numbers may be formulas of constants."""
    table = values.section(given, AXIS_KEYS) if isinstance(given, Mapping) else {"values": given}

    def read(value: Any, key: str) -> float:
        return scope.value(value, key) if isinstance(value, str) else values.real(value, key)

    spacing = table.keys() & {"first", "last", "count"}
    if len(spacing) != (0 if "values" in table else 3):
        raise InputError("give either values = [1, 2, 5], or all three of first, last and count.")
    if spacing:
        count = values.whole(read(table["count"], "count"), "count", 2, MOST_POINTS)
        spaced = np.linspace(read(table["first"], "first"), read(table["last"], "last"), count)
        # Rounding turns 0.30000000000000004 into 0.3.
        found = [float(f"{value:.14g}") for value in spaced.round(14 - int(np.log10(np.abs(spaced).max() or 1)))]
    else:
        found = [read(value, "each of values") for value in _as_list(table["values"])]
    for before, after in pairwise(found):
        if not before < after:
            raise InputError(
                f"the values must increase, but {exact(after)} follows {exact(before)}. Sort them, and give each once."
            )
    return Axis(name, tuple(found), *(values.text(table.get(key, ""), key) for key in ("unit", "description")))


def _as_list(given: Any) -> Sequence[Any]:
    given = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(given, list | tuple | range):
        raise InputError(f"values must be a list of numbers, like [1, 2, 5], not {quoted(given)}.")
    if not 2 <= len(given) <= MOST_POINTS:
        raise InputError(
            f"an axis needs from 2 to {MOST_POINTS:,} values, and this has {len(given):,}. Make a single value a "
            "constant, or remove values from a long list."
        )
    return given


class FormulaAt(Formula):
    """A formula at one value of an axis. `curves` are the responses along that axis.

    `derived` are the derived quantities along it that the formula needs, in order.
    """

    def __init__(
        self, formula: Formula, axis: Axis, place: int, derived: Mapping[str, Formula], curves: Sequence[str]
    ) -> None:
        self._steps = derived
        self._formula = formula
        self._fixed = {axis.name: np.float64(axis.values[place])}
        used = formula.names.union(*(one.names for one in derived.values())) - {axis.name, *derived}
        self._sources = {name: axis.point_name(name, place) if name in curves else name for name in used}
        self.names = frozenset(self._sources.values())
        self.tree = formula.tree
        definitions = [f"{name} = {one.text}" for name, one in derived.items()]
        self.text = "; ".join([formula.text, *definitions, f"{axis.name} = {axis.values[place]!r}"])

    def __call__(self, values: Mapping[str, Any]) -> Any:
        return self._formula(self.arguments(values))

    def arguments(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values under the names that the stated formula uses."""
        own = {name: values[source] for name, source in self._sources.items()} | self._fixed
        for name, step in self._steps.items():
            own[name] = step(own)
        return own


def needed_by(names: frozenset[str] | set[str], derived: Mapping[str, Formula]) -> dict[str, Formula]:
    """Those of the `derived` quantities from which these names are computed, in order."""
    found = set(names)
    for name, formula in reversed(list(derived.items())):
        if name in found:
            found |= formula.names
    return {name: formula for name, formula in derived.items() if name in found}
