"""Pictures of the wall segment and its strains. Each draws on `ax` and returns it."""

import numpy as np

from mdrm_nb.display import figures
from mdrm_nb.display.figures import Axes
from mdrm_nb.examples.models.containment import anchors, wall
from mdrm_nb.examples.models.containment.comparison import LossScenarios
from mdrm_nb.examples.models.containment.panel import Panel
from mdrm_nb.examples.models.containment.printed import LOSSES, printed_scenarios
from mdrm_nb.examples.models.containment.wall import SIDE

_MAGNIFICATION = 600


def draw_specimen(ax: Axes | None) -> Axes:
    """The steel, the supports and the test's pull."""
    ax = figures.axes(ax)
    ax.fill([0, SIDE, SIDE, 0], [0, 0, SIDE, SIDE], facecolor="#eeeeee", edgecolor="black")
    bars = SIDE / 2 + 76.2 * (np.arange(wall.BARS // 2) - 4.5)
    ax.hlines(bars, 0, SIDE, figures.GREY, linewidth=0.5, label="Bars, two grids")
    ax.vlines(bars, 0, SIDE, figures.GREY, linewidth=0.5)
    ax.hlines(anchors.tendon_positions(0), 0, SIDE, figures.BLUE, linewidth=3, label="Hoop tendons, 7 wires each")
    ax.vlines(anchors.tendon_positions(1), 0, SIDE, figures.ORANGE, linewidth=3, label="Axial tendons, 6 wires each")
    along = np.linspace(40, SIDE - 40, 7)
    outside, edge = np.full_like(along, -18), np.full_like(along, SIDE + 10)
    ax.plot([*along, *outside], [*outside, *along], "o", color="black", fillstyle="none", label="Rollers")
    for x, y, dx, dy in ((edge, along, 140, 0), (along, edge, 0, 70)):
        ax.quiver(x, y, dx, dy, color=figures.RED, angles="xy", scale_units="xy", scale=1, width=0.006)
    ax.text(SIDE + 165, SIDE / 2, "Hoop pull", rotation=90, va="center")
    ax.text(SIDE / 2, SIDE + 100, "Axial pull", ha="center")
    ax.set(aspect="equal", xlim=(-50, SIDE + 230), ylim=(-50, SIDE + 160))
    ax.set_axis_off()
    return figures.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))


def draw_anchored_field(ax: Axes | None) -> Axes:
    """Specimen 1 with no loss in the leakage rate test, anchored on plates: the hoop strain on the deformed mesh."""
    from matplotlib.collections import PolyCollection

    panel = Panel(SIDE, anchors.DIVISIONS)
    prestress = wall.prestress(Ap=38.6, fPH=931.5, fPA=850.1)
    load = anchors.anchored_load(panel, wall.applied_stresses(specimen=1, pressure=124)[:, 0], prestress)
    displacements = panel.solve(wall.material(Ec=25924, Es=2e5, As=71.2, Ep=2e5, Ap=38.6), load)
    hoop = 1e6 * np.average(panel.strains(displacements)[0], axis=1, weights=panel.basis.dx)
    moved = panel.mesh.p + _MAGNIFICATION * displacements[panel.basis.nodal_dofs]
    cells = PolyCollection(list(moved.T[panel.mesh.t.T]), array=hoop, cmap="RdBu_r", edgecolor="#999999", lw=0.2)
    cells.set_clim(-np.abs(hoop).max(), np.abs(hoop).max())
    ax = figures.axes(ax, "Hoop direction (mm)", "Axial direction (mm)")
    ax.add_collection(cells)
    ax.plot([0, SIDE, SIDE], [SIDE, SIDE, 0], "--", color=figures.GREY, linewidth=1)
    ax.figure.colorbar(cells, ax=ax, label="Hoop strain (µε)")
    ax.set_title(f"Mean {hoop.mean():.2f} µε; displacements × {_MAGNIFICATION}", fontsize="medium")
    ax.set(aspect="equal", xlim=(0, 1.05 * SIDE), ylim=(0, 1.05 * SIDE))
    ax.grid(False)
    return ax


def draw_scenarios(ax: Axes | None, scenarios: LossScenarios, response: str) -> Axes:
    """The mean strain and one standard deviation either side, against the loss."""
    ax = figures.axes(ax, "Mean loss of prestress (%)", f"{response.capitalize()} strain (µε)")
    mean, std = np.transpose([one[:2] for one in scenarios.strains[response].values()])
    ax.fill_between(LOSSES, mean - std, mean + std, color=figures.BLUE, alpha=0.15, linewidth=0)
    ax.plot(LOSSES, mean, color=figures.BLUE, label="M-DRM, mean ± standard deviation")
    mean, std = np.transpose([one[:2] for one in printed_scenarios(scenarios.specimen, response).values()])
    ax.errorbar(LOSSES, mean, std, fmt="o", color="black", markersize=4, capsize=2, linewidth=0.8, label="Printed")
    ax.axhline(0, color=figures.RED, linewidth=0.8)
    return figures.legend(ax, loc="lower right")
