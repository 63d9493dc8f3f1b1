"""The right answer to each exercise of the course. Its key is made from the function here, never from its solution."""

import numpy as np
from scipy import optimize, special, stats

from independent import fire, frame, soil, wall, worked
from independent.laws import expectation, gumbel, lognormal, normal, three_sigma_beta, value_for_index
from independent.textbook import cuts, maxent

ANSWERS = {}


def exercise(notebook, number):
    def register(function):
        assert (notebook, number) not in ANSWERS
        ANSWERS[notebook, number] = function
        return function

    return register


@exercise("index", 1)
def deeper_slab_fails():
    return worked.punching_shear_below(100, mean_depth=99.9)


@exercise("01-why-not-simulate", 1)
def trials_for_a_cov():
    return stats.bernoulli(7.2e-5).var() / (0.2 * 7.2e-5) ** 2


@exercise("01-why-not-simulate", 2)
def no_trial_fails():
    return stats.binom(1000, 0.001).pmf(0)


@exercise("02-gauss-quadrature", 1)
def sixth_moment_by_three_points():
    return expectation(lambda z: z**6, [normal()], 3)


@exercise("02-gauss-quadrature", 2)
def softest_modulus():
    return lognormal(10500, 3150).ppf(special.ndtr(-np.sqrt(5 + np.sqrt(10))))


@exercise("03-cut-functions", 1)
def product_of_two_cuts():
    return 250 * 180 / 200


@exercise("03-cut-functions", 2)
def runs_for_179_inputs():
    return 1 + 179 * (5 - 1)


@exercise("04-by-hand", 1)
def settlement_std_after_testing():
    return worked.settlement(modulus_cov=0.15).std


@exercise("04-by-hand", 2)
def fractional_moment():
    return worked.settlement().moment(-1.3151)


@exercise("05-maximum-entropy", 1)
def maxent_exceedance():
    return maxent(worked.punching_shear()).sf(250)


@exercise("05-maximum-entropy", 2)
def characteristic_punching_resistance():
    return maxent(worked.punching_shear()).ppf(0.05)


@exercise("06-sensitivity", 1)
def std_with_the_depth_known():
    return np.sqrt(38.95**2 - 0.792 * 38.95**2)


@exercise("06-sensitivity", 2)
def primary_index_of_a_cube():
    # The power p of a lognormal has the squared COV (1 + COV²)^(p²) - 1.
    return (1.0025**9 - 1) / (1.0025**11 - 1)


@exercise("07-tails", 1)
def frame_collapses():
    def wind_exceeds(m1, m2, m3, m4, v):
        return lognormal(50, 10).sf((m1 + 2 * m2 + 2 * m3 + m4) / 5 - v)

    return expectation(wind_exceeds, [*[lognormal(120, 12)] * 4, lognormal(40, 8)], 12)


@exercise("07-tails", 2)
def sum_of_two_modes():
    return expectation(lambda r: gumbel(50, 8).sf(r) + lognormal(25, 12).sf(r), [lognormal(100, 10)])


@exercise("08-check-runs", 1)
def growth_for_a_tenth_of_an_index():
    return special.erfc(3.4 / np.sqrt(2)) / special.erfc(3.5 / np.sqrt(2))


@exercise("08-check-runs", 2)
def hidden_interaction():
    return expectation(lambda b: special.ndtr(-3 / np.hypot(1, 0.8 * b)), [normal()], 80)


@exercise("09-cubature", 1)
def absolute_weights():
    # The weights sum to 1, and only the 20 on the axes are negative.
    return 1 + 2 * 20 * (10 - 4) / 18


@exercise("09-cubature", 2)
def std_with_an_interaction():
    return np.sqrt(1 + 1 * 1)


@exercise("10-reduction-and-saddlepoint", 1)
def bivariate_runs():
    return 2 * 20**2 + 1


@exercise("10-reduction-and-saddlepoint", 2)
def sum_of_exponentials():
    return stats.gamma(4).sf(4 + 3 * np.sqrt(4))


@exercise("11-form", 1)
def index_of_a_plane():
    return (300 - 180) / np.hypot(30, 40)


@exercise("11-form", 2)
def load_at_the_design_point():
    return (300 / 30**2 + 180 / 40**2) / (1 / 30**2 + 1 / 40**2)


