"""Every tuned number of the surrogate and of the reliability analysis, with its meaning.

"By definition" marks what the words of a verdict promise. "Tuned" marks a value that was set by trial on the benchmarks
that docs/benchmarks.md names as tuning sets. The other values are round numbers, chosen by judgement.
"""

# Interpolation of the cuts

# Gauss points beyond this standard normal value have a negligible weight, and may lie beyond a pole of the model.
FARTHEST_NODE = 4.8
# How much the second, third and fourth differences count against a choice of axes. Tuned.
ROUGHNESS_WEIGHTS = {2: 0.01, 3: 0.15, 4: 1.0}
# Beyond the last point, a cut rises by between these multiples of its tangent. Tuned.
EXTRAPOLATION_BOUNDS = (0.5, 4.0)
# Past this reliability index the table of a distribution is near its edge, and the probability is given as 0.
FARTHEST_INDEX = 8.0
# A fitted coupling replaces a named form if its error is under this share of that form's. Tuned.
BETTER_COUPLING = 0.7

# Signs of a hidden failure mode, as shares of the response's spread. Tuned.

# The roughness of a kinked cut.
MOST_ROUGHNESS = 0.15
# The least change that counts as a kink in a cut with a flat stretch.
LEAST_KINK = 0.1
# The least rise at the weaker end of a cut that indicates a second failure mode.
LEAST_SECOND_WAY = 0.5
# A cut has a pole at 0 if its slope falls faster than x to minus this power.
POLE_POWER = 1.25
# Fewer Gauss points than this cannot show a kink.
POINTS_FOR_A_KINK = 5

# Kriging

# The lengths of the fields over the trend, over the inputs weighted by their cuts, and over all inputs alike. Tuned.
TREND_LENGTH = 4
RANKED_LENGTHS = (2, 10)
EQUAL_LENGTHS = (1.5, 5)
# The bounds on the logarithm of each kernel's variance, and the residual variance that is assumed before any run.
LOG_VARIANCES = (-18.0, 7.0)
UNTESTED_VARIANCE = 0.01
# These bound the time of a fit.
MOST_KRIGED_AXES = 12
MOST_KRIGED_RUNS = 240
# With enough runs, the directions of one field are fitted too. Their squared size is penalised, and the log likelihood
# must increase by a fixed amount for each fitted parameter. Tuned.
RUNS_FOR_DIRECTIONS = 12
DIRECTIONS = 6
DIRECTION_PENALTY = 2.0
DIRECTION_PRICE = 0.5
# The bounds on the factor by which the leave-one-out residuals may change the standard deviation. Tuned.
CALIBRATION_BOUNDS = (0.7, 3.0)
# The prior variances of the linear, quadratic and local terms that the collapse model tries, and the local length.
COLLAPSE_VARIANCES = ((0.1, 1e-4, 1e-5), (0.1, 3e-3, 1e-3), (0.05, 0.03, 1e-3), (0.05, 0.01, 0.03))
COLLAPSE_LENGTH = 3.0
# With more inputs than the first number, collapse is sought along only the second number of them.
COLLAPSE_INPUTS = (20, 8)

# The sampler

# The points at each level of subset simulation.
SEARCH_SIZE = 800
# Samples have 2 to these powers: the pilot sample, a surrogate's, and the first of a formula.
PILOT_POWER = 11
SURROGATE_POWER = 13
FORMULA_POWER = 14
# The cap on the evaluations of a formula for one limit state.
MOST_EVALUATIONS = 2_000_000
MOST_CENTRES = 12
# The share of a sample that is spread in all directions.
WIDE_SHARE = 1 / 8
# A formula's mixture is fitted again if one point carries this share of the estimate.
HEAVIEST_POINT = 0.02
# In standard deviations of the surrogate. The sample covers the points that would fail if the mean were this much too
# safe, and beyond the second number a prediction is taken as certain. Tuned.
PESSIMISM = 1.5
CERTAIN = 2.7
# Subset simulation stops at 1e-14, so a probability below this is at the edge of its range. By definition.
LEAST_PROBABILITY = 1e-13

# Check runs. Stores and run sheets hold runs at these points, so a change here makes users repeat them.

CHECK_PAIRS = 4
# The reliability indices of one or two pairs in a tail that has no limit.
CHECK_INDICES = {1: [3.1], 2: [2.3, 3.7]}
FARTHEST_RUN = 5.5
LEAST_CHECK_SPAN = 0.5
# The offset of a run from the design point, in standard deviations.
CHECK_LEAN = 0.6
# An input whose cut is less than this share of the widest has a small effect, and is moved by the second number.
QUIET = 0.05
QUIET_LEAN = 1.5
# The search for a collapse reaches this far past the reliability index.
COLLAPSE_MARGIN = 0.5

# Adaptive sampling and importance sampling of the model

