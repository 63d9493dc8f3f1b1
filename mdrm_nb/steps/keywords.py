"""Decorators for functions whose signatures name many keyword arguments."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from mdrm_nb.inputs import values

Function = TypeVar("Function", bound=Callable[..., Any])


def known_keywords(function: Function) -> Function:
    """Make an unknown keyword raise an `InputError` that suggests the nearest name, instead of a `TypeError`."""
    names = [name for name in inspect.signature(function).parameters if name != "self"]

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        values.section(keywords, names)
        return function(*arguments, **keywords)

    return cast(Function, checked)


def collects_keywords(function: Function) -> Function:
    """Also pass the keyword arguments that a caller gives to `function` as one dict, in its parameter `_keywords`.

    The signature names each setting, so that editors can complete it, but the body need not list them again. The help
    does not show `_keywords`.
    """

    @wraps(function)
    def collecting(*arguments: Any, **keywords: Any) -> Any:
        return function(*arguments, **keywords, _keywords=keywords)

    signature = inspect.signature(function)
    public = [parameter for parameter in signature.parameters.values() if parameter.name != "_keywords"]
    vars(collecting)["__signature__"] = signature.replace(parameters=public)
    return cast(Function, collecting)
