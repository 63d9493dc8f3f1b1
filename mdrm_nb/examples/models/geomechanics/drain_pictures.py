"""Pictures of the drain's unit cell."""

import numpy as np

from mdrm_nb.display import figures
from mdrm_nb.display.figures import Axes
from mdrm_nb.examples.models.geomechanics import drains


def _plan(ax: Axes | None) -> Axes:
    ax = figures.axes(ax, "x (m)", "y (m)")
    ax.grid(False)
    ax.set_aspect("equal")
    return ax


def draw_cell(ax: Axes | None, pattern: str, spacing: float, divisions: int = drains.DIVISIONS) -> Axes:
    """The cell and its zones in plan, with the mesh of one quadrant."""
    ax = _plan(ax)
    quarter = spacing * np.array(drains.CELLS[pattern])
    edge = np.concatenate([quarter, -quarter[::-1].conj(), -quarter, quarter[::-1].conj()])
    ax.fill(edge.real, edge.imag, facecolor="#f3efe6", edgecolor=figures.GREY, label="Intact clay")
    for corner, colour, label in (
        (drains.TRANSITION, "#f5d999", "Transition zone"),
        (drains.SMEAR, figures.ORANGE, "Smear zone"),
        (drains.DRAIN, figures.BLUE, "Drain"),
    ):
        ax.fill(corner.real * np.array([1, -1, -1, 1]), corner.imag * np.array([1, 1, -1, -1]), colour, label=label)
    mesh = drains.solve_cell(pattern, 1, spacing, divisions).basis.mesh
    ax.triplot(*mesh.p, mesh.t.T, color="black", linewidth=0.3)
    # The drain is too thin to see at its true width.
    ax.plot([-drains.DRAIN.real, drains.DRAIN.real], [0, 0], color=figures.BLUE, linewidth=3, solid_capstyle="butt")
    return figures.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))


def draw_pressure(ax: Axes | None, pattern: str, smear_ratio: float, spacing: float) -> Axes:
    """The pore pressure left in one quadrant at 90% consolidation."""
    from matplotlib.tri import Triangulation

    ax = _plan(ax)
    mode = drains.solve_cell(pattern, smear_ratio, spacing)
    mesh, percent = mode.basis.refinterp(10 * mode.pressure / mode.mean_pressure, nrefs=1)
    levels = np.arange(np.ceil(percent.max()) + 1)
    triangles = Triangulation(mesh.p[0], mesh.p[1], mesh.t.T)
    bands = ax.tricontourf(triangles, percent.clip(0), levels=levels, cmap="viridis")
    ax.figure.colorbar(bands, cax=ax.inset_axes((1.06, 0, 0.05, 1)), label="Pore pressure left (%)")
    for corner in (drains.SMEAR, drains.TRANSITION):
        ax.plot([0, corner.real, corner.real], [corner.imag, corner.imag, 0], "--", color="white", linewidth=0.9)
    time_factor = mode.time_factor(drains.diameter(pattern, spacing))
    ax.set_title(f"T = {time_factor:.3f}", fontsize="medium")
    return ax
