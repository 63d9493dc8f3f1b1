"""An input's distribution as users hold it, from Python's arguments, a study file's table or SciPy."""

from __future__ import annotations

import inspect
import math
import re
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from mdrm_nb.display.figures import Axes
from mdrm_nb.errors import InputError, check_known, located, quoted
from mdrm_nb.inputs import families, values
from mdrm_nb.inputs.law import Law
from mdrm_nb.inputs.marginal import Marginal
from mdrm_nb.inputs.scipy_variable import as_frozen, is_scipy
from mdrm_nb.runs.response import Response
from mdrm_nb.steps.curves import plot_curves
from mdrm_nb.wording import number

_ALIASES = {"gaussian": "normal", "gauss": "normal", "gumbelmax": "gumbel", "triangle": "triangular"}

BY_NAME: dict[str, type[Distribution]] = {}


class Distribution(Marginal):
    """An uncertain quantity: its law, unit and description.

    `mean` with `std` or `cov` describes the quantity itself, never its logarithm. `truncate_below` and
    `truncate_above` cut the tails off the distribution that the other parameters describe. A parameter that
    is itself a distribution is epistemic: poorly known, not random.
    """

    def __init_subclass__(cls) -> None:
        if cls.family in families.FAMILIES and cls.family not in BY_NAME:
            BY_NAME[cls.family] = cls
            cls.__init__ = _with_mends(cls.__init__, cls.family)  # type: ignore[method-assign]

    def _define(self, arguments: Mapping[str, Any]) -> None:
        """From a constructor's `locals()`, or a study file's table."""
        given = {k: v for k, v in arguments.items() if v is not None and k not in ("self", "unit", "description")}
        families.find_parameter_set(self.family, given)
        parameters = {key: _parameter(value, key) for key, value in given.items()}
        super().__init__(parameters, arguments.get("unit", ""), arguments.get("description", ""))

    def pdf(self, x: ArrayLike) -> Any:
        return self.law.pdf(x)[()]

    def cdf(self, x: ArrayLike) -> Any:
        return self.law.cdf(x)[()]

    def sf(self, x: ArrayLike) -> Any:
        return self.law.sf(x)[()]

    def ppf(self, p: ArrayLike) -> Any:
        return self.law.ppf(values.probabilities(p))[()]

    def plot(self, ax: Axes | None = None, kind: str = "density") -> Axes:
        """`kind` is "density", "cdf" or "exceedance"."""
        return plot_curves({self.label: self}, Response(self.description or "Value", self.unit), kind, ax)


def _with_mends(constructor: Callable[..., None], family: str) -> Callable[..., None]:
    """Arguments that do not fit the signature get an error that says what the family takes."""
    signature = inspect.signature(constructor)

    @wraps(constructor)
    def checked(self: Distribution, *first: Any, **named: Any) -> None:
        if not named.keys() <= signature.parameters.keys():
            families.find_parameter_set(family, [key for key in named if key not in ("unit", "description")])
        try:
            signature.bind(self, *first, **named)
        except TypeError:
            example = ", ".join(f"{key}=..." for key in families.FAMILIES[family][0].keys)
            raise InputError(f"name the parameters, each once, as in {type(self).__name__}({example}).") from None
        constructor(self, *first, **named)

    return checked


Value = float | Distribution | None