def _leak_probability(months, shape):
    return expectation(lambda rate: stats.weibull_min(shape, scale=480).cdf(months - 40 / rate), [normal(5, 1)], 9)


@exercise("12-epistemic", 1)
def leak_at_a_low_shape():
    return _leak_probability(120, shape=2.68)


@exercise("12-epistemic", 2)
def total_std():
    return np.hypot(4, 3)


@exercise("13-correlated-inputs", 1)
def std_of_correlated_loads():
    return 25 * np.sqrt(2 * (1 + 0.6))


@exercise("13-correlated-inputs", 2)
def correlated_margin():
    return normal(300 - 180, np.sqrt(30**2 + 40**2 - 2 * 0.5 * 30 * 40)).cdf(0)


def _tie_fails(mean_area, load):
    return expectation(lambda a, fy: load.sf(a * fy / 1000), [normal(mean_area, 0.03 * mean_area), lognormal(400, 28)])


@exercise("14-your-own-study", 1)
def area_of_the_tie():
    return value_for_index(lambda area: _tie_fails(area, gumbel(100, 20)), 3.8, 500, 700)


@exercise("14-your-own-study", 2)
def gumbel_over_normal():
    return _tie_fails(500, gumbel(100, 20)) / _tie_fails(500, normal(100, 20))


@exercise("15-your-own-solver", 1)
def hours_of_a_study():
    return sum(np.ceil(runs / 4) for runs in (49, 8, 8)) / 3


@exercise("15-your-own-solver", 2)
def cov_of_the_printed_runs():
    found = worked.beam_vlasov_printed()
    return found.std / found.mean


def _years_to_consolidate(cov):
    def too_slow(years):
        cv = lognormal(0.2, 0.2 * cov)
        return expectation(lambda H: cv.cdf(np.pi / 4 * 0.4**2 * (H / 2) ** 2 / years), [normal(3, 0.15306)])

    return value_for_index(too_slow, 1.645, 1, 6)


@exercise("case-consolidation", 1)
def years_to_consolidate():
    return _years_to_consolidate(cov=0.5)


@exercise("case-consolidation", 2)
def years_after_more_tests():
    return _years_to_consolidate(cov=0.2)


@exercise("case-containment", 1)
def proof_test_undoes_the_prestress():
    return wall.exact(1, 15, "hoop", pressure=1.15 * 124)[2]


@exercise("case-containment", 2)
def loss_at_even_odds():
    return optimize.brentq(lambda loss: wall.exact(1, loss, "hoop")[2] - 0.5, 40, 55)


@exercise("case-containment", 3)
def gauge_reading():
    concrete = 800.1 * 266.7 * 25924 / (1 - 0.2**2) * np.array([[1, 0.2], [0.2, 1]])
    steel = 2e5 * np.diag(20 * 71.2 + 38.6 * np.array([28, 18]))
    return 1e6 * np.linalg.solve(concrete + steel, [514_260, 257_130])[0]


@exercise("case-drains", 1)
def time_factor_with_less_smear():
    return cuts(soil.drain_time_factor, {"smear_ratio": lognormal(0.5, 0.12755), "spacing": normal(1, 0.10204)}).mean


@exercise("case-drains", 2)
def spacing_for_18_months():
    return soil.drain_spacing(longest_time=2 * 18 / 12, index=2.5)


def _beam_fails_its_rating(mean_thickness):
    def too_thin(Gk, Qk, fy, rho, ki):
        # The resistance grows with the thickness, and is near enough to a power of it for this to converge.
        needed = 0.01
        for _ in range(30):
            needed = needed * 60 / worked.fire_resistance(Gk, Qk, fy, needed, rho, ki)
        return lognormal(mean_thickness, 0.2 * mean_thickness).cdf(needed)

    return expectation(too_thin, [worked.FIRE_BEAM[name] for name in ("Gk", "Qk", "fy", "rho", "ki")], 9)


@exercise("case-fire-beam", 1)
def thicker_insulation_fails():
    return _beam_fails_its_rating(0.016)


@exercise("case-fire-beam", 2)
def insulation_for_an_index_of_3():
    return 1000 * value_for_index(_beam_fails_its_rating, 3, 0.016, 0.024)


