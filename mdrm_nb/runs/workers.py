"""Where single runs are made: here, in other processes, or on an executor; and what a store already has."""

import math
import os
import pickle
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import cached_property, lru_cache
from itertools import islice

from mdrm_nb.errors import AnalysisError, InputError, quoted
from mdrm_nb.runs.cluster import ClusterWatch, dask_client
from mdrm_nb.runs.options import RunOptions
from mdrm_nb.runs.solver import Outcome, Solver, solve_one
from mdrm_nb.runs.store.store import Store

Values = Mapping[str, float]
_IDLE_SECONDS = 20
_MOST_WAITING = 2000
_WATCH_SECONDS = 1


class WorkerLost(str):
    """The reason for a run that the cluster lost, through no fault of the model."""


def _why_unfinished(outcome: Outcome) -> str:
    if isinstance(outcome, str):
        return "" if isinstance(outcome, WorkerLost) else outcome
    return "" if any(map(math.isfinite, outcome.values())) else "the model gave no number"


class Workers:
    """Connections and processes are opened when first needed, and again after `close`."""

    def __init__(self, solver: Solver, options: RunOptions) -> None:
        self.solver, self.options = solver, options
        self._stop, self._lane, self._open = threading.Event(), threading.local(), ExitStack()
        self._executor: Executor | None = None
        self._cluster: ClusterWatch | None = None

    @cached_property
    def _store(self) -> Store | None:
        return None if self.options.store is None else Store(self.options.store, self.solver)

    def stored(self, values: Values, collapses: bool = False) -> Outcome | None:
        if self._store is None:
            return None
        return self._store.get(values) or (self._store.get_collapse(values) if collapses else None)

    def solve(self, runs: Iterable[Values], advance: Callable[[int], None], collapses: bool = False) -> list[Outcome]:
        outcomes: dict[int, Outcome] = {}

        def missing() -> Iterator[tuple[int, Values]]:
            for index, values in enumerate(runs):
                if outputs := self.stored(values, collapses):
                    outcomes[index] = outputs
                    advance(1)
                else:
                    yield index, values

        if self.options.spread_out:
            finished = self._in_parallel(missing())
        else:
            finished = ((index, values, self._here(values)) for index, values in missing())
        try:
            for index, values, outcome in finished:
                if self._store and not isinstance(outcome, str):
                    self._store.put(values, outcome)
                if self._store and collapses and (why := _why_unfinished(outcome)):
                    self._store.put_collapse(values, why)
                if collapses and isinstance(outcome, WorkerLost):
                    raise AnalysisError(f"a run was lost, which is no collapse: {outcome}. Run the study again.")
                outcomes[index] = outcome
                advance(1)
        except BaseException:
            self._stop.set()
            self.close()
            raise
        return [outcomes[index] for index in range(len(outcomes))]

    def _here(self, values: Values) -> Outcome:
        return solve_one(self.solver.placed(self._store.workplace(values) if self._store else None, self._stop), values)

    def _in_parallel(self, runs: Iterator[tuple[int, Values]]) -> Iterator[tuple[int, Values, Outcome]]:
        waiting: dict[Future[Outcome], tuple[int, Values]] = {}
        room = _MOST_WAITING if self.options.executor is not None else self.options.jobs
        try:
            while True:
                waiting |= {
                    self._submit(values): (index, values) for index, values in islice(runs, room - len(waiting))
                }
                if not waiting:
                    return
                done = wait(waiting, _WATCH_SECONDS, FIRST_COMPLETED).done
                if self._cluster and not done:
                    self._cluster.check_workers()
                # Finished runs come first, so that they are stored before a lost cluster ends the study.
                for future in sorted(done, key=Future.cancelled):
                    yield *waiting.pop(future), self._outcome(future)
        finally:
            for future in waiting:
                future.cancel()

    def _outcome(self, future: Future[Outcome]) -> Outcome:
        try:
            return future.result()
        except InputError:
            raise
        except CancelledError:
            if self._cluster:
                raise self._cluster.lost() from None
            raise AnalysisError("the executor cancelled the runs. Keep it open until the study ends.") from None
        except Exception as error:
            if self._cluster:
                self._cluster.check_scheduler()
            return WorkerLost(f"its worker failed ({type(error).__name__}: {str(error).partition(chr(10))[0][:200]})")

    def _submit(self, values: Values) -> Future[Outcome]:
        if self._executor is None:
            self._executor = self._connect()
        if self._cluster:
            self._cluster.check_scheduler()
        if self.options.executor is not None:
            return self._executor.submit(_solve_packed, self._packed, values, self._store)
        if self.solver.external:
            return self._executor.submit(self._here, values)
        return self._executor.submit(self._in_own_process, self._packed, values)

    def _connect(self) -> Executor:
        given = self.options.executor
        if given is None:
            return self._open.enter_context(ThreadPoolExecutor(self.options.jobs))
        if isinstance(given, str):
            given = self._open.enter_context(dask_client(given))
        if hasattr(given, "get_executor"):
            self._cluster = ClusterWatch(given)
            return given.get_executor(pure=False)
        if not hasattr(given, "submit"):
            raise InputError(
                f"executor must be a concurrent.futures executor, a Dask client or an address, not {quoted(given)}."
            )
        return given

    @cached_property
    def _packed(self) -> bytes:
        import cloudpickle

        try:
            return bytes(cloudpickle.dumps(self.solver))
        except Exception as error:  # Any object's own pickling code may raise anything.
            raise InputError(
                f"the model cannot be sent to other processes ({error}). Open such things inside the function."
            ) from None

    def _in_own_process(self, packed: bytes, values: Values) -> Outcome:
        """Each thread has a process of its own, so that a crash loses one run and not the whole pool's."""
        import loky

        if getattr(self._lane, "pool", None) is None:
            self._lane.pool = loky.ProcessPoolExecutor(
                1, timeout=_IDLE_SECONDS, initializer=_end_with, initargs=(os.getpid(),)
            )
            self._open.callback(self._lane.pool.shutdown, kill_workers=True)
        try:
            outcome: Outcome = self._lane.pool.submit(_solve_packed, packed, values, self._store).result()
        except loky.BrokenProcessPool:
            self._lane.pool = None
            return "the model crashed its process"
        return outcome

    def close(self) -> None:
        self._open.close()
        self._executor, self._cluster, self._stop = None, None, threading.Event()


_unpacked = lru_cache(maxsize=4)(pickle.loads)


def _solve_packed(packed: bytes, values: Values, store: Store | None) -> Outcome:
    """A worker that shares the store's disk writes to it, in case the client is gone by then."""
    store = store if store and os.access(store.folder, os.W_OK) else None
    # Dask repeats a finished task if its worker is lost before the result is fetched.
    if store and (outputs := store.get(values)):
        return outputs
    outcome = solve_one(_unpacked(packed).placed(store.workplace(values) if store else None, None), values)
    if store and not isinstance(outcome, str):
        store.put(values, outcome)
    return outcome


def _end_with(parent: int) -> None:
    """A worker whose parent is killed must not run on."""
    import psutil

    def watch() -> None:
        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                threading.Event().wait(0.5)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
