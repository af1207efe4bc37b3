"""The data checks on frames, with faults planted and faults known."""

import numpy as np
import pandas as pd
import pytest

import epimodels as em


def sound(days=90):
    confirmed = pd.Series(100.0 * np.arange(1, days + 1), pd.date_range("2020-03-01", periods=days))
    cases = pd.DataFrame({"confirmed": confirmed, "recovered": 0.8 * confirmed, "deaths": 5.0})
    return cases.eval("active = confirmed - recovered - deaths")


def changed(column, day, value):
    cases = sound()
    cases.loc[day, column] = value
    return cases


def test_sound_counts_give_an_empty_table():
    table = em.check_cases(sound())
    assert (len(table), list(table)) == (0, ["date", "column", "check", "message"])


@pytest.mark.parametrize(
    ("cases", "check"),
    [
        (changed("confirmed", "2020-04-10", 3900), "fall"),
        (changed("confirmed", "2020-04-10", 410), "typo"),
        (changed("deaths", "2020-04-10", np.nan), "gap"),
        (changed("active", "2020-04-10", -3), "negative"),
        (changed("active", "2020-04-10", 3000), "balance"),
        (changed("recovered", slice("2020-04-10", None), 0), "stops"),
        (changed("deaths", slice("2020-04-10", None), 900), "backlog"),
        (sound().drop(pd.Timestamp("2020-04-10")), "gap"),
        (pd.concat([sound(), sound().loc[["2020-04-10"]]]).sort_index(), "repeated"),
    ],
)
def test_a_planted_fault_is_found_on_its_day(cases, check):
    before = cases.copy()
    found = em.check_cases(cases)
    assert found.loc[found["check"] == check, "date"].tolist() == [pd.Timestamp("2020-04-10")]
    assert cases.equals(before)


def test_the_united_kingdom_hardly_reports_recoveries():
    assert "few recoveries" in set(em.check_cases(em.load_cases("UK"))["check"])


def test_fortnightly_batches_are_no_backlogs():
    assert em.check_cases(sound()[["confirmed"]].iloc[::14].asfreq("D").ffill()).empty


def closing(stay):
    """A thousand cases on one day, which close at a steady rate."""
    active = 1000 * np.exp(-np.arange(30) / stay)
    counts = {"confirmed": 1000, "recovered": 1000 - active, "deaths": 0, "active": active}
    return pd.DataFrame(counts, pd.date_range("2030-01-01", periods=30))


@pytest.mark.parametrize("stay", [10, 40, 50, 500])
@pytest.mark.parametrize("without", [[], ["active"], ["recovered"], ["active", "deaths"]])
def test_recoveries_are_judged_by_the_mean_stay(stay, without):
    cases = closing(stay).drop(columns=without)
    for rows in (cases, cases.iloc[::7]):
        assert ("few recoveries" in set(em.check_cases(rows)["check"])) == (stay > 45)


def test_a_fit_warns_if_hardly_any_case_closes():
    with pytest.warns(em.DataWarning, match="over a year, so active cannot be trusted"):
        em.adaptive.fit(closing(2000), 1e6)


@pytest.mark.parametrize("bad", [[1, 2], sound().reset_index(), sound().add_prefix("my ")])
def test_a_frame_of_another_shape_is_refused(bad):
    with pytest.raises(em.DataError, match="cases must"):
        em.check_cases(bad)
