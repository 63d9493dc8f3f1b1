"""Pictures of a frame, its deflected shape and its response to an earthquake."""

from collections.abc import Mapping

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.display import figures
from mdrm_nb.display.figures import Axes
from mdrm_nb.examples.models.frames.analysis import History, Shape
from mdrm_nb.examples.models.frames.frame import Frame
from mdrm_nb.examples.models.frames.records import Record
from mdrm_nb.steps.curves import Distributed


def draw_frame(ax: Axes | None, frame: Frame, loads: Mapping[int, float] | None = None) -> Axes:
    """The members with their numbers, the supports and any lateral loads."""
    ax = _outline(ax, frame, figures.BLUE, 2.2)
    label = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    for number, member in enumerate(frame.members, 1):
        x, y = _metres(frame, member.start, member.end).mean(axis=1)
        ax.text(x, y, str(number), ha="center", va="center", fontsize="small", bbox=label)
    arrow = {"arrowstyle": "->", "color": figures.RED}
    for joint, load in (loads or {}).items():
        x, y = _metres(frame, joint)[:, 0]
        ax.annotate(f"{load / 1000:.0f} kN", (x, y), (x - 2, y), ha="right", va="center", arrowprops=arrow)
        ax.update_datalim([(x - 5, y)])
    ax.autoscale_view()
    return ax


def draw_shape(ax: Axes | None, shape: Shape, magnified: float = 8, most_strain: float = 1.0) -> Axes:
    """The deflected frame, coloured by each element's largest fibre strain up to `most_strain` percent."""
    from matplotlib.collections import LineCollection

    ax = _outline(ax, shape.frame, "#cccccc", 1.0)
    points = (shape.positions + magnified * shape.displacements[..., :2]) / 1000
    segments = np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 2)
    lines = LineCollection(list(segments), array=100 * shape.strains.ravel(), cmap="plasma", linewidths=3.5, zorder=3)
    lines.set_clim(0, most_strain)
    ax.add_collection(lines)
    ax.autoscale_view()
    ax.figure.colorbar(lines, ax=ax, label="Largest strain (%)", extend="max")
    ax.set_title(f"Displacements drawn {magnified:g} times their size", fontsize="small")
    return ax


def draw_shaking(ax: Axes | None, record: Record, history: History) -> Axes:
    """The roof's sway, under a strip that shows the ground's acceleration."""
    whole = figures.axes(ax)
    whole.set_axis_off()
    ax = figures.axes(whole.inset_axes((0, 0, 1, 0.66)), "Time (s)", "Sway of the roof (mm)")
    ax.plot(history.at, history.roof, color=figures.BLUE, linewidth=1)
    ground = figures.axes(whole.inset_axes((0, 0.72, 1, 0.28), sharex=ax), y_label="Ground (g)")
    ground.plot(record.times, record.accelerations, color=figures.GREY, linewidth=0.7)
    ground.tick_params(labelbottom=False)
    return ax


def draw_trials(ax: Axes | None, trials: Array, maxent: Distributed) -> Axes:
    """A histogram of simulated roof sways, under M-DRM's density."""
    ax = figures.axes(ax, "Sway of the roof (mm)", "Probability density")
    ax.hist(trials, 40, density=True, color="#cccccc", label="Monte Carlo, stored")
    sways = np.linspace(0.9 * trials.min(), trials.max(), 200)
    ax.plot(sways, maxent.pdf(sways), color=figures.BLUE, label="M-DRM, maximum entropy")
    return figures.legend(ax)


def _metres(frame: Frame, *joints: int) -> Array:
    return np.transpose([frame.joints[joint] for joint in joints]) / 1000


def _outline(ax: Axes | None, frame: Frame, colour: str, width: float) -> Axes:
    ax = figures.axes(ax, "Position (m)", "Height (m)")
    for member in frame.members:
        ax.plot(*_metres(frame, member.start, member.end), color=colour, linewidth=width)
    for tie in frame.ties:
        ax.plot(*_metres(frame, *tie), ":", color=figures.GREY)
    for supports, marker in ((frame.fixed, "s"), (frame.pinned, "^")):
        if supports:
            ax.plot(*_metres(frame, *supports), marker, color="black")
    ax.set_aspect("equal")
    ax.grid(False)
    return ax
