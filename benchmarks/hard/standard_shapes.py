"""Responses of awkward shape: ridges and strong curvature, waves, jumps, and flat cuts."""

import numpy as np

from hard.problem import Array, Kind, gumbel, lognormal, normal, numbered, stacked, uniform, weibull

RIDGES, WAVES, JUMPS, FLAT = Kind("ridge"), Kind("waves"), Kind("jumps"), Kind("flat")


@RIDGES.fails(
    "above",
    8,
    stiffness=lognormal(900, 130),
    mass=normal(1, 0.07),
    speed=normal(22, 1.3),
    damping=lognormal(0.03, 0.008),
)
def fan_resonance(stiffness: Array, mass: Array, speed: Array, damping: Array) -> Array:
    """Failure is a band, with safety on both sides of it."""
    ratio = speed / np.sqrt(stiffness / mass)
    return ratio**2 / np.hypot(1 - ratio**2, 2 * damping * ratio)


@RIDGES.fails("below", 0, dent=normal(0.03, 0.2), modulus=lognormal(70, 3.5), load=gumbel(24, 2))
def dented_shell(dent: Array, modulus: Array, load: Array) -> Array:
    """The capacity has a cusp at the perfect shape."""
    return modulus / (1 + 1.3 * np.abs(dent) ** (2 / 3)) - load


@RIDGES.fails("below", 0, flow=normal(0, 1), speed=normal(0, 1))
def surge_tongue(flow: Array, speed: Array) -> Array:
    """A narrow, bent tongue of instability."""
    along, across = 0.6 * flow + 0.8 * speed, 0.8 * flow - 0.6 * speed
    return 3.6 - along + 1.8 * np.hypot(0.15, across - 0.06 * along**2 + 0.5)


@RIDGES.fails("above", 80, **numbered("x", 6, normal(1, 10)), **numbered("y", 6, normal(0, 10)))
def rotor_unbalance(**offsets: Array) -> Array:
    """Six discs. The failure surface wraps round the centre."""
    mode = np.sin(np.pi * np.arange(1, 7) / 7)
    return np.hypot(mode @ stacked("x", offsets), mode @ stacked("y", offsets))


@RIDGES.fails("below", 1060, jack=normal(1400, 20), friction=lognormal(0.19, 0.013), **numbered("z", 58, normal(0, 6)))
def tendon_wobble(jack: Array, friction: Array, **offsets: Array) -> Array:
    """Each misplaced support adds to the angle, whichever way it is off."""
    kinks = np.diff(stacked("z", offsets), n=2, axis=0) / 800
    return jack * np.exp(-friction * np.hypot(0.006, kinks).sum(axis=0))


@WAVES.fails("above", 3, length=normal(12, 1.1), source=lognormal(1, 0.25))
def duct_pulsation(length: Array, source: Array) -> Array:
    return source / np.sqrt(1 - 0.8 * np.cos(1.9 * length) ** 2)


@WAVES.fails(
    "above", 200, force=gumbel(60, 10), ramp=uniform(0.5, 1.6), period=lognormal(0.42, 0.06), static=normal(30, 5)
)
def hoist_start(force: Array, ramp: Array, period: Array, static: Array) -> Array:
    """The swing left by a ramp vanishes whenever the ramp lasts whole periods."""
    return static + force * (1 + 2.5 * np.abs(np.sinc(ramp / period)))


@WAVES.fails("below", 0, strength=normal(580, 40), torque=normal(300, 32), lead=normal(0, 1))
def gear_ripple(strength: Array, torque: Array, lead: Array) -> Array:
    return strength - torque * (1 + 0.04 * lead + 0.11 * np.sin(torque / 9 + 2.2 * lead))


@WAVES.fails(
    "above",
    5,
    swell=weibull(1.5, 0.55),
    sea=weibull(1, 0.45),
    long=normal(70, 7),
    short=normal(28, 3),
    berth=uniform(30, 70),
    tide=normal(0, 0.3),
)
def harbour_crest(swell: Array, sea: Array, long: Array, short: Array, berth: Array, tide: Array) -> Array:
    """Two wave trains stand against a quay."""
    return tide + swell * np.abs(np.cos(2 * np.pi * berth / long)) + sea * np.abs(np.cos(2 * np.pi * berth / short))


