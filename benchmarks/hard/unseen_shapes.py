"""Ridges, waves, jumps and flat cuts of the unseen set."""

import numpy as np

from hard.problem import Array, Kind, exponential, gumbel, lognormal, normal, numbered, stacked, uniform, weibull

RIDGES, WAVES, JUMPS, FLAT = Kind("ridge"), Kind("waves"), Kind("jumps"), Kind("flat")


@RIDGES.fails("above", 110, fuel=lognormal(0.72, 0.09), preheat=normal(600, 35))
def burner_emission(fuel: Array, preheat: Array) -> Array:
    """Nitrogen oxides peak just on the lean side of the stoichiometric mixture."""
    flame = 0.6 * preheat + 2000 - 1700 * np.hypot(0.08, fuel - 1)
    oxygen = np.logaddexp(0, 25 * (1 - fuel)) / 25
    return 400 * np.sqrt(oxygen) * np.exp(22000 * (1 / 2200 - 1 / flame))


@RIDGES.fails("above", 8, crank=normal(40, 0.5), rod=normal(60, 0.6), reach=normal(96, 0.7))
def toggle_clamp(crank: Array, rod: Array, reach: Array) -> Array:
    """The force ratio rises steeply as the two links come into line, and is limited by friction in the pins."""
    cosine = (crank**2 + rod**2 - reach**2) / (2 * crank * rod)
    return rod / crank / np.sqrt(np.hypot(0.02, 1 - cosine**2))


@RIDGES.fails(
    "below",
    63,
    bending=lognormal(4, 0.35),
    torsion=lognormal(7, 0.6),
    offset=lognormal(0.12, 0.03),
    damping=uniform(0.01, 0.03),
    density=normal(1, 0.06),
)
def aileron_flutter(bending: Array, torsion: Array, offset: Array, damping: Array, density: Array) -> Array:
    """The flutter speed is least where the two frequencies coincide."""
    separation = np.hypot(torsion**2 - bending**2, 6 * damping * torsion * bending)
    return 12 * np.sqrt(separation / (density * offset))


@RIDGES.fails("above", 2.4, **numbered("volts", 3, normal(230, 2)), **numbered("phase", 3, normal(0, 0.4)))
def negative_sequence(**supply: Array) -> Array:
    """The voltage unbalance of a three-phase supply, in per cent. The third phase has a fixed extra drop."""
    first, second, third = stacked("volts", supply) * np.exp(1j * np.radians(stacked("phase", supply)))
    third, turn = 0.988 * third, np.exp(2j * np.pi / 3)
    return 100 * np.abs(first + turn * second + turn**2 * third) / np.abs(first + second + third)


@RIDGES.fails("below", 0.78, seeing=lognormal(0.2, 0.04), **numbered("piston", 36, normal(0, 0.3)))
def segmented_mirror(seeing: Array, **pistons: Array) -> Array:
    """The Strehl ratio falls when any segment moves either way."""
    areas = np.repeat([1.6, 1, 0.6], [6, 12, 18])
    field = areas @ np.exp(1j * stacked("piston", pistons)) / areas.sum()
    return np.abs(field) ** 2 * np.exp(-(seeing**2))


@WAVES.fails("above", 115, speed=normal(7, 0.7), fouling=lognormal(1, 0.2))
def hull_resistance(speed: Array, fouling: Array) -> Array:
    """The bow and stern waves reinforce and cancel each other in turn."""
    return 0.9 * fouling * speed**1.83 + 0.008 * speed**4 * (1 + 0.6 * np.cos(900 / speed**2))


@WAVES.fails(
    "below",
    -15,
    tide=normal(0, 0.9),
    refraction=normal(0, 0.6),
    reflection=uniform(0.3, 0.7),
    rain=exponential(1.2),
)
def sea_path_fading(tide: Array, refraction: Array, reflection: Array, rain: Array) -> Array:
    """A radio signal interferes with its reflection from the sea. The response is in decibels."""
    phase = 0.011 * (20 - tide + refraction) * (150 - tide)
    return 10 * np.log10(1 + reflection**2 - 2 * reflection * np.cos(phase)) - rain


@WAVES.fails(
    "above",
    1.3,
    frequency=normal(820, 28),
    spindle=normal(130, 2),
    damping=lognormal(0.03, 0.005),
    cutting=lognormal(1, 0.1),
    depth=normal(1.2, 0.1),
)
def milling_chatter(frequency: Array, spindle: Array, damping: Array, cutting: Array, depth: Array) -> Array:
    """The stable depth of cut has a lobe at each whole number of vibrations between two teeth."""
    lobes = 1 + 1.2 * np.cos(np.pi * frequency / spindle) ** 4
    return depth * cutting / (80 * damping * lobes)


@WAVES.fails(
    "above",
    2.5,
    speed=uniform(50, 85),
    frequency=lognormal(9, 0.7),
    axle=normal(170, 14),
    mass=normal(12, 0.7),
    damping=lognormal(0.02, 0.005),
    track=gumbel(0.4, 0.15),
)
def train_passage(speed: Array, frequency: Array, axle: Array, mass: Array, damping: Array, track: Array) -> Array:
    """The free vibrations of a deck from five equally spaced bogies are added with their phases."""
    cycles = 22 * frequency / speed
    step = np.exp(2 * np.pi * cycles * (1j - damping))
    return 0.035 * axle / mass * np.abs((1 - step**5) / (1 - step)) + track * speed / 70


