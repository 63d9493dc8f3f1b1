"""Pictures of the portal frame. A study is drawn with every input at its median."""

import numpy as np

from mdrm_nb.display import figures
from mdrm_nb.display.figures import Axes
from mdrm_nb.examples.models.fire.beam_heat import beam_field
from mdrm_nb.examples.models.fire.frame import equilibrium
from mdrm_nb.examples.models.fire.pictures import colour_by_temperature, draw_bars, medians
from mdrm_nb.study.study import Study

_MAGNIFIED = 30


def draw_frame(ax: Axes | None, study: Study) -> Axes:
    """The frame as built, under its load, and at the end of the fire, with the movements magnified."""
    values = medians(study)
    span, height = values["L"] / 1000, values["H"] / 1000
    ax = figures.axes(ax, f"Distance (m), with movements × {_MAGNIFIED}", "Height (m)")
    ax.plot([0, 0, span, span], [0, height, height, 0], color="#cccccc", linewidth=5, label="Unloaded")
    states = [(0, "Loaded", figures.BLUE), (values["minutes"], f"After {values['minutes']:g} minutes", figures.RED)]
    for minutes, label, colour in states:
        found = equilibrium({**values, "minutes": minutes})
        half = (found.nodes + _MAGNIFIED * found.movements).ravel() / 1000
        whole = np.append(half, span - half[::-1].conj())
        ax.plot(whole.real, whole.imag, color=colour, label=f"{label}: V = {found.thrust / 1000:.1f} kN")
    ax.plot([0, span], [0, 0], "s" if values["fixed"] else "^", color="black", markersize=9)
    ax.set_aspect("equal")
    ax.grid(False)
    return figures.legend(ax, loc="center")


def draw_beam_section(ax: Axes | None, study: Study) -> Axes:
    """The beam's temperatures and its bars."""
    values = medians(study)
    width, depth, bar = values["b"], values["h"], values["bar_beam"]
    x, y = np.meshgrid(np.linspace(0, width, 65), np.linspace(0, depth, 121))
    ax = figures.axes(ax, "Width (mm)", "Height (mm)")
    colour_by_temperature(ax, x, y, beam_field(width, depth, values["minutes"])(y, np.minimum(x, width - x)))
    inset, heights = values["c_side"] + bar / 2, (values["c_bottom"] + bar / 2, depth - values["c_top"] - bar / 2)
    draw_bars(ax, [(across, up) for across in (inset, width - inset) for up in heights], bar)
    return ax
