"""Finding a study by its path or by an example's name."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mdrm_nb.errors import InputError, located, nearest, quoted
from mdrm_nb.runs.paths import full_path
from mdrm_nb.study.reader import read_file

if TYPE_CHECKING:
    from mdrm_nb.study.study import Study

FOLDER = Path(__file__).parent / "studies"


def names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def find(source: str | os.PathLike[str]) -> Path:
    """A file of that name takes precedence over an example."""
    if not isinstance(source, str | os.PathLike) or "\0" in str(source):
        raise InputError(f"give a study file's path or an example's name, not {quoted(source)}.")
    path = Path(os.path.expanduser(source))
    if not os.path.isfile(path) and str(source).lower() in names():
        return FOLDER / f"{str(source).lower()}.toml"
    if os.path.exists(path):
        return path
    neighbours = [str(other) for other in path.parent.glob("*.toml*")] if os.path.isdir(path.parent) else []
    near = f"{source}.toml" if os.path.isfile(f"{path}.toml") else nearest(source, [*neighbours, *names()])
    correction = f"Did you mean {near!r}?" if near else "Check the path, or list the examples with: mdrm-nb examples"
    raise InputError(f"{source}: there is no such file or example. {correction}")


def load(source: str | os.PathLike[str], changes: Mapping[str, Any] | None = None) -> Study:
    """Read a study file, or an example by its name.

    A study whose `[model]` names Python or a command runs code, so load only those that you trust.

    Parameters
    ----------
    source
        A path, or a name that `mdrm-nb examples` lists. A file of that name takes precedence over an example.
    changes
        New values by dotted key, such as `{"inputs.fc.mean": 35}`. The file is not changed.

    Returns
    -------
    Study
        The study, not yet analysed.

    Raises
    ------
    InputError
        If there is no such file or example, or anything in it is wrong.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> md.load("punching-shear", {"inputs.fc.mean": 35}).inputs["fc"].mean
    35.0
    """
    from mdrm_nb.study.study import Study

    path = find(source)
    with located(str(source)):
        tables = read_file(path)
    return Study.from_tables(tables, changes or {}, full_path(path).parent, str(source))
