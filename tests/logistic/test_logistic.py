import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

import epimodels as em
from epimodels import logistic, sir

EXAMPLE = {"beta": 0.18, "gamma": 0.037, "s0": 1.0, "i0": 0.001}


def dated(values):
    dates = pd.date_range("2020-03-01", periods=len(values), name="date")
    return pd.DataFrame({"active": np.asarray(values)}, index=dates)


@pytest.fixture
def italy():
    return em.load_cases("Italy").loc["2020-02-25":"2020-04-09"]


@pytest.mark.parametrize("r, K, i0", [(0.3, 2, 0.01), (0.3, 2, 5), (-0.1, -0.5, 0.2)])
def test_curve_solves_the_equation(r, K, i0):
    t = np.linspace(0, 40, 9)
    other = solve_ivp(lambda _, i: r * i * (1 - i / K), (0, 40), [i0], t_eval=t, rtol=1e-11, atol=0)
    np.testing.assert_allclose(logistic.curve(t, r=r, K=K, i0=i0), other.y[0], rtol=1e-8)


def test_curve_is_infinite_after_it_blows_up():
    # 1/I = 2 - exp(t) reaches zero at ln 2.
    assert logistic.curve([0.69, 0.7], r=-1, K=0.5, i0=1).lt(np.inf).tolist() == [True, False]


@given(st.floats(0.01, 2), st.floats(1, 1e6), st.floats(1e-6, 0.9))
def test_the_inflection_is_at_half_the_capacity(r, K, share):
    shape = {"r": r, "K": K, "i0": share * K}
    assert logistic.curve([logistic.inflection_time(**shape)], **shape).item() == pytest.approx(
        K / 2
    )


@given(st.floats(0.05, 1), st.floats(0.02, 0.3), st.floats(0, 0.02), st.floats(0, 0.02))
def test_the_signed_logistic_form_is_the_sir_model(beta, gamma, recruitment, mortality):
    model = EXAMPLE | {
        "beta": beta,
        "gamma": gamma,
        "recruitment": recruitment,
        "mortality": mortality,
    }
    t = np.linspace(0, 200, 21)
    expected = sir.simulate(t, **model, fatality=0.2)["active"]
    np.testing.assert_allclose(logistic.time_varying(t, **model), expected, rtol=1e-6)


def test_the_printed_form_parts_from_sir_when_the_rate_turns_negative():
    run = sir.simulate(range(200), **EXAMPLE)
    gap = (logistic.time_varying(range(200), **EXAMPLE, signed=False) - run["active"]).abs()
    rate = logistic.coefficients(run, beta=0.18, gamma=0.037)["r"]
    assert gap.gt(1e-6).idxmax() == rate.lt(0).idxmax()


def test_the_printed_form_can_blow_up_before_the_first_output():
    path = logistic.time_varying(
        [0, 50], beta=1, gamma=0, s0=0, i0=1, mortality=1.01, recruitment=1, signed=False
    )
    assert path.tolist() == [1, np.inf]


@given(st.floats(0.05, 0.5), st.floats(0.5, 50), st.integers(1, 4))
def test_three_points_recover_a_logistic_curve(r, K, period):
    found = logistic.track(logistic.curve(range(13), r=r, K=K, i0=0.05), period)
    np.testing.assert_allclose(found[["r", "K", "beta"]], [[r, K, r / K]] * len(found), rtol=1e-6)
    assert found.index.tolist() == list(range(0, 13 - 2 * period, period))


def test_the_bias_on_sir_follows_the_formula():
    run = sir.simulate(np.arange(0, 40, 0.05), **EXAMPLE)
    expected = 0.18 / (1 - 0.037 / (0.18 * run["susceptible"].iloc[1:-1]))
    np.testing.assert_allclose(logistic.track(run["active"])["beta"], expected, rtol=1e-4)


@pytest.mark.parametrize(
    "values, flag",
    [
        ([1, 3, 2], "undefined"),
        ([2, 2, 3], "undefined"),
        ([0, 1, 2], "undefined"),
        ([1, 2, 5], "accelerating"),
        ([1, 2, 3], "ok"),
    ],
)
def test_samples_are_flagged_and_kept(values, flag):
    found = logistic.track(pd.Series(values)).iloc[0]
    assert found["flag"] == flag
    assert np.isnan(found["beta"]) == (flag == "undefined")


def test_a_zero_growth_rate_still_gives_beta():
    # I = 1 / (1 + t) solves dI/dt = -I^2.
    found = logistic.track(pd.Series([1, 1 / 2, 1 / 3])).iloc[0]
    assert (found["r"], found["beta"]) == pytest.approx((0, 1))


@pytest.mark.parametrize(
    "law, periods", [("derivative", [4, 4, 4]), ("slope", [1, 4, 4]), ("increment", [1, 4, 1])]
)
def test_sampling_laws_on_a_line_of_slope_two(law, periods):
    # 12 / (1 + 2) = 4, and after an increment of 8, 12 / (1 + 8) rounds to 1.
    sampling = logistic.Sampling(law=law, c1=12, c2=1, shortest=1, longest=6)
    line = pd.Series(1.0 + 2 * np.arange(30))
    assert logistic.track(line, sampling)["period"].tolist()[:3] == periods


