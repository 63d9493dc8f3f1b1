"""The distributions that users name their inputs with."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np
from scipy import stats

from mdrm_nb.display.numbers import exact, number
from mdrm_nb.errors import InputError, check_known, located, quoted
from mdrm_nb.inputs import families, values
from mdrm_nb.inputs.law import Law
from mdrm_nb.inputs.scipy_variable import as_frozen, is_scipy
from mdrm_nb.inputs.truncation import TruncatedLaw

# A truncation that keeps less than this share of a distribution is more often a slip than meant.
_LEAST_KEPT = 1e-6


class Distribution:
    """An uncertain quantity: its law, unit and description.

    `mean` with `std` or `cov` describes the quantity itself, never its logarithm. `truncate_below` and
    `truncate_above` cut the tails off the distribution that the other parameters describe. A parameter that
    is itself a distribution is epistemic: poorly known, not random.
    """

    family: ClassVar[str]
    _positional: ClassVar[tuple[str, ...]] = ("mean", "std")

    def __init__(self, *first: Any, unit: str = "", description: str = "", **parameters: Any) -> None:
        if len(first) > len(self._positional):
            example = ", ".join(f"{key}=..." for key in families.FAMILIES[self.family][0].keys)
            raise InputError(f"name the parameters, as in {type(self).__name__}({example}).")
        for key in self._positional[: len(first)]:
            if key in parameters:
                raise InputError(f"{key} is given twice, by position and by name. Keep one.")
        given = dict(zip(self._positional, first, strict=False)) | parameters
        given = {key: value for key, value in given.items() if value is not None}
        families.find_form(self.family, given)
        self._parameters = {key: _parameter(value, key) for key, value in given.items()}
        self._unit, self._description = values.text(unit, "unit"), values.text(description, "description")
        self._law = self._build()

    @property
    def unit(self) -> str:
        return self._unit

    @property
    def description(self) -> str:
        return self._description

    @property
    def parameters(self) -> Mapping[str, float | Distribution]:
        return MappingProxyType(self._parameters)

    @property
    def mean(self) -> float:
        return self._law.mean_and_std[0]

    @property
    def std(self) -> float:
        return self._law.mean_and_std[1]

    @property
    def _epistemic(self) -> dict[str, Distribution]:
        return {key: value for key, value in self._parameters.items() if isinstance(value, Distribution)}

    def _given(self, fixed: Mapping[str, float]) -> Distribution:
        """The same distribution with some parameters set to numbers."""
        return type(self)(unit=self.unit, description=self.description, **{**self._parameters, **fixed})

    def _build(self) -> Law:
        """The law, with any epistemic parameter at its median."""
        numbers = {
            key: float(value._law.from_normal(0.0)) if isinstance(value, Distribution) else value
            for key, value in self._parameters.items()
        }
        law = families.build_law(self.family, numbers)
        lower, upper = numbers.get("truncate_below", -math.inf), numbers.get("truncate_above", math.inf)
        if not lower < upper:
            raise InputError(f"truncate_below ({lower:g}) must be less than truncate_above ({upper:g}). Swap them.")
        return _usable(TruncatedLaw(law, lower, upper) if numbers.keys() & families.TRUNCATION else law)

    def _warnings(self, name: str) -> list[str]:
        """What is allowed, but is likelier a slip."""
        found = [warning for key, one in self._epistemic.items() for warning in one._warnings(f"{name}.{key}")]
        if isinstance(cov := self._parameters.get("cov"), float) and cov > 1:
            found.append(
                f"{name} has cov = {cov:g}, which is {cov:.0%}. For {cov:g}% write cov = {cov / 100:g}; if so wide a "
                "spread is meant, give it as std."
            )
        if isinstance(self._law, TruncatedLaw) and self._law.kept < _LEAST_KEPT:
            found.append(
                f"The truncation of {name} keeps under a millionth of its distribution, far out in one tail. Check "
                "that the bounds are in the same unit as the other parameters."
            )
        return found

    def _label(self) -> str:
        return self.family.capitalize()

    def _parameter_text(self) -> str:
        return ", ".join(
            f"{key} ~ {value!r}" if isinstance(value, Distribution) else f"{key} = {number(value, 8)}"
            for key, value in self._parameters.items()
        )

    def _spec(self) -> dict[str, Any]:
        """As a study file writes it."""
        parameters = {k: v._spec() if isinstance(v, Distribution) else v for k, v in self._parameters.items()}
        labels = {"unit": self.unit, "description": self.description}
        return {"distribution": self.family, **parameters, **{key: text for key, text in labels.items() if text}}

    def __repr__(self) -> str:
        written = (
            f"{k}={v!r}" if isinstance(v, Distribution) else f"{k}={exact(v)}" for k, v in self.parameters.items()
        )
        return f"{self._label()}({', '.join(written)})"


class Normal(Distribution):
    """`Normal(mean, std)` or `Normal(mean, cov=...)`."""

    family = "normal"


class Lognormal(Distribution):
    """`Lognormal(mean, std)`, `Lognormal(mean, cov=...)` or `Lognormal(log_mean=..., log_std=...)`."""

    family = "lognormal"


class Uniform(Distribution):
    """`Uniform(lower, upper)` or `Uniform(mean=..., std=...)`."""

    family = "uniform"
    _positional = ("lower", "upper")


class Exponential(Distribution):
    """`Exponential(mean)`, `Exponential(scale=...)` or `Exponential(rate=...)`."""

    family = "exponential"
    _positional = ("mean",)


class Weibull(Distribution):
    """`Weibull(mean=..., std=...)` or `Weibull(shape=..., scale=...)`: two bare numbers could be either."""

    family = "weibull"
    _positional = ("mean",)


class Gumbel(Distribution):
    """Of the largest value: `Gumbel(mean, std)` or `Gumbel(location=..., scale=...)`."""

    family = "gumbel"


class Gamma(Distribution):
    """`Gamma(mean=..., std=...)` or `Gamma(shape=..., scale=...)`: two bare numbers could be either."""

    family = "gamma"
    _positional = ("mean",)


class Beta(Distribution):
    """`Beta(mean=..., std=...)` or `Beta(shape_a=..., shape_b=...)`, on `lower` to `upper` (0 to 1 if absent)."""

    family = "beta"
    _positional = ("mean",)


class Triangular(Distribution):
    """`Triangular(lower, mode, upper)`, or the symmetric `Triangular(mean=..., std=...)`."""

    family = "triangular"
    _positional = ("lower", "mode", "upper")


class FromScipy(Distribution):
    """A continuous `scipy.stats` distribution, frozen or of the newer classes, with a unit and a description."""

    family = "scipy"

    def __init__(self, frozen: Any, unit: str = "", description: str = "") -> None:
        frozen = as_frozen(frozen)
        if not isinstance(getattr(frozen, "dist", None), stats.rv_continuous):
            raise InputError(
                f"{quoted(frozen)} is not a frozen continuous distribution. Use one such as md.Normal(31, 3.57) or "
                "scipy.stats.norm(31, 3.57); a fixed number belongs in constants."
            )
        names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = {"loc": 0.0, "scale": 1.0} | dict(zip(names, frozen.args, strict=False)) | frozen.kwds
        numbers = [_scipy_parameter(given[name], name) for name in names]
        self._parameters = dict(zip(names, numbers, strict=True))
        self._unit, self._description = values.text(unit, "unit"), values.text(description, "description")
        # Freezing copies the family, so a standard one is looked up again to be recognised by identity.
        standard = getattr(stats, str(frozen.dist.name), None)
        family = standard if type(standard) is type(frozen.dist) else frozen.dist
        self._law = _usable(Law(family, tuple(numbers[:-2]), *numbers[-2:]))

    def _label(self) -> str:
        return f"scipy.stats.{self._law.name}"

    def _spec(self) -> dict[str, Any]:
        # Quantiles tell apart families that carry data of their own, such as a histogram.
        quantiles = [number(value, 12) for value in self._law.from_normal(np.linspace(-3, 3, 13))]
        return super()._spec() | {"distribution": self._label(), "quantiles": quantiles}


BY_NAME = {kind.family: kind for kind in Distribution.__subclasses__() if kind is not FromScipy}
_ALIASES = {"gaussian": "normal", "gauss": "normal", "gumbelmax": "gumbel", "triangle": "triangular"}


def from_spec(spec: object) -> Distribution:
    """A distribution from a study file's table, a SciPy distribution, or one of ours."""
    if isinstance(spec, Distribution):
        return spec
    if isinstance(spec, int | float):
        raise InputError(f"{quoted(spec)} is a fixed number. Move it to constants, or give it a distribution.")
    if isinstance(spec, str | list):
        raise InputError('write an input like { distribution = "normal", mean = 31, std = 3.57 }.')
    if not isinstance(spec, Mapping):
        return FromScipy(spec)
    parameters = dict(spec)
    if "distribution" not in parameters:
        every_key = [key for family in BY_NAME for key in families.parameter_names(family)]
        values.section(parameters, ["distribution", "unit", "description", *every_key])
        raise InputError(f'the distribution is missing. Add distribution = "normal", or one of: {", ".join(BY_NAME)}.')
    written = values.text(parameters.pop("distribution"), "distribution")
    name = re.sub(r"[\W_]", "", written.lower())
    name = _ALIASES.get(name, name)
    check_known(name if name in BY_NAME else written, BY_NAME, "distribution")
    families.find_form(name, [key for key in parameters if key not in ("unit", "description")])
    return BY_NAME[name](**parameters)


def _scipy_parameter(value: Any, name: str) -> float:
    if np.ndim(value):
        raise InputError(f"{name} holds several values. Give each input a distribution of its own.")
    # A truncated SciPy family takes an infinite bound for an open end.
    return float(value) if value in (-math.inf, math.inf) else values.real(value, name)


def _parameter(value: object, key: str) -> float | Distribution:
    if not isinstance(value, Distribution | Mapping) and not is_scipy(value):
        return values.real(value, key)
    with located(key):
        if isinstance(value, Mapping) and any(isinstance(inner, Mapping) for inner in value.values()):
            raise InputError("an epistemic parameter's own parameters must be numbers.")
        distribution = from_spec(value)
        if distribution._epistemic:
            raise InputError("an epistemic parameter's own parameters must be numbers.")
    return distribution


def _usable(law: Law) -> Law:
    low, high = law.from_normal([-2.0, 2.0])
    if not (law.scale > 0 and np.isfinite([low, high]).all() and max(abs(low), abs(high)) < 1e150):
        raise InputError("these parameters give no usable distribution. Check their signs and sizes.")
    if not high - low > max(abs(low) * 1e-13, 1e-150):
        raise InputError("the spread is too small beside the mean to compute with. Make this value a constant.")
    return law
