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
from mdrm_nb.steps.shared_help import shared_help
from mdrm_nb.wording import number

_ALIASES = {"gaussian": "normal", "gauss": "normal", "gumbelmax": "gumbel", "triangle": "triangular"}
_MEANINGS = {
    "mean": "The mean of the quantity itself, never of its logarithm.",
    "std": "Its standard deviation.",
    "cov": "In place of `std`, the coefficient of variation as a fraction: 0.1 for 10%.",
    "truncate_below": "Cuts off the lower tail. The other parameters describe the distribution before the cut.",
    "truncate_above": "Likewise the upper tail.",
    "unit": "A label for tables and plots. Nothing is converted.",
    "description": "What the quantity is, in words.",
}

BY_NAME: dict[str, type[Distribution]] = {}


class Distribution(Marginal):
    """An uncertain quantity, with its unit and description. `law` is not public."""

    def __init_subclass__(cls) -> None:
        if cls.family in families.FAMILIES and cls.family not in BY_NAME:
            BY_NAME[cls.family] = cls
            cls.__init__ = _with_mends(cls.__init__, cls.family)  # type: ignore[method-assign]
            shared_help(cls, _MEANINGS)

    def _define(self, arguments: Mapping[str, Any]) -> None:
        """From a constructor's `locals()`, or a study file's table."""
        given = {k: v for k, v in arguments.items() if v is not None and k not in ("self", "unit", "description")}
        families.find_parameter_set(self.family, given)
        parameters = {key: _parameter(value, key) for key, value in given.items()}
        super().__init__(parameters, arguments.get("unit", ""), arguments.get("description", ""))

    def pdf(self, x: ArrayLike) -> Any:
        """The probability density at `x`.

        Parameters
        ----------
        x
            A value or an array of values.

        Returns
        -------
        float or ndarray
            The density, in the shape of `x`.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> round(float(md.Normal(15, 5).pdf(15)), 4)  # 1 / (5 √(2π))
        0.0798
        """
        return self.law.pdf(x)[()]

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of `x` or less.

        Parameters
        ----------
        x
            A value or an array of values.

        Returns
        -------
        float or ndarray
            The probability, in the shape of `x`.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> round(float(md.Normal(15, 5).cdf(10)), 4)  # Φ(-1)
        0.1587
        """
        return self.law.cdf(x)[()]

    def sf(self, x: ArrayLike) -> Any:
        """The probability of more than `x`.

        Parameters
        ----------
        x
            A value or an array of values.

        Returns
        -------
        float or ndarray
            The probability, in the shape of `x`.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> round(float(md.Normal(15, 5).sf(25)), 4)  # Φ(-2)
        0.0228
        """
        return self.law.sf(x)[()]

    def ppf(self, p: ArrayLike) -> Any:
        """The quantile: the value at which `cdf` is `p`.

        Parameters
        ----------
        p
            A probability from 0 to 1, or an array of them.

        Returns
        -------
        float or ndarray
            The value, in the shape of `p`.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> round(float(md.Normal(15, 5).ppf(0.05)), 4)  # 15 + 5 Φ⁻¹(0.05)
        6.7757
        """
        return self.law.ppf(values.probabilities(p))[()]

    def plot(self, ax: Axes | None = None, kind: str = "density") -> Axes:
        """Draw the distribution.

        Parameters
        ----------
        ax
            Matplotlib axes to draw on, or None for a new figure.
        kind
            "density", "cdf" or "exceedance".

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> ax = md.Gumbel(100, 20, unit="kN").plot(kind="exceedance")
        """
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
    """A normal input: `Normal(mean, std)` or `Normal(mean, cov=...)`.

    A parameter that is itself a distribution is epistemic: poorly known, not random.

    Parameters
    ----------

    Examples
    --------
    >>> import mdrm_nb as md
    >>> round(float(md.Normal(30, cov=0.1, unit="MPa").cdf(27)), 4)  # Φ(-1)
    0.1587
    """

    family = "normal"

    def __init__(
        self, mean: Value = None, std: Value = None, *, cov: Value = None, truncate_below: Value = None,
        truncate_above: Value = None, unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Lognormal(Distribution):
    """A lognormal input: `Lognormal(mean, std)` or `Lognormal(log_mean=..., log_std=...)`.

    A parameter that is itself a distribution is epistemic: poorly known, not random.

    Parameters
    ----------
    log_mean, log_std
        The mean and standard deviation of the natural logarithm.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> round(float(md.Lognormal(10, cov=0.75).ppf(0.5)), 3)  # 10 / √(1 + 0.75²)
    8.0
    """

    family = "lognormal"

    def __init__(
        self, mean: Value = None, std: Value = None, *, cov: Value = None, log_mean: Value = None,
        log_std: Value = None, truncate_below: Value = None, truncate_above: Value = None, unit: str = "",
        description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Uniform(Distribution):
    """A uniform input: `Uniform(lower, upper)` or `Uniform(mean=..., std=...)`.

    A parameter that is itself a distribution is epistemic: poorly known, not random.

    Parameters
    ----------
    lower, upper
        The bounds.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> round(md.Uniform(140, 160).std, 3)  # 20 / √12
    5.774
    """

    family = "uniform"

    def __init__(
        self, lower: Value = None, upper: Value = None, *, mean: Value = None, std: Value = None, cov: Value = None,
        truncate_below: Value = None, truncate_above: Value = None, unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Exponential(Distribution):
    """An exponential input: `Exponential(mean)`, `Exponential(scale=...)` or `Exponential(rate=...)`.

    A parameter that is itself a distribution is epistemic: poorly known, not random.

    Parameters
    ----------
    scale, rate
        The mean, or its reciprocal.
    std, cov
        Not needed. If given, they must be the mean and 1.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> round(float(md.Exponential(rate=0.5).sf(2)), 4)  # exp(-1)
    0.3679
    """

    family = "exponential"

    def __init__(
        self, mean: Value = None, *, scale: Value = None, rate: Value = None, std: Value = None, cov: Value = None,
        truncate_below: Value = None, truncate_above: Value = None, unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Weibull(Distribution):
    """A Weibull input: `Weibull(mean=..., std=...)` or `Weibull(shape=..., scale=...)`.

    The keywords are needed, since two bare numbers could be either pair.

    A parameter that is itself a distribution is epistemic: poorly known, not random.

    Parameters
    ----------
    shape, scale
        As in F(x) = 1 - exp(-(x / scale)^shape).

    Examples
    --------
    >>> import mdrm_nb as md
    >>> round(float(md.Weibull(shape=2, scale=10).sf(20)), 4)  # exp(-4)
    0.0183
    """

    family = "weibull"

    def __init__(
        self, mean: Value = None, *, std: Value = None, cov: Value = None, shape: Value = None, scale: Value = None,
        truncate_below: Value = None, truncate_above: Value = None, unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Gumbel(Distribution):
    """A Gumbel input, of the largest value: `Gumbel(mean, std)` or `Gumbel(location=..., scale=...)`.

    A parameter that is itself a distribution is epistemic: poorly known, not random.

    Parameters
    ----------
    location, scale
        As in F(x) = exp(-exp(-(x - location) / scale)).

    Examples
    --------
    >>> import mdrm_nb as md
    >>> round(md.Gumbel(location=100, scale=10).mean, 3)  # 100 + 10 × Euler's constant
    105.772
    """

    family = "gumbel"

    def __init__(
        self, mean: Value = None, std: Value = None, *, cov: Value = None, location: Value = None, scale: Value = None,
        truncate_below: Value = None, truncate_above: Value = None, unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Gamma(Distribution):
    """A gamma input: `Gamma(mean=..., std=...)` or `Gamma(shape=..., scale=...)`.

    The keywords are needed, since two bare numbers could be either pair.

    A parameter that is itself a distribution is epistemic: poorly known, not random.

    Parameters
    ----------
    shape, scale
        Their product is the mean.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> round(md.Gamma(shape=4, scale=3).std, 3)  # 3 √4
    6.0
    """

    family = "gamma"

    def __init__(
        self, mean: Value = None, *, std: Value = None, cov: Value = None, shape: Value = None, scale: Value = None,
        truncate_below: Value = None, truncate_above: Value = None, unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Beta(Distribution):
    """A beta input: `Beta(mean=..., std=...)` or `Beta(shape_a=..., shape_b=...)`.

    The keywords are needed, since two bare numbers could be either pair.

    A parameter that is itself a distribution is epistemic: poorly known, not random.

    Parameters
    ----------
    shape_a, shape_b
        The density goes as (x - lower)^(shape_a - 1) (upper - x)^(shape_b - 1).
    lower, upper
        The bounds. Give both, or neither for 0 and 1.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> round(md.Beta(shape_a=2, shape_b=3, lower=0, upper=10).mean, 3)  # 10 × 2 / (2 + 3)
    4.0
    """

    family = "beta"

    def __init__(
        self, mean: Value = None, *, std: Value = None, cov: Value = None, shape_a: Value = None, shape_b: Value = None,
        lower: Value = None, upper: Value = None, truncate_below: Value = None, truncate_above: Value = None,
        unit: str = "", description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class Triangular(Distribution):
    """A triangular input: `Triangular(lower, mode, upper)`, or the symmetric `Triangular(mean=..., std=...)`.

    A parameter that is itself a distribution is epistemic: poorly known, not random.

    Parameters
    ----------
    lower, mode, upper
        The least, the likeliest and the greatest value.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> round(md.Triangular(1, 2, 6).mean, 3)  # (1 + 2 + 6) / 3
    3.0
    """

    family = "triangular"

    def __init__(
        self, lower: Value = None, mode: Value = None, upper: Value = None, *, mean: Value = None, std: Value = None,
        cov: Value = None, truncate_below: Value = None, truncate_above: Value = None, unit: str = "",
        description: str = "",
    ) -> None:  # fmt: skip
        self._define(locals())


class FromScipy(Distribution):
    """An input with a SciPy distribution. A study takes one as it is; this adds a unit and a description.

    Parameters
    ----------
    frozen
        A continuous `scipy.stats` distribution, frozen or of the newer classes such as `stats.Normal`.
    unit, description
        Labels for tables and plots. Nothing is converted.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> from scipy import stats
    >>> round(md.FromScipy(stats.rayleigh(scale=2), unit="m").mean, 3)  # 2 √(π / 2)
    2.507
    """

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
