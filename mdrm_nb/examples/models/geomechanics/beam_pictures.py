"""Pictures of the beams. `constants` are those of a study."""

from collections.abc import Mapping

import numpy as np

from mdrm_nb.display import figures
from mdrm_nb.display.figures import Axes
from mdrm_nb.examples.models.geomechanics.beam import Beam, Soil
from mdrm_nb.examples.models.geomechanics.vlasov import MEGA, Layer

_MILLIMETRES = 1000


def draw_layer(ax: Axes | None, constants: Mapping[str, float]) -> Axes:
    """The free beam on its layer of soil, with its nodes."""
    L, H = constants["L"], constants["H"]
    ax = figures.axes(ax, "Distance (m)", "Depth (m)")
    sides = [-L / 3, 4 * L / 3]
    ax.fill_between(sides, 0, H, color="#f5d999")
    ax.fill_between(sides, H, 1.25 * H, facecolor="#dddddd", edgecolor=figures.GREY, hatch="//", linewidth=0)
    nodes = np.linspace(0, L, int(constants["elements"]) + 1)
    ax.plot(nodes, 0 * nodes, "o-", color=figures.BLUE, linewidth=5, markersize=3, markerfacecolor="white")
    load = f"P = {constants['P'] / 1000:g} kN"
    ax.annotate(load, (L / 2, 0), (L / 2, -H / 2), ha="center", arrowprops={"arrowstyle": "-|>", "color": figures.RED})
    ax.text(0, -H / 10, "Beam, EI")
    ax.text(L / 2, H / 2, "Elastic soil: Es, nu", ha="center", va="center")
    ax.text(L / 2, 1.13 * H, "Rock", ha="center", va="center", bbox={"color": "#dddddd", "pad": 1})
    ax.set(xlim=sides, ylim=(1.25 * H, -0.7 * H), yticks=[0, H])
    ax.grid(False)
    return ax


def draw_settlement(ax: Axes | None, constants: Mapping[str, float], Es: float, nu: float) -> Axes:
    """The free beam under its load at midspan, and the ground beyond its ends. `Es` is in MPa."""
    L = constants["L"]
    beam = Beam(L, constants["EI"], pinned=False, elements=constants["elements"])
    soil = Layer(Es * MEGA, nu, constants["b"], constants["H"]).under(beam)
    shares = np.linspace(0, 1, 101)
    w = _MILLIMETRES * beam.mesh.shapes(shares) @ beam.static(soil, constants["P"])
    ax = _deflection_axes(ax)
    ax.plot(L * shares, w, color=figures.BLUE, linewidth=2.5, label=f"Beam: {w[50]:.3f} mm at midspan")
    beyond = shares * L / 3
    ground = w[-1] * np.exp(-soil.decay * beyond)
    ax.plot(-beyond, ground, color=figures.ORANGE, label="Ground")
    ax.plot(L + beyond, ground, color=figures.ORANGE)
    ax.set_title(f"k = {soil.k / MEGA:.1f} MN/m², t = {soil.t / MEGA:.1f} MN", fontsize="medium")
    return figures.legend(ax, loc="lower left")


def draw_crossing(ax: Axes | None, constants: Mapping[str, float], ks: float, ts: float) -> Axes:
    """The pinned beam at three moments of the load's crossing."""
    L, P = constants["L"], constants["P"]
    beam, soil = Beam(L, constants["EI"], pinned=True, elements=constants["elements"]), Soil(ks, ts)
    history = beam.crossing(soil, P, *(constants[name] for name in ("v", "m", "c", "steps")))
    shares, steps = np.linspace(0, 1, 101), len(history) - 1
    shapes = _MILLIMETRES * beam.mesh.shapes(shares)
    ax = _deflection_axes(ax)
    ax.plot(L * shares, shapes @ beam.static(soil, P), ":", color=figures.GREY, label="Static, at midspan")
    for step, colour in zip((steps // 4, steps // 2, 3 * steps // 4), figures.COLOURS, strict=False):
        w, share = shapes @ history[step], step / steps
        ax.plot(L * shares, w, color=colour, label=f"Load at {L * share:.3g} m")
        ax.plot(L * share, np.interp(share, shares, w), "v", color=colour)
    return figures.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))


def _deflection_axes(ax: Axes | None) -> Axes:
    ax = figures.axes(ax, "Distance (m)", "Deflection (mm)")
    ax.yaxis.set_inverted(True)
    return ax
