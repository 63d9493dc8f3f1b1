"""A widget made from one function and its controls."""

import inspect
from collections.abc import Callable
from typing import Any

from mdrm_nb.display.blocks import Block
from mdrm_nb.display.figures import SIZE
from mdrm_nb.widgets.controls import run_button, shown_value
from mdrm_nb.widgets.panel import Panel


class Live(Panel):
    """A widget made from one function and its controls.

    Parameters
    ----------
    view
        Called as `view(ax, **values)` whenever a control changes. What it plots is shown, and so is a table, step,
        document or string that it returns. If it has a parameter `progress`, it gets a function to pass on to
        `analyze`.
    slow
        True runs `view` once, and after that only on a button.
    size
        The plot's width and height, in inches.
    **controls
        A `slider`, `choice` or other ipywidgets control for each of the values, under its name in `view`.

    Examples
    --------
    >>> from mdrm_nb import widgets
    >>> live = widgets.Live(lambda ax, x: f"The square is {x**2}.", x=widgets.slider("x", 1, 9, 2))
    >>> live.controls["x"].value = 3
    >>> print(live.content)
    The square is 9.
    """

    def __init__(
        self, view: Callable[..., Any], *, slow: bool = False, size: tuple[float, float] = SIZE, **controls: Any
    ) -> None:
        super().__init__(size)
        self.controls, self._view = controls, view
        self.button = run_button(self._update, shown=slow)
        if not slow:
            for control in controls.values():
                control.observe(self._update, "value")
        self.children = [*controls.values(), self.button, self.bar, self.message, self.image, self.tables]
        # The first view is the author's own, so a fault in it should stop the notebook.
        self._show(self._draw)
        self.bar.layout.display = "none"

    def _draw(self, ax: Any) -> Block | str | None:
        values = {name: control.value for name, control in self.controls.items()}
        if "progress" in inspect.signature(self._view).parameters:
            values["progress"] = self._progress
        shown = self._view(ax, **values)
        return shown if isinstance(shown, Block | str) else None

    def _update(self, _: object) -> None:
        with self._guarded():
            self._show(self._draw)

    def _caption(self) -> str:
        values = "; ".join(f"{control.description} = {shown_value(control)}" for control in self.controls.values())
        return f"{super()._caption()} It is set to: {values}."
