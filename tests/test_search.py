"""A converged fit does not depend on rounding, and one that would says so."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

import epimodels as em
from epimodels._search import descend, settle

METHODS = {
    "logistic": em.logistic.fit,
    "logistic, free start": lambda cases: em.logistic.fit(cases, free_start=True),
    "sequential": lambda cases: em.discrete.fit(cases, 2e9, range(14, len(cases) - 6, 21)),
    "joint": lambda cases: em.discrete.fit(cases, 2e9, range(14, len(cases) - 6, 21), "joint"),
    "adaptive": lambda cases: em.adaptive.fit(cases, 2e9),
    "delay": lambda cases: em.delay.fit(cases, cases.index[9]),
}


def twice(method, country, days):
    """A fit, and the same with every count moved in its last bits."""
    cases = em.load_cases(country)
    cases = cases[cases["confirmed"].ge(20).cummax()].iloc[:days]
    # One factor for each distinct count keeps equal counts equal.
    distinct, which = np.unique(cases, return_inverse=True)
    factors = 1 + 2.0**-52 * np.random.default_rng(1).integers(-4, 5, len(distinct))
    with warnings.catch_warnings(action="ignore", category=em.DataWarning):
        return METHODS[method](cases), METHODS[method](cases * factors[which.reshape(cases.shape)])


def assert_same(first, second):
    assert (first.converged, first.at_bound) == (second.converged, second.at_bound)
    np.testing.assert_allclose(first.params, second.params, rtol=1e-6, atol=1e-12)
    np.testing.assert_allclose(first.predict(14), second.predict(14), rtol=1e-6, atol=1e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("country, days", [("Iceland", 15), ("Iceland", 20), ("Cuba", 120)])
def test_the_last_bits_of_the_counts_do_not_move_a_fit(method, country, days):
    first, second = twice(method, country, days)
    assert first.converged
    assert_same(first, second)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_nor_do_they_in_many_countries(method):
    converged = []
    for country in em.list_regions()[::5]:
        for days in (16, 25, 45, 120):
            try:
                first, second = twice(method, country, days)
            except (em.DataError, IndexError):  # too few days with 20 cases, or no recoveries
                continue
            converged.append(first.converged)
            if first.converged or second.converged:
                assert_same(first, second)
    assert len(converged) > 100
    assert np.mean(converged) > 0.8


def linear(matrix, target):
    return lambda x: (matrix @ x - target, lambda: matrix)


def minimum(model, count, size=1.0):
    limits = np.full(count, -1.0), np.full(count, 1.0)
    return settle(model, descend(model, np.zeros(count), *limits).x, *limits, size=size)


@given(st.integers(0, 10_000), st.integers(1, 6))
def test_it_agrees_with_bounded_linear_least_squares(seed, count):
    rng = np.random.default_rng(seed)
    matrix, target = rng.normal(size=(9, count)), 3 * rng.normal(size=9)
    found = minimum(linear(matrix, target), count)
    assert not found.loose.any()
    np.testing.assert_allclose(found.x, lsq_linear(matrix, target, (-1, 1), "bvls").x, atol=1e-10)


def test_unknowns_that_act_only_together_are_loose():
    matrix = np.array([[1, 1, 0], [2, 2, 1], [0, 0, 1], [1, 1, 1.0]])
    found = minimum(linear(matrix, np.array([0.3, 0.5, 0.2, 0.1])), 3)
    assert found.loose.tolist() == [True, True, False]


def test_a_summit_is_not_offered_as_a_minimum():
    found = minimum(lambda x: (np.r_[1 - x**2, 0.1 * x], lambda: np.array([-2 * x, [0.1]])), 1)
    assert found.loose.all()


def test_a_fit_that_the_counts_cannot_fix_says_so_and_shows_no_digits():
    # With no new case, nothing shows how fast the old ones are removed.
    flat = pd.DataFrame({"confirmed": 50}, pd.date_range("2020-03-01", periods=20, name="date"))
    found = em.discrete.fit(flat, 1e6)
    assert not found.converged
    assert found.undetermined == ("alpha_1",)
    for shown in (repr(found), found._repr_html_()):
        assert "do not fix alpha_1" in shown
        assert f"{found.params['alpha'].iloc[0]:.4g}" not in shown.split("alpha")[1]
