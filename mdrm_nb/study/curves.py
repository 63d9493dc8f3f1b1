"""The formulas of a study that has axes: which quantities are curves, and the formula of each point."""

from collections.abc import Collection, Mapping
from typing import Any

from mdrm_nb.errors import InputError, check_known, listed, located, quoted
from mdrm_nb.inputs import values
from mdrm_nb.inputs.axis import Axis, FormulaAt, needed_by
from mdrm_nb.inputs.formula import Formula
from mdrm_nb.inputs.joint import JointInputs
from mdrm_nb.runs.response import Response

Place = tuple[Axis, int]


class Curves:
    """The curves of a study.

    `along` maps each curve to its axis, and `derived` holds those that are derived quantities.
    """

    def __init__(self, axes: Mapping[str, Axis], derived: Mapping[str, Formula]) -> None:
        self.axes = axes
        self.along = dict(axes)
        self.derived: dict[str, Formula] = {}
        for name, formula in derived.items():
            with located(f"derived.{name}"):
                if axis := self._axis_of(formula):
                    self.along[name] = axis
                    self.derived[name] = formula

    def _axis_of(self, formula: Formula) -> Axis | None:
        axes = {self.along[name].name: self.along[name] for name in sorted(formula.names & self.along.keys())}
        if len(axes) > 1:
            raise InputError(
                f"it depends on the axes {' and '.join(axes)}, but a curve has one axis. Make the other a constant, "
                "and sweep it."
            )
        return next(iter(axes.values()), None)

    def read_place(self, spec: Mapping[str, Any]) -> tuple[Axis | None, Place | None]:
        """Read from a response's table the axis that it lies `along`, or the value of an axis that it is taken `at`."""
        if "along" in spec and "at" in spec:
            raise InputError("it has both along and at. Keep along for the whole curve, or at for one value.")
        if "along" in spec:
            return self._named(spec["along"]), None
        if "at" not in spec:
            return None, None
        if not isinstance(at := spec["at"], Mapping) or len(at) != 1:
            raise InputError(f"at must name one axis with its value, like {{ t = 50 }}, not {quoted(at)}.")
        if "formula" not in spec:
            raise InputError('at goes with a formula. To take one point of a curve Z, add formula = "Z".')
        ((name, value),) = at.items()
        axis = self._named(name)
        return None, (axis, axis.place_of(values.real(value, f"at.{name}")))

    def _named(self, name: Any) -> Axis:
        if not self.axes:
            raise InputError(f"the study has no axis {quoted(name)}. Add one under [axes], like t = [1, 2, 5].")
        check_known(name, self.axes, "axis")
        return self.axes[name]

    def point_formulas(self, response: Response, formula: Formula, at: Place | None) -> dict[str, Formula]:
        """The formula of each point, by name. The responses above this one must have been added to `along`."""
        axis = at[0] if at else response.along
        if (needed := self._axis_of(formula)) not in (None, axis):
            assert needed is not None
            raise InputError(
                f"it depends on the axis {needed.name}, through {min(formula.names & self.along.keys())}. Give the "
                f'response along = "{needed.name}", or take one value with '
                f"at = {{ {needed.name} = {needed.texts[-1]} }}."
            )
        if axis is None:
            return {response.name: formula}
        derived = needed_by(formula.names, self.derived)
        curves = [name for name in formula.names if name in self.along]
        places = [at[1]] if at else range(len(axis))
        pairs = zip(response.points, places, strict=True)
        return {point.name: FormulaAt(formula, axis, place, derived, curves) for point, place in pairs}

    def check_renewed(self, inputs: JointInputs, responses: Collection[Response]) -> None:
        for name, distribution in inputs.distributions.items():
            if distribution.renewed:
                with located(f"inputs.{name}.renewed"):
                    axis = self._named(distribution.renewed)
                    if not any(one.along is axis for one in responses):
                        raise InputError(
                            f"no response lies along {axis.name}, so it would have no effect. Give one along = "
                            f'"{axis.name}", or remove renewed.'
                        )


def uneven_renewals(axes: Mapping[str, Axis], inputs: JointInputs) -> list[str]:
    """A warning for each axis that has renewed inputs and unequal steps, because one distribution fits one step."""
    renewed = {axis: [inputs.names[index] for index in inputs.renewed(axis.name)] for axis in axes.values()}
    return [
        f"The steps of {axis.name} range from {axis.steps}, but every step has the same distribution of "
        f"{listed(names)}. Only {len(axis):,} independent values are drawn, so the failure probability may be much too "
        f"small. Give axes.{axis.name} equal steps, each as long as the period to which that distribution refers."
        for axis, names in renewed.items()
        if names and not axis.is_even
    ]


def refuse_labels_in(sections: Mapping[str, Mapping[str, Formula]], inputs: JointInputs) -> None:
    labelled = {name for name, law in inputs.discrete.items() if law.labels}
    for section, formulas in sections.items():
        for name, formula in formulas.items():
            if used := formula.names & labelled:
                raise InputError(
                    f"{section}.{name}: the values of {min(used)} are labels, and a formula cannot calculate with a "
                    "label. Give it numbers as values, or use it in a function or a template."
                )
