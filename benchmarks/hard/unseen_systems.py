"""Series and parallel systems of the unseen set."""

import numpy as np

from hard.problem import Array, Kind, exponential, gumbel, lognormal, normal, numbered, stacked, uniform, weibull

SERIES, PARALLEL = Kind("series"), Kind("parallel")


@SERIES.fails("above", 1, current=normal(200, 16), travel=lognormal(6, 0.8))
def welding_window(current: Array, travel: Array) -> Array:
    """Too little heat, too much heat, and a fast pass at a high current each spoil the weld."""
    heat = current**2 / (6700 * travel)
    lack_of_fusion, burn_through = 0.56 / heat, heat / 1.85
    humping = current * travel / 1900
    return np.max([lack_of_fusion, burn_through, humping], axis=0)


@SERIES.fails(
    "above", 1, airspeed=normal(228, 3.5), temperature=normal(218, 4), mass=uniform(58, 72), gust=exponential(0.04)
)
def cruise_envelope(airspeed: Array, temperature: Array, mass: Array, gust: Array) -> Array:
    """An aircraft stalls at a low Mach number and meets shock buffet at a high one."""
    mach = airspeed / (20.05 * np.sqrt(temperature))
    stall = np.sqrt(0.0058 * mass * (1 + gust)) / mach
    buffet = mach / (0.87 - 0.0006 * mass * (1 + gust))
    return np.maximum(stall, buffet)


@SERIES.fails(
    "above",
    1,
    wire=normal(4, 0.04),
    coil=normal(28, 0.4),
    free=normal(110, 2),
    modulus=normal(79, 2.4),
    strength=weibull(800, 45),
    force=lognormal(330, 24),
)
def valve_spring(wire: Array, coil: Array, free: Array, modulus: Array, strength: Array, force: Array) -> Array:
    """The spring yields, closes solid, or buckles."""
    travel = 0.08 * force * coil**3 / (modulus * wire**4)
    stress = 8 * force * coil / (np.pi * wire**3) * (1 + 0.6 * wire / coil)
    solid = (travel + 17 * wire) / free
    buckling = travel * free / (5.8 * coil**2)
    return np.max([1.25 * stress / strength, solid, buckling], axis=0)


@SERIES.fails(
    "above",
    1,
    {("backfill", "base"): 0.4},
    backfill=normal(33, 2.5),
    base=normal(30, 2.2),
    soil=normal(19, 0.9),
    surcharge=gumbel(10, 4),
    water=uniform(0, 1.8),
    width=normal(2.6, 0.08),
    bearing=lognormal(480, 95),
)
def gravity_wall(
    backfill: Array, base: Array, soil: Array, surcharge: Array, water: Array, width: Array, bearing: Array
) -> Array:
    """A wall 4 m high slides, overturns, or exceeds the bearing capacity at its toe."""
    active = np.tan(np.radians(45 - backfill / 2)) ** 2
    thrust = active * (8 * soil + 4 * surcharge) + 4.9 * water**2
    moment = active * (10.7 * soil + 8 * surcharge) + 1.6 * water**3
    weight = width * (92 - 4.9 * water)
    sliding = thrust / (weight * np.tan(np.radians(0.95 * base)))
    overturning = 2 * moment / (weight * width)
    toe = (weight / width + 6 * moment / width**2) / bearing
    return np.max([sliding, 1.8 * overturning, 1.5 * toe], axis=0)


@SERIES.fails(
    "above",
    1,
    load=normal(0.8, 0.06),
    ambient=normal(22, 5),
    cooling=normal(1, 0.05),
    moisture=lognormal(1.5, 0.3),
    fault=lognormal(14, 1.6),
    clamping=normal(100, 9),
    impulse=gumbel(400, 35),
    insulation=normal(950, 50),
)
def power_transformer(
    load: Array,
    ambient: Array,
    cooling: Array,
    moisture: Array,
    fault: Array,
    clamping: Array,
    impulse: Array,
    insulation: Array,
) -> Array:
    """Gas bubbles at the hot spot, collapse of a winding in a short circuit, or flashover."""
    hot_spot = ambient + 75 * load**1.6 / cooling
    bubbles = hot_spot / (141 - 32 * np.log(moisture))
    collapse = 0.145 * fault**2 / clamping
    flashover = impulse * (1 + 0.05 * moisture) / insulation
    return np.max([bubbles, collapse, flashover], axis=0)


