"""The right answer to each exercise of the course. Its key is made from here, never from its solution.

A notebook has one module: `lesson_04_by_hand` for 04-by-hand.ipynb, and `case_rc_beam` for case-rc-beam.ipynb.
Its function `exercise_N` returns the `Answer` to exercise N.
"""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Answer:
    right: float
    tolerance: float = 0.01
    # Each hint, with the number that its mistake leads to.
    mistakes: dict[str, float] = field(default_factory=dict)
    # Set where the same number stands above the exercise by chance, to say what it is there.
    coincidence: str = ""
