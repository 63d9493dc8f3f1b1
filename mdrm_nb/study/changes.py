"""Changing a study by dotted keys, as `-p inputs.fc.mean 35` does."""

import os
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from mdrm_nb.errors import InputError, check_known, located
from mdrm_nb.inputs import families
from mdrm_nb.inputs.axis import AXIS_KEYS
from mdrm_nb.inputs.scipy_variable import is_scipy
from mdrm_nb.methods.settings import OPTIONS
from mdrm_nb.runs.system import SYSTEM_KEYS
from mdrm_nb.steps.distribution import DISCRETE_KEYS
from mdrm_nb.steps.distributions import BY_NAME, Distribution, FromScipy
from mdrm_nb.steps.random_field import RandomField
from mdrm_nb.study.cells import CELL_SECTIONS, with_cells_kept
from mdrm_nb.study.definition import LABEL_KEYS, RESPONSE_KEYS, SECTIONS, TEXTS
from mdrm_nb.study.design_tables import OPTIMIZE_KEYS, SWEEP_KEYS
from mdrm_nb.study.evidence import EVIDENCE_KEYS
from mdrm_nb.study.fields import FIELD_KEYS
from mdrm_nb.study.solvers import MODEL_KEYS

_TEXT_KEYS = (*TEXTS, "unit", "formula", "distribution", "pattern", "json", "csv", "file", "column")
_NAME_KEYS = ("along", "renewed", "period", "survived", "measured", "cell")
_PARAMETERS = dict.fromkeys(key for family in BY_NAME for key in families.parameter_names(family))
_INPUT_KEYS = ("distribution", *DISCRETE_KEYS, *_PARAMETERS)
_NAMED_SECTIONS = ("inputs", "constants", "derived", "responses", "systems", "fields", "axes")
_LISTS = {"correlations": "correlation number", "evidence": "number of evidence"}
# In these sections, a single value is short for a table that has only this key.
_SHORT_FOR = {"responses": "formula", "derived": "formula", "constants": "value", "axes": "values"}