@JUMPS.fails(
    "above", 20, moment=gumbel(52, 9), tensile=lognormal(3.1, 0.5), modulus=normal(31, 2.8), creep=uniform(1.4, 2.6)
)
def cracking_slab(moment: Array, tensile: Array, modulus: Array, creep: Array) -> Array:
    inertia = np.where(moment > 21 * tensile, 0.42, 1)
    return 2 * moment * (1 + creep) / (modulus * inertia)


@JUMPS.fails("above", 150, wind=weibull(11, 3.5), frequency=normal(4.4, 0.3), damping=lognormal(1, 0.3))
def stack_lock_in(wind: Array, frequency: Array, damping: Array) -> Array:
    locked = np.abs(wind / (5 * frequency) - 1) < 0.12
    return 0.2 * wind**2 + np.where(locked, 55 / damping, 0)


@JUMPS.fails(
    "below",
    0,
    friction=lognormal(0.45, 0.06),
    preload=normal(500, 45),
    shear=gumbel(105, 15),
    gap=uniform(0.5, 3),
    strength=lognormal(400, 32),
    area=normal(1, 0.04),
    prying=lognormal(60, 12),
)
def slipping_joint(
    friction: Array, preload: Array, shear: Array, gap: Array, strength: Array, area: Array, prying: Array
) -> Array:
    impact = np.where(shear > friction * preload, 1.15 + 0.18 * gap, 0.75)
    return strength * area - np.hypot(impact * shear, 1.5 * prying)


@JUMPS.fails(
    "above",
    8.5,
    rate=lognormal(0.03, 0.008),
    age=uniform(30, 50),
    stress=normal(600, 50),
    toughness=weibull(60, 8),
    wet=uniform(0.4, 0.9),
)
def broken_wires(rate: Array, age: Array, stress: Array, toughness: Array, wet: Array) -> Array:
    """A count, so the response is a staircase."""
    return np.floor(0.3 * np.sqrt(rate * age * wet) * stress / toughness * (1 + wet / 2))


@FLAT.fails("above", 600, left=lognormal(30, 6), right=lognormal(26, 5.5), gap=normal(82, 7))
def pounding(left: Array, right: Array, gap: Array) -> Array:
    """There is no force until the gap closes."""
    return 12 * np.maximum(left + right - gap, 0) ** 1.5


@FLAT.fails("above", 130, fx=normal(0, 40), fy=normal(0, 25), ex=normal(0, 0.4), ey=normal(0, 0.25))
def accidental_torsion(fx: Array, fy: Array, ex: Array, ey: Array) -> Array:
    return fy * ex - fx * ey


@FLAT.fails("above", 10, surge=gumbel(1.2, 0.35), discharge=lognormal(300, 110))
def closed_sluice(surge: Array, discharge: Array) -> Array:
    """Water is stored only while the gate is shut and the pumps are outrun."""
    return np.maximum(surge - 1.5, 0) * np.maximum(discharge - 380, 0)


@FLAT.fails("above", 42, x=normal(0, 1.5), y=normal(0, 2), load=lognormal(100, 18))
def footing_over_void(x: Array, y: Array, load: Array) -> Array:
    """Two voids lie off the axes."""
    near = np.exp(-((x - 2.9) ** 2 + (y + 3.4) ** 2) / 2.6)
    far = np.exp(-((x + 3.3) ** 2 + (y - 4.2) ** 2) / 4)
    return 0.12 * load * (1 + 3 * near + 2.5 * far)


@FLAT.fails("above", 50, **numbered("demand", 16, gumbel(40, 9)))
def feeder_overload(**demands: Array) -> Array:
    """The regulator holds the temperature until it saturates."""
    total = np.linspace(1.4, 0.6, len(demands)) @ stacked("demand", demands)
    return 40 + 0.2 * np.maximum(total - 710, 0)
