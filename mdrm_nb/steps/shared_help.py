"""The help for parameters that several functions share, written once."""

import inspect
import textwrap
from collections.abc import Mapping

from mdrm_nb.methods.registry import METHODS
from mdrm_nb.methods.settings import OPTIONS, Settings
from mdrm_nb.steps.keywords import Function


def _setting(key: str) -> str:
    readers = ", ".join(name for name, method in METHODS.items() if key in method.options)
    default = getattr(Settings, key)
    usual = "" if default in (None, ()) else f" Default: {default!r}."
    return OPTIONS[key]["meaning"] + usual + (f" Read by {readers}." if readers else "")


_ANALYSIS = {
    "method": "\n".join(f"- {name!r}: {method.summary}." for name, method in METHODS.items()),
    **{key: _setting(key) for key in OPTIONS},
    "reuse": "Earlier runs of the same model: a result, a data frame, or the path of a sheet or of a store's folder.",
    "store": "A folder that keeps each finished run for reuse. A command has one by default, which False turns off.",
    "jobs": "How many runs to make at once on this machine.",
    "executor": "In place of `jobs`: a `concurrent.futures` executor, a Dask client or a Dask scheduler's address.",
    "progress": "False hides the progress of the runs. A function is called with the runs done and their total.",
}


def shared_help(documented: Function, meanings: Mapping[str, str] = _ANALYSIS) -> Function:
    """Add to a docstring's Parameters those of `meanings` that the signature has and the docstring lacks."""
    head, title, rest = inspect.cleandoc(documented.__doc__ or "").partition("Parameters\n----------")
    own, gap, tail = rest.partition("\n\n")
    described = {name for line in own.splitlines() if not line.startswith(" ") for name in line.split(", ")}
    lacking = [name for name in inspect.signature(documented).parameters if name in meanings.keys() - described]
    added = "".join(f"\n{name}\n{textwrap.indent(meanings[name], '    ')}" for name in lacking)
    documented.__doc__ = head + title + own + added + gap + tail
    return documented
