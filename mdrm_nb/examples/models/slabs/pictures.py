"""Pictures of a slab and its failure. Each draws on `ax` and returns it."""

import numpy as np

from mdrm_nb.display import figures
from mdrm_nb.display.figures import Axes
from mdrm_nb.examples.models.slabs.specimens import BOLT_ROWS, COLUMN, SIDE, SPAN, Slab

# Assumed, and only drawn: the two bolts of a row lie this far from the middle of the column's face.
_BOLT_OFFSET = 50


def draw_plan(ax: Axes | None, slab: Slab) -> Axes:
    """The slab from below, with the mesh of the eighth that is solved."""
    ax = figures.axes(ax)
    square = np.array([[-1, 1, 1, -1, -1], [-1, -1, 1, 1, -1]]) / 2
    ax.fill(*SIDE * square, facecolor="#eeeeee", edgecolor="black", label=f"Slab, {SIDE:g} mm square")
    ax.plot(*SPAN * square, "--", color=figures.RED, label=f"Supports, {SPAN:g} mm apart")
    ax.fill(*COLUMN * square, color=figures.GREY, label=f"Column, {COLUMN:g} mm square")
    cells = [ax.fill(*cell.T, facecolor="none", edgecolor=figures.BLUE, lw=0.6) for cell in slab.loading.plate.corners]
    cells[0][0].set_label("Finite elements")
    if slab.Ab:
        along, across = (grid.ravel() for grid in np.meshgrid(COLUMN / 2 + np.array(BOLT_ROWS), [-1, 1]))
        along, across = np.append(along, -along), _BOLT_OFFSET * np.tile(across, 2)
        ax.plot([*along, *across], [*across, *along], "o", color="black", markersize=2.5, label="Bolts, in SB4 only")
    ax.set_aspect("equal")
    ax.set_axis_off()
    return figures.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))


def draw_failure(ax: Axes | None, slab: Slab, tested: tuple[float, float] | None = None) -> Axes:
    """Load and resistance against deflection, to half as far again as failure. `tested` is in mm and kN."""
    failure = slab.failure()
    points = [slab.loading.at(failure.deflection * share) for share in 1.5 * np.linspace(0, 1, 16) ** 1.5]
    points = sorted([*points, failure], key=lambda point: point.deflection)
    deflections, loads = np.array([(point.deflection, point.load / 1000) for point in points]).T
    resistances = [slab.crack.resistance(point.rotation) / 1000 for point in points]
    standing, fallen = deflections <= failure.deflection, deflections >= failure.deflection
    ax = figures.axes(ax, "Deflection of the column (mm)", "Load (kN)")
    ax.plot(deflections[standing], loads[standing], color=figures.BLUE, label="Load on the plate")
    ax.plot(deflections[fallen], loads[fallen], ":", color=figures.BLUE)
    ax.plot(deflections, resistances, "--", color=figures.ORANGE, label="Resistance of the shear crack")
    ax.plot(failure.deflection, failure.load / 1000, "o", color=figures.RED, label="Failure of the model")
    if tested:
        ax.plot(*tested, "*", color="black", markersize=11, label="Failure in the test")
    ax.set(xlim=(0, None), ylim=(0, None))
    return figures.legend(ax, loc="lower right")
