"""A response's name, unit and failure limits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mdrm_nb.errors import InputError
from mdrm_nb.inputs.values import real
from mdrm_nb.wording import exact, headed, with_unit

MOST_LIMITS = 200


@dataclass(frozen=True)
class Limit:
    side: str
    value: float

    @property
    def sign(self) -> int:
        """+1 where large values fail, -1 where small ones do."""
        return 1 if self.side == "above" else -1

    @property
    def relation(self) -> str:
        return ">" if self.side == "above" else "<"


@dataclass(frozen=True)
class Response:
    name: str
    unit: str = ""
    description: str = ""
    limits: Sequence[Limit] = ()

    @property
    def heading(self) -> str:
        return headed(self.name, self.unit)

    def event(self, limit: Limit) -> str:
        return f"{self.name} {limit.relation} {with_unit(exact(limit.value), self.unit)}"


def read_limits(below: object, above: object) -> tuple[Limit, ...]:
    """Limits from None, a number or a list of numbers for each side."""
    limits = []
    for side, given in (("below", below), ("above", above)):
        given = given.tolist() if isinstance(given, np.ndarray) else given
        numbers = [] if given is None else given if isinstance(given, list | tuple) else [given]
        if len(numbers) > MOST_LIMITS:
            raise InputError(f"fails_{side} has over {MOST_LIMITS} limits. Read the rest from the distribution.")
        limits += [Limit(side, real(value, f"fails_{side}")) for value in numbers]
    return tuple(limits)
