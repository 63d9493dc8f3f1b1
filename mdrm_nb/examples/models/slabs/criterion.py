"""The load that a slab can carry across its critical shear crack, which opens as the slab rotates. In N and mm.

The theory is Muttoni's (2008), and with bolts Ruiz and Muttoni's (2009), as Balomenos (2015) gives it in 5.5.4.
"""

import math
from dataclasses import dataclass

from mdrm_nb.examples.models.slabs.materials import Steel

_REFERENCE_AGGREGATE = 16
_WELL_ANCHORED = 3


@dataclass(frozen=True)
class Bolts:
    """Rows in a cross. `area` is of all those within d of the column, and `reach` is from its face to the last row."""

    steel: Steel
    area: float
    reach: float


@dataclass(frozen=True)
class ShearCrack:
    fc: float
    column: float
    d: float
    aggregate: float
    bolts: Bolts | None = None

    def resistance(self, rotation: float) -> float:
        return min(self.modes(rotation).values())

    def modes(self, rotation: float) -> dict[str, float]:
        """The resistance in each way of punching: equations 5.15 and 5.20 to 5.23."""
        opening = rotation * self.d / (_REFERENCE_AGGREGATE + self.aggregate)
        by_length = 0.75 * self.d * math.sqrt(self.fc) / (1 + 15 * opening)
        concrete = by_length * (4 * self.column + math.pi * self.d)
        if self.bolts is None:
            return {"at the column": concrete}
        steel = self.bolts.steel
        # An octagon at d/2 beyond the last bolts. They pass right through the slab, so the whole depth d resists.
        outer_perimeter = 4 * self.column + 4 * math.sqrt(2) * (self.bolts.reach + self.d / 2)
        return {
            "through the bolts": concrete + self.bolts.area * min(steel.modulus * rotation / 6, steel.fy),
            "outside the bolts": by_length * outer_perimeter,
            "by crushing": _WELL_ANCHORED * concrete,
        }
