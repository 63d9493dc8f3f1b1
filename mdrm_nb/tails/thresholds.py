"""Every threshold of the verdicts, with what it means and how it was chosen.

"By definition" marks what the words promise. "Tuned" marks a value set by trial, to keep wrong answers from being
`checked` on the `standard` and `development` studies in benchmarks/tails, on benchmarks/hard/development.py and on
draws of benchmarks/random_tails.py other than those reported.
"By judgement" marks a round value that was not fitted to anything.
"""

# `checked` is meant to be within this factor in probability. By definition.
MOST_FACTOR = 2.0
# A few runs can understate the error, so what they show must stay under this factor. Tuned.
MOST_FACTOR_SEEN = 1.7
# Fewer than this many points cannot show a kink, and the runs must then agree to within that factor. Tuned.
POINTS_FOR_A_KINK, MOST_FACTOR_FEW_POINTS = 5, 1.05
# Results whose rounding alone moves a probability by this factor are too coarse. By judgement: about √2.
MOST_FACTOR_ROUNDING = 1.4

# A run counts as near a limit within this much reliability index. By judgement.
NEAR = 1.0
# Runs closer together than this, in reliability index, show no trend in their misses. By judgement.
LEAST_SPAN = 0.25
# The share of a limit's miss that comes from all the runs in its tail alike, and not from the nearest. Tuned.
WHOLE_TAIL_SHARE = 0.25
# Between these reliability indices a miss counts for more and more. Tuned.
DEPTHS = (3.0, 4.0)

# As shares of the response's spread: the roughness of a kinked cut, the least change of a cut with a flat stretch that
# counts as a kink, and how far the weaker end of a cut must turn back to be a second way to fail. Tuned.
MOST_ROUGHNESS, LEAST_KINK, LEAST_SECOND_WAY = 0.15, 0.1, 0.5
# A form that misses the check runs by this share of their change from the cut point gets a warning. By judgement.
POOR_FORM = 0.25

# As factors in probability: a round of refinement is calm if it changes the estimate by less than the first and its
# runs miss by less than the second. After a miss above the third, it takes two calm rounds in a row. Tuned.
MOST_CHANGE, MOST_MISS, WILD_MISS = 1.1, 1.5, 10
# A forecast is sure of itself when it expects to put under this share of the probability on the wrong side. Tuned.
MOST_IN_DOUBT = 0.15
# Subset simulation stops at 1e-14, so a probability below this is at the edge of its range. By definition.
LEAST_PROBABILITY = 1e-13

# Sampling stops when its 95% interval is within the first factor, and at the end of its budget is `checked` within the
# second. By judgement: the first keeps nine estimates in ten within a factor 1.25, and the second stays clear of 2.
NARROW, WIDEST_INTERVAL = 1.3, 1.5
# An estimate of which one sampled run carries more than this share has no trustworthy interval. By judgement.
HEAVIEST_RUN = 0.3

# An `unchecked` part of a series system cannot spoil its verdict if it is this many times rarer. By judgement.
UNCHECKED_PART = 100
# The few check runs where parts in parallel fail together may understate the miss by this factor. By judgement.
CORNER = 1.5

# However well a few runs agree, a probability is set against a target with at least this factor of doubt. Tuned, so
# that the range holds the truth in 19 cases of 20 or more.
LEAST_DOUBT = 1.1
# Sampling goes on while its interval holds the target, until it is within this factor: 0.01 in β. By judgement.
NARROW_AT_A_TARGET = 1.05
# A surrogate's slope may carry a settled probability to a fractile that is within this factor of it. By judgement.
FRACTILE_REACH = 1.3
# A second design point is told of if its plane holds this share of the first's probability. By judgement.
SECOND_DESIGN_POINT = 0.1

# Trials on the limit, or with no number, are the fault of a simulation if they pass this share of its failures. By
# judgement.
MOST_UNDECIDED = 0.25
# An outer point with less than this share of the weight and of the probability cannot spoil a nested verdict. By
# judgement.
NEGLIGIBLE_SHARE = 0.01