@SERIES.fails(
    "below", 20, source=normal(60, 1.2), roughness=lognormal(1, 0.1), **numbered("tap", 18, lognormal(2, 0.7))
)
def branched_main(source: Array, roughness: Array, **taps: Array) -> Array:
    """The least pressure head at the ends of three branches, with six consumers on each."""
    draws = stacked("tap", taps).reshape(3, 6, *np.shape(source))
    flows = np.cumsum(draws, axis=1)
    trunk = 0.004 * flows[:, -1].sum(axis=0) ** 1.85
    hill, town, valley = np.sum(flows**1.85, axis=1)
    ends = [24 + 0.012 * roughness * hill, 14 + 0.027 * roughness * town, 4 + 0.04 * roughness * valley]
    return source - roughness * trunk - np.max(ends, axis=0)


@PARALLEL.fails("above", 1, leak=lognormal(1, 0.35), ventilation=weibull(10, 2), spark=lognormal(0.1, 0.06))
def vapour_ignition(leak: Array, ventilation: Array, spark: Array) -> Array:
    """The mixture must be flammable and the spark must exceed the ignition energy."""
    concentration = 6 * leak / (2 + ventilation)
    ignition_energy = 0.36 + 0.1 * np.log(concentration / 4) ** 2
    return np.minimum(concentration / 2.1, spark / ignition_energy)


@PARALLEL.fails(
    "above",
    2600,
    speed=normal(68, 4),
    mass=normal(70, 3),
    friction=weibull(0.4, 0.07),
    thrust=normal(105, 7),
    delay=lognormal(2, 0.6),
)
def rejected_takeoff(speed: Array, mass: Array, friction: Array, thrust: Array, delay: Array) -> Array:
    """After an engine fails, the runway is too short both to stop and to continue."""
    rolled = speed**2 * mass / (3.4 * thrust)
    stop = speed * delay + speed**2 / (19.6 * (friction + 0.04))
    go = 300 + (92 * mass - speed**2) * mass / (2 * (thrust - 35))
    return rolled + np.minimum(stop, go)


@PARALLEL.fails(
    "above",
    1,
    depth=lognormal(4, 1.2),
    aspect=lognormal(5, 1.5),
    stress=normal(180, 22),
    toughness=weibull(110, 17),
)
def break_before_leak(depth: Array, aspect: Array, stress: Array, toughness: Array) -> Array:
    """A crack must both penetrate the wall and be long enough to run."""
    ligament = stress / 420 + depth / 16
    half_length = depth * aspect / 1000
    running = stress * np.sqrt(np.pi * half_length * (1 + 250 * half_length**2)) / toughness
    return np.minimum(ligament, running)


@PARALLEL.fails(
    "below",
    0,
    growth=lognormal(1, 0.25),
    alarm=gumbel(70, 22),
    crowd=uniform(80, 220),
    door=normal(1.3, 0.18),
    walking=weibull(1.2, 0.25),
    screen=lognormal(330, 60),
)
def two_escape_routes(growth: Array, alarm: Array, crowd: Array, door: Array, walking: Array, screen: Array) -> Array:
    """The time to spare on the better route: a near door with a queue, or a long corridor."""
    near = 290 / growth**0.4 - crowd / door
    far = screen / growth**0.2 - 130 / (0.2 + walking) - 0.3 * crowd
    return np.maximum(near, far) - alarm


@PARALLEL.fails("below", 70, **numbered("girder", 9, lognormal(100, 17)))
def adjacent_girders(**girders: Array) -> Array:
    """The deck fails only where three neighbouring girders are all weak."""
    strengths = stacked("girder", girders)
    return np.max([strengths[:-2], strengths[1:-1], strengths[2:]], axis=0).min(axis=0)
