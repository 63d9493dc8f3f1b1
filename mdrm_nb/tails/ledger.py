"""Every run beyond the grid. Each gives all the responses, so each serves every limit and system."""

import numpy as np

from mdrm_nb.arrays import Array
from mdrm_nb.inputs.joint import JointInputs
from mdrm_nb.runs.runner import Batch, Runner
from mdrm_nb.wording import describe_point


class Ledger:
    """`u` holds the runs' standard normal points. A response is not finite in a run that did not finish.

    With `collapses`, such a run counts as a failure at every limit, and is stored like any other result.
    """

    def __init__(self, inputs: JointInputs, runner: Runner, collapses: bool = False) -> None:
        self.inputs, self.runner, self.collapses = inputs, runner, collapses
        self.u = np.empty((0, len(inputs)))
        self._batches: list[Batch] = []

    def __getitem__(self, response: str) -> Array:
        return np.concatenate([np.empty(0), *(batch[response] for batch in self._batches)])

    def run(self, u: Array, label: str) -> Batch | None:
        """None while the runs wait on a run sheet."""
        batch = self.runner.run(self.inputs.from_normal(u), label, self.collapses)
        if self.runner.sheet is not None and self.runner.sheet.lacks(batch.values):
            return None
        self.u = np.vstack([self.u, u])
        self._batches.append(batch)
        return batch

    def failures_since(self, start: int) -> list[str]:
        """Where and why each run gave no result, from the `start`th run beyond the grid on."""
        found, first = [], 0
        for batch in self._batches:
            for row in (row for row in batch.failed() if first + row >= start):
                where = describe_point(self.inputs.names, self.inputs.from_normal(self.u[first + row]))
                found.append(
                    f"{where}: {'the run sheet says so' if self.runner.sheet else batch.reason(row).rstrip('.')}"
                )
            first += batch.size
        return found

    def run_or_take(self, u: Array, label: str) -> tuple[Array, Batch] | None:
        """Like `run`, but a sheet's next unused rows are taken wherever they lie, and their points are given back.

        Another machine may choose other points by a hair's breadth, and no run that was made should be lost to that.
        """
        if self.runner.sheet is not None and len(held := self.runner.sheet.unused(len(u))):
            u = self.inputs.to_normal(held)
        batch = self.run(u, label)
        return None if batch is None else (u, batch)