@exercise("case-fire-concrete", 1)
def slab_std_with_better_spacers():
    laws = {"fc": lognormal(42.9, 0.15 * 42.9), "fy": lognormal(581.4, 0.07 * 581.4), "ky": three_sigma_beta(0, 1)}
    laws |= {"c": three_sigma_beta(35, 2.5), "As": normal(785.4, 0.02 * 785.4)}
    return cuts(fire.slab_capacity, laws, scheme="median").std


def _column_cuts(response, minutes, length):
    laws = {"fc": lognormal(78.6, 0.15 * 78.6), "fy": lognormal(581.4, 0.07 * 581.4), "As": normal(3217, 0.02 * 3217)}
    laws |= {"kc": three_sigma_beta(0, 1), "ky": three_sigma_beta(0, 1), "c": three_sigma_beta(25, 5)}
    return cuts(lambda **values: response(fire.Column(**values, minutes=minutes, length=length)), laws, scheme="median")


@exercise("case-fire-concrete", 2)
def column_capacity_after_90_minutes():
    return _column_cuts(lambda column: column.largest_load(50), minutes=90, length=3836).mean


@exercise("case-fire-concrete", 3)
def eccentricity_of_the_longer_column():
    return _column_cuts(lambda column: column.largest_eccentricity(1290), minutes=60, length=4881).additive_mean


@exercise("case-foundation-beams", 1)
def deflection_of_a_stiffer_beam():
    laws = {"Es": lognormal(40e6, 12e6), "nu": lognormal(0.4, 0.028)}
    return 1000 * cuts(lambda Es, nu: soil.vlasov_deflection(Es, nu, EI=2 * 1.08e9), laws).mean


@exercise("case-foundation-beams", 2)
def cov_under_a_fast_load():
    laws = {"ks": lognormal(1.14e6, 0.8 * 1.14e6), "ts": lognormal(161993.8, 0.3 * 161993.8)}
    found = cuts(lambda ks, ts: soil.sine_series(ks, ts, L=10, EI=3.78e7, P=1e5, v=100, m=600, c=5e3), laws, points=10)
    return found.std / found.mean


@exercise("case-frames", 1)
def growth_of_the_sway_on_a_finer_mesh():
    means = {name: law.mean() for name, law in frame.LAWS.items()}
    return 100 * (frame.Pushover(elements=32)(**means) / frame.Pushover(elements=8)(**means) - 1)


@exercise("case-frames", 2)
def share_of_the_yield_strengths():
    primary = cuts(frame.Pushover(elements=8), frame.LAWS).primary
    return sum(primary[f"fy{member}"] for member in range(21))


@exercise("case-frames", 3)
def growth_of_the_period():
    return 100 * (np.sqrt(1.1) - 1)


@exercise("case-pipe-leak", 1)
def months_to_one_leak_in_1000():
    return optimize.brentq(lambda months: _leak_probability(months, shape=3) - 0.001, 30, 100)


@exercise("case-pipe-leak", 2)
def earliest_laguerre_run():
    return 480 * np.cbrt(special.roots_laguerre(5)[0][0])


@exercise("case-punching-codes", 1)
def cov_of_a_square_root():
    return 0.5 * 0.145


@exercise("case-punching-codes", 2)
def shortfall_of_the_eurocode():
    def resistance(fc):
        """EN 1992-1-1, equations 6.47, 6.52 and 6.54, with eight bolts to a row."""
        stress = 0.18 * 2 * np.cbrt(1.171 * (fc - 1.6))
        within = 0.75 * stress * (600 + 4 * np.pi * 90) * 90 + 1.5 * 90 / 80 * 8 * 70.88 * (250 + 0.25 * 90)
        return min(within, stress * (600 + 2 * np.pi * 1.5 * 90 + 8 * 90) * 90) / 1000

    found = cuts(resistance, {"fc": normal(47.15, 0.15 * 47.15)})
    return (360 - found.mean) / found.std


@exercise("case-rc-beam", 1)
def characteristic_moment():
    return maxent(worked.rc_beam()).ppf(0.05)


@exercise("case-rc-beam", 2)
def assumed_normal():
    found = worked.rc_beam()
    return normal(found.mean, found.std).cdf(100)
