"""No column is dropped or guessed in silence. Every count here is invented."""

import pytest

import epimodels as em


def table(header, *rows):
    return f"date,{header}\n" + "".join(f"2031-03-{k:02},{x}\n" for k, x in enumerate(rows, 1))


@pytest.mark.parametrize(
    ("name", "role", "last"),
    [
        ("bracketed-heading", "confirmed", 190),
        ("passed-over-total", "recovered", 810),
        ("dropped-column", "deaths", 32),
    ],
)
def test_headings_that_are_understood(read, name, role, last):
    assert read(name)[0][role].iloc[-1] == last


def test_an_unread_column_is_named_when_a_count_is_lacking(read):
    cases, said = read(table("Erkrankte,total deaths,tests", "130,3,900", "145,4,990", "151,5,999"))
    assert list(cases) == ["deaths"]
    assert "not read: 'Erkrankte'." in said
    assert "no confirmed" in said


def test_an_unread_total_is_named_beside_new_counts(read):
    said = read(table("total cases,new recovered,recovered at home", "90,0,60", "99,3,63"))[1]
    assert "'recovered at home'" in said


@pytest.mark.parametrize(
    "ratio",
    ["Deaths/Cases", "deaths per case", "deaths_by_totalCases", "% recovered", "death rate"],
)
def test_ratios_are_not_counts(read, ratio):
    cases, said = read(table(f"total cases,{ratio}", "100,1", "200,2", "300,4"))
    assert (list(cases), said) == (["confirmed"], "")


def test_a_heading_in_two_languages_is_no_ratio(read):
    assert read(table("Total cases/Casos totales", 5, 9))[0]["confirmed"].tolist() == [5, 9]


def test_advice_points_to_no_doubtful_column(read):
    said = read(table("total cases,hospitalizedCurrently", "100,10", "200,25", "300,31"))[1]
    assert "hospitalized" not in said
    text = table("Cases_Avalon,Cases_Brill,Deaths_Avalon,Deaths_Brill", "9,20,1,3", "12,35,2,7")
    said = read(text, columns={"confirmed": "Cases_Brill"}, cumulative=True)[1]
    assert "'Deaths_Brill'" in said
    assert "'deaths': 'Deaths_Avalon'" not in said
    cases, said = read(text, "Brill", cumulative=True)
    assert (cases.to_dict("list"), said) == ({"confirmed": [20, 35], "deaths": [3, 7]}, "")


def test_a_rise_and_fall_may_be_people_ill_at_one_time(read):
    cases, said = read("in-bed", "in bed")
    assert cases["confirmed"].iloc[-1] == 979
    assert "was summed" in said
    assert "columns={'active': 'cases'}" in said
    cases, said = read("in-bed", "in bed", columns={"active": "cases"})
    assert (cases["active"].max(), said) == (204, "")


def test_a_row_for_each_kind_of_count(read):
    rows = [
        f"{place},{kind},{size},2031-0{week},0.5,{size * week},office {kind}\n"
        for place in ("Avalon", "Brill")
        for kind, size in [("cases", 70), ("deaths", 7)]
        for week in (1, 2, 3)
    ]
    header = "country,indicator,weekly_count,year_week,rate_14_day,cumulative_count,source\n"
    cases = read(header + "".join(rows), "Brill")[0]
    assert cases[::7].to_dict("list") == {"confirmed": [70, 140, 210], "deaths": [7, 14, 21]}


def test_a_note_does_not_change_what_a_row_counts(read):
    cases = read(table("total cases,note", "10,", "20,death", "30,"))[0]
    assert cases.to_dict("list") == {"confirmed": [10, 20, 30]}


def test_weekly_sums_on_daily_rows_are_not_added_up(read):
    with pytest.raises(em.DataError, match="overlap"):
        read(table("weekly cases", 70, 75, 81))


def test_a_files_name_that_contradicts_its_heading(read):
    said = read(table("Case", 1, 2, 4), name="us_deaths.csv", cumulative=True)[1]
    assert "name speaks of deaths" in said


def test_rows_of_the_type_recovery_are_recoveries(read):
    rows = [f"2030-01-0{k},{x},{k}" for k in (1, 2, 3) for x in ("confirmed", "death", "recovery")]
    cases, _ = read("\n".join(["date,type,cases", *rows]), cumulative=False)
    assert cases["recovered"].tolist() == [1, 3, 6]