@JUMPS.fails("above", 105, flow=lognormal(1, 0.14), oil=normal(50, 6), heat=normal(30, 3))
def oil_cooler(flow: Array, oil: Array, heat: Array) -> Array:
    """The heat transfer drops when the flow becomes laminar."""
    reynolds = 3100 * flow * np.exp(0.025 * (oil - 50))
    nusselt = np.where(reynolds < 2300, 13 * np.cbrt(reynolds / 2300), 24 * (reynolds / 2300) ** 0.8)
    return oil + 22 * heat / nusselt


@JUMPS.fails(
    "above",
    4,
    thickness=gumbel(0.4, 0.09),
    flexural=lognormal(0.5, 0.11),
    crushing=lognormal(1.5, 0.3),
    level=normal(0, 0.45),
)
def ice_on_cone(thickness: Array, flexural: Array, crushing: Array, level: Array) -> Array:
    """Ice breaks by bending on the cone, but by crushing when it passes above or below the cone."""
    on_cone = (level + 0.1 * thickness < 1.6) & (level - 0.9 * thickness > -1.9)
    bending = 5 * flexural * thickness**2 + 0.6 * thickness * (1 - 0.2 * level)
    return np.where(on_cone, bending, 4 * crushing * thickness**0.8)


@JUMPS.fails(
    "above",
    500,
    flux=normal(1, 0.07),
    peaking=lognormal(1.4, 0.1),
    flow=normal(3, 0.22),
    inlet=normal(290, 3),
    pressure=normal(15.5, 0.25),
    critical=normal(2.5, 0.17),
    deposit=uniform(5, 20),
)
def boiling_crisis(
    flux: Array, peaking: Array, flow: Array, inlet: Array, pressure: Array, critical: Array, deposit: Array
) -> Array:
    """The wall temperature jumps when a film of vapour forms."""
    local, saturation = flux * peaking, 345 + 5.2 * (pressure - 15.5)
    has_film = local > critical * np.sqrt(flow / 3) * (0.6 + (saturation - inlet) / 137)
    return saturation + local * deposit + np.where(has_film, 150 * local / flow**0.8, 5 * np.sqrt(local))


@JUMPS.fails(
    "above",
    44,
    loading=lognormal(9, 2),
    distance=normal(180, 6),
    speed=weibull(11, 1.3),
    draught=uniform(9, 11),
    unloading=gumbel(10, 2),
)
def tidal_window(loading: Array, distance: Array, speed: Array, draught: Array, unloading: Array) -> Array:
    """A ship that misses high water at the bar waits for the next tide. The response is in hours."""
    arrival, window = loading + distance / speed, 14 - draught
    since_opening = arrival % 12.42
    return arrival + np.where(since_opening > window, 12.42 - since_opening, 0) + unloading


@FLAT.fails("above", 11, air=normal(4, 3), wind=weibull(9, 4))
def conductor_icing(air: Array, wind: Array) -> Array:
    """Wet snow sticks only in a narrow range of temperature."""
    return wind * np.maximum(1 - ((air + 0.5) / 2) ** 2, 0)


@FLAT.fails("above", 2.6, mismatch=normal(0, 1.2), warming=normal(0, 14), length=uniform(0.8, 1.2))
def bonded_strip_bow(mismatch: Array, warming: Array, length: Array) -> Array:
    """Two layers that nominally expand alike bow only if they differ and the temperature also changes."""
    return 0.01 * length**2 * mismatch * warming * (1 + 0.004 * warming)


@FLAT.fails(
    "above",
    2,
    velocity=gumbel(1.6, 0.3),
    depth=lognormal(3, 0.5),
    stone=lognormal(0.06, 0.012),
    shields=uniform(0.035, 0.06),
    hours=exponential(12),
)
def riprap_loss(velocity: Array, depth: Array, stone: Array, shields: Array, hours: Array) -> Array:
    """No stone moves below the critical shear stress."""
    mobility = velocity**2 / (16.2 * stone * (5.75 * np.log10(6 * depth / stone)) ** 2)
    return 100 * hours * np.maximum(mobility - shields, 0) ** 1.5


@FLAT.fails(
    "above", 14, bearing=normal(0, 14), wind=lognormal(4, 1.3), buoyancy=lognormal(100, 25), release=gumbel(1, 0.25)
)
def plume_at_intake(bearing: Array, wind: Array, buoyancy: Array, release: Array) -> Array:
    """The plume usually passes beside the air intake and above it."""
    sideways, above = (bearing - 32) / 7, (buoyancy / wind - 12) / 5
    return 100 * release / wind * np.exp(-(sideways**2 + above**2) / 2)


@FLAT.fails("above", 9, pump=normal(15, 1), **numbered("inflow", 14, lognormal(10, 4)))
def sump_spill(pump: Array, **inflows: Array) -> Array:
    """The volume that spills from a sump over fourteen days."""
    stored = spilt = np.zeros_like(pump)
    for inflow in stacked("inflow", inflows):
        level = np.maximum(stored + inflow - pump, 0)
        stored = np.minimum(level, 15)
        spilt = spilt + level - stored
    return spilt
