import numpy as np
import pytest
from independent.fields import cell_eigenvalues, exponential_eigenvalues, exponential_shapes
from pytest import approx

from mdrm_nb.inputs.karhunen_loeve import KERNELS, find_modes, galerkin_modes


@pytest.mark.parametrize(("span", "count"), [(0.01, 5), (2, 30), (1000, 12)])
def test_the_exponential_kernel_on_a_line(span, count):
    modes, x = find_modes("exponential", (span,), count), np.linspace(0, 1, 41)
    assert modes.shares == approx(exponential_eigenvalues(1, 1 / span, count), rel=1e-8)
    found, exact = modes.at(x, 0 * x), exponential_shapes(1, 1 / span, count, x)
    assert found * np.sign(np.sum(found * exact, axis=0)) == approx(exact, abs=1e-4)


def test_the_eigenvalues_converge_from_below():
    exact = exponential_eigenvalues(1, 0.5, 8)
    errors = np.array([1 - galerkin_modes("exponential", [2], [terms], 8).shares / exact for terms in (10, 14, 18)])
    assert errors.min() > -1e-12
    coarse, middle, fine = errors.max(axis=1)
    assert fine < middle / 50 < coarse / 50**2


def test_a_separable_kernel_has_products_of_the_lines_eigenvalues():
    products = np.outer(exponential_eigenvalues(1, 1 / 2, 20), exponential_eigenvalues(1, 1 / 5, 20))
    assert find_modes("separable-exponential", (2, 5), 20).shares == approx(np.sort(products, None)[:-21:-1], rel=1e-8)


@pytest.mark.parametrize(
    ("kernel", "correlation"),
    [
        ("exponential", lambda dx, dy: np.exp(-np.sqrt(dx**2 + dy**2))),
        ("squared-exponential", lambda dx, dy: np.exp(-(dx**2 + dy**2))),
    ],
)
def test_a_rectangle_against_the_midpoint_rule(kernel, correlation):
    coarse, fine = (cell_eigenvalues(correlation, 2, 3, cells, 6) / 6 for cells in (14, 28))
    found = find_modes(kernel, (2, 3), 6).shares
    assert fine == approx(found, rel=3e-3)
    assert np.abs(fine / found - 1).max() < np.abs(coarse / found - 1).max() / 3


def test_the_modes_rebuild_the_correlation():
    modes, (x, y) = find_modes("squared-exponential", (2, 3), 50), np.random.default_rng(1).random((2, 9))
    shapes = modes.at(x, y)
    exact = np.exp(-((2 * (x[:, None] - x)) ** 2) - (3 * (y[:, None] - y)) ** 2)
    assert shapes * modes.shares @ shapes.T == approx(exact, abs=1e-4)


@pytest.mark.parametrize("kernel", KERNELS)
def test_twin_modes_of_a_square_do_not_depend_on_rounding(kernel):
    """Other numbers of terms and modes round differently, as another machine would."""
    x, y = np.random.default_rng(2).random((2, 9))
    first = galerkin_modes(kernel, [2, 2], [20, 20], 14).at(x, y)
    for terms, count in [([21, 24], 15), ([26, 22], 30)]:
        assert galerkin_modes(kernel, [2, 2], terms, count).at(x, y)[:, :14] == approx(first, abs=1e-4)
    # The first is positive, the second rises along x and the third along y.
    corners = find_modes(kernel, (2, 2), 3).at(np.array([1.0, 0]), np.array([0, 1.0]))
    assert np.sign(corners).tolist() == [[1, 1, -1], [1, -1, 1]]
