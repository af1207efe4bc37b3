import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

import epimodels as em
from epimodels import entropy, sir
from epimodels.entropy import LogNormal

PAPER = {"beta": 13065, "gamma": 50.1, "s0": 0.99, "i0": 0.01}


def logarithmic(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


def integral(f, a, b):
    return quad(f, a, b, epsabs=0, epsrel=1e-10, limit=500)[0]


def sir_by_quadrature(beta, gamma, s0, i0):
    """D, L and the entropy with no ODE solver: I is explicit in u = ln(S₀/S), and du = βI dt."""

    def active(u):
        return i0 - s0 * math.expm1(-u) - gamma * u / beta

    def time(u):
        return integral(lambda v: math.exp(v) / (beta * active(math.exp(v))), -80, math.log(u))

    def bend(u):
        s = s0 * math.exp(-u)
        return (beta * s - gamma) ** 2 - beta**2 * s * active(u)

    top = math.log(beta * s0 / gamma)
    end = brentq(active, top, 2 * beta * (s0 + i0) / gamma, xtol=1e-15)
    steepest = time(brentq(bend, 0, top, xtol=1e-15)) if bend(0) > 0 else math.nan
    mean_log = sum(integral(lambda u: math.log(active(u)), *x) for x in [(0, top), (top, end)])
    return time(top), steepest, math.log(end / beta) - mean_log / end


def plain_solution(beta, gamma, s0, i0, model, vaccination, treatment, end):
    def slope(_, state):
        s, i = state
        back = gamma * i * (model == "sis")
        return [back - beta * s * i - vaccination * s, (beta * s - gamma - treatment) * i]

    path = solve_ivp(slope, (0, end), [s0, i0], "LSODA", dense_output=True, rtol=1e-12, atol=1e-18)
    return path.sol, slope


class TestTransient:
    @pytest.mark.parametrize("r0", [1.05, 1.2, 2, 5, 30, 13065 / 50.1])
    @pytest.mark.parametrize("i0", [1e-2, 1e-4, 1e-8])
    def test_sir_agrees_with_quadrature_and_closed_forms(self, r0, i0):
        model = {"beta": 50.1 * r0, "gamma": 50.1, "s0": 1 - i0, "i0": i0}
        found = entropy.transient(**model)
        measured = (found.peak_time, found.inflection_time, found.entropy)
        assert measured == pytest.approx(sir_by_quadrature(**model), rel=1e-7, nan_ok=True)
        assert found.peak == pytest.approx(sir.peak_active(**model), rel=1e-7)
        assert 50.1 * found.area == pytest.approx(1 - sir.final_susceptible(**model), rel=1e-7)

    @pytest.mark.parametrize(
        ("model", "vaccination", "treatment", "end"),
        [("sis", 100, 290, 0.15), ("sis", 290, 0, 2.5), ("sis", 5, 0, 60), ("sir", 100, 20, 0.6)],
    )
    def test_controls_agree_with_the_plain_equations(self, model, vaccination, treatment, end):
        setting = PAPER | {"model": model, "vaccination": vaccination, "treatment": treatment}
        path, slope = plain_solution(**setting, end=end)
        found = entropy.transient(**setting, eta=3)

        def bend(t):
            (s, i), (ds, di) = path(t), slope(t, path(t))
            return 13065 * ds * i + (13065 * s - 50.1 - treatment) * di

        peak_time = brentq(lambda t: slope(t, path(t))[1], 1e-6, 0.01, xtol=1e-16)
        inflection_time = brentq(bend, 0, peak_time, xtol=1e-16)
        assert found.peak_time == pytest.approx(peak_time, rel=1e-7)
        assert found.inflection_time == pytest.approx(inflection_time, rel=1e-7)
        assert found.inflection == pytest.approx(path(inflection_time)[1], rel=1e-7)

        t = np.geomspace(1e-16, end, 40_001)
        active, weight = np.maximum(path(t)[1], 1e-300), t * math.log(t[1] / t[0])
        share = active / (active @ weight)
        assert found.entropy == pytest.approx(-3 * share * np.log(share / t**2) @ weight, rel=1e-7)
        assert found.variance == pytest.approx(share * (t - share * t @ weight) ** 2 @ weight, 1e-6)

        run = entropy.simulate(np.append(0, t[::400]), **setting)
        np.testing.assert_allclose(run.iloc[:, :2].T, path(run.index), rtol=0, atol=1e-8)

    @pytest.mark.parametrize("eta", [0.5, 3])
    def test_pure_decay_for_any_eta(self, eta):
        # Under the density 4e⁻⁴ᵗ the mean of ln t is −ln 4 less Euler's constant.
        known = eta * (1 - math.log(4) - (eta - 1) * (np.euler_gamma + math.log(4)))
        assert entropy.transient(1, 4, 0, 0.5, eta=eta).entropy == pytest.approx(known, rel=1e-8)

    @given(logarithmic(0.1, 1000))
    def test_treated_sis_is_sir_with_fewer_susceptibles(self, treatment):
        treated = entropy.transient(**PAPER, model="sis", treatment=treatment)
        shifted = sir_by_quadrature(13065, treatment, 0.99 - 50.1 / 13065, 0.01)
        measured = (treated.peak_time, treated.inflection_time, treated.entropy)
        assert measured == pytest.approx(shifted, rel=1e-7, abs=1e-9)

    @given(logarithmic(1e-4, 1e4), logarithmic(1e-3, 1e9), logarithmic(0.1, 10))
    def test_only_the_unit_of_time_shifts_the_entropy(self, unit, people, eta):
        base = entropy.transient(3, 1, 0.99, 0.01, "sis", 0.2, 0.5, eta=eta)
        rates, controls = (3 / unit / people, 1 / unit), (0.2 / unit, 0.5 / unit)
        other = entropy.transient(*rates, 0.99 * people, 0.01 * people, "sis", *controls, eta=eta)
        assert other.entropy == pytest.approx(base.entropy + eta**2 * math.log(unit), abs=1e-7)
        assert other.peak == pytest.approx(base.peak * people)
        assert other.matched_peak_time == pytest.approx(base.matched_peak_time * unit)
        for name in ["entropy_error", "entropy_width", "variance_width"]:
            assert getattr(other, name) == pytest.approx(getattr(base, name))

    @pytest.mark.parametrize("eta", [0.01, 1, 3, 100])
    def test_matched_curves_match(self, eta):
        found = entropy.transient(**PAPER, eta=eta)
        same = pytest.approx(found.entropy)
        assert LogNormal.reference(found.matched_peak_time, eta).entropy(eta) == same
        assert LogNormal(found.peak_time, found.entropy_width).entropy(eta) == same
        assert LogNormal(found.peak_time, found.variance_width).variance == pytest.approx(
            found.variance
        )

    def test_pure_decay_has_the_exponential_entropy_and_no_peak(self):
        found = entropy.transient(1, 4, 0, 0.5)
        assert (found.entropy, found.variance) == pytest.approx((1 - math.log(4), 1 / 16))
        assert "no outbreak" in found.undefined["peak_time"]

    @pytest.mark.parametrize(
        ("arguments", "name", "reason"),
        [
            ((2, 1, 0.5, 0.5), "peak", "no outbreak"),
            ((2, 1, 0.6, 0.4), "inflection_time", "steepest at the start"),
            ((2, 1, 1, 0), "entropy", "nobody"),
            ((2, 1, 0, 0), "entropy", "nobody"),
            ((2, 1, 0.99, 0.01, "sis"), "entropy", "endemic"),
            ((2, 1, 0.99, 0.01, "sis"), "peak_time", "endemic"),
            ((2, 1, 0.1, 0.9, "sis"), "entropy", "endemic"),
            ((1, 1, 0.5, 0.5, "sis"), "entropy", "1/t"),
            ((0.5, 1, 0.5, 0.5, "sis"), "entropy_width", "needs a peak"),
        ],
    )
    def test_what_does_not_exist_is_undefined_with_a_reason(self, arguments, name, reason):
        found = entropy.transient(*arguments)
        assert math.isnan(getattr(found, name))
        assert reason in found.undefined[name]
        assert f"undefined: {found.undefined[name]}" in repr(found)

    def test_a_long_plateau_under_weak_vaccination(self):
        # On the plateau S = γ/β, so I falls in a straight line at the speed k_V γ/β.
        found = entropy.transient(5000, 1, 1, 1e-3, "sis", vaccination=0.01)
        assert found.area == pytest.approx(found.peak**2 / 2 / (0.01 / 5000), rel=1e-3)

    def test_endemic_inflection_is_the_limit_of_weak_control(self):
        free = entropy.transient(**PAPER, model="sis")
        weak = entropy.transient(**PAPER, model="sis", treatment=1e-6)
        assert free.inflection_time == pytest.approx(weak.inflection_time)
        assert free.inflection == pytest.approx(weak.inflection)

    @given(
        logarithmic(0.01, 1e4),
        logarithmic(1e-12, 10),
        st.sampled_from(["sir", "sis"]),
        st.just(0) | logarithmic(1e-4, 1e3),
        st.just(0) | logarithmic(1e-4, 1e3),
    )
    def test_everything_is_finite_or_explained(self, beta, i0, model, vaccination, treatment):
        values = vars(entropy.transient(beta, 1, 1, i0, model, vaccination, treatment)).copy()
        undefined = values.pop("undefined")
        assert {name for name, x in values.items() if not math.isfinite(x)} == set(undefined)
        assert not values["inflection_time"] >= values["peak_time"]
        if model == "sis":
            failures = entropy.theorem4_failures(beta, 1, 1, i0, vaccination, treatment)
            assert bool({1, 3} & set(failures)) == ("inflection" in undefined)

    @pytest.mark.parametrize(
        ("bad", "message"),
        [
            ({"beta": -1}, "beta"),
            ({"gamma": 0}, "gamma"),
            ({"s0": math.nan}, "s0"),
            ({"i0": "1"}, "i0"),
            ({"i0": 1e-200}, "factor"),
            ({"beta": 3e200, "gamma": 1e200}, "factor"),
            ({"beta": 3e-200, "gamma": 1e-200}, "factor"),
            ({"beta": 1e300, "s0": 1e300}, "factor"),
            ({"model": "seir"}, "model"),
            ({"treatment": -1}, "treatment"),
            ({"eta": 0}, "eta"),
        ],
    )
    def test_bad_arguments_are_named(self, bad, message):
        with pytest.raises(ValueError, match=message):
            entropy.transient(**PAPER | bad)

    def test_sweep_has_a_row_a_value_with_its_reasons(self):
        table = entropy.sweep(**PAPER, model="sis", treatment=[0, 290])
        assert table.index.name == "treatment"
        assert "endemic" in table.loc[0, "undefined"] and table.loc[290, "undefined"] == ""
        assert (
            table.loc[290, "entropy"] == entropy.transient(*PAPER.values(), "sis", 0, 290).entropy
        )

    @pytest.mark.parametrize("lists", [{}, {"s0": []}, {"s0": [0.5], "i0": [0.1]}])
    def test_sweep_needs_one_list(self, lists):
        with pytest.raises(ValueError, match="exactly one"):
            entropy.sweep(**PAPER | lists)


class TestSystem:
    def test_simulate_agrees_with_the_shared_sir_model(self):
        model, t = {"beta": 3e-7, "gamma": 0.1, "s0": 1e6, "i0": 10}, np.arange(5, 200)
        pd.testing.assert_frame_equal(
            entropy.simulate(t, **model), sir.simulate(t, **model), rtol=1e-7, atol=1e-4
        )

    def test_without_infection_only_vaccination_acts(self):
        run = entropy.simulate([0, 2], beta=1, gamma=1, s0=1, i0=0, vaccination=0.5)
        assert run.iloc[-1].tolist() == pytest.approx([1 / math.e, 0, 1 - 1 / math.e])

    @pytest.mark.parametrize("epsilon", [1e-3, 1e-60])
    def test_cutoffs_of_pure_decay(self, epsilon):
        times = entropy.cutoff_times(1, 2, 0, 5, epsilon, k=(1, 3, 7))
        assert times.tolist() == pytest.approx(np.log(np.array([5, 10 / 3, 20 / 7]) / epsilon) / 2)

    @given(logarithmic(0.3, 6), logarithmic(1e-4, 0.3))
    def test_cutoffs_are_the_last_crossings_on_a_fine_grid(self, beta, epsilon):
        t = np.linspace(0, 60, 30_001)
        s, i, _ = sir.simulate(t, beta=beta, gamma=1, s0=0.95, i0=0.05).to_numpy().T
        curves = [i, (beta * s - 1) * i, ((beta * s - 1) ** 2 - beta**2 * s * i) * i]
        last = [t[np.abs(curve) > epsilon].max(initial=0) for curve in curves]
        times = entropy.cutoff_times(beta, 1, 0.95, 0.05, epsilon)
        assert times.tolist() == pytest.approx(last, abs=0.0021)

    def test_cutoff_sees_a_peak_that_barely_passes_the_level(self):
        outbreak = entropy.transient(3, 1, 0.99, 0.01)
        times = entropy.cutoff_times(3, 1, 0.99, 0.01, outbreak.peak * (1 - 1e-8))
        assert times["active"] == pytest.approx(outbreak.peak_time, rel=1e-3)

    @pytest.mark.parametrize(
        ("s0", "i0", "failing"), [(20, 1.2, set()), (1, 0.01, {1}), (20, 3, {2}), (4, 2, {3})]
    )
    def test_theorem4_names_the_condition(self, s0, i0, failing):
        assert set(entropy.theorem4_failures(30, 50, s0, i0, 1, 50)) == failing


class TestLogNormal:
    @given(logarithmic(1e-3, 1e3), logarithmic(0.02, 2), logarithmic(0.2, 5))
    def test_against_scipy_and_its_own_inverses(self, peak_time, width, eta):
        curve = LogNormal(peak_time, width)
        known = stats.lognorm(width, scale=peak_time * math.exp(width**2))
        t = known.ppf([0.01, 0.5, 0.99])
        assert curve.density(t) == pytest.approx(known.pdf(t))
        assert (curve.entropy(), curve.variance) == pytest.approx((known.entropy(), known.var()))
        for twin in [
            LogNormal.with_entropy(peak_time, curve.entropy(eta), eta),
            LogNormal.with_variance(peak_time, curve.variance),
            LogNormal.with_inflection(peak_time, curve.inflection_times[0]),
        ]:
            assert twin.width == pytest.approx(width)

    @pytest.mark.parametrize("eta", [0.5, 1, 3])
    def test_entropy_is_the_integral(self, eta):
        curve = LogNormal.reference(2, eta)

        def integrand(u):
            mass = curve.density(math.exp(u)) * math.exp(u)
            return -eta * mass * (math.log(mass) - eta * u)

        assert curve.entropy(eta) == pytest.approx(integral(integrand, -8, 12), rel=1e-8)

    def test_inflections_are_the_steepest_points(self):
        curve, t = LogNormal(1, 0.7), np.linspace(-1, 4, 50_001)
        slope = np.gradient(curve.density(t))
        assert curve.inflection_times == pytest.approx(
            t[[slope.argmax(), slope.argmin()]], abs=1e-4
        )

    def test_inflection_after_the_peak_is_refused(self):
        with pytest.raises(ValueError, match="before peak_time"):
            LogNormal.with_inflection(1, 2)


class TestOneEquation:
    def test_example_1_is_log_normal(self):
        t = np.geomspace(0.05, 9, 7)
        known = LogNormal(2, 0.5).density(t)
        run = entropy.first_order(t, g=lambda t: t, h=lambda t: t, c=4, E=2, i0=known[0])
        assert run["active"].to_numpy() == pytest.approx(known, rel=1e-9, abs=0)

    def test_a_number_is_no_function(self):
        with pytest.raises(ValueError, match="h must be a function"):
            entropy.first_order([1, 2], g=lambda t: t, h=1, c=4, E=2)

    def test_singular_start_is_refused(self):
        with pytest.raises(ValueError, match=r"g\(0\) must be"):
            entropy.first_order([0, 1], g=lambda t: t, h=lambda t: t, c=4, E=2)

    @pytest.mark.parametrize(
        ("g", "h", "failing"),
        [
            (lambda t: 0.1 + t, lambda t: 0.1, set()),
            (lambda t: 0.1 + t / 10, lambda t: 1, {1}),
            (lambda t: t, lambda t: t, {2}),
            (lambda t: 0.1 + t, lambda t: 0.1 - t / 15, {3}),
            (lambda t: 1 + t, lambda t: 1, {1, 2, 4}),
        ],
    )
    def test_theorem3_names_the_condition(self, g, h, failing):
        assert set(entropy.theorem3_failures(np.linspace(0, 2, 21), g=g, h=h, c=3, E=1)) == failing

    @pytest.mark.parametrize("slope", [0, 0.2, 1.9, 2.1, 4])
    def test_condition_2_is_upward_curvature(self, slope):
        model = {"g": lambda t: math.exp(t - 1), "h": lambda t: 1 + slope * t, "c": 3, "E": 1}
        convex = np.diff(entropy.first_order([0, 1e-3, 2e-3], **model)["active"], 2)[0] > 0
        assert (not entropy.theorem3_failures([0, 2], **model)) == convex
        printed = entropy.theorem3_failures([0, 2], **model, as_printed=True)
        assert (not printed) == (slope > 0.5)


def dated(values):
    return pd.Series(values, pd.date_range("2020-01-01", periods=len(values)))


class TestWaves:
    @given(st.floats(60, 120), st.floats(0.2, 0.6))
    def test_recovers_a_log_normal_wave(self, peak_time, width):
        curve = LogNormal(peak_time, width)
        wave = entropy.first_wave(dated(1e6 * curve.density(np.arange(400))), smoothing=0.5)
        known = [peak_time, curve.inflection_times[0], width, width]
        assert wave.measure("2020-01-01").drop("ratio").tolist() == pytest.approx(known, rel=0.01)

    def test_a_batch_of_recoveries_shows(self):
        wave = entropy.first_wave(dated([0] * 30 + [1000] * 60 + [400] * 30))
        assert wave.largest_fall == pytest.approx(0.6, abs=1e-3)
        assert "60% of the peak" in repr(wave)

    @pytest.mark.parametrize("region", ["Italy", "Japan", "Iceland", "Norway"])
    def test_fitted_width_is_the_best_on_a_grid(self, region):
        wave = entropy.first_wave(em.load_cases(region)["active"])
        found, widths = wave.measure("2020-02-20"), np.geomspace(0.05, 5, 500)
        days = (wave.counts.index - pd.Timestamp("2020-02-20")).days
        shapes = [LogNormal(found["peak_time"], width).density(days) for width in widths]
        misfits = [
            np.linalg.lstsq(shape[:, None], wave.counts, rcond=None)[1][0] for shape in shapes
        ]
        assert found["fitted_width"] == pytest.approx(widths[np.argmin(misfits)], rel=0.01)

    def test_a_larger_second_wave_is_left_out(self):
        t = np.arange(300)
        counts = dated(
            1e3 * np.exp(-((t - 60.4) ** 2) / 200) + 1e4 * np.exp(-((t - 200) ** 2) / 200)
        )
        found = entropy.first_wave(counts).measure("2020-01-01")
        # Smoothing a Gaussian adds the variances.
        assert found.iloc[:2].tolist() == pytest.approx([60.4, 60.4 - math.sqrt(109)], abs=0.03)
        assert entropy.first_wave(counts, least=2000).peak > 9000

    @pytest.mark.parametrize(
        ("counts", "message"),
        [
            ([1, 2, 3], "Series"),
            (dated([]), "never reach"),
            (dated(np.arange(500)), "not over"),
            (dated(np.arange(500)[::-1]), "too late"),
            (dated([1, math.nan]), "2020-01-02"),
            (dated(np.arange(500)).iloc[::2], "one row a day"),
        ],
    )
    def test_unusable_counts_are_explained(self, counts, message):
        with pytest.raises(em.DataError, match=message):
            entropy.first_wave(counts)

    @pytest.mark.parametrize("day_zero", ["2020-05-01", "soon", 3, None])
    def test_bad_day_zero_is_refused(self, day_zero):
        with pytest.raises(ValueError, match="day_zero"):
            entropy.first_wave(em.load_cases("Italy")["active"]).measure(day_zero)

    def test_every_country_gives_a_wave_or_a_data_error(self):
        ratios = []
        for region in em.list_regions():
            cases = em.load_cases(region)
            for counts in [cases.get("active"), cases["confirmed"].diff().iloc[50:130]]:
                try:
                    wave = entropy.first_wave(counts, least=5)
                except em.DataError:
                    continue
                found = wave.measure("2019-12-31")
                assert np.isfinite(found).all() and 0 < wave.inflection < wave.peak
                ratios.append(found["ratio"])
        assert len(ratios) > 100 and min(ratios) > 1