@given(st.sampled_from(["derivative", "slope", "increment"]), st.floats(0, 1), st.floats(0, 2))
def test_periods_keep_their_limits_and_chain(law, c2, c3):
    sampling = logistic.Sampling(law=law, c1=20, c2=c2, c3=c3, shortest=2, longest=6)
    found = logistic.track(em.load_cases("Italy")["active"], sampling)
    assert found["period"].between(2, 6).all()
    assert (found.index[1:] - found.index[:-1]).days.tolist() == found["period"].tolist()[:-1]


def test_phase_averages_recover_each_phase_and_account_for_every_estimate():
    before = logistic.curve(range(11), r=0.3, K=1, i0=0.01)
    after = logistic.curve(range(1, 11), r=0.1, K=1, i0=before.iloc[-1])
    found = logistic.track(dated([*before, *after])["active"])
    table = logistic.phase_averages(found, {"free": "2020-03-01", "closed": "2020-03-11"})
    assert table["beta"].tolist() == pytest.approx([0.3, 0.1])
    assert table["straddling"].tolist() == [1, 0]
    assert table[["used", "undefined", "straddling"]].to_numpy().sum() == len(found)


def test_phases_must_be_in_order_and_cover_the_estimates(italy):
    found = logistic.track(italy["active"])
    with pytest.raises(ValueError, match="earliest first"):
        logistic.phase_averages(found, {"a": "2020-03-10", "b": "2020-02-01"})
    with pytest.raises(ValueError, match="Add an earlier phase"):
        logistic.phase_averages(found, {"a": "2020-03-10"})


@given(st.floats(0.1, 0.6), st.floats(1e3, 1e6), st.floats(0.002, 0.3), st.booleans())
def test_fit_recovers_and_continues_a_known_curve(r, K, share, free_start):
    truth = logistic.curve(range(50), r=r, K=K, i0=share * K)
    fit = logistic.fit(dated(truth.iloc[:40]), scale=1e4, free_start=free_start)
    assert fit.params.tolist() == pytest.approx([r, K / 1e4, 1e4 * r / K], rel=1e-5)
    np.testing.assert_allclose(fit.predict(10)["active"], truth.iloc[40:], rtol=1e-5)
    assert fit.converged and not fit.at_bound


def test_fit_agrees_with_another_optimiser_and_with_the_paper(italy):
    y = italy["active"].to_numpy() / 240_000
    other, _ = curve_fit(
        lambda t, r, K: K / (1 + (K / y[0] - 1) * np.exp(-r * t)), np.arange(45), y, [0.2, 0.4]
    )
    fit = logistic.fit(italy, 240_000)
    np.testing.assert_allclose(fit.params[["r", "K"]], other, rtol=1e-5)
    assert round(fit.params["beta"], 3) == 0.558
    smooth = italy.assign(active=logistic.moving_average(italy["active"]))
    assert round(fit.refit(smooth).params["beta"], 4) == 0.5204


def test_expanding_fits_use_no_later_data(italy):
    fits = logistic.expanding_fits(italy.iloc[:20], min_days=10)
    assert fits.index.equals(italy.index[9:20])
    assert fits["K"].iloc[3] == logistic.fit(italy.iloc[:13]).params["K"]


def test_fit_says_when_the_data_do_not_suit_it():
    exponential = logistic.fit(dated(np.exp(0.2 * np.arange(20))))
    assert exponential.at_bound == ("K",)
    assert "On a bound: K" in exponential.status and "extrapolations" in exponential.status
    assert "peak on 2020-04-19" in logistic.fit(em.load_cases("Italy").loc["2020-03-01":]).status


@pytest.mark.parametrize(
    "spoil, message",
    [
        (lambda c: c.iloc[:0], "holds 0 days"),
        (lambda c: c.iloc[:2], "at least 3"),
        (lambda c: c.drop(columns="active"), "no column 'active'.*discrete"),
        (lambda c: c.assign(active=c["active"].mask(c.index == "2020-03-02")), "nan on 2020-03-02"),
        (lambda c: c.assign(active=-c["active"]), "0 or more"),
        (lambda c: c.assign(active=0), "0 throughout"),
        (lambda c: c.iloc[::7], "one row a day"),
        (lambda c: c.iloc[::-1], "oldest first"),
        (lambda c: c["active"], "must be a DataFrame"),
        (lambda _: em.load_cases("Italy"), r"loc\['2020-01-31':\]"),
    ],
)
def test_bad_counts_are_refused_with_the_cause(italy, spoil, message):
    with pytest.raises(em.DataError, match=message):
        logistic.fit(spoil(italy))


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda c: logistic.fit(c, scale=0), "scale must be a finite number, above 0"),
        (lambda c: logistic.track(c["active"], 1.5), "period must be a multiple of 1"),
        (lambda c: logistic.track(c["active"], 30), "too few"),
        (lambda c: logistic.track(c["active"].iloc[[0, 1, 3]]), "evenly spaced"),
        (lambda c: logistic.track(c), "must be a Series"),
        (lambda c: logistic.moving_average(c["active"], 0), "window must be"),
        (lambda _: logistic.inflection_time(r=-1, K=1, i0=0.1), "r must be"),
        (lambda _: logistic.Sampling(law="x", c1=1, c2=1, shortest=1, longest=2), "law must be"),
    ],
)
def test_bad_arguments_are_named(italy, call, message):
    with pytest.raises(ValueError, match=message):
        call(italy)
