"""The pushover of Balomenos's steel frame without OpenSees: cubic beam elements of bilinear fibres, in N and mm.

The fibres have no memory. That is close, since under a growing push hardly any that has yielded unloads.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from independent.laws import lognormal, normal

COLUMNS = [(line + 4 * storey, line + 4 * storey + 4) for line in range(4) for storey in range(3)]
BEAMS = [(bay + 4 * floor, bay + 4 * floor + 1) for bay in range(3) for floor in (1, 2, 3)]
MEMBER = {"fy": lognormal(300, 30), "E": lognormal(2e5, 1e4), "b": lognormal(0.02, 0.002)}
MEMBER |= {"d": normal(250, 5), "bf": normal(250, 5), "tf": normal(20, 0.4), "tw": normal(20, 0.4)}
# Table 4.7.
LAWS = {f"{name}{member}": law for name, law in MEMBER.items() for member in range(21)}
LAWS |= {f"x{joint}": normal(5000 * (joint % 4), 10 + 5 * (joint // 4)) for joint in range(16)}
LAWS |= {f"y{joint}": normal(4000 * (joint // 4), 10) for joint in range(16)}
STATIONS, WEIGHTS = np.polynomial.legendre.leggauss(4)


def _strain_matrices(chords):
    """From an element's six displacements to its axial strain and curvature, by member and station."""
    length = np.hypot(*chords.T)[:, None]
    cos, sin = (chords / length).T[:, :, None]
    zero, bow = np.zeros((21, 4)), 6 * STATIONS / length**2
    stretch = [(zero + part) / length for part in (-cos, -sin, 0, cos, sin, 0)]
    bend = [-sin * bow, cos * bow, (3 * STATIONS - 1) / length, sin * bow, -cos * bow, (3 * STATIONS + 1) / length]
    return np.moveaxis([stretch, bend], (0, 1), (2, 3)), length * WEIGHTS / 2


class Pushover:
    """Called with the inputs, it gives the roof's sway. Each call starts from the last one's shape."""

    def __init__(self, elements):
        ends, inner = np.array(COLUMNS + BEAMS), 16 + np.arange(21 * (elements - 1)).reshape(21, -1)
        nodes = np.column_stack([ends[:, 0], inner, ends[:, 1]])
        self.ends, self.elements = ends, elements
        self.freedoms = (3 * np.stack([nodes[:, :-1], nodes[:, 1:]], -1)[..., None] + np.arange(3)).reshape(21, -1, 6)
        self.loads = np.zeros(self.freedoms.max() + 1)
        self.loads[[12, 24, 36]] = 133e3, 267e3, 400e3
        self.loads[13:48:3] = np.tile([-50e3, -100e3, -100e3, -50e3], 3)
        self.shape = np.zeros_like(self.loads)

    def __call__(self, **values):
        fy, E, b, d, bf, tf, tw = (np.array([[values[f"{name}{i}"]] for i in range(21)]) for name in MEMBER)
        joints = np.array([[values[f"x{i}"], values[f"y{i}"]] for i in range(16)])
        strains, lengths = _strain_matrices(np.diff(joints[self.ends], axis=1)[:, 0] / self.elements)
        flange = d / 2 - tf * [0.25, 0.75]
        levers = np.hstack([(d - 2 * tf) * np.linspace(-0.45, 0.45, 10), flange, -flange])
        areas = np.hstack([np.tile((d - 2 * tf) * tw / 10, 10), np.tile(bf * tf / 2, 4)])
        # From here on, each member has one row for each fibre of each station.
        rows = (strains[:, :, None, 0] - levers[:, None, :, None] * strains[:, :, None, 1]).reshape(21, -1, 6)
        volumes = (lengths[:, :, None] * areas[:, None]).reshape(21, 1, -1)
        fy, E, b = fy[..., None], E[..., None], b[..., None]
        places = np.repeat(self.freedoms, 6, axis=-1).ravel(), np.tile(self.freedoms, 6).ravel()
        for _ in range(100):
            elastic = E * (self.shape[self.freedoms] @ rows.transpose(0, 2, 1))
            forces = (volumes * (b * elastic + (1 - b) * np.clip(elastic, -fy, fy))) @ rows
            unbalanced = (self.loads - np.bincount(self.freedoms.ravel(), forces.ravel()))[12:]
            if abs(unbalanced).max() < 1:
                return self.shape[36]
            tangents = volumes * E * np.where(abs(elastic) < fy, 1, b)
            blocks = tangents @ (rows[..., None] * rows[..., None, :]).reshape(21, -1, 36)
            # Half steps far from balance keep Newton's method from cycling between yielded and elastic.
            share = 1 if abs(unbalanced).max() < 1e5 else 0.5
            self.shape[12:] += share * spsolve(sparse.csc_matrix((blocks.ravel(), places))[12:, 12:], unbalanced)
        raise ArithmeticError("The frame found no equilibrium.")
