"""The sensitivity step, by input and by group of inputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np

from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Document, Equation
from mdrm_nb.display.figures import Axes, Picture
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Shown, Table
from mdrm_nb.errors import InputError, listed
from mdrm_nb.inputs.groups import Groups, read_groups
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.mdrm.sensitivity import Indices, grouped, indices
from mdrm_nb.wording import number

_MOST_BARS = 15
_CORRELATED = (
    "Some inputs are correlated. Their indices refer to the independent variables that are closest to them, and each "
    "of these variables affects all the correlated inputs. Variance that two inputs share is split between them. An "
    "input that the model ignores can therefore have an index, and fixing an input would not remove exactly its share."
)


class Shares(Step):
    """The Sobol' indices of inputs, or of groups of inputs."""

    _noun: ClassVar[str]

    def __init__(self, cuts: Cuts, form: str, names: Sequence[str], found: Indices) -> None:
        self.form = form
        self._cuts = cuts
        self._names = tuple(names)
        self._found = found
        self._ranking: list[int] = np.argsort(-found.primary, kind="stable").tolist()

    @property
    def primary(self) -> Mapping[str, float]:
        """By name, the first-order Sobol' index: the fraction of the variance that the input or group causes alone."""
        return MappingProxyType(dict(zip(self._names, self._found.primary.tolist(), strict=True)))

    @property
    def total(self) -> Mapping[str, float]:
        """By name, the total Sobol' index, which includes interactions. In the sum form it equals the primary index."""
        return MappingProxyType(dict(zip(self._names, self._found.total.tolist(), strict=True)))

    def _table(self, subject: str, order: Sequence[int], notes: list[str], more: Mapping[str, Sequence[Cell]]) -> Table:
        """`more` holds further columns by heading."""
        primary = self._found.primary
        total = self._found.total
        rows: list[list[Cell]] = []
        for i in order:
            shares = map(_index, (primary[i], total[i], total[i] - primary[i]))
            rows.append([self._names[i], *shares, *(column[i] for column in more.values())])
        rows.append(["Sum", _index(primary.sum()), _index(total.sum()), None, *(None for _ in more)])
        if self.form == "sum":
            notes = ["The sum form has no interactions, so the two indices are equal.", *notes]
        columns = [self._noun, "Primary index", "Total index", "Total − primary", *more]
        return Table(f"Sensitivity of {subject}, {self.form} form", columns, rows, note=" ".join(notes))

    def _ratios(self, own: str, every: str) -> list[Equation]:
        """The equations for the largest indices. `own` is their subscript, and `every` is the range of the product."""
        top = self._ranking[0]
        found = self._found
        variance = latex.num(found.variances[top])
        primary = latex.num(found.primary[top], 5)
        variances = [latex.num(one) for one in found.variances]
        if self.form == "sum":
            share = rf"\frac{{{variance}}}{{{latex.series(variances, most=4)}}}"
            return [Equation(f"S_{own}", rf"\frac{{V_{own}}}{{\sum_k V_k}}", share, primary)]
        whole = latex.num(np.expm1(np.log1p(found.variances).sum()))
        total = latex.num(found.total[top], 5)
        product = latex.series([f"(1 + {one})" for one in variances], r"\times", 4)
        ratio = rf"\frac{{1 + {whole}}}{{1 + {variance}}}"
        return [
            Equation("v", rf"\prod_{every} (1 + v_k) - 1", f"{product} - 1", whole),
            Equation(f"S_{own}", rf"\frac{{v_{own}}}{{v}}", rf"\frac{{{variance}}}{{{whole}}}", primary),
            Equation(f"S_{{T{own}}}", rf"S_{own} \frac{{1 + v}}{{1 + v_{own}}}", rf"{primary} \times {ratio}", total),
        ]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the largest primary and total indices as bars.

        Parameters
        ----------
        ax
            Matplotlib axes to draw on, or None for a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({"a": md.Lognormal(2, cov=0.1), "b": md.Lognormal(3, cov=0.2)}, "a * b")
        >>> ax = study.input_grid().evaluate().sensitivity().plot()
        """
        shown = self._ranking[:_MOST_BARS][::-1]
        names = self._names
        part = f" (the largest {len(shown)} of {len(names)})" if len(shown) < len(names) else ""
        ax = figures.axes(ax, f"Share of the variance of {self._cuts.response.name}{part}")
        places = np.arange(len(shown))
        ax.barh(places + 0.19, self._found.primary[shown], 0.38, color=figures.BLUE, label="Primary")
        ax.barh(places - 0.19, self._found.total[shown], 0.38, color=figures.ORANGE, label="Total")
        ax.set_yticks(places, [figures.literal(names[index], figures.NAME_WIDTH) for index in shown])
        ax.grid(False, axis="y")
        return figures.legend(ax, loc="lower right")

    def reported_table(self) -> Table:
        """The table for a report, without the rows in which the indices are 0."""
        zero = [name for name, total in self.total.items() if not _index(total)]
        return self.table().without_rows(zero, f"The indices of {listed(zero)} are 0.")

    def _working(self, caption: str) -> Document:
        size = (6.4, min(1.2 + 0.3 * len(self._names), 4.6))
        return Document(*self.explain(), self.reported_table(), Picture(self.plot, caption, size))


class Sensitivity(Shares):
    """The Sobol' indices, or contributions of the inputs to the variance, from `out.sensitivity()`.

    Attributes
    ----------
    form : str
        "product" or "sum".

    Notes
    -----
    The interactions are assumed by the form and are not measured, because no run varies two inputs together. Variance
    that correlated inputs share is split between them, so an input that the model ignores can have an index.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"a": md.Lognormal(2, cov=0.1), "b": md.Lognormal(3, cov=0.2)}, "a * b")
    >>> indices = study.input_grid().evaluate().sensitivity()
    >>> round(indices.primary["a"], 3), round(indices.total["a"], 3)  # 0.01 and 0.0104, over 1.01 × 1.04 - 1
    (0.198, 0.206)
    >>> table, working = indices.table(), indices.explain()
    """

    _noun = "Input"

    def __init__(self, cuts: Cuts, form: str) -> None:
        super().__init__(cuts, form, cuts.names, indices(cuts, form))

    def by_group(self, groups: Mapping[str, str | Sequence[str]] | None = None) -> GroupSensitivity:
        """Find the indices of groups of inputs, with no new run.

        Parameters
        ----------
        groups
            The name and the inputs of each group, like `{"Section": ["b", "h"], "Steel": ["fy*"]}`, where * matches any
            characters. None selects the groups of the study. Among the remaining inputs, the modes of a random field
            form one group, and every other input forms a group by itself.

        Returns
        -------
        GroupSensitivity
            With `primary` and `total` by group.

        Examples
        --------
        >>> import mdrm_nb as md
        >>> study = md.Study({name: md.Lognormal(1, cov=0.5) for name in "abc"}, "a * b * c")
        >>> indices = study.input_grid(points=9).evaluate().sensitivity().by_group({"Pair": ["a", "b"]})
        >>> round(indices.primary["Pair"], 3), round(indices.primary["c"], 3)  # 1.25² - 1 and 0.25, over 1.25³ - 1
        (0.59, 0.262)
        """
        inputs = self._cuts.design.inputs
        chosen = inputs.groups if groups is None else read_groups(groups, inputs.names, inputs.fields)
        if not chosen:
            raise InputError('the study has no groups. Give some, like by_group({"Section": ["b", "h"]}).')
        return GroupSensitivity(self._cuts, self.form, self._found, chosen)

    def overview(self) -> Shares:
        """The indices by group if the study has several groups, and otherwise the indices by input."""
        return self.by_group() if len(self._cuts.design.inputs.groups) > 1 else self

    def groups_data(self) -> dict[str, Any]:
        """The indices of the groups of the study, as plain data for the JSON."""
        if not self._cuts.design.inputs.groups:
            return {}
        found = self.by_group()
        primary = found.primary
        total = found.total
        return {
            name: {"inputs": list(members), "primary": primary[name], "total": total[name]}
            for name, members in found.members.items()
        }

    def working(self) -> Document:
        """The calculation, the tables and the figures, as a report shows them."""
        overview = self.overview()
        by_group = overview.working() if isinstance(overview, GroupSensitivity) else Document()
        return Document(*self._working(f"Sensitivity indices of {self._cuts.response.name}"), *by_group)

    def table(self) -> Table:
        """Each input's primary and total index, and their difference."""
        order = self._ranking if len(self._names) > _MOST_BARS else range(len(self._names))
        notes = [_CORRELATED] if self._cuts.design.inputs.correlated else []
        return self._table(self._cuts.response.name, order, notes, {})

    def explain(self) -> Document:
        """The calculation of the indices of the most influential input."""
        cuts = self._cuts
        top = self._ranking[0]
        own = latex.num(self._found.variances[top])
        theta = latex.num(cuts.theta[top], 9)
        rho = latex.factor(cuts.rho[top], 9)
        if self.form == "sum":
            variance = Equation("V_i", r"\theta_i - \rho_i^2", f"{theta} - {{{rho}}}^2", own)
        else:
            variance = Equation("v_i", r"\frac{\theta_i}{\rho_i^2} - 1", rf"\frac{{{theta}}}{{{{{rho}}}^2}} - 1", own)
        opening = (
            f"The primary (first-order) and total Sobol' indices need no new run. For {cuts.names[top]}, the most "
            "influential input:"
        )
        return Document(opening, variance, *self._ratios("i", "{k=1}^{n}"))


