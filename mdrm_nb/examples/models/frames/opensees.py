"""OpenSeesPy, loaded quietly. Importing this module without it raises `InputError`."""

import atexit
import ctypes
import importlib
import importlib.util
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from mdrm_nb.errors import InputError

_LICENCE = "OpenSeesPy is free for research, education and internal use only."
_INSTALL = 'Install it with pip install ".[frames]" in a clone.'
_WINDOWS_PYTHON = (3, 12)


def _load() -> Any:
    try:
        importlib.import_module("openseespy")
    except ImportError:
        raise InputError(f"the frame examples need OpenSeesPy. {_python_advice() or _INSTALL} {_LICENCE}") from None
    try:
        _load_bundled_blas()
        module = importlib.import_module("openseespy.opensees")
    except (ImportError, RuntimeError) as error:
        mend = _python_advice() or "Check that it has a build for this Python and processor."
        raise InputError(
            f"OpenSeesPy is installed but does not load ({error.__context__ or error}). {mend} {_LICENCE}"
        ) from None
    module.logFile(os.devnull, "-noEcho")
    atexit.register(_drop_farewell)
    return module


def _python_advice() -> str | None:
    if sys.platform == "win32" and sys.version_info[:2] != _WINDOWS_PYTHON:
        return (
            f"Its Windows wheels load only under Python 3.12, and this is {sys.version_info[0]}.{sys.version_info[1]}. "
            'Make an environment with py -3.12 -m venv, and in it run pip install ".[frames]" in a clone.'
        )
    return None


def _load_bundled_blas() -> None:
    """The Linux wheel's LAPACK cannot find the BLAS beside it, nor that BLAS its Fortran libraries."""
    wheel = importlib.util.find_spec("openseespylinux")
    if wheel and wheel.origin:
        for name in ("libquadmath.so.0", "libgfortran.so.4", "libblas.so.3"):
            # Other versions bundle other libraries; the import that follows reports any that is really missing.
            with suppress(OSError):
                ctypes.CDLL(str(Path(wheel.origin).parent / "lib" / name))


def _drop_farewell() -> None:
    """OpenSees writes "Process 0 Terminating" to descriptor 2 once Python has ended. Python keeps a copy of it."""
    with suppress(OSError, ValueError):
        if sys.__stderr__ is not None and sys.stderr is sys.__stderr__:
            sys.__stderr__.flush()
            sys.stderr = os.fdopen(os.dup(2), "w", buffering=1, errors="backslashreplace", closefd=False)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


ops = _load()
