"""The concrete portal frame in fire, by finite volumes, moment-curvature tables and shooting. N, mm and °C."""

from functools import cache

import numpy as np
from scipy import integrate, interpolate, optimize

from independent import fire

ORDINARY = fire.HUNDREDS, [1, 1, 0.95, 0.85, 0.75, 0.6, 0.45, 0.3, 0.15, 0.08, 0.04, 0.01, 0]


def elastic_thrust(span, height, column_EI, beam_EI, load=0.0, growth=0.0, fixed=True):
    """By slope-deflection, for members that only bend. `growth` is how far each joint is pushed outwards."""
    column, beam, clamped = column_EI / height, 2 * beam_EI / span, load * span**2 / 12
    drift = growth / height
    if fixed:
        rotation = (clamped - 6 * column * drift) / (4 * column + beam)
        return column * (6 * rotation + 12 * drift) / height
    rotation = (clamped - 3 * column * drift) / (3 * column + beam)
    return 3 * column * (rotation + drift) / height


@cache
def beam_temperatures(minutes):
    """Of the 160 by 300 beam, by height and distance from a side."""
    size, step = 0.0025, 0.5
    t = np.full((121, 33), 20.0)

    def gain(t, gas, far_film):
        face, between = t[:, :1], (t[:, 1:] + t[:, :-1]) / 200
        heating = 25 * (gas - face) + 0.7 * 5.67e-8 * ((gas + 273.15) ** 4 - (face + 273.15) ** 4)
        inside = -(1.36 - 0.136 * between + 0.0057 * between**2) * np.diff(t) / size
        widths = size * np.r_[0.5, np.ones(t.shape[1] - 2), 0.5]
        return -np.diff(np.hstack([heating, inside, far_film * (t[:, -1:] - 20)])) / widths

    for seconds in np.arange(step / 2, 60 * minutes, step):
        gas = 20 + 345 * np.log10(8 * seconds / 60 + 1)
        specific = np.where(t > 100, np.interp(t, [115, 200, 400], [1470, 1000, 1100]), 900)
        density = 2300 * np.interp(t, [115, 200, 400, 1200], [1, 0.98, 0.95, 0.88])
        t = t + step * (gain(t, gas, 0) + gain(t.T, gas, 9).T) / (specific * density)
    return interpolate.RegularGridInterpolator([2.5 * np.arange(count) for count in t.shape], t)


def _section(field, width, bars, strength, fc, fy, kc, ky):
    """300 mm deep. Gives a function of the axial force, which gives the strain and curvature as functions of moment."""
    heights, insets = (grid.ravel() for grid in np.meshgrid(np.arange(2.5, 300, 5), np.arange(1.25, width / 2, 2.5)))
    areas, bar_heights, bar_insets = np.transpose(bars)
    t = field(np.r_[heights, bar_heights], np.r_[insets, bar_insets])
    levers = np.r_[heights, bar_heights] - 150
    strengths = fc * fire._scatter(t, kc, 0.045, 700) * np.r_[np.full(len(heights), 25), -areas]
    strengths *= np.interp(t, *strength) / np.interp(t, *fire.CONCRETE)
    curvatures = np.linspace(-3e-5, 3e-5, 31) * np.abs(np.linspace(-1, 1, 31)) ** 0.5

    def under(load):
        def forces(axial, curvature):
            shortening = axial + curvature * levers
            each = strengths * fire._concrete_stress(shortening, t)
            for bar in (-2, -1):
                yield_stress = fy * fire._scatter(t[bar], ky, 0.052, 500)
                each[bar] += areas[bar] * fire._steel_stress(shortening[bar], t[bar], yield_stress)
            return each

        axial = [optimize.brentq(lambda a, k: forces(a, k).sum() - load, -0.02, 0.002, (k,), 1e-8) for k in curvatures]
        moments = np.array([forces(a, k) @ levers for a, k in zip(axial, curvatures, strict=True)])
        rising = np.diff(np.maximum.accumulate(moments), prepend=-np.inf) > 1e3
        return interpolate.PchipInterpolator(moments[rising], np.column_stack([axial, curvatures])[rising])

    return under


def hot_joint(values):
    """The thrust in kN and the joint's movement in mm, for the example's sections and its other `values`."""
    v, axis, inset = values, values["c_col"] + 16, values["c_side"] + 10
    quarter, three_sided = fire.temperatures(150, 2, v["minutes"], far_film=0), beam_temperatures(v["minutes"])
    column = _section(
        lambda y, x: quarter((150 - abs(y - 150), x)),
        300,
        [(v["As_col"] / 2, axis, axis), (v["As_col"] / 2, 300 - axis, axis)],
        fire.CONCRETE,
        *(v[f"{name}_col"] for name in ("fc", "fy", "kc", "ky")),
    )(v["w"] * v["L"] / 2 + 1000 * v["P"])
    beam_under = _section(
        lambda y, x: three_sided((y, x)),
        160,
        [(v["As_bottom"], v["c_bottom"] + 10, inset), (v["As_top"], 290 - v["c_top"], inset)],
        ORDINARY,
        *(v[f"{name}_beam"] for name in ("fc", "fy", "kc", "ky")),
    )

    def along(law, length, start, thrust, weight, load):
        def slopes(s, state):
            _, angle, moment = state
            shortening, curvature = law(moment)
            dx, dy = (1 - shortening) * np.cos(angle), (1 - shortening) * np.sin(angle)
            return dx, curvature, (weight - load * s) * dx - thrust * dy

        return integrate.solve_ivp(slopes, (0, length), start, rtol=1e-6, atol=[1e-6, 1e-9, 1]).y[:, -1]

    def shoot(unknowns, beam):
        thrust, base = unknowns
        start = [0, np.pi / 2, 1e6 * base] if v["fixed"] else [0, np.pi / 2 + base / 1000, 0]
        top = along(column, v["H"], start, 1000 * thrust, v["w"] * v["L"] / 2 + 1000 * v["P"], 0)
        middle = along(beam, v["L"] / 2, top - [0, np.pi / 2, 0], 1000 * thrust, v["w"] * v["L"] / 2, v["w"])
        return middle[0] - v["L"] / 2, 1000 * middle[1], -top[0]

    unknowns = [20, 25] if v["fixed"] else [10, 3]
    for _ in range(3):
        beam = beam_under(1000 * unknowns[0])
        unknowns = optimize.least_squares(lambda x, beam=beam: shoot(x, beam)[:2], unknowns, diff_step=1e-3).x
    *gaps, movement = shoot(unknowns, beam)
    assert np.abs(gaps).max() < 0.01
    return unknowns[0], movement
