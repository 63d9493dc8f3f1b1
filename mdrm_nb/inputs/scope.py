"""The names that an input's table may refer to: the study's constants, and files in the study's folder."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from mdrm_nb.errors import InputError, listed, quoted
from mdrm_nb.inputs.formula import Formula
from mdrm_nb.inputs.formula_tree import FUNCTIONS


@dataclass(frozen=True)
class Scope:
    """The context of one input. `varying` are the study's other quantities, and `name` is the name of the input.

    `used` collects the constants that the evaluated formulas contain.
    """

    constants: Mapping[str, float] = field(default_factory=dict)
    varying: Collection[str] = ()
    folder: Path = Path()
    name: str = ""
    used: set[str] = field(default_factory=set, compare=False)

    def value(self, text: str, key: str) -> float:
        formula = _parsed(text, key, [*self.constants, *self.varying])
        if random := sorted(formula.names - self.constants.keys()):
            raise InputError(
                f"{key} uses {listed(random)}, which varies, but may use only constants. Scale the input in a derived "
                "quantity, correlate the two, or give the parameter a distribution."
            )
        if not math.isfinite(value := float(formula(self.constants))):
            raise InputError(f"{key} = {quoted(text)} gives no finite number. Check the constants in it.")
        self.used.update(formula.names)
        return value


def names_constants(text: str, key: str) -> bool:
    """Whether the formula uses any name, so that it can be evaluated only within a study."""
    words = set(re.findall(r"[^\W\d]\w*", text)) - {*FUNCTIONS, "pi", "π"}
    return bool(_parsed(text, key, words).names)


def _parsed(text: str, key: str, known: Collection[str]) -> Formula:
    try:
        return Formula(text, known)
    except InputError as error:
        raise InputError(
            f"{key} must be a number like 31.5, with no quotes, comma or unit, or else a formula of constants, not "
            f"{quoted(text)}: {error}"
        ) from None
