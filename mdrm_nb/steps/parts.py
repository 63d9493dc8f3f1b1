"""How a response was taken apart, as a report shows it."""

from mdrm_nb.display import latex
from mdrm_nb.display.blocks import Block, Equation, Heading
from mdrm_nb.inputs.formula_tree import Name
from mdrm_nb.runs.response import Response
from mdrm_nb.steps.formula import typeset
from mdrm_nb.tails.composite import Composite


def parts_working(response: Response, composite: Composite | None) -> list[Block | str]:
    if composite is None:
        return []
    parts = composite.parts
    terms = [
        Equation(latex.symbol(name), typeset(part.node))
        for name, part in parts.parts.items()
        if not isinstance(part.node, Name)
    ]
    return [
        Heading("Parts", 3),
        f"{response.name} is neither a sum nor a product of its cuts, so its distribution and probabilities come from "
        "its parts. Each part is known in every run, and gets a surrogate from its own cuts at no cost:",
        Equation(latex.symbol(response.name), typeset(parts.tree), unit=response.unit),
        *terms,
        "The parts share inputs, so this formula of their surrogates is sampled, to within a few percent in "
        "probability. The moments and indices above remain those of the response taken whole.",
    ]
