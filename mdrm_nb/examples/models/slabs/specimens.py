"""Slabs SB1 and SB4 as a layered plate, loaded until it meets the critical shear crack criterion.

The dimensions and materials are printed in Balomenos (2015), sections 5.2 to 5.4. Lengths are in mm, stresses in MPa.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from mdrm_nb.examples.models.guards import require_positive, whole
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


@dataclass(frozen=True)
class Slab:
    loading: Loading
    crack: ShearCrack

    def failure(self) -> Point:
        return self.loading.until(self.crack.resistance)


def punch(**values: float) -> dict[str, float]:
    """The load (kN) and the column's deflection (mm) at failure."""
    failure = slab(values).failure()
    return {"load": failure.load / 1000, "deflection": failure.deflection}


def slab(values: Mapping[str, float]) -> Slab:
    """From the inputs and constants of either study. It has bolts if their area `Ab` is among them."""
    require_positive(**values)
    fc, ft, d = values["fc"], values["ft"], values["d"]
    if not THICKNESS / 2 < d < THICKNESS:
        raise RunFailed(f"d must lie in the lower half of the slab, from 60 to 120 mm, not at {d:g}")
    concrete = Concrete(fc, ft, modulus=4700 * math.sqrt(fc), decay=values["Gf"] / (ft * _CRACK_BAND))
    bottom = Mat(Steel(values["fy"], values["Es"]), values["As"] / BOTTOM_SPACING, d)
    top = Mat(Steel(values["fy_top"], values["Es_top"]), values["As_top"] / TOP_SPACING, THICKNESS - d)
    section = LayeredSection(THICKNESS, concrete, (bottom, top), whole("layers", values["layers"], 6, 100))
    bolts = None
    if "Ab" in values:
        # Only the first row lies within d of the column.
        bolts = Bolts(Steel(values["fyb"], values["Eb"]), BOLTS_IN_A_ROW * values["Ab"], BOLT_ROWS[-1])
    plate = meshed(whole("elements", values["elements"], 3, 30))
    return Slab(Loading(plate, section), ShearCrack(fc, COLUMN, d, values["dg"], bolts))


@cache
def meshed(elements: int) -> Plate:
    """`elements` lie between the column and a support. They shrink toward the column, where the curvature peaks."""
    face, support = COLUMN / 2, SPAN / 2
    inner = face + (support - face) * np.linspace(0, 1, elements + 1) ** 2
    overhang = np.linspace(support, SIDE / 2, math.ceil(elements / 6) + 1)[1:]
    return Plate(np.concatenate([[0], inner, overhang]), face, support)
