"""The sensitivity step."""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np

from mdrm_nb.display import figures, latex
from mdrm_nb.display.blocks import Document, Equation
from mdrm_nb.display.figures import Axes
from mdrm_nb.display.step import Step
from mdrm_nb.display.table import Cell, Shown, Table
from mdrm_nb.mdrm.cuts import Cuts
from mdrm_nb.mdrm.sensitivity import indices
from mdrm_nb.wording import number

_MOST_BARS = 15
_CORRELATED = (
    "Some inputs are correlated. Their indices belong to the independent variables that lie closest to them, each of "
    "which moves its partners too. Variance that two inputs share is split between them, so one that the model "
    "ignores can have an index, and fixing an input would not remove just its share."
)


class Sensitivity(Step):
    """Each input's share of the variance, from `out.sensitivity()`.

    Attributes
    ----------
    form : str
        "product" or "sum".

    Notes
    -----
    The interactions are those that the form assumes. None is measured, since no run moves two inputs. Correlated inputs
    split the variance that they share, so one that the model ignores can have an index.

    Examples
    --------
    >>> import mdrm_nb as md
    >>> study = md.Study({"a": md.Lognormal(2, cov=0.1), "b": md.Lognormal(3, cov=0.2)}, "a * b")
    >>> indices = study.input_grid().evaluate().sensitivity()
    >>> round(indices.primary["a"], 3), round(indices.total["a"], 3)  # 0.01 and 0.0104, over 1.01 × 1.04 - 1
    (0.198, 0.206)
    >>> table, working = indices.table(), indices.explain()
    """

    def __init__(self, cuts: Cuts, form: str) -> None:
        self.form, self._cuts, found = form, cuts, indices(cuts, form)
        self._variances, self._primary, self._total = found.variances, found.primary, found.total
        self._ranking: list[int] = np.argsort(-found.primary, kind="stable").tolist()

    @property
    def primary(self) -> Mapping[str, float]:
        """By input, the share of the variance that it causes alone."""
        return MappingProxyType(dict(zip(self._cuts.names, self._primary.tolist(), strict=True)))

    @property
    def total(self) -> Mapping[str, float]:
        """By input, its share with its interactions. In the sum form it equals the primary index."""
        return MappingProxyType(dict(zip(self._cuts.names, self._total.tolist(), strict=True)))

    def table(self) -> Table:
        """Each input's primary and total index, and their difference."""
        names = self._cuts.names
        order = self._ranking if len(names) > _MOST_BARS else range(len(names))
        rows: list[list[Cell]] = [
            [names[i], _index(self._primary[i]), _index(self._total[i]), _index(self._total[i] - self._primary[i])]
            for i in order
        ]
        rows.append(["Sum", _index(self._primary.sum()), _index(self._total.sum()), None])
        notes = ["The sum form has no interactions, so the two indices are equal."] if self.form == "sum" else []
        if self._cuts.design.inputs.correlated:
            notes.append(_CORRELATED)
        title = f"Sensitivity of {self._cuts.response.name}, {self.form} form"
        return Table(title, ["Input", "Primary index", "Total index", "Total − primary"], rows, note=" ".join(notes))

    def explain(self) -> Document:
        """The indices of the input that matters most."""
        cuts, top = self._cuts, self._ranking[0]
        own, primary = latex.num(self._variances[top]), latex.num(self._primary[top], 5)
        theta, rho = latex.num(cuts.theta[top], 9), latex.factor(cuts.rho[top], 9)
        opening = f"The indices need no new run. For {cuts.names[top]}, the input that matters most:"
        variances = [latex.num(variance) for variance in self._variances]
        if self.form == "sum":
            share = rf"\frac{{{own}}}{{{latex.series(variances, most=4)}}}"
            return Document(
                opening,
                Equation("V_i", r"\theta_i - \rho_i^2", f"{theta} - {{{rho}}}^2", own),
                Equation("S_i", r"\frac{V_i}{\sum_k V_k}", share, primary),
            )
        whole, total = latex.num(np.expm1(np.log1p(self._variances).sum())), latex.num(self._total[top], 5)
        product = latex.series([f"(1 + {variance})" for variance in variances], r"\times", 4)
        ratio = rf"\frac{{1 + {whole}}}{{1 + {own}}}"
        return Document(
            opening,
            Equation("v_i", r"\frac{\theta_i}{\rho_i^2} - 1", rf"\frac{{{theta}}}{{{{{rho}}}^2}} - 1", own),
            Equation("v", r"\prod_{k=1}^{n} (1 + v_k) - 1", f"{product} - 1", whole),
            Equation("S_i", r"\frac{v_i}{v}", rf"\frac{{{own}}}{{{whole}}}", primary),
            Equation("S_{Ti}", r"S_i \frac{1 + v}{1 + v_i}", rf"{primary} \times {ratio}", total),
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw both indices as bars, for the inputs that matter most.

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
        shown, names = self._ranking[:_MOST_BARS][::-1], self._cuts.names
        part = f" (the largest {len(shown)} of {len(names)})" if len(shown) < len(names) else ""
        ax = figures.axes(ax, f"Share of the variance of {self._cuts.response.name}{part}")
        places = np.arange(len(shown))
        ax.barh(places + 0.19, self._primary[shown], 0.38, color=figures.BLUE, label="Primary")
        ax.barh(places - 0.19, self._total[shown], 0.38, color=figures.ORANGE, label="Total")
        ax.set_yticks(places, [figures.literal(names[index], figures.NAME_WIDTH) for index in shown])
        ax.grid(False, axis="y")
        return figures.legend(ax, loc="lower right")


def _index(value: float) -> Shown:
    value = 0.0 if abs(value) < 1e-24 else value
    return Shown(value, f"{value:.5f}" if value >= 1e-3 else number(value, 3))
