"""Running a program so that it, and all that it starts, can be stopped."""

import math
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread

import psutil

from mdrm_nb.runs.paths import is_network_path
from mdrm_nb.runs.solver import RunFailed
from mdrm_nb.runs.solvers.launchers import BATCH_ENVIRONMENT, launched
from mdrm_nb.runs.solvers.logs import STDERR, STDOUT

_POLL_SECONDS = 0.2


def run_program(command: list[str] | str, folder: Path, timeout: float | None, stop: Event | None) -> None:
    """Text is run by the shell, a list without one. Raises `RunFailed` unless the program exits with 0."""
    started = command if isinstance(command, str) else launched(command)
    if isinstance(started, str) and is_network_path(folder):
        # It would run in the Windows folder instead.
        raise RunFailed(
            "cmd.exe cannot run in a folder on a network path. Map the share to a drive letter and open the study "
            "from there, or give a store on a local disk"
        )
    with (folder / STDOUT).open("wb") as out, (folder / STDERR).open("wb") as errors:
        try:
            process = subprocess.Popen(
                started,
                shell=isinstance(started, str),
                env=os.environ | BATCH_ENVIRONMENT if isinstance(started, str) else None,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=errors,
                start_new_session=True,
            )
        except OSError as error:
            raise RunFailed(
                f"{command[0]!r} could not be started ({error.strerror}). Install it, or give its full path"
            ) from None
    ended, seen = Event(), set[psutil.Process]()

    def await_end() -> None:
        # Unlike `wait(timeout)`, which polls, this notices the end at once.
        process.wait()
        ended.set()

    Thread(target=await_end, daemon=True).start()
    deadline = time.monotonic() + (timeout or math.inf)
    try:
        while not ended.wait(min(_POLL_SECONDS, max(deadline - time.monotonic(), 0))):
            # Descendants are noted while their parents live, since an orphan can no longer be traced.
            seen = {child for child in seen | _descendants(process.pid) if child.is_running()}
            if time.monotonic() >= deadline:
                raise RunFailed(f"it ran past the time limit of {timeout:g} s")
            if stop is not None and stop.is_set():
                raise RunFailed("it was interrupted")
    except BaseException:
        _kill_tree(process, seen | _descendants(process.pid))
        raise
    if process.returncode > 0:
        raise RunFailed(f"the command exited with status {process.returncode}")
    if process.returncode < 0:
        raise RunFailed(f"the command was killed by signal {-process.returncode}")


def _descendants(pid: int) -> set[psutil.Process]:
    try:
        return set(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return set()


def _kill_tree(process: subprocess.Popen[bytes], descendants: set[psutil.Process]) -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    for child in descendants:
        with suppress(psutil.Error):
            child.kill()
    process.wait()
