"""The base class of every widget, with areas for tables, a plot, a message and a progress bar."""

import base64
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import ipywidgets as ipw
from matplotlib.axes import Axes

from mdrm_nb.display.blocks import BLOCKS_MIME, Block, Document, Notice
from mdrm_nb.display.figures import SIZE, Picture
from mdrm_nb.errors import AnalysisError, MdrmError
from mdrm_nb.report.widget_state import VIEW
from mdrm_nb.study.study import Study
from mdrm_nb.widgets import advice, browser, hints, layout
from mdrm_nb.widgets.plot_area import DPI, FastPlotArea, PlotArea


class Panel(ipw.VBox):
    """Subclasses call `_lay_out`. The result on display changes only after a whole update has succeeded."""

    # ipywidgets 7, which Colab has, would use this method to show the widget without its static picture.
    _ipython_display_ = None
    _rewordings: advice.Rewordings = ()

    def __init__(
        self, size: tuple[float, float] = SIZE, maths: bool = False, margins: dict[str, float] | None = None
    ) -> None:
        super().__init__()
        self.message = ipw.HTML()
        self.tables = (ipw.HTMLMath if maths else ipw.HTML)()
        self.tables.add_class(layout.ANSWER)
        width = f"{size[0] * DPI:.0f}px"
        self.image = ipw.Image(format="png", layout={"display": "none", "max_width": "100%", "width": width})
        self.bar = ipw.IntProgress(description="Runs", layout={"display": "none"})
        self.add_class(browser.PANEL)
        self.content = Document()
        # After an error, the inputs of this study are searched for the likely cause.
        self._last_study: Study | None = None
        # Fixed `margins` skip the layout engine, which takes half of a redraw.
        self._plot_area = FastPlotArea(size, margins) if margins else PlotArea(size)

    def _lay_out(self, *children: Any) -> None:
        self.children = [*children, browser.support()]

    def _lay_out_screen(self, controls: Sequence[Any], result: Sequence[Any], messages: Sequence[Any] = ()) -> None:
        """Put the controls above the result, with a line for progress and messages between them."""
        self.add_class(layout.FULL_SCREEN)
        self._lay_out(*controls, layout.message_area(self.bar, *messages, self.message), layout.result_area(*result))

    def _show_message(self, words: str, warning: bool = False) -> None:
        self.message.value = advice.reworded(Notice(words, warning).as_html(), self._rewordings)

    def _dim(self, is_stale: bool) -> None:
        for part in (self.tables, self.image):
            browser.set_class(part, layout.STALE, is_stale)

    @contextmanager
    def _showing_errors(self, updates: bool = True) -> Iterator[None]:
        """Show any error in the widget. An error that a callback raises would appear only in Jupyter's log.

        `updates` is True if the action computes the result, which is then out of date after an error.
        """
        try:
            self.message.value = ""
            yield
        except Exception as error:
            words = str(error) if isinstance(error, MdrmError) else f"{type(error).__name__}: {error}"
            if isinstance(error, AnalysisError) and self._last_study is not None:
                words = hints.for_error(self._last_study, words)
            if updates and (self.tables.value or self.image.value):
                words += " The last good result is still shown, in grey."
                self._dim(True)
            self._show_message(words, warning=True)
        finally:
            self.bar.layout.display = "none"

    def _ask_to_run(self) -> None:
        """Mark the result as out of date, because it was computed from earlier values of the controls."""
        stale = " The result below is from before your change." if self.tables.value or self.image.value else ""
        self._show_message(f"This analysis may be slow. Press Run to start it.{stale}", warning=bool(stale))
        self._dim(True)

    def _progress(self, done: int, total: int) -> None:
        with self.bar.hold_sync():
            self.bar.max = total
            self.bar.value = done
        self.bar.layout.display = None

    def _show(self, draw: Callable[[Axes], Block | str | None], is_new: bool = True) -> None:
        """`draw` may plot on the axes, and returns the tables or text. If `is_new`, the result is no longer grey."""
        axes = self._plot_area.empty_axes()
        content = Document(draw(axes))
        html = advice.reworded(content.as_html(), self._rewordings)
        png = self._plot_area.png() if axes.has_data() else b""
        self.content = content
        self.tables.value = html
        self.image.value = png
        self.image.layout.display = None if png else "none"
        if is_new:
            self._dim(False)

    def _caption(self) -> str:
        return "A still picture of a widget, which is live in JupyterLab."

    def _still(self) -> Block:
        picture = _Still(bytes(self.image.value)) if self.image.value else None
        others = (block for block in self.content if not isinstance(block, Picture))
        return Document(picture, Notice(self._caption(), warning=False), *others)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        still = self._still()
        return {
            VIEW: {"version_major": 2, "version_minor": 0, "model_id": self.model_id},
            "text/plain": self._caption(),
            "text/html": still.as_html(),
            BLOCKS_MIME: {"blocks": still.as_data()},
        }

    def __repr__(self) -> str:
        return f"{type(self).__name__}(...)"


class _Still(Block):
    def __init__(self, png: bytes) -> None:
        self.png = base64.b64encode(png).decode()

    def as_html(self) -> str:
        return f'<img src="data:image/png;base64,{self.png}" alt="The widget\'s plot" style="max-width:100%">'

    def as_data(self) -> list[dict[str, Any]]:
        return [{"kind": "figure", "png": self.png, "caption": ""}]

    def __str__(self) -> str:
        return "[Figure]"
