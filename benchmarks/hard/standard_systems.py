"""Several failure modes behind one response."""

import numpy as np

from hard.problem import Array, Kind, gumbel, lognormal, normal, numbered, stacked, uniform, weibull

SERIES, PARALLEL = Kind("series"), Kind("parallel")


@SERIES.fails(
    "below",
    0,
    bolt=lognormal(880, 70),
    ultimate=lognormal(470, 33),
    thickness=normal(10, 0.4),
    edge=normal(40, 3.5),
    weld=weibull(520, 42),
    load=gumbel(235, 30),
)
def bolted_splice(bolt: Array, ultimate: Array, thickness: Array, edge: Array, weld: Array, load: Array) -> Array:
    shear, tear_out = 0.56 * bolt, 2.75e-3 * ultimate * thickness * edge
    return np.min([shear, tear_out, 1.03 * weld], axis=0) - load


@SERIES.fails("below", 0, bore=normal(60.060, 0.008), shaft=normal(60, 0.006), heat=gumbel(25, 8))
def bearing_clearance(bore: Array, shaft: Array, heat: Array) -> Array:
    """It seizes when tight and whirls when loose."""
    clearance = 1000 * (bore - shaft) - 0.45 * heat
    return np.minimum(clearance - 20, 0.6 * (75 - clearance))


@SERIES.fails("above", 1, east=normal(1.5, 6), north=normal(-1, 5.5))
def guyed_mast(east: Array, north: Array) -> Array:
    """Three unequal guys, each loaded by the drag along it."""
    guys = ((0.35, 900), (2.45, 640), (4.55, 740))
    speed = np.hypot(east, north)
    return np.max([(60 + speed * (east * np.cos(a) + north * np.sin(a))) / strength for a, strength in guys], axis=0)


@SERIES.fails(
    "below",
    1,
    strength=lognormal(300, 15),
    pressure=normal(2, 0.1),
    water=normal(1.6, 0.35),
    cover=normal(1.2, 0.16),
    contents=uniform(0.1, 0.9),
)
def buried_tank(strength: Array, pressure: Array, water: Array, cover: Array, contents: Array) -> Array:
    """The shell governs near the centre; floating, which needs three inputs at once, governs the tail."""
    shell = strength / (112 * pressure)
    floating = (6 + 18 * cover + 14 * contents) / (9.6 * np.maximum(water, 0.1))
    return np.minimum(shell, floating)


@SERIES.fails("below", 0, tension=gumbel(410, 45), **numbered("link", 20, weibull(900, 75)))
def mooring_chain(tension: Array, **links: Array) -> Array:
    share = np.linspace(1, 0.75, len(links))
    return np.min(stacked("link", links).T / share, axis=-1) - tension


@SERIES.fails(
    "above",
    1,
    pressure=gumbel(10, 0.35),
    wall=normal(12, 0.3),
    strength=lognormal(480, 19),
    pit=weibull(1.5, 0.45),
    heat=normal(55, 7),
    crown=lognormal(0.2, 0.04),
    cover=normal(1.3, 0.11),
    soil=lognormal(9, 0.9),
)
def hot_pipeline(
    pressure: Array, wall: Array, strength: Array, pit: Array, heat: Array, crown: Array, cover: Array, soil: Array
) -> Array:
    """Bursting, and an upheaval that no input brings on alone."""
    burst = 315 * pressure / (strength * (wall - 0.8 * pit))
    upheaval = 0.016 * (wall * heat + 15 * pressure) * crown**0.7 / (soil * cover)
    return np.maximum(burst, upheaval)


@PARALLEL.fails("below", 0, duty=weibull(120, 20), standby=lognormal(105, 19), inflow=gumbel(58, 10))
def standby_pump(duty: Array, standby: Array, inflow: Array) -> Array:
    return np.maximum(duty, standby) - inflow


@PARALLEL.fails("below", 0, load=lognormal(200, 22), **numbered("anchor", 5, weibull(100, 16)))
def anchor_group(load: Array, **anchors: Array) -> Array:
    """Brittle anchors. The plate tilts as they break, so the survivors share the load less well."""
    weakest_first = np.sort(stacked("anchor", anchors), axis=0).T
    return np.max(weakest_first * [5, 3.8, 2.7, 1.7, 0.9], axis=-1) - load


@PARALLEL.fails("below", 0, a=normal(0, 1), b=normal(0, 1), c=normal(0, 1), d=normal(0, 1))
def three_barriers(a: Array, b: Array, c: Array, d: Array) -> Array:
    first = 3.2 - 0.8 * a - 0.6 * b + 0.05 * c**2
    second = 4 * (np.exp(0.3 * (3.1 - 0.7 * b - 0.7 * c)) - 1)
    third = 1.5 - 0.4 * d - 0.25 * a - 0.02 * a * c
    return np.max([first, second, third], axis=0)


@PARALLEL.fails("above", 116, drift=normal(0, 1.5), **numbered("sensor", 3, lognormal(100, 5)))
def voting_trip(drift: Array, **sensors: Array) -> Array:
    """Two sensors of three must trip."""
    return np.median(stacked("sensor", sensors), axis=0) + drift


@PARALLEL.fails(
    "below",
    0,
    river=gumbel(3, 0.35),
    polder=normal(0.3, 0.15),
    blanket=lognormal(3, 0.6),
    weight=normal(17.5, 0.8),
    damping=uniform(0.55, 0.85),
    gradient=lognormal(0.8, 0.16),
    path=lognormal(52, 6),
    permeability=lognormal(1, 0.55),
    crest=normal(6.1, 0.12),
    wave=weibull(0.4, 0.18),
)
def river_dike(
    river: Array,
    polder: Array,
    blanket: Array,
    weight: Array,
    damping: Array,
    gradient: Array,
    path: Array,
    permeability: Array,
    crest: Array,
    wave: Array,
) -> Array:
    """Erosion needs uplift, heave and piping together. Overtopping is enough alone."""
    head = river - polder
    uplift = blanket * (weight / 9.81 - 1) - damping * head
    heave = gradient * blanket - damping * head
    piping = 0.068 * path / np.cbrt(permeability) + 0.3 * blanket - head
    return np.minimum(np.max([uplift, heave, piping], axis=0), crest - river - wave)
