"""Models as a notebook defines them. Each is `factor * x`, and is listed with its factor."""

import collections
import dataclasses
import enum
import functools
import math
from functools import partial

import numpy as np
import sibling

import mdrm_nb as md

A, B = [2.0], [3.0]
TABLE = {"steel": 4.0, "grades": [1, 2, 3]}


def scaled(k):
    return lambda x: k * x


def section(x, web, flange, plate):
    return (web[0] + flange[0] + plate[0]) * x


def root(k):
    return np.sqrt(k) * math.cos(0)


def with_helpers(x, k=9, *, grade=1):
    return root(k) * np.abs(TABLE["steel"]) * TABLE["grades"][grade] * math.exp(0) * x


def power(n):
    return 1 if n == 0 else 2 * power(n - 1)


def recursive(x):
    return power(3) * x


@functools.lru_cache
def stiffness(n):
    return n + 1


def cached(x):
    return stiffness(4) * x


@dataclasses.dataclass(frozen=True)
class Material:
    E: float
    nu: float = 0.3


class Member:
    def __init__(self, material):
        self.material = material


class Beam(Member):
    def __init__(self, material, depth):
        super().__init__(material)
        self.depth = depth

    @property
    def factor(self):
        return self.material.E * self.depth

    def __call__(self, x):
        return self.factor * x

    def doubled(self, x):
        return 2 * self(x)


class Grade(enum.Enum):
    LOW = 1
    HIGH = 7


def graded(x, grade=Grade.HIGH):
    return grade.value * x


def with_module(x):
    return sibling.factor() * x


def importing(x):
    import sibling

    return sibling.factor() * x


def with_package(x):
    return (2 if md.InputError else 0) * x


class Holder:
    def __init__(self, inner):
        self.inner = inner

    def __call__(self, x):
        return self.inner(x)


def tagged(x):
    return tagged.k * x


tagged.k = 6
Size = collections.namedtuple("Size", "b h")

# The release's hash covers all that decides these.
RIGHT = {
    "closure": (scaled(2.5), 2.5),
    "partial": (partial(section, web=A, flange=B, plate=[10.0]), 15),
    "only candidate": (partial(section, web=A, flange=A, plate=A), 6),
    "helpers": (with_helpers, 24),
    "recursive": (recursive, 8),
    "cached": (cached, 5),
    "callable": (Beam(Material(3.0), 2), 6),
    "method": (Beam(Material(3.0), 2).doubled, 12),
    "enum": (graded, 7),
    "module": (with_module, 11),
    "importing": (importing, 11),
    "package": (with_package, 2),
}
# It could give each of these the hash of another model.
WRONG = {
    "repeat": (partial(section, web=A, flange=B, plate=A), 7),
    "held function": (Holder(recursive), 8),
    "attribute": (tagged, 6),
    "named tuple": (lambda x, size=Size(2, 5): size.h * x, 5),
}
