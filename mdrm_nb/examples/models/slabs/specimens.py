"""Slabs SB1 and SB4 as a layered plate, loaded until it meets the critical shear crack criterion.

The dimensions and materials are printed in Balomenos (2015), sections 5.2 to 5.4. Lengths are in mm, stresses in MPa.
"""

import math
from dataclasses import asdict, dataclass
from functools import cache, cached_property

import numpy as np

from mdrm_nb.examples.models.guards import require_not_negative, require_positive, whole
from mdrm_nb.examples.models.slabs.criterion import Bolts, ShearCrack
from mdrm_nb.examples.models.slabs.loading import Loading, Point
from mdrm_nb.examples.models.slabs.materials import Concrete, Steel
from mdrm_nb.examples.models.slabs.plate import Plate
from mdrm_nb.examples.models.slabs.section import LayeredSection, Mat
from mdrm_nb.runs.solver import RunFailed

SIDE, SPAN, COLUMN, THICKNESS = 1800.0, 1500.0, 150.0, 120.0
# The bottom bars lie at 100 mm one way and at 90 mm the other.
BOTTOM_SPACING, TOP_SPACING = math.sqrt(100 * 90), 200.0
BOLTS_IN_A_ROW, BOLT_ROWS = 8, (50.0, 130.0, 210.0, 290.0)
# The source spreads a crack's fracture energy over this length.
_CRACK_BAND = 20.0
# No steel stretches so far before it yields, so a greater strain means a modulus in GPa.
_MOST_YIELD_STRAIN = 0.02


@dataclass(frozen=True)
class Slab:
    """The fields are the inputs and constants of the study files, which describe them. SB1 has no bolts, so no `Ab`."""

    fc: float
    ft: float
    Gf: float
    dg: float
    d: float
    fy: float
    Es: float
    As: float
    fy_top: float
    Es_top: float
    As_top: float
    elements: float
    layers: float
    Ab: float = 0.0
    fyb: float = 381.0
    Eb: float = 200_000.0

    def __post_init__(self) -> None:
        values = asdict(self)
        require_not_negative(Ab=values.pop("Ab"))
        require_positive(**values)
        if self.ft >= self.fc:
            raise RunFailed(f"ft is {self.ft:g}, but must be less than fc, {self.fc:g}")
        if not THICKNESS / 2 < self.d < THICKNESS:
            raise RunFailed(f"d must lie in the lower half of the slab, from 60 to 120 mm, not at {self.d:g}")
        for stress, modulus in (("fy", "Es"), ("fy_top", "Es_top"), ("fyb", "Eb")):
            if values[stress] > _MOST_YIELD_STRAIN * values[modulus]:
                raise RunFailed(
                    f"{modulus} is {values[modulus]:g} and {stress} is {values[stress]:g}. Give both in MPa"
                )

    @cached_property
    def loading(self) -> Loading:
        concrete = Concrete(self.fc, self.ft, 4700 * math.sqrt(self.fc), decay=self.Gf / (self.ft * _CRACK_BAND))
        bottom = Mat(Steel(self.fy, self.Es), self.As / BOTTOM_SPACING, self.d)
        top = Mat(Steel(self.fy_top, self.Es_top), self.As_top / TOP_SPACING, THICKNESS - self.d)
        section = LayeredSection(THICKNESS, concrete, (bottom, top), whole("layers", self.layers, 6, 100))
        return Loading(_meshed(whole("elements", self.elements, 3, 24)), section)

    @cached_property
    def crack(self) -> ShearCrack:
        # Only the first row of bolts lies within d of the column.
        bolts = Bolts(Steel(self.fyb, self.Eb), BOLTS_IN_A_ROW * self.Ab, BOLT_ROWS[-1]) if self.Ab else None
        return ShearCrack(self.fc, COLUMN, self.d, self.dg, bolts)

    def failure(self) -> Point:
        return self.loading.until(self.crack.resistance)


def punch(**values: float) -> dict[str, float]:
    """The load (kN) and the column's deflection (mm) at failure, from the fields of a `Slab`."""
    failure = Slab(**values).failure()
    return {"load": failure.load / 1000, "deflection": failure.deflection}


@cache
def _meshed(elements: int) -> Plate:
    """`elements` lie between the column and a support. They shrink toward the column, where the curvature peaks."""
    face, support = COLUMN / 2, SPAN / 2
    inner = face + (support - face) * np.linspace(0, 1, elements + 1) ** 2
    overhang = np.linspace(support, SIDE / 2, math.ceil(elements / 6) + 1)[1:]
    return Plate(np.concatenate([[0], inner, overhang]), face, support)
