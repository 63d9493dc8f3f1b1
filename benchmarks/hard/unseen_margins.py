"""Noisy responses of the unseen set, and those with skewed, bounded, correlated or many inputs."""

import numpy as np

from hard.problem import Array, Kind, exponential, gumbel, lognormal, normal, numbered, stacked, uniform, weibull
from hard.standard_margins import noise

NOISE, MARGINS = Kind("noise"), Kind("margin")


@NOISE.fails("above", 0.93, moisture=normal(12, 2), outlet=normal(0.5, 0.04))
def hopper_arching(moisture: Array, outlet: Array) -> Array:
    arch = 0.12 + 0.0016 * moisture**2
    return arch / outlet + noise(0.167, moisture, outlet)


@NOISE.fails(
    "above", 270, speed=normal(15, 0.7), mass=uniform(1200, 1700), sheet=normal(1.6, 0.05), steel=lognormal(400, 30)
)
def crash_intrusion(speed: Array, mass: Array, sheet: Array, steel: Array) -> Array:
    crush = mass * speed**2 / (0.8 * steel * sheet ** (5 / 3))
    return np.logaddexp(0, (crush - 400) / 50) * 35 + noise(42.6, speed, mass, sheet, steel)


@NOISE.fails(
    "above",
    1.015,
    enrichment=normal(4.2, 0.08),
    pitch=normal(26, 0.3),
    boron=weibull(2000, 160),
    water=uniform(0.94, 1),
    absorber=lognormal(1, 0.1),
)
def storage_rack(enrichment: Array, pitch: Array, boron: Array, water: Array, absorber: Array) -> Array:
    """A neutron multiplication factor, as a Monte Carlo transport code would return it."""
    production = 1.9 * enrichment / (enrichment + 1.2)
    capture = 1.2e-4 * boron * water + 0.4 * np.sqrt(absorber) * (pitch / 26) ** 3
    return production / (1 + capture) + noise(0.0176, enrichment, pitch, boron, water, absorber)


@NOISE.fails(
    "above",
    10.5,
    {("height", "period"): 0.55},
    height=weibull(3, 0.8),
    period=lognormal(8, 1),
    level=normal(1, 0.3),
    slope=normal(0.3, 0.02),
    roughness=uniform(0.5, 0.65),
    heading=normal(10, 15),
)
def revetment_run_up(
    height: Array, period: Array, level: Array, slope: Array, roughness: Array, heading: Array
) -> Array:
    breaker = 1.25 * slope * period / np.sqrt(height)
    relative = np.minimum(1.65 * breaker, 4 - 1.5 / np.sqrt(breaker))
    run_up = height * relative * roughness * np.sqrt(np.abs(np.cos(np.radians(heading))))
    return level + run_up + noise(1.26, height, period, level, slope, roughness, heading)


@NOISE.fails("above", 51, head=gumbel(8, 1), **numbered("zone", 27, lognormal(1, 0.6)))
def cofferdam_seepage(head: Array, **zones: Array) -> Array:
    """Three layers conduct side by side, each through nine zones in a row."""
    permeability = stacked("zone", zones)
    layers = 9 / np.sum(1 / permeability.reshape(3, 9, *np.shape(head)), axis=1)
    return head * (np.array([3, 1.5, 0.5]) @ layers) + noise(5.65, head, *permeability)


@MARGINS.fails("below", 4400, life=weibull(1, 0.16), temperature=normal(70, 5))
def capacitor_life(life: Array, temperature: Array) -> Array:
    return 5000 * life * 2 ** ((105 - temperature) / 10)


@MARGINS.fails(
    "below",
    0.9,
    {("vertical", "horizontal"): 0.6},
    vertical=lognormal(1.5, 0.7),
    horizontal=lognormal(3, 1.5),
    smear=uniform(1.5, 4),
)
def wick_drains(vertical: Array, horizontal: Array, smear: Array) -> Array:
    """The degree of consolidation after one year."""
    radial = 8 * horizontal / (1.6**2 * (1.7 + 0.9 * smear))
    return 1 - 0.81 * np.exp(-0.1 * vertical - radial)


@MARGINS.fails(
    "below",
    860,
    interference=uniform(40, 75),
    smoothing=uniform(4, 14),
    friction=uniform(0.1, 0.18),
    length=uniform(58, 62),
    speed=uniform(0, 6),
)
def shrink_fit(interference: Array, smoothing: Array, friction: Array, length: Array, speed: Array) -> Array:
    """The torque at which a hub slips. Every input is bounded."""
    return 8 * friction * length * (interference - smoothing - 0.3 * speed**2)


@MARGINS.fails(
    "below",
    4,
    {("rate", "exponent"): -0.6, ("stress", "temperature"): 0.4},
    rate=lognormal(1, 0.5),
    exponent=normal(5, 0.3),
    stress=gumbel(90, 6),
    temperature=normal(840, 6),
    ductility=weibull(0.08, 0.02),
    thinning=exponential(0.02),
    activation=uniform(33000, 39000),
)
def superheater_creep(
    rate: Array,
    exponent: Array,
    stress: Array,
    temperature: Array,
    ductility: Array,
    thinning: Array,
    activation: Array,
) -> Array:
    """The life in years, which varies over orders of magnitude."""
    heating = np.exp(activation * (1 / 840 - 1 / temperature))
    return ductility / (2e-5 * rate * (stress * (1 + thinning) / 50) ** exponent * heating)


@MARGINS.fails(
    "above",
    4200,
    {(f"lorry{i}", f"lorry{j}"): 0.2 for i in range(1, 41) for j in range(i + 1, 41)},
    bias=lognormal(1, 0.06),
    **numbered("lorry", 40, lognormal(250, 90)),
)
def queue_on_span(bias: Array, **lorries: Array) -> Array:
    """The effect of a queue of lorries, on an influence line that changes sign."""
    position = np.linspace(0, 1, len(lorries))
    influence = np.sin(1.6 * np.pi * position) * (1 - 0.7 * position)
    return bias * (influence @ stacked("lorry", lorries))


@MARGINS.fails(
    "below",
    -29.4,
    power=normal(3, 0.4),
    fibre=lognormal(0.2, 0.004),
    **numbered("splice", 90, exponential(0.06)),
    **numbered("plug", 8, lognormal(0.35, 0.25)),
)
def optical_link(power: Array, fibre: Array, **joints: Array) -> Array:
    """The received power, in decibels above one milliwatt."""
    return power - 100 * fibre - stacked("splice", joints).sum(axis=0) - stacked("plug", joints).sum(axis=0)
