"""The discrete recursion, against closed forms, the lemmas and the continuous model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epimodels import discrete, sir
from epimodels.discrete.model import run, sensitivities

shares = st.floats(0, 1)
orders = st.sampled_from([1, 2])
LEMMA_LIMIT = {1: 1, 2: 3}


@pytest.mark.parametrize(("nu", "new"), [(1, 80), (2, 64)])
def test_one_step_by_hand(nu, new):
    day = discrete.simulate(1, alpha=0.1, gamma=0.5, i0=200, population=1000, nu=nu).iloc[1]
    assert day.tolist() == pytest.approx([800 - new, 180 + new, 20])


@pytest.mark.parametrize("half_life", [1, 7, 30])
def test_half_are_removed_in_a_half_life(half_life):
    decay = discrete.simulate(half_life, alpha=discrete.removal_rate(half_life), gamma=0, i0=0.4)
    assert decay["active"].iloc[-1] == pytest.approx(0.2)


def test_daily_rates_multiply_while_everyone_is_susceptible():
    alphas, gammas = np.random.default_rng(1).uniform(0, 1, (2, 30))
    course = discrete.simulate(30, alpha=alphas, gamma=gammas, i0=1, population=1e15)
    np.testing.assert_allclose(course["active"][1:], np.cumprod(1 + gammas - alphas), rtol=1e-9)


def test_small_steps_approach_the_continuous_model():
    end = discrete.simulate(40_000, alpha=0.001, gamma=0.003, i0=0.01, nu=1).iloc[-1]
    limit = sir.final_susceptible(beta=3, gamma=1, s0=0.99, i0=0.01)
    assert end["susceptible"] == pytest.approx(limit, rel=5e-3)


@given(orders, shares, shares, st.lists(st.tuples(shares, shares), min_size=1, max_size=40))
def test_lemma_1_the_triangle_is_invariant(nu, s0, part, rates):
    alphas, gammas = np.transpose(rates)
    course = discrete.simulate(
        len(rates), alpha=alphas, gamma=LEMMA_LIMIT[nu] * gammas, s0=s0, i0=part * (1 - s0), nu=nu
    )
    assert course.min().min() >= -1e-15
    np.testing.assert_allclose(course.sum(axis=1), 1)


@given(orders, shares, shares, st.floats(0.05, 1), shares)
def test_lemma_2_every_outbreak_ends(nu, s0, part, alpha, gamma):
    course = discrete.simulate(
        4000, alpha=alpha, gamma=LEMMA_LIMIT[nu] * gamma, s0=s0, i0=part * (1 - s0), nu=nu
    )
    assert (np.diff(course["susceptible"]) <= 1e-15).all()
    assert alpha * course["active"][:-1].sum() <= 1 + 1e-9  # so the infected tend to 0
    assert course["active"].iloc[-1] < 1e-4


@pytest.mark.parametrize(("nu", "gamma", "s0"), [(1, 1.75, 0.3), (1, 1.02, 0.01), (2, 4.01, 0.5)])
def test_beyond_the_lemma_susceptibles_turn_negative(nu, gamma, s0):
    course = discrete.simulate(1, alpha=0.5, gamma=gamma, s0=s0, i0=1 - s0, nu=nu)
    assert course["susceptible"].iloc[1] < 0


@pytest.mark.parametrize("nu", [1, 2])
def test_sensitivities_match_central_differences(nu):
    member = np.eye(3).repeat([8, 5, 12], axis=0)
    x = np.array([0.2, 0.3, 0.15, 0.7, 0.4, 0.9, 30.0])

    def course(x):
        return run(1000 - x[6], x[6], member @ x[:3], member @ x[3:6], 1000, nu)

    exact = sensitivities(*course(x)[:2], member @ x[:3], member @ x[3:6], member, 1000, nu)
    differences = [(course(x + h)[2] - course(x - h)[2]) / 2e-6 for h in 1e-6 * np.eye(7)]
    np.testing.assert_allclose(exact, np.transpose(differences), rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"alpha": 1.5}, "alpha must be"),
        ({"gamma": [0.1, 0.2]}, "one for each of the 50 days"),
        ({"gamma": "fast"}, "gamma must be"),
        ({"i0": 5}, "i0 must be"),
        ({"s0": 0.9}, "more than the population"),
        ({"nu": 3}, "nu must be"),
        ({"gamma": 50}, "overflowed"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        discrete.simulate(50, **({"alpha": 0.5, "gamma": 0.5, "i0": 0.5} | change))
