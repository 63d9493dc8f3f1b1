"""Pictures in the plane of two normal scores, for the lessons' hidden cells. Not public."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from mdrm_nb.arrays import Array
from mdrm_nb.display import figures
from mdrm_nb.display.figures import BLUE, GREY, RED, Axes

# From the two scores, as rows, to a margin that is negative in failure.
Margin = Callable[[Array], Array]
_REACH = 6.0


def modes(ax: Axes, margins: Mapping[str, Margin], names: Sequence[str]) -> Axes:
    """Shade where each of up to two labelled margins fails."""
    return _legend(_shaded(ax, margins, names))


def design_point(ax: Axes, margin: Margin, point: ArrayLike, names: Sequence[str]) -> Axes:
    """The β vector to `point`, and the tangent plane there."""
    _shaded(ax, {"Failure": margin}, names)
    _plane(ax, np.asarray(point), "Tangent plane")
    ax.plot(*np.asarray(point), "o", color="black", markersize=5, label="Design point u*")
    return _legend(ax)


def search_step(ax: Axes, margin: Margin, path: Sequence[Array], names: Sequence[str]) -> Axes:
    """The search so far, and the plane whose nearest point is the last of `path`."""
    _shaded(ax, {"Failure": margin}, names)
    _plane(ax, path[-1], "Plane from the slopes")
    ax.plot(*np.transpose(path[:-1]), ".:", color=GREY, linewidth=1)
    ax.plot(*path[-2], "s", color=GREY, markersize=6, label=f"Point {len(path) - 2}")
    ax.plot(*path[-1], "o", color="black", markersize=4, label=f"Point {len(path) - 1}")
    return _legend(ax)


def weighted_trials(ax: Axes, margin: Margin, points: Array, weights: Array, names: Sequence[str]) -> Axes:
    """Trials, one to a row. The area of one that fails shows its weight, against the heaviest such."""
    _shaded(ax, {"Failure": margin}, names)
    failed = margin(points.T) < 0
    ax.plot(*points[~failed].T, ".", color=BLUE, markersize=2.5, alpha=0.6, label="Safe trial")
    if failed.any():
        areas = 2 + 60 * weights[failed] / weights[failed].max()
        x, y = points[failed].T
        ax.scatter(x, y, s=areas, color="black", alpha=0.55, linewidths=0, label="Failing trial")
    # The trials go where the reader puts them, which may be past the usual frame.
    ax.set(xlim=(-_REACH, _REACH - 2), ylim=(2 - _REACH, _REACH + 2))
    return _legend(ax)


def _shaded(ax: Axes, margins: Mapping[str, Margin], names: Sequence[str]) -> Axes:
    figures.axes(ax, *(f"Normal score of {name}" for name in names))
    # Past a score of 8, Φ rounds to 1 and an unbounded input has no value.
    x, y = np.meshgrid(*[np.linspace(-8, 8, 201)] * 2)
    for colour, (label, margin) in zip((RED, BLUE), margins.items(), strict=False):
        values = margin(np.array([x.ravel(), y.ravel()])).reshape(x.shape)
        ax.contourf(x, y, values, [-np.inf, 0], colors=colour, alpha=0.22)
        ax.contour(x, y, values, [0], colors=colour, linewidths=1.2)
        ax.fill([], [], color=colour, alpha=0.22, label=label)
    ax.contour(x, y, np.hypot(x, y), [1, 2, 3, 4], colors="#bbbbbb", linewidths=0.6)
    ax.plot(0, 0, "+", color="black")
    ax.set(aspect="equal", xlim=(-_REACH, _REACH), ylim=(-_REACH, _REACH))
    ax.grid(False)
    return ax


def _plane(ax: Axes, nearest: Array, label: str) -> None:
    along = np.array([-nearest[1], nearest[0]]) / np.linalg.norm(nearest)
    ax.axline(tuple(nearest), tuple(nearest + along), color="black", linestyle="--", linewidth=1, label=label)
    arrow = {"arrowstyle": "-|>", "color": BLUE, "linewidth": 1.6, "shrinkA": 0, "shrinkB": 2}
    ax.annotate("", tuple(nearest), (0, 0), arrowprops=arrow)
    ax.annotate("β", tuple(nearest / 2 - 0.5 * along), color=BLUE, ha="center", va="center", fontsize="large")
    ax.plot([], [], color=BLUE, label="β vector")


def _legend(ax: Axes) -> Axes:
    return figures.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))
