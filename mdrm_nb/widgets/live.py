"""A widget made from one function and its controls."""

import inspect
from collections.abc import Callable
from typing import Any

import ipywidgets as ipw

from mdrm_nb.display.blocks import Block
from mdrm_nb.display.figures import SIZE
from mdrm_nb.widgets.controls import shown_value
from mdrm_nb.widgets.panel import Panel


class Live(Panel):
    """Calls `view(ax, **values)` whenever a control changes, and shows its plot and whatever it returns.

    With `slow=True` it runs once, and after that only on a button. A `view` that has a parameter `progress`
    gets a function to pass on to `analyze`.
    """

    def __init__(
        self, view: Callable[..., Any], *, slow: bool = False, size: tuple[float, float] = SIZE, **controls: Any
    ) -> None:
        super().__init__(size)
        self.controls, self._view = controls, view
        self.button = ipw.Button(
            description="Run", button_style="primary", layout={"display": None if slow else "none"}
        )
        self.button.on_click(self._update)
        for control in () if slow else controls.values():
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
