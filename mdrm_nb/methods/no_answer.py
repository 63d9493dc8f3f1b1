"""A response in which a method finds no spread, such as a support's deflection. It does not stop the others."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from mdrm_nb.display.blocks import Document
from mdrm_nb.errors import NoSpread
from mdrm_nb.mdrm.moments import MomentValues
from mdrm_nb.mdrm.probability import Probability
from mdrm_nb.mdrm.verdict import UNRELIABLE, Verdict
from mdrm_nb.methods.result import Answer
from mdrm_nb.runs.response import Response

_NO_DISTRIBUTION = Verdict(UNRELIABLE, "This method finds no spread in the response.", "Use monte-carlo.")


@dataclass(frozen=True, eq=False, repr=False)
class NoAnswer(Answer):
    """A constant has its value as the mean and 0 as the standard deviation. All else is None."""

    refusal: NoSpread
    form = sensitivity = maxent = surrogate = checks = output_grid = raw_moments = first_order = second_order = None

    def _cautions(self) -> list[str]:
        return [str(self.refusal)]

    def explain(self) -> Document:
        return Document(str(self.refusal))

    def _working(self) -> Document:
        return self.explain()


def each_answer(responses: Iterable[Response], answer: Callable[[Response], Answer]) -> list[Answer]:
    """Only where no response has an answer is that an error."""
    answers: list[Answer] = []
    for response in responses:
        try:
            answers.append(answer(response))
        except NoSpread as refusal:
            moments = None if refusal.constant is None else MomentValues(refusal.constant, 0.0, None, None)
            failure = [Probability(limit, None, _NO_DISTRIBUTION) for limit in response.limits]
            answers.append(NoAnswer(response, moments, None, failure, refusal))
    refusals = [one.refusal for one in answers if isinstance(one, NoAnswer)]
    if len(refusals) == len(answers):
        raise refusals[0]
    return answers
