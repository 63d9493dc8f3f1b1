"""The `[method]` table of a study: each option with its default, its check and its meaning."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from mdrm_nb.errors import InputError, quoted
from mdrm_nb.inputs.values import choice, positive, section, switch, whole
from mdrm_nb.mdrm.choices import FORMS, LEAST_POINTS, MOST_MOMENTS, MOST_POINTS, SCHEMES
from mdrm_nb.methods.registry import METHODS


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


def _budget(value: object, key: str) -> int | None:
    return None if value is None else whole(value, key, 0, 10**7)


def _option(default: Any, read: Callable[..., Any], meaning: str, *limits: Any) -> Any:
    """Declare a setting. `read(value, key, *limits)` checks the value that a user gives."""
    return field(default=default, metadata={"read": lambda value, key: read(value, key, *limits), "meaning": meaning})


@dataclass(frozen=True)
class Settings:
    name: str = _option("mdrm", lambda value, _: choice(value, "method", (*METHODS, "compare")), "The method.")
    points: int | None = _option(None, whole, "The number of Gauss points for each input.", LEAST_POINTS, MOST_POINTS)
    scheme: str = _option("median", choice, 'The position of the cut point: "median" or "mean".', SCHEMES)
    form: str = _option(
        "auto", choice, '"product", "sum", or "auto" to choose the form that fits the runs best.', ("auto", *FORMS)
    )
    m: int = _option(3, whole, "The number of fractional moments in the maximum entropy fit.", 1, MOST_MOMENTS)
    checks: bool = _option(
        True, switch, "Make the check runs (validation points), without which probabilities are unchecked."
    )
    budget: int | None = _option(
        None,
        _budget,
        "The maximum number of new model runs, including the grid. Fewer are made if every result is accurate enough.",
    )
    black_box: bool = _option(
        False, switch, "Treat the formulas as an expensive model, evaluated only in counted runs."
    )
    refine: bool = _option(
        False, switch, "Add runs near each limit until its probability converges (adaptive sampling)."
    )
    refine_runs: int = _option(60, whole, "The maximum number of runs that refine may add at a limit.", 1, 500)
    confirm: bool = _option(
        False, switch, "Refine, then apply importance sampling to the model until each 95% interval is narrow."
    )
    confirm_runs: int = _option(
        1000, whole, "The maximum number of runs that confirm may add for a limit or system.", 10, 10**5
    )
    failed_runs: str = _option(
        "error",
        choice,
        'Whether a run after the grid that does not finish counts as an "error" or a "failure".',
        ("error", "failure"),
    )
    samples: int = _option(100_000, whole, "The number of Monte Carlo trials.", 10, 10**10)
    sampling: str = _option(
        "crude",
        choice,
        'The sampling method: "crude", "latin-hypercube" or "sobol".',
        ("crude", "latin-hypercube", "sobol"),
    )
    seed: int = _option(0, whole, "The seed of the random numbers.", 0, 2**53)
    outer_samples: int = _option(100, whole, "The number of samples of the epistemic parameters.", 2, 100_000)
    order: int = _option(2, whole, "The order of the Taylor series.", 1, 2)
    step: float = _option(0.01, _step, "The step of finite differences, in standard deviations.")
    compare: tuple[str, ...] = _option((), _methods, "Other methods to run for comparison.")
    reference: str | None = _option(None, _method, "The method to measure errors against.")

    def point_count(self, usual: int = 5) -> int:
        """The number of Gauss points. `usual` is the method's default."""
        return self.points or usual

    def hashed(self) -> dict[str, Any]:
        """The settings to hash.

        Those added after the first release count only if set, so an older study keeps its hash.
        """
        later = ("confirm", "confirm_runs", "failed_runs", "budget", "black_box")
        unset = {key for key in later if getattr(self, key) == getattr(Settings, key)}
        return {key: getattr(self, key) for key in OPTIONS if key not in unset}

    def ignored(self, epistemic: bool) -> dict[str, str]:
        """Each setting that is not at its default and yet changes nothing, with the reason."""
        compared = self.name == "compare" or bool(self.compare)
        if self.name == "compare":
            methods = (*(self.compare or METHODS), self.reference)
        else:
            methods = (self.name, *self.compare, self.reference) if compared else (self.name,)
        adaptive = self.refine or self.confirm
        budgeted = self.budget is not None
        reasons = {
            "refine_runs": (not (adaptive or budgeted), "it goes with refine or budget"),
            "confirm_runs": (not (self.confirm or budgeted), "it goes with confirm or budget"),
            "seed": ("monte-carlo" not in methods and not (self.checks or adaptive), "nothing is sampled"),
            "budget": (not (self.checks or adaptive), "checks = false allows no run beyond the grid"),
            "checks": (self.refine or self.confirm, "refine and confirm need the check runs"),
            "outer_samples": (not epistemic, "no parameter is epistemic"),
            "reference": (not compared, "it goes with compare"),
        }
        found = {key: reason for key, (applies, reason) in reasons.items() if applies}
        for key in OPTIONS:
            owners = [name for name, method in METHODS.items() if key in method.options]
            if owners and not set(owners) & set(methods):
                found[key] = f"it is a setting of {', '.join(owners)}"
        return {key: found[key] for key in OPTIONS if key in found and getattr(self, key) != getattr(Settings, key)}

    def changed(self, changes: Mapping[str, Any]) -> Self:
        section(changes, OPTIONS)
        return replace(self, **{key: OPTIONS[key]["read"](value, key) for key, value in changes.items()})


OPTIONS = {one.name: one.metadata for one in fields(Settings)}


def settings_in(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that are given among the arguments of `Study.analyze`."""
    given = {key: value for key, value in arguments.items() if key in OPTIONS and value is not None}
    return given if arguments.get("method") is None else given | {"name": arguments["method"]}
