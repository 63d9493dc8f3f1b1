"""Sliders, menus and boxes in one style."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as ipw

_LABELLED = {"description_width": "initial"}


def slider(label: str, low: float, high: float, value: float, step: float | None = None) -> Any:
    """Make a slider for `Live`. Its value is an integer if all the numerical arguments are of type `int`.

    Parameters
    ----------
    label
        The label of the slider.
    low, high
        The smallest and the largest value.
    value
        The initial value.
    step
        The increment. The default is 1 for integers, and otherwise one hundredth of the range.

    Returns
    -------
    ipywidgets.IntSlider or ipywidgets.FloatSlider
        The control.

    Examples
    --------
    >>> from mdrm_nb import widgets
    >>> widgets.slider("Points", 2, 9, 5).step, widgets.slider("COV", 0.0, 0.5, 0.1).step
    (1, 0.005)
    """
    shared = {"description": label, "min": low, "max": high, "value": value}
    shared |= {"style": {"description_width": "11em"}, "layout": {"width": "33em", "max_width": "100%"}}
    if all(isinstance(number, int) for number in (low, high, value, step or 1)):
        return ipw.IntSlider(step=step or 1, **shared)
    step = step or (high - low) / 100
    decimals = max(len(f"{number:.6f}".rstrip("0").partition(".")[2]) for number in (step, value))
    readout = f".{decimals}f" if decimals < 5 and 1e-4 < step < 1e4 else ".5g"
    return ipw.FloatSlider(step=step, readout_format=readout, **shared)


def choice(label: str, options: Sequence[Any] | Mapping[str, Any], value: Any = None) -> Any:
    """Make a menu for `Live`.

    Parameters
    ----------
    label
        The label of the menu.
    options
        The values, or a dict of labels and their values.
    value
        The initial value. The default is the first option.

    Returns
    -------
    ipywidgets.Dropdown
        The control.

    Examples
    --------
    >>> from mdrm_nb import widgets
    >>> widgets.choice("Cut at", {"the medians": "median", "the means": "mean"}).value
    'median'
    """
    listed = list(options.items()) if isinstance(options, Mapping) else list(options)
    chosen = {} if value is None else {"value": value}
    return ipw.Dropdown(description=label, options=listed, style=_LABELLED, layout={"width": "max-content"}, **chosen)


def box(label: str, value: str, width: str, hint: str = "") -> Any:
    """A one-line text box, whose value is updated when the user presses Enter or leaves the box."""
    return ipw.Text(
        value, description=label, placeholder=hint, continuous_update=False, style=_LABELLED, layout={"width": width}
    )


def button(label: str, action: Callable[[], None]) -> Any:
    control = ipw.Button(description=label, layout={"width": "max-content"})
    control.on_click(lambda _: action())
    return control


def set_shown(widget: Any, shown: bool) -> None:
    widget.layout.display = None if shown else "none"


def run_button(action: Callable[[object], None], shown: bool) -> Any:
    control = ipw.Button(description="Run", button_style="primary", layout={"display": None if shown else "none"})
    control.on_click(action)
    return control


def row(*children: Any) -> Any:
    return ipw.HBox(children, layout={"flex_flow": "row wrap", "align_items": "center", "grid_gap": "0 0.6em"})


def shown_value(control: Any) -> str:
    value = getattr(control, "label", control.value)
    return f"{value:.5g}" if isinstance(value, float) else str(value)
