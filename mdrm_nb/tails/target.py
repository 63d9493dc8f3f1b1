"""Whether a probability meets a target reliability index, allowing for its own uncertainty."""

from scipy import special

from mdrm_nb.tails import thresholds

Span = tuple[float, float]


def span_of(probability: float, factor: float | None) -> Span:
    """The least and the most that a `checked` probability may be. `factor` acts on the rarer of it and its opposite."""
    factor = min(max(factor or thresholds.MOST_FACTOR, thresholds.LEAST_DOUBT), thresholds.MOST_FACTOR)
    if probability > 0.5:
        return 1 - (1 - probability) * factor, 1 - (1 - probability) / factor
    return probability / factor, probability * factor


def meets(span: Span | None, target_beta: float | None) -> bool | None:
    """None if it cannot be told. A probability that is not `checked` has no `span`, and so never meets a target."""
    if span is None or target_beta is None:
        return None
    allowed = special.ndtr(-target_beta)
    return True if span[1] <= allowed else False if span[0] > allowed else None
