"""The plot of a widget, which is drawn again whenever a control changes."""

import io
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.legend import Legend

DPI = 100


class PlotArea:
    """Each plot gets new axes, because `Axes.clear` does not remove twin axes, colour bars or the aspect ratio."""

    def __init__(self, size: tuple[float, float]) -> None:
        self._figure = Figure(figsize=size, dpi=DPI, layout="constrained")
        self._canvas: Any = FigureCanvasAgg(self._figure)

    def empty_axes(self) -> Axes:
        self._figure.clear()
        return self._figure.add_subplot()

    def png(self) -> bytes:
        self._render()
        buffer = io.BytesIO()
        imsave(buffer, np.asarray(self._canvas.buffer_rgba()), format="png", dpi=DPI, pil_kwargs={"compress_level": 1})
        return buffer.getvalue()

    def _render(self) -> None:
        self._canvas.draw()


class FastPlotArea(PlotArea):
    """One pair of axes with fixed `margins`. Text is slow to draw, so it is drawn again only when it changes."""

    def __init__(self, size: tuple[float, float], margins: dict[str, float]) -> None:
        super().__init__(size)
        self._figure.set_layout_engine(None)
        self._figure.subplots_adjust(**margins)
        self._axes = self._figure.add_subplot()
        self._shown_axes: object = None
        self._shown_legend: object = None
        self._background: object = None
        self._legend_layer = np.empty((0, 0, 4), dtype=np.uint8)

    def empty_axes(self) -> Axes:
        axes = self._axes
        for artist in [*self._curves(), *self._legends()]:
            artist.remove()
        axes.set_prop_cycle(None)
        axes.set_yscale("linear")
        axes.relim()
        axes.set_autoscale_on(True)
        return axes

    def _curves(self) -> list[Artist]:
        axes = self._axes
        return sorted([*axes.collections, *axes.patches, *axes.lines, *axes.texts], key=Artist.get_zorder)

    def _legends(self) -> list[Legend]:
        return list(filter(None, [self._axes.get_legend()]))

    def _render(self) -> None:
        axes = self._axes
        # Matplotlib leaves animated artists out of a drawing of the whole figure.
        for artist in [*self._curves(), *self._legends()]:
            artist.set_animated(True)
        self._renew_background()
        self._renew_legend_layer()
        self._canvas.restore_region(self._background)
        for artist in self._curves():
            axes.draw_artist(artist)
        renderer = self._canvas.get_renderer()
        renderer.draw_image(renderer.new_gc(), 0, 0, self._legend_layer)

    def _renew_background(self) -> None:
        """Keep the axes as a picture to go behind the curves."""
        axes = self._axes
        texts = [axes.title, axes.xaxis.label, axes.yaxis.label, *axes.get_xticklabels(), *axes.get_yticklabels()]
        shown = (axes.axis(), axes.get_yscale(), [text.get_text() for text in texts])
        if shown != self._shown_axes:
            self._canvas.draw()
            self._background = self._canvas.copy_from_bbox(self._figure.bbox)
            self._shown_axes = shown

    def _renew_legend_layer(self) -> None:
        """Keep the legend as a transparent picture to go in front of the curves."""
        shown = (self._shown_axes, [text.get_text() for legend in self._legends() for text in legend.get_texts()])
        if shown != self._shown_legend:
            self._canvas.get_renderer().clear()
            for legend in self._legends():
                self._axes.draw_artist(legend)
            self._legend_layer = np.flipud(self._canvas.buffer_rgba()).copy()
            self._shown_legend = shown