def changed(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `data` with each change made. A value given as text is read as the command line reads it."""
    result = dict(data)
    for key, value in changes.items():
        with located(f"parameter {key}"):
            path = str(key).strip().split(".")
            _refuse_without_section(result, path)
            names_a_file = (
                path[:-1] == ["model", "files"]
                or path in (["model", "results"], ["model", "reuse"], ["model", "workbook"])
                or path[::2] == ["inputs", "data"]
            )
            if names_a_file and isinstance(value, str | os.PathLike):
                # A path typed on the command line is relative to the current folder.
                value = os.path.abspath(value) if os.path.exists(value) else os.fspath(value)
            if isinstance(value, str) and not takes_text(str(key)):
                value = read_value(value)
            result = with_cells_kept(result, _set(result, path, 0, value, changes), path)
    return result


def _refuse_without_section(data: Mapping[str, Any], path: list[str]) -> None:
    """Name the complete key if `path` starts with a quantity or a setting, as in `fc.mean`."""
    if path[0] in (*TEXTS, *SECTIONS):
        return
    owners = [name for name in _NAMED_SECTIONS if isinstance(data.get(name), Mapping) and path[0] in data[name]]
    if path[0] in OPTIONS:
        owners.append("method")
    if owners:
        complete = ".".join([owners[0], *path])
        example = f"{complete}.mean" if owners[0] == "inputs" and len(path) == 1 else complete
        raise InputError(f"a key starts with its section. Did you mean {example!r}?")


def settings_kept(data: Mapping[str, Any], changes: Mapping[str, Any]) -> set[str]:
    """The settings that were written for the study's method, if `changes` select another method."""
    table = data.get("method")
    if "method.name" not in changes or not isinstance(table, Mapping):
        return set()
    return {key for key in table if f"method.{key}" not in changes}


def takes_text(key: str) -> bool:
    """Whether the key's value is text even when it looks like a number."""
    path = key.strip().split(".")
    return (
        (len(path) != 2 and path[-1] in _TEXT_KEYS + _NAME_KEYS)
        or path[0] == "derived"
        or path in (["optimize", "minimize"], ["model", "version"])
        or path[:-1] == ["model", "cells"]
    )


def read_value(text: str) -> Any:
    """Read text as a number, true or false, a list or a table. Any other text is returned unchanged."""
    word = text.strip()
    if word.lower() in ("true", "false"):
        return word.lower() == "true"
    if re.fullmatch(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?", word):
        return int(word) if re.fullmatch(r"[-+]?[0-9]{1,18}", word) else float(word)
    try:
        return tomllib.loads(f"value = {word}")["value"] if word[:1] in "[{" else text
    except (ValueError, RecursionError):
        return text


def _set(node: Any, path: list[str], depth: int, value: Any, changes: Mapping[str, Any]) -> Any:
    if depth == len(path):
        keeps_label = depth == 2 and path[0] in ("constants", "derived") and isinstance(node, Mapping)
        return {**node, _SHORT_FOR[path[0]]: value} if keeps_label and not isinstance(value, Mapping) else value
    key = path[depth]
    if isinstance(node, FromScipy) or is_scipy(node):
        raise InputError("a SciPy distribution cannot be changed in part. Replace the whole input.")
    if isinstance(node, Distribution | RandomField):
        node = node.spec()
    elif path[0] in _SHORT_FOR and depth == 2 and not isinstance(node, Mapping):
        node = {_SHORT_FOR[path[0]]: node}
    if path[0] in _LISTS and depth == 1 and isinstance(node, list | tuple):
        check_known(key, [str(position + 1) for position in range(len(node))], _LISTS[path[0]])
        return [_set(pair, path, 2, value, changes) if i + 1 == int(key) else pair for i, pair in enumerate(node)]
    if not isinstance(node, Mapping):
        raise InputError(f"{'.'.join(path[:depth])} is one value, and has no keys inside it. Shorten the key.")
    noun = "key" if depth != 1 or path[0] in ("method", "model") else "name"
    # A whole table may add an input or a response. A single value with an unknown name is a mistake.
    is_added = depth == 1 == len(path) - 1 and path[0] in ("inputs", "responses") and _is_table(value)
    is_cell = depth == 2 and path[0] in CELL_SECTIONS and key == "cell"
    if not (is_added or is_cell):
        check_known(key, _keys_under(path[:depth], node, key), noun)
    inner = node.get(key, [] if key in _LISTS and not depth else {})
    result = {**node, key: _set(inner, path, depth + 1, value, changes)}
    if path[0] in ("inputs", "fields") and depth >= 2 and key in ("std", "cov"):
        # A new std or cov replaces the old one, whichever of the two was given.
        other = "cov" if key == "std" else "std"
        if ".".join([*path[:depth], other]) not in changes:
            result.pop(other, None)
    if path[0] == "axes" and depth == 2 and key == "values":
        result = {name: kept for name, kept in result.items() if name not in ("first", "last", "count")}
    if path[0] == "inputs" and key == "data" and isinstance(value, list | tuple):
        result.pop("column", None)
    return result


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping | Distribution) or is_scipy(value)


def _keys_under(path: list[str], node: Mapping[str, Any], wanted: str) -> tuple[str, ...]:
    match path:
        case []:
            return (*TEXTS, *SECTIONS)
        case ["method"]:
            return tuple(OPTIONS)
        case ["model"]:
            return MODEL_KEYS
        case ["optimize"]:
            return OPTIMIZE_KEYS
        case ["sweep"]:
            return SWEEP_KEYS
        case ["axes", _]:
            return AXIS_KEYS
        case ["evidence", _]:
            return EVIDENCE_KEYS
        case ["model", "files" | "cells"] | ["optimize", "vary"] | ["axes"] | ["responses", _, "at"]:
            return (*node, wanted)
        case ["responses", _, "read"]:
            return ("file", "pattern", "json", "csv", "pick")
        case ["systems"] | ["groups"] | ["fields", _, "points"]:
            return (*node, wanted)
        case ["systems", _]:
            return SYSTEM_KEYS
        case ["responses", _]:
            return RESPONSE_KEYS
        case ["constants" | "derived" as section, _]:
            return (_SHORT_FOR[section], *LABEL_KEYS)
        case ["fields", _]:
            return (*_INPUT_KEYS, *FIELD_KEYS)
        case ["inputs", _, *_] if node:
            return _INPUT_KEYS
    return tuple(node)