class Normal(Distribution):
    """`Normal(mean, std)` or `Normal(mean, cov=...)`."""

    family = "normal"

    def __init__(
        self, mean: Value = None, std: Value = None, *, cov: Value = None, truncate_below: Value = None,
        truncate_above: Value = None, unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Lognormal(Distribution):
    """`Lognormal(mean, std)`, `Lognormal(mean, cov=...)` or `Lognormal(log_mean=..., log_std=...)`."""

    family = "lognormal"

    def __init__(
        self, mean: Value = None, std: Value = None, *, cov: Value = None, log_mean: Value = None,
        log_std: Value = None, truncate_below: Value = None, truncate_above: Value = None, unit: str = "",
        description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Uniform(Distribution):
    """`Uniform(lower, upper)` or `Uniform(mean=..., std=...)`."""

    family = "uniform"

    def __init__(
        self, lower: Value = None, upper: Value = None, *, mean: Value = None, std: Value = None, cov: Value = None,
        truncate_below: Value = None, truncate_above: Value = None, unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Exponential(Distribution):
    """`Exponential(mean)`, `Exponential(scale=...)` or `Exponential(rate=...)`."""

    family = "exponential"

    def __init__(
        self, mean: Value = None, *, scale: Value = None, rate: Value = None, std: Value = None, cov: Value = None,
        truncate_below: Value = None, truncate_above: Value = None, unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Weibull(Distribution):
    """`Weibull(mean=..., std=...)` or `Weibull(shape=..., scale=...)`: two bare numbers could be either."""

    family = "weibull"

    def __init__(
        self, mean: Value = None, *, std: Value = None, cov: Value = None, shape: Value = None, scale: Value = None,
        truncate_below: Value = None, truncate_above: Value = None, unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Gumbel(Distribution):
    """Of the largest value: `Gumbel(mean, std)` or `Gumbel(location=..., scale=...)`."""

    family = "gumbel"

    def __init__(
        self, mean: Value = None, std: Value = None, *, cov: Value = None, location: Value = None, scale: Value = None,
        truncate_below: Value = None, truncate_above: Value = None, unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Gamma(Distribution):
    """`Gamma(mean=..., std=...)` or `Gamma(shape=..., scale=...)`: two bare numbers could be either."""

    family = "gamma"

    def __init__(
        self, mean: Value = None, *, std: Value = None, cov: Value = None, shape: Value = None, scale: Value = None,
        truncate_below: Value = None, truncate_above: Value = None, unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Beta(Distribution):
    """`Beta(mean=..., std=...)` or `Beta(shape_a=..., shape_b=...)`, on `lower` to `upper` (0 to 1 if absent)."""

    family = "beta"

    def __init__(
        self, mean: Value = None, *, std: Value = None, cov: Value = None, shape_a: Value = None, shape_b: Value = None,
        lower: Value = None, upper: Value = None, truncate_below: Value = None, truncate_above: Value = None,
        unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Triangular(Distribution):
    """`Triangular(lower, mode, upper)`, or the symmetric `Triangular(mean=..., std=...)`."""

    family = "triangular"

    def __init__(
        self, lower: Value = None, mode: Value = None, upper: Value = None, *, mean: Value = None, std: Value = None,
        cov: Value = None, truncate_below: Value = None, truncate_above: Value = None, unit: str = "",
        description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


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
        # Freezing copies the family, so a standard one is looked up again to be recognised by identity.
        standard = getattr(stats, str(frozen.dist.name), None)
        self._scipy_family = standard if type(standard) is type(frozen.dist) else frozen.dist
        super().__init__(dict(zip(names, numbers, strict=True)), unit, description)

    def _build(self) -> Law:
        numbers: Any = list(self._parameters.values())
        return Law(self._scipy_family, tuple(numbers[:-2]), *numbers[-2:])

    @property
    def label(self) -> str:
        return f"scipy.stats.{self.law.name}"

    def spec(self) -> dict[str, Any]:
        # Quantiles tell apart families that carry data of their own, such as a histogram.
        quantiles = [number(value, 12) for value in self.law.from_normal(np.linspace(-3, 3, 13))]
        return super().spec() | {"distribution": self.label, "quantiles": quantiles}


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
    # Not through the constructor, so that the parameters keep the order in which they were written.
    distribution = object.__new__(BY_NAME[name])
    distribution._define(parameters)
    return distribution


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
        if distribution.epistemic:
            raise InputError("an epistemic parameter's own parameters must be numbers.")
    return distribution
