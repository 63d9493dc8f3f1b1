"""The ladder from the grid to a settled probability: which rungs to climb, and how to advise the next."""

from dataclasses import dataclass

from mdrm_nb.tails.check_plan import PAIRS

# About what each rung adds for one limit: the medians of benchmarks/hard, rounded.
_REFINING_RUNS, _CONFIRMING_RUNS = 50, 90
# With more inputs than this the forecast is weaker, and sampling takes about that many runs, as for the frames.
_MANY_INPUTS, _CONFIRMING_MANY = 20, 300
# And about this many where the interval must clear a target that is close by.
_DECIDING_RUNS = 300


@dataclass(frozen=True)
class Rungs:
    """A budget of 0 leaves that rung out. With `collapses`, a run past the grid that does not finish is a failure."""

    form: str = "auto"
    m: int = 3
    checks: bool = True
    refine_runs: int = 0
    confirm_runs: int = 0
    collapses: bool = False
    seed: int = 0


def to_refine() -> str:
    return f"Run again with --refine (in Python, refine=True): about {_REFINING_RUNS} more runs."


def to_confirm(inputs: int, runs: int | None = None) -> str:
    runs = runs or (_CONFIRMING_MANY if inputs > _MANY_INPUTS else _CONFIRMING_RUNS)
    return f"Run again with --confirm (in Python, confirm=True): about {about(runs)} more runs."


def to_decide() -> str:
    """Sampling goes on for longer while its interval holds a target."""
    return to_confirm(0, _DECIDING_RUNS)


def by_mdrm(inputs: int) -> str:
    """For a probability from another method."""
    checked = 4 * inputs + 1 + 2 * PAIRS
    confirmed = checked + (_CONFIRMING_MANY if inputs > _MANY_INPUTS else _CONFIRMING_RUNS)
    return f"Use mdrm: {checked:,} runs with its check runs, or about {about(confirmed)} with --confirm."


def about(runs: int) -> str:
    return f"{int(float(f'{runs:.2g}')):,}"
