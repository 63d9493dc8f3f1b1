"""Pictures of the slab and the column. A study is drawn with every input at its median."""

import numpy as np
from numpy.typing import ArrayLike

from mdrm_nb.arrays import Array
from mdrm_nb.display import figures
from mdrm_nb.display.figures import Axes
from mdrm_nb.examples.models.fire.materials import steel_factor
from mdrm_nb.examples.models.fire.section import hot_section
from mdrm_nb.examples.models.fire.stability import largest_load, last_shape
from mdrm_nb.examples.models.fire.temperatures import column_field, slab_field
from mdrm_nb.steps.methods.monte_carlo import SimulatedAnswer
from mdrm_nb.steps.output_grid import OutputGrid
from mdrm_nb.study.study import Study

_LEVELS = np.arange(0, 1201, 100)
_HEAT_COLOURS = "YlOrRd"


def draw_slab(ax: Axes | None, study: Study) -> Axes:
    """A 400 mm strip of the section with its bars, coloured by temperature."""
    values = medians(study)
    field, bar = slab_field(values["h"], values["minutes"]), values["bar"]
    ax = figures.axes(ax, f"Width (mm), with {values['minutes']:g} minutes of fire below", "Height (mm)")
    colour_by_temperature(ax, [0, 400], field.depths, np.column_stack([field.nodal, field.nodal]))
    spacing = values["b"] * np.pi * bar**2 / 4 / values["As"]
    draw_bars(ax, [(x, values["c"] + bar / 2) for x in np.arange(spacing / 2, 400, spacing)], bar)
    return ax


def draw_steel_left(ax: Axes | None, study: Study) -> Axes:
    """The steel's reduction factor against the cover, with a mark at each corner of the Eurocode's table."""
    values = medians(study)
    field = slab_field(values["h"], values["minutes"])
    covers = values["c"] + study.inputs["c"].std * np.linspace(-3, 3, 241)
    covers = covers[covers > 0]
    temperatures = field.at(covers + values["bar"] / 2)
    ax = figures.axes(ax, "Cover c (mm)", "Share of the yield stress left")
    ax.plot(covers, steel_factor(temperatures), color=figures.BLUE)
    ax.set_ylim(bottom=0)
    for corner in _LEVELS[(temperatures.min() < _LEVELS) & (temperatures.max() > _LEVELS) & (_LEVELS >= 400)]:
        point = float(np.interp(-corner, -temperatures, covers)), float(steel_factor(corner))
        ax.plot(*point, "o", color=figures.RED)
        ax.annotate(f"{corner} °C", point, xytext=(8, -8), textcoords="offset points")
    return ax


def draw_column_section(ax: Axes | None, study: Study) -> Axes:
    """The temperatures and the bars, with the mesh on the quarter that is solved."""
    values = medians(study)
    width, bar = values["z"], values["bar"]
    field = column_field(width, values["minutes"])
    across = np.append(field.depths, width - field.depths[-2::-1])
    ax = figures.axes(ax, "Width (mm)", "Depth (mm)")
    colour_by_temperature(ax, across, across, np.pad(field.nodal, (0, len(field.depths) - 1), mode="reflect"))
    for lines in (ax.hlines, ax.vlines):
        lines(field.depths, 0, width / 2, color=figures.GREY, linewidth=0.3)
    axes = values["c"] + bar / 2, width - values["c"] - bar / 2
    draw_bars(ax, [(x, y) for x in axes for y in axes], bar)
    return ax


def draw_column_shape(ax: Axes | None, study: Study) -> Axes:
    """The column's axis beside the load's line, at the largest load."""
    values = medians(study)
    fc, fy, kc, ky, c, As = (values[name] for name in ("fc", "fy", "kc", "ky", "c", "As"))
    section = hot_section(fc, fy, kc, ky, c, As, values["z"], values["bar"], values["minutes"])
    length, eccentricity = values["L"], values["e"]
    load = largest_load(section, eccentricity, length)
    half = last_shape(section, load, length)
    offsets = np.append(half[:0:-1], half)
    ax = figures.axes(ax, "Distance from the load's line (mm)", "Height (mm)")
    ax.plot([0, 0], [0, length], color=figures.RED, label=f"Line of the load, {load / 1000:.0f} kN")
    ax.plot([eccentricity] * 2, [0, length], "o--", color=figures.GREY, label="Unloaded, between its pins")
    heights = np.linspace(0, length, len(offsets))
    ax.plot(offsets, heights, color=figures.BLUE, label=f"At failure, up to {half[0]:.0f} mm")
    return figures.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))


def draw_densities(ax: Axes | None, out: OutputGrid, simulated: SimulatedAnswer) -> Axes:
    """The paper's comparison: MaxEnt with four moments and a lognormal, over the simulation's histogram."""
    ax = simulated.plot(ax)
    y = np.linspace(*ax.get_xlim(), 300)
    ax.plot(y, out.maxent(m=4).pdf(y), color="black", label="MaxEnt, m = 4")
    ax.plot(y, out.assume("lognormal").pdf(y), "--", color=figures.ORANGE, label="Lognormal")
    return figures.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))


def medians(study: Study) -> dict[str, float]:
    return {**study.constants, **study.input_grid(scheme="median").cut_point}


def colour_by_temperature(ax: Axes, x: ArrayLike, y: ArrayLike, temperatures: Array) -> None:
    bands = ax.contourf(x, y, temperatures, _LEVELS, cmap=_HEAT_COLOURS)
    ax.figure.colorbar(bands, ax=ax, label="Temperature (°C)")
    ax.set_aspect("equal")
    ax.grid(False)


def draw_bars(ax: Axes, centres: list[tuple[float, float]], diameter: float) -> None:
    from matplotlib.patches import Circle

    for centre in centres:
        ax.add_patch(Circle(centre, diameter / 2, facecolor="black", edgecolor="white", zorder=3))
