"""A response's whole distribution, whichever method gave it."""

from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mdrm_nb.arrays import Array
from mdrm_nb.inputs import values
from mdrm_nb.runs.response import Limit


class Curve:
    """`pdf`, `cdf`, `sf` and `ppf` take a number or an array, as in SciPy."""

    @abstractmethod
    def density(self, y: Array) -> Array: ...

    @abstractmethod
    def tail(self, y: Array, sign: int) -> Array:
        """The probability above `y` if `sign` is 1, and below it if -1."""

    @abstractmethod
    def quantile(self, scores: Array) -> Array:
        """The values with the same probability below them as these standard normal ones."""

    def pdf(self, y: ArrayLike) -> Any:
        return self.density(np.asarray(y, dtype=float))[()]

    def cdf(self, y: ArrayLike) -> Any:
        return self.tail(np.asarray(y, dtype=float), -1)[()]

    def sf(self, y: ArrayLike) -> Any:
        return self.tail(np.asarray(y, dtype=float), 1)[()]

    def ppf(self, p: ArrayLike) -> Any:
        return self.quantile(special.ndtri(values.probabilities(p)))[()]

    def beyond(self, limit: Limit) -> float:
        return float(self.tail(np.asarray(limit.value), limit.sign))
