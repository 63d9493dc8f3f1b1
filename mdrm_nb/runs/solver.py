"""The interface of a solver, which is any model that is not a formula, and the making of one run."""

import hashlib
import numbers
from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from threading import Event
from typing import Any, Self

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.errors import quoted
from mdrm_nb.runs.store.workplace import Workplace
from mdrm_nb.runs.translation import Translation, WrongLength

# One run's outputs, or the reason why it has none.
Outcome = dict[str, float] | str


class RunFailed(Exception):
    """One run gave no result. The message completes the sentence "The run failed: ..."."""

    @property
    def reason(self) -> str:
        return str(self)


class Aborted(str):
    """The reason for a run that failed for a cause outside the model. It is never a collapse, and is never stored."""


class Misshapen(str):
    """The reason for a run whose result has the wrong length. Before any run has succeeded, it ends the analysis."""


class RunAborted(RunFailed):
    """The computer, or the way in which the study calls the solver, kept one run from giving a result."""

    @property
    def reason(self) -> str:
        return Aborted(self)


class Solver(ABC):
    """Turns one run's inputs, constants and derived quantities into named outputs."""

    vectorized = False
    # The quantities that a vectorised solver gets as arrays.
    varying: frozenset[str] = frozenset()
    # Whether it already runs in a separate process.
    external = False
    # False if the runs are made elsewhere.
    is_at_hand = True
    translation = Translation()
    # Warnings about how the study is linked to the solver.
    caveats: tuple[str, ...] = ()

    @property
    @abstractmethod
    def used(self) -> set[str]:
        """The names of the quantities that it reads."""

    @abstractmethod
    def solve(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The outputs, or `RunFailed`. A vectorised solver takes and gives arrays."""

    @abstractmethod
    def describe(self) -> str:
        """One sentence for a report."""

    @abstractmethod
    def fingerprint(self) -> str:
        """Text that changes when the solver does."""

    def identity(self) -> str:
        """Like `fingerprint`, but the same whichever of the solver's results the study declares."""
        return self.fingerprint()

    def work_fingerprint(self) -> str:
        """Like `fingerprint`, but the same however the solver's output is read."""
        return self.fingerprint()

    def checksums(self) -> dict[str, str]:
        """The SHA-256 of each file that makes up the model, by its name."""
        return {}

    @property
    def is_known_by_bytecode(self) -> bool:
        """Whether it is a function of a notebook or script, which is identified by its code and the data it uses."""
        return False

    def live_files(self) -> list[Path]:
        """Files that each run reads again, so that an edit would change the model during the analysis."""
        return []

    def may_now_finish(self, reason: str) -> bool:
        """Whether a run that once failed for this reason is now allowed more time or more attempts."""
        return False

    def placed(self, workplace: Workplace | None, stop: Event | None) -> Self:
        """The solver for one run, with the folder for its files and the event that stops it."""
        return self


def point_key(point: Array) -> bytes:
    # Adding zero turns -0.0 into 0.0.
    return hashlib.blake2b((point + 0.0).tobytes(), digest_size=16).digest()


def solve_one(solver: Solver, values: Mapping[str, Any]) -> Outcome:
    try:
        outputs = solver.solve(solver.translation.arguments(values))
        if not outputs:
            raise RunFailed("the model returned no response")
        return {name: _as_number(name, value) for name, value in solver.translation.results(outputs).items()}
    except WrongLength as failure:
        return Misshapen(failure)
    except RunFailed as failure:
        return failure.reason


def _as_number(name: str, value: Any) -> float:
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    if not isinstance(value, numbers.Real):
        fault = f"the model returned {quoted(value)} for {name}, not one real number"
        if isinstance(value, tuple | list | np.ndarray):
            raise WrongLength(
                f"{fault}; for several responses return a dict. For a curve, add an axis under [axes], and give the "
                'response along = "its name"'
            )
        raise RunFailed(fault)
    try:
        return float(value)
    except OverflowError:
        return np.inf
