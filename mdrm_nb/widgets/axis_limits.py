"""Keeps the limits of the explorer's axes fixed while a slider or the limit moves, so that the change can be seen."""

import numpy as np
from matplotlib.axes import Axes

Interval = tuple[float, float]
# The room that is left for the curve to move, as a fraction of its range.
_ROOM = 0.25
# A curve that covers less than this fraction of an axis is too small to read.
_SMALLEST_FRACTION = 0.15


class AxisLimits:
    """The limits change only if the curve would leave the axes, or would become too small to read."""

    def __init__(self) -> None:
        self._kind: object = None
        self._x: Interval | None = None
        self._y: Interval | None = None

    def reset(self) -> None:
        self._kind = None

    def apply(self, ax: Axes) -> None:
        """Replace the limits that Matplotlib chose for a new plot."""
        kind = (ax.get_xlabel(), ax.get_ylabel(), ax.get_yscale())
        if kind != self._kind:
            self._kind = kind
            self._x = None
            self._y = None
        left, right = ax.get_xlim()
        bottom, top = ax.get_ylim()
        if not _fits((left, right), self._x):
            room = _ROOM * (right - left)
            self._x = (left - room, right + room)
        if ax.get_yscale() == "log":
            if self._y is None or not _fits(np.log([bottom, top]), np.log(self._y)):
                self._y = (bottom / 10, top)
        elif not _fits((bottom, top), self._y):
            # The legend needs room too.
            self._y = (bottom, top + 2 * _ROOM * (top - bottom))
        ax.set(xlim=self._x, ylim=self._y)


def _fits(needed: Interval | np.ndarray, limits: Interval | np.ndarray | None) -> bool:
    if limits is None:
        return False
    is_inside = limits[0] <= needed[0] and needed[1] <= limits[1]
    return bool(is_inside and needed[1] - needed[0] >= _SMALLEST_FRACTION * (limits[1] - limits[0]))
