"""The `[method]` table of a study."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

from mdrm_nb.errors import InputError, quoted
from mdrm_nb.inputs.quadrature import LEAST_POINTS, MOST_POINTS
from mdrm_nb.inputs.values import choice, positive, section, switch, whole
from mdrm_nb.mdrm.cuts import FORMS
from mdrm_nb.mdrm.design import SCHEMES
from mdrm_nb.mdrm.maxent import MOST_MOMENTS
from mdrm_nb.mdrm.output_grid import MOST_REFINE_RUNS

METHODS = (
    *("mdrm", "monte-carlo", "cubature-1", "cubature-2", "cubature-3", "cubature-4", "cubature-5"),
    *("additive", "bivariate", "taylor", "form", "sorm"),
)
_OWN_KEYS = {
    "mdrm": ("points", "scheme", "form", "m", "checks", "refine", "refine_runs"),
    "monte-carlo": ("samples", "sampling", "seed", "outer_samples"),
    "additive": ("points",),
    "bivariate": ("points",),
    "taylor": ("order", "step"),
    "form": ("step",),
    "sorm": ("step",),
}
SAMPLINGS = ("crude", "latin-hypercube", "sobol")


@dataclass(frozen=True)
class Settings:
    name: str = "mdrm"
    points: int | None = None
    scheme: str = "median"
    form: str = "auto"
    m: int = 3
    checks: bool = True
    refine: bool = False
    refine_runs: int = 60
    samples: int = 100_000
    sampling: str = "crude"
    seed: int = 0
    outer_samples: int = 100
    order: int = 2
    step: float = 0.01
    compare: tuple[str, ...] = ()
    reference: str | None = None

    def point_count(self, usual: int = 5) -> int:
        """Each method has its own usual number of Gauss points."""
        return self.points or usual

    def ignored(self, epistemic: bool) -> dict[str, str]:
        """Each setting that is not at its default and yet changes nothing, with the reason."""
        compared = self.name == "compare" or bool(self.compare)
        if self.name == "compare":
            methods = (*(self.compare or METHODS), self.reference)
        else:
            methods = (self.name, *self.compare, self.reference) if compared else (self.name,)
        reasons = {
            "refine_runs": (not self.refine, "it goes with refine"),
            "checks": (self.refine, "refining builds on the check runs"),
            "outer_samples": (not epistemic, "no parameter is epistemic"),
            "reference": (not compared, "it goes with compare"),
        }
        found = {key: reason for key, (applies, reason) in reasons.items() if applies}
        for key in KEYS:
            owners = [method for method, keys in _OWN_KEYS.items() if key in keys]
            if owners and not set(owners) & set(methods):
                found[key] = f"it is a setting of {', '.join(owners)}"
        return {key: found[key] for key in KEYS if key in found and getattr(self, key) != getattr(Settings, key)}

    def changed(self, changes: Mapping[str, Any]) -> Settings:
        section(changes, KEYS)
        return replace(self, **{key: _READERS[key](value, key) for key, value in changes.items()})


def _method(value: object, key: str) -> str:
    return choice(value, "method", METHODS)


def _methods(value: object, key: str) -> tuple[str, ...]:
    names = [name for name in value.split(",") if name.strip()] if isinstance(value, str) else value
    if not isinstance(names, list | tuple):
        raise InputError(f'{key} must list methods, like ["mdrm", "form"], not {quoted(value)}.')
    return tuple(dict.fromkeys(_method(name, key) for name in names))


def _step(value: object, key: str) -> float:
    step = positive(value, key)
    if not 1e-7 <= step <= 1:
        raise InputError(f"{key} is in standard deviations and must lie from 1e-7 to 1, not {step:g}.")
    return step


KEYS = tuple(field.name for field in fields(Settings))
_READERS: dict[str, Callable[[Any, str], Any]] = {
    "name": lambda value, _: choice(value, "method", (*METHODS, "compare")),
    "points": partial(whole, least=LEAST_POINTS, most=MOST_POINTS),
    "scheme": partial(choice, choices=SCHEMES),
    "form": partial(choice, choices=("auto", *FORMS)),
    "m": partial(whole, least=1, most=MOST_MOMENTS),
    "checks": switch,
    "refine": switch,
    "refine_runs": partial(whole, least=1, most=MOST_REFINE_RUNS),
    "samples": partial(whole, least=10, most=10**10),
    "sampling": partial(choice, choices=SAMPLINGS),
    "seed": partial(whole, least=0, most=2**53),
    "outer_samples": partial(whole, least=2, most=100_000),
    "order": partial(whole, least=1, most=2),
    "step": _step,
    "compare": _methods,
    "reference": _method,
}