class GroupSensitivity(Shares):
    """The share of the variance that is due to each group of inputs, from `sensitivity.by_group()`.

    Attributes
    ----------
    form : str
        "product" or "sum".

    Notes
    -----
    The primary index of a group is the fraction of the variance that would be removed, on average, if all its inputs
    became known. It includes the interactions within the group. The total index is the fraction that would remain if
    all the other inputs became known. Both meanings also hold for correlated inputs, provided that no input is
    correlated with an input outside its group.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"R": md.Normal(25, 2), "G": md.Normal(5, 1), "Q": md.Normal(5, 2)}, "R - G - Q")
    >>> indices = study.input_grid().evaluate().sensitivity("sum").by_group({"Loads": ["G", "Q"]})
    >>> round(indices.primary["Loads"], 3), indices.members["Loads"]  # (1 + 4) / 9
    (0.556, ('G', 'Q'))
    >>> table, working = indices.table(), indices.explain()
    """

    _noun = "Group"

    def __init__(self, cuts: Cuts, form: str, single: Indices, groups: Groups) -> None:
        place = {name: index for index, name in enumerate(cuts.names)}
        self._groups = groups
        self._single = single
        self._places = [[place[name] for name in members] for members in groups.values()]
        super().__init__(cuts, form, list(groups), grouped(single, form, self._places))

    @property
    def members(self) -> Groups:
        """By group, the names of its inputs."""
        return MappingProxyType(self._groups)

    def working(self) -> Document:
        """The calculation, the table and the figure, as a report shows them."""
        return self._working(f"Sensitivity indices of {self._cuts.response.name}, by group of inputs")

    def table(self) -> Table:
        """The primary and total index of each group, their difference, and the inputs, in decreasing order."""
        inputs = [listed(members, 3) for members in self._groups.values()]
        return self._table(f"{self._cuts.response.name} by group", self._ranking, self._notes(), {"Inputs": inputs})

    def _notes(self) -> list[str]:
        owner = {name: title for title, members in self._groups.items() for name in members}
        pairs = [{owner[name] for name in pair.between} for pair in self._cuts.design.inputs.correlations]
        if tied := sorted({title for pair in pairs if len(pair) > 1 for title in pair}):
            return [
                f"These groups are correlated with other groups: {listed(tied)}. The variance that they share is "
                "split between them, so knowing one group would not remove exactly its share. To avoid this, put "
                "correlated inputs in one group."
            ]
        if pairs:
            return [
                "Each correlation lies within a group, so a group's index includes the variance that its inputs share."
            ]
        return []

    def explain(self) -> Document:
        """The calculation of the indices of the most influential group."""
        top = self._ranking[0]
        parts = [latex.num(variance) for variance in self._single.variances[self._places[top]]]
        own = latex.num(self._found.variances[top])
        if self.form == "sum":
            variance = Equation("V_G", r"\sum_{i \in G} V_i", latex.series(parts, most=4), own)
        else:
            product = latex.series([f"(1 + {part})" for part in parts], r"\times", 4)
            variance = Equation("v_G", r"\prod_{i \in G} (1 + v_i) - 1", f"{product} - 1", own)
        opening = (
            f"A group G acts as one input, whose cut function is the {self.form} of the cut functions of its members. "
            f"The subscript k numbers the groups. For {self._names[top]}, the most influential group:"
        )
        return Document(opening, variance, *self._ratios("G", "k"))


def _index(value: float) -> Shown:
    value = 0.0 if abs(value) < 1e-24 else value
    # One such value would put its whole column into powers of ten.
    if 0 < abs(value) < 1e-6:
        return Shown(value, "< 1e-6")
    return Shown(value, f"{value:.5f}" if value >= 1e-3 else number(value, 3))
