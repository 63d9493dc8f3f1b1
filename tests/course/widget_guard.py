"""Cells to run after a lesson and its solutions, which test its widgets.

Each control of a `Live` is moved to its ends, which must give no error and leave the limits of the axes unchanged.
A menu may change the limits only if it also changes an axis label or the title, because it shows another quantity.
Each widget is then shown again, and it must look as it did at first.
"""

import re

import nbformat

VIEW = "application/vnd.jupyter.widget-view+json"
# This prints one line for each fault.
MOVE = """
def move_controls():
    import gc
    import re

    import ipywidgets
    import numpy as np

    from mdrm_nb import widgets

    def axes_of(live):
        axes = live._plot_area._figure.axes if live.image.value else []
        labels = [(ax.get_xlabel(), ax.get_ylabel(), ax.get_title()) for ax in axes]
        return labels, np.array([[*ax.get_xlim(), *ax.get_ylim()] for ax in axes])

    def positions(control):
        if isinstance(control, ipywidgets.SelectionSlider):
            return "index", [0, len(control.options) - 1], False
        if hasattr(control, "options"):
            return "index", range(len(control.options)), True
        if isinstance(control.value, bool):
            return "value", [False, True], True
        return "value", [getattr(control, end) for end in ("min", "max") if hasattr(control, end)], False

    def move(live, control):
        trait, values, is_menu = positions(control)
        start = getattr(control, trait)
        first_labels, first_limits = axes_of(live)
        for value in [value for value in values if value != start]:
            setattr(control, trait, value)
            place = f"{control.description} = {getattr(control, 'label', control.value)}"
            labels, limits = axes_of(live)
            is_fixed = limits.shape == first_limits.shape and np.allclose(limits, first_limits, rtol=1e-6, atol=0)
            if live.message.value:
                print(f"{place} gives an error:", " ".join(re.sub("<[^>]*>", " ", live.message.value).split())[-300:])
            elif not is_fixed and not (is_menu and labels != first_labels):
                print(f"{place} changes the axes (x, x, y, y) from {first_limits.tolist()} to {limits.tolist()}.")
        setattr(control, trait, start)

    for live in [one for one in gc.get_objects() if type(one) is widgets.Live]:
        is_slow = live.button.layout.display != "none"
        for control in [] if is_slow else live.controls.values():
            move(live, control)


move_controls()
"""
# This deletes every variable of the notebook, and empties its lists and dictionaries, before it redraws the widgets.
REDRAW = """
def redraw(names):
    import gc
    import inspect

    import numpy as np
    from IPython.display import display

    from mdrm_nb import widgets

    panels = [one for one in gc.get_objects() if type(one) in (widgets.Live, widgets.Explorer, widgets.Walkthrough)]
    for name in set(names) - set(get_ipython().user_ns_hidden):
        if not name.startswith("_") and not inspect.ismodule(names[name]):
            value = names.pop(name)
            if type(value) in (list, dict) and name in EMPTIED:
                value.clear()
            elif type(value) is np.ndarray and value.flags.writeable and value.base is None and name in EMPTIED:
                value[...] = 0
    for panel in panels:
        if isinstance(panel, widgets.Walkthrough):
            panel.go(99)
            assert not panel.message.value, panel.message.value
            panel.go(0)
        else:
            panel.button.click()
        assert "last good result" not in panel.message.value, panel.message.value
        display(panel)


redraw(globals())
"""


def guard_cells(notebook):
    """The controls are moved, each widget's cell is run again, and then the widgets that exist are redrawn."""
    sources = [cell.source for cell in notebook.cells if cell.cell_type == "code" and "widgets." in cell.source]
    again = [new_cell(source, "again") for source in sources]
    words = sorted({word for source in sources for word in re.findall(r"\w+", source)})
    return [new_cell(MOVE, "move"), *again, new_cell(REDRAW.replace("EMPTIED", repr(words)), "redraw")]


def new_cell(source, role):
    return nbformat.v4.new_code_cell(source, metadata={"guard": role})


def shown(executed, role):
    cells = [cell for cell in executed.cells if cell.metadata.get("guard") == role]
    bundles = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    return [(data[VIEW]["model_id"], data["text/html"]) for data in bundles if {VIEW, "text/html"} <= data.keys()]


def faults_of_controls(executed):
    (cell,) = [cell for cell in executed.cells if cell.metadata.get("guard") == "move"]
    return "".join(output.text for output in cell.outputs if output.get("name") == "stdout").splitlines()


def changed_widgets(executed):
    first = shown(executed, None)
    redrawn = dict(shown(executed, "redraw"))
    found = []
    for number, ((model, html), (_, again)) in enumerate(zip(first, shown(executed, "again"), strict=True), start=1):
        if again != html:
            found.append(f"Widget {number} changes if its cell is run after the exercises.")
        if redrawn.get(model, html) != html:
            found.append(f"Widget {number} follows the notebook's variables.")
    return found
