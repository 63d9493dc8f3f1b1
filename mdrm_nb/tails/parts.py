"""A formula taken apart at its sums, minima, maxima and other responses. Each part has cuts of its own.

A margin such as M_R - M_E is neither a sum nor a product of its inputs, but each term is nearly a product. The parts
are known in every run that was made, so they cost none.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mdrm_nb.arrays import Array, frozen
from mdrm_nb.inputs.formula_tree import Call, Chain, Name, Node, Number, evaluate
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.runs.model import Model
from mdrm_nb.runs.response import Response
from mdrm_nb.tails.surrogate import Surrogates

# These bound the time taken: the most parts when split at every sum and when split at the top alone, and the most
# steps and inputs. Past them a formula is left whole.
_MOST_DEEP, _MOST_PARTS, _MOST_VISITS, _MOST_INPUTS = 12, 40, 2000, 200


@dataclass(frozen=True, eq=False)
class Part:
    """`reads` are the inputs that its formula names; none for a solver's output, of which that is not known."""

    node: Node
    reads: frozenset[str]
    surrogates: Surrogates


@dataclass(frozen=True, eq=False)
class Parts:
    """`tree` is the response's formula in the names of `parts`."""

    tree: Node
    parts: Mapping[str, Part]
    model: Model

    def combined(self, values: Sequence[Array]) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(evaluate(self.tree, dict(zip(self.parts, values, strict=True))))

    def at(self, points: Array, results: Mapping[str, Array]) -> list[Array]:
        """Each part in runs that were made at `points` and gave `results`."""
        known = {**self.model.quantities(points), **results}
        return [_value(part.node, known, len(points)) for part in self.parts.values()]


def split(name: str, all_cuts: Mapping[str, Cuts], model: Model) -> Parts | None:
    """None if the response `name` has no formula that comes apart."""
    if name not in model.formulas or len(model.inputs) > _MOST_INPUTS:
        return None
    splitter, design = _Splitter(model, set(all_cuts)), all_cuts[name].design
    top = splitter.attempt(model.formulas[name].tree, deep=False)
    if top is None:
        return None
    tree, labels = splitter.attempt(model.formulas[name].tree, deep=True) or top
    results = {response: cuts.results for response, cuts in all_cuts.items()}
    known, parts = {**model.quantities(design.run_points(0, design.run_count)), **results}, {}
    for node, label in labels.items():
        values = _value(node, known, design.run_count)
        if not (np.abs(values) < 1e150).all():
            return None
        reads = splitter.sources(node).intersection(model.inputs)
        parts[label] = Part(node, reads, Surrogates(Cuts(design, Response(label), frozen(values))))
    return Parts(tree, parts, model)


def _value(node: Node, known: Mapping[str, Any], count: int) -> Array:
    with np.errstate(all="ignore"):
        return np.broadcast_to(evaluate(node, known), count)


def _children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Chain):
        return (node.first, *(operand for _, operand in node.rest))
    return node.arguments if isinstance(node, Call) else ()


class _TooLarge(Exception):
    pass


class _Splitter:
    def __init__(self, model: Model, responses: set[str]) -> None:
        self.labels: dict[Node, str] = {}
        self._responses, self._visits, self._deep = responses, 0, False
        self._trees = {name: formula.tree for name, formula in {**model.derived, **model.formulas}.items()}
        self._constants: dict[str, Any] = dict(model.constants)
        self._sources = {name: frozenset([name]) for name in (*model.inputs, *responses)}
        for name, tree in self._trees.items():
            self._sources[name] = self.sources(tree)
            if not self._sources[name]:
                self._constants[name] = _value(tree, self._constants, 1)[0]

    def attempt(self, tree: Node, deep: bool) -> tuple[Node, dict[Node, str]] | None:
        """The formula in its parts' names, and those. If `deep`, any product with a sum in it is taken apart."""
        self.labels, self._visits, self._deep = {}, 0, deep
        try:
            return (self.rebuilt(tree), self.labels) if self.opens(tree) else None
        except (_TooLarge, RecursionError):
            return None

    def sources(self, node: Node) -> frozenset[str]:
        """The inputs and solver's outputs that it rests on."""
        if isinstance(node, Name):
            return self._sources.get(node.name, frozenset())
        return frozenset().union(*map(self.sources, _children(node)))

    def opens(self, node: Node) -> bool:
        """Whether this is an operation on parts, and not a part."""
        self._visits += 1
        if self._visits > _MOST_VISITS:
            raise _TooLarge
        if isinstance(node, Name):
            return node.name in self._trees and self.opens(self._trees[node.name])
        sources = self.sources(node)
        if len(sources) < 2 and sources.isdisjoint(self._responses):
            return False
        varying = [child for child in _children(node) if self.sources(child)]
        is_sum = isinstance(node, Chain) and node.rest[0][0] in "+-"
        is_choice = isinstance(node, Call) and node.function in ("min", "max")
        if is_sum or is_choice or self._names_a_response(node):
            return True
        return (self._deep or len(varying) == 1) and any(map(self.opens, varying))

    def _names_a_response(self, node: Node) -> bool:
        if isinstance(node, Name):
            return node.name in self._responses
        return any(map(self._names_a_response, _children(node)))

    def rebuilt(self, node: Node) -> Node:
        if not self.sources(node):
            return Number(float(_value(node, self._constants, 1)[0]))
        if not self.opens(node):
            return Name(self._label(node))
        if isinstance(node, Chain):
            return Chain(self.rebuilt(node.first), tuple((sign, self.rebuilt(one)) for sign, one in node.rest))
        if isinstance(node, Call):
            return Call(node.function, tuple(map(self.rebuilt, node.arguments)))
        return self.rebuilt(self._trees[node.name]) if isinstance(node, Name) else node

    def _label(self, node: Node) -> str:
        if node not in self.labels:
            if len(self.labels) == (_MOST_DEEP if self._deep else _MOST_PARTS):
                raise _TooLarge
            free = (f"T_{k}" for k in range(1, 10**6) if f"T_{k}" not in (*self._sources, *self.labels.values()))
            self.labels[node] = node.name if isinstance(node, Name) else next(free)
        return self.labels[node]
