"""A distribution as users hold it, and the plots of several."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mdrm_nb.display import figures
from mdrm_nb.display.figures import Axes
from mdrm_nb.errors import check_known
from mdrm_nb.mdrm.curve import Curve
from mdrm_nb.runs.response import Response
from mdrm_nb.wording import number

KINDS = {"density": "Probability density", "cdf": "Probability of less", "exceedance": "Probability of exceedance"}


class Distributed:
    """`pdf`, `cdf`, `sf` and `ppf` take a number or an array, as in SciPy."""

    def __init__(self, curve: Curve, response: Response, label: str) -> None:
        self._curve, self._response, self.label = curve, response, label

    def pdf(self, y: ArrayLike) -> Any:
        return self._curve.pdf(y)

    def cdf(self, y: ArrayLike) -> Any:
        return self._curve.cdf(y)

    def sf(self, y: ArrayLike) -> Any:
        return self._curve.sf(y)

    def ppf(self, p: ArrayLike) -> Any:
        return self._curve.ppf(p)

    def plot(self, ax: Axes | None = None, kind: str = "density") -> Axes:
        """`kind` is "density", "cdf" or "exceedance". Limits are marked, and a tail with one is on a log axis."""
        return plot_curves({self.label: self._curve}, self._response, kind, ax)


def plot_curves(curves: Mapping[str, Any], response: Response, kind: str, ax: Axes | None = None) -> Axes:
    """Overlay distributions: anything with `pdf`, `cdf`, `sf` and `ppf`. The first sets the range of a tail."""
    check_known(kind, KINDS, "kind of plot")
    ax = figures.axes(ax, response.heading, KINDS[kind])
    sign = {"density": 0, "cdf": -1, "exceedance": 1}[kind]
    limits = [limit for limit in response.limits if sign in (0, limit.sign)]
    logarithmic = kind == "exceedance" or (kind == "cdf" and bool(limits))
    first = next(iter(curves.values()))
    chances = [first.sf(limit.value) if limit.sign > 0 else first.cdf(limit.value) for limit in limits]
    smallest = min([1e-4, *(one for one in chances if one > 1e-13)]) / 30
    scores = np.array([-3.3, 3.3])
    if logarithmic:
        scores = np.sort(sign * np.array([-2.0, -special.ndtri(smallest)]))
    low, high = first.ppf(special.ndtr(scores))
    if not logarithmic:
        bulks = np.array([curve.ppf(special.ndtr([-2.0, 2.0])) for curve in curves.values()])
        low, high = min(low, bulks.min()), max(high, bulks.max())
    near = [limit for limit in limits if low - (high - low) < limit.value < high + (high - low)]
    low, high = min([low, *(limit.value for limit in near)]), max([high, *(limit.value for limit in near)])
    y = np.linspace(low - 0.02 * (high - low), high + 0.02 * (high - low), 300)
    for index, (label, curve) in enumerate(curves.items()):
        values = {"density": curve.pdf, "cdf": curve.cdf, "exceedance": curve.sf}[kind](y)
        style: dict[str, Any] = {
            "color": figures.COLOURS[index % len(figures.COLOURS)],
            "linestyle": figures.DASHES[index % 4],
        }
        ax.plot(y, np.where(values > 0, values, np.nan) if logarithmic else values, label=label, **style)
    for index, limit in enumerate(near):
        name = f"Limit {number(limit.value)}" if len(near) == 1 else "Limits" if index == 0 else None
        ax.axvline(limit.value, color=figures.RED, linewidth=1, label=name)
    if logarithmic:
        ax.set_yscale("log")
        ax.set_ylim(smallest, 1.5)
        ax.minorticks_off()
    else:
        ax.set_ylim(bottom=0)
    return figures.legend(ax, loc={0: "best", 1: "lower left", -1: "lower right"}[sign])
