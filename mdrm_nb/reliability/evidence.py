"""All that is known about one probability, on which its verdict is based."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mdrm_nb import tuning
from mdrm_nb.arrays import Array
from mdrm_nb.reliability import advice
from mdrm_nb.reliability.formula_sampling import FormulaEstimate
from mdrm_nb.reliability.interval import Interval
from mdrm_nb.reliability.limit_state import LimitState
from mdrm_nb.reliability.model_sampling import Sampled
from mdrm_nb.reliability.supply import Options
from mdrm_nb.reliability.validation import Validation
from mdrm_nb.surrogate.surrogate import Surrogate

FORMULA = "formula"
SURROGATE = "surrogate"
SAMPLING = "sampling"


@dataclass(frozen=True)
class Round:
    """A round of adaptive sampling. `miss` is the error of the predictions for its runs, as a factor in probability."""

    runs: int
    probability: float
    miss: float | None


@dataclass(frozen=True, eq=False)
class Evidence:
    """`runs` have been spent, and `waiting` says that a run sheet lacks results.

    `fault` is a sign of a hidden failure mode. `collapse_share` is the probability that a run may not finish, as a
    share of the `probability`. `searched` says that a collapse has been looked for, or that the study allows none.
    `unchecked_parts` has the verdict of each part of a system that matters and is not checked.
    `scenarios` has each scenario's share of the failures, and `untested` the values of discrete inputs that lack a
    check run. It `is_point` if it is a point of a curve, whose runs were placed for the whole curve.
    """

    state: LimitState
    options: Options
    surrogate: Surrogate
    runs: int
    probability: float | None
    formula: FormulaEstimate | None = None
    validation: Validation | None = None
    rounds: Sequence[Round] = ()
    sampled: Sampled | None = None
    shares: Mapping[str, float] = field(default_factory=dict)
    fault: str = ""
    collapse_share: float = 0.0
    searched: bool = True
    waiting: bool = False
    unchecked_parts: Mapping[str, str] = field(default_factory=dict)
    scenarios: Array | None = None
    untested: Sequence[str] = ()
    is_point: bool = False

    @property
    def basis(self) -> str:
        return FORMULA if self.formula else SAMPLING if self.sampled else SURROGATE

    @property
    def interval(self) -> Interval | None:
        found = self.formula or self.sampled
        return found.interval if found else None

    @property
    def details(self) -> dict[str, object]:
        """The details, with the keys that they have in the JSON."""
        interval = self.interval
        options = self.options
        refined = options.refine or options.confirm or self.rounds
        return {
            "basis": self.basis,
            "evaluations": self.formula.evaluations if self.formula else None,
            "refine_runs": (self.rounds[-1].runs if self.rounds else 0) if refined else None,
            "confirm_runs": self.sampled.runs if self.sampled else 0 if options.confirm else None,
            "interval": list(interval.ends) if interval else None,
            "collapsed": interval.collapsed if interval else None,
        }

    def advice(self, more: int = 0) -> str:
        """`more` is the number of further runs that are expected, if that is known."""
        if self.waiting and self.options.reuse:
            return "Write the runs that would check it with plan, fill them in, and give that sheet as the results."
        if self.waiting:
            return "Plan again with the same options, and fill in the new rows."
        if self._left_budget_unspent:
            return f"The analysis stopped after {self.runs:,} runs, so a larger budget will not help. Try another seed."
        spend = advice.to_spend(max(self.runs, self.options.budget or 0), len(self.state.structure.inputs), more)
        return f"{spend} Also increase method.confirm_runs." if self._is_sampling_capped else spend

    @property
    def _is_sampling_capped(self) -> bool:
        return self.sampled is not None and self.sampled.runs + tuning.LEAST_STAGE > self.options.confirm_runs

    @property
    def _left_budget_unspent(self) -> bool:
        options = self.options
        has_room = options.budget is not None and self.runs + tuning.FIRST_STAGE <= options.budget
        return has_room and options.adaptive and options.decides and not self._is_sampling_capped
