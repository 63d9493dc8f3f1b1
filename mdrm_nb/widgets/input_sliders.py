"""One input of the explorer: its family, mean and spread, and where it is cut off."""

import math
from typing import Any

import ipywidgets as ipw

from mdrm_nb.display.blocks import NO_MATHS
from mdrm_nb.inputs.families import TRUNCATION
from mdrm_nb.steps.distributions import BY_NAME, Distribution
from mdrm_nb.widgets.controls import box, choice, row, slider
from mdrm_nb.widgets.typed import read_number, show_number
from mdrm_nb.wording import headed


class InputSliders:
    """An input keeps its own parameters until its family, mean or spread is moved."""

    def __init__(self, name: str, distribution: Distribution) -> None:
        self._name, self._original, own = name, distribution, distribution.family
        label = ipw.Label(headed(name, distribution.unit), layout={"width": "7em"})
        for css_class in NO_MATHS.split():
            label.add_class(css_class)
        if own not in BY_NAME or distribution.epistemic:
            self.controls, self._start = [], []
            self.box = row(label, ipw.Label(repr(distribution)))
            return
        parent = distribution.given(dict.fromkeys(TRUNCATION))
        mean, std = parent.mean, parent.std
        step, spread_step = _round_step(min(max(3 * std, abs(mean) / 2), 30 * std) / 50), _round_step(std / 30)
        self.family = choice("", list(BY_NAME), own)
        self.mean = slider("mean", mean - 50 * step, mean + 50 * step, mean, step)
        self.std = slider("std", max(std - math.floor(std / spread_step) * spread_step, 0.0), 3 * std, std, spread_step)
        for control in (self.mean, self.std):
            control.style.description_width, control.layout.width = "3em", "18em"
        bounds = {key: show_number(v) for key, v in distribution.spec().items() if key in TRUNCATION}
        self.cuts = {
            "truncate_below": box("truncate", bounds.get("truncate_below", ""), "9.6em", "below"),
            "truncate_above": box("", bounds.get("truncate_above", ""), "5em", "above"),
        }
        self.controls = [self.family, self.mean, self.std, *self.cuts.values()]
        self._start = [control.value for control in self.controls]
        self.box = row(label, *self.controls)
        self.box.layout.flex = "none"

    @property
    def touched(self) -> bool:
        return [control.value for control in self.controls] != self._start

    def spec(self) -> dict[str, Any]:
        typed = {key: control.value for key, control in self.cuts.items() if control.value.strip()}
        cuts = {key: read_number(text, f"{self._name}: {key}") for key, text in typed.items()}
        if [self.family.value, self.mean.value, self.std.value] == self._start[:3]:
            return {key: value for key, value in self._original.spec().items() if key not in TRUNCATION} | cuts
        return self._by_moments() | cuts

    def _by_moments(self) -> dict[str, Any]:
        family, mean, std = self.family.value, self.mean.value, self.std.value
        spec = {"distribution": family, "mean": mean, "std": std}
        if family == "exponential" and std == self._start[2]:
            del spec["std"]
        if family == "beta" == self._original.family:
            given = self._original.parameters
            spec |= {"lower": given.get("lower", 0.0), "upper": given.get("upper", 1.0)}
        elif family == "beta":
            spec |= {"lower": mean - 3 * std, "upper": mean + 3 * std}
        return spec | {"unit": self._original.unit, "description": self._original.description}


def _round_step(size: float) -> float:
    power = 10.0 ** math.floor(math.log10(size))
    return max(factor for factor in (1, 2, 5) if factor * power <= size * 1.000001) * power
