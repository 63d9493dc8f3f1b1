"""A picture of the plate."""

import numpy as np

from mdrm_nb.display import figures
from mdrm_nb.display.figures import Axes
from mdrm_nb.examples.models.plate.elasticity import quarter_mesh
from mdrm_nb.examples.models.plate.tension import points


def draw_plate(ax: Axes | None, L: float = 20, radius: float = 1, divisions: int = 12) -> Axes:
    """The whole plate with its load, the mesh of one quarter, and the five points."""
    ax = figures.axes(ax, "x", "y")
    ax.grid(False)
    ax.set_aspect("equal")
    ax.fill(L * np.array([1, -1, -1, 1]), L * np.array([1, 1, -1, -1]), facecolor="#f3efe6", edgecolor=figures.GREY)
    hole = radius * np.exp(2j * np.pi * np.linspace(0, 1, 60))
    ax.fill(hole.real, hole.imag, facecolor="white", edgecolor=figures.GREY)
    mesh = quarter_mesh(L, radius, divisions)
    ax.triplot(*mesh.p, mesh.t.T, color=figures.GREY, linewidth=0.3)
    for x in np.linspace(-0.9 * L, 0.9 * L, 6):
        for side in (L, -L):
            ax.annotate("", (x, 1.25 * side), (x, side), arrowprops={"arrowstyle": "->", "color": figures.BLUE})
    offsets = {"A": (0, -11), "B": (5, -3), "C": (-11, 0), "D": (-3, 5), "E": (5, -3)}
    for name, point in points(L, radius).items():
        ax.plot(*point, "o", color=figures.RED, markersize=3)
        ax.annotate(name, point, offsets[name], textcoords="offset points", color=figures.RED, weight="bold")
    ax.set(xlim=(-1.15 * L, 1.2 * L), ylim=(-1.3 * L, 1.3 * L))
    return ax