# The number of distant exploring runs. With fewer, a failure mode that no cut shows is missed more often. Tuned.
EXPLORING_RUNS = 14
# A hidden mode lies this many standard deviations out, among the directions of the exploring runs. Tuned.
EXPLORING_REACH = 1.6
# Where to explore if the surrogate does not reach the limit, in reliability index.
USUAL_INDEX = 3.5
# The runs of one round, and the points from which they are chosen.
BATCH = 5
CANDIDATES = 250
# Where a hidden failure mode is suspected, this many runs of each round search for it. Tuned.
OTHER_MODE_RUNS = 2
# Sampling starts when the surrogate is expected to misclassify under this share of the probability, and the last
# round's error was less than this factor. Tuned.
MOST_MISCLASSIFIED = 0.15
MOST_MISS = 2.25
# After a round whose error exceeded this factor, a budget is also spent on sampling the model. Tuned.
WILD_MISS = 10
# With fewer runs in the first stage, a second failure mode is missed more often. Tuned.
FIRST_STAGE = 40
LEAST_STAGE = 10
# The shares of a stage's runs: where the outcome is uncertain, in failure, just outside it, and far off. Tuned.
STAGE_SHARES = (0.3, 0.3, 0.15, 0.25)
# About how many runs a budget adds for one limit, with up to 20 inputs and with more. These are used only in advice.
USUAL_RUNS = (70, 300)

# Verdicts. Factors are in probability.

# `checked` is meant to be within this factor. By definition.
MOST_FACTOR = 2.0
# So the error factor that the check runs show must be smaller, because it is itself an estimate.
MOST_ERROR_FACTOR = 1.7
# The share of the kriging's change of a probability that counts as error while the runs are few. Tuned.
CHANGE_SHARE = 0.5
# However well a few runs agree, at least this factor is allowed when a probability is compared with a target. Tuned.
LEAST_FACTOR = 1.1
# Results whose rounding alone moves a probability by this factor are too coarse.
MOST_FACTOR_ROUNDING = 1.4
# A run is near a limit within this much reliability index.
NEAR = 1.0
# Reused runs check a limit state only if this many of them are close to its design point.
CLOSE_RUNS = 3
# This many earlier runs test a surrogate in all directions. Release 0.1.0 made more than this to confirm a kink.
MANY_RUNS = 52
# Sampling stops when its 95% interval is within the first factor, and is `checked` within the second.
NARROW = 1.3
WIDEST_INTERVAL = 1.5
# While an interval contains the target, sampling continues until it is within this factor, which is 0.01 in β.
NARROW_AT_A_TARGET = 1.05
# An estimate of which one sampled run carries more than this share has no trustworthy interval.
HEAVIEST_RUN = 0.3
# An estimate is rejected if points on the limit, or with no result, exceed this share of its failures.
MOST_UNDECIDED = 0.25
# A collapse, a part of a system or an outer point does not affect a verdict if its share of the probability is less.
NEGLIGIBLE_SHARE = 0.01
# On a square, only one of the first four modes of a random field is not zero at the centre. So the effect of the
# omitted modes is estimated from at least this many modes.
LATER_MODES = 5
# A warning is given if a form's residuals at the check runs exceed this share of their change from the cut point.
POOR_FORM = 0.25

# The error factor that check runs aim at in a sweep or an optimisation, whose answer moves with that error.
OPTIMUM_FACTOR = 1.12

# Curves, scenarios and evidence

# A curve is kriged at no more than this many points, which reproduce the others to this share of their spread.
MOST_KNOTS = 12
KNOT_ERROR = 0.01
# The numbers of evenly spaced points, and of points near failure, in the search for the failure region of a curve.
THINNED_POINTS = 16
LEADING_POINTS = 5
# The failure regions of this many evenly spaced points are found first, and then of as many badly covered points.
STATIONS = 5
# The relative standard error at which a sample for a curve, a scenario or evidence stops growing.
SAMPLE_ERROR = 0.03
# Such a sample has at least 2 to the first power of points in each scenario, and at most 2 to the second in all.
SAMPLE_POWERS = (10, 16)
# The most check runs for one curve. A point gets two if its failure region is this far from those that have runs.
MOST_CURVE_CHECKS = 24
STATION_DISTANCE = 0.75
# With a budget, the points of a curve get at most this many further rounds of check runs.
CURVE_ROUNDS = 8
# A point of a curve that fails with a higher probability than this gets no check runs, and no warning.
CERTAIN_FAILURE = 0.999
# Across a measurement, the sampling density is this many times as wide as the points that agree with it.
MEASURED_WIDTH = 1.5
# Evidence is very unlikely if the model gives less than this probability to evidence that is at least as far off.
UNLIKELY_EVIDENCE = 0.01
# The residuals of a measured response's surrogate should be less than this share of the error of measurement.
MEASURED_ERROR = 0.3
# A lognormal fragility curve needs a probability of at least the first number, and no residual above the second.
LEAST_FRAGILITY = 0.05
MOST_FRAGILITY_ERROR = 0.1
# If its median is extrapolated, no residual in reliability index may exceed this.
MOST_TAIL_ERROR = 0.15

# Design points

# A search has ended on the failure surface if it is within this distance in standard normal space.
ON_SURFACE = 0.02
# Past this many inputs, the least important ones are not treated separately.
MOST_FREE_INPUTS = 30
# A second design point is reported if it has this share of the first one's probability.
SECOND_DESIGN_POINT = 0.1

# Sampled moments and indices

# They are shown beside M-DRM's if they differ by more than this: as a share of the standard deviation, or in an index.
MOST_DIFFERENCE = 0.05
# A budget is spent on them until the residuals of new runs are less than this share of the standard deviation.
GLOBAL_ERROR = 0.04
