"""Names and codes of countries, and places that only look like them."""

import pytest

import epimodels as em
from epimodels.cases.regions import find_region, region_key


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("FRA", "France"),
        ("gbr", "United Kingdom"),
        ("DE", "Germany"),
        ("NA", "Namibia"),
        ("CD", "Democratic Republic of the Congo"),
        ("Congo", "Republic of the Congo"),
        ("Russian Federation", "Russia"),
        ("Iran (Islamic Republic of)", "Iran"),
        ("Viet Nam", "Vietnam"),
        ("State of Palestine", "Palestine"),
    ],
)
def test_codes_and_official_names(spelling, name):
    assert find_region(spelling, em.list_regions(), "the list") == name


def test_every_country_keeps_a_key_of_its_own():
    assert len({region_key(name) for name in em.list_regions()}) == len(em.list_regions())


@pytest.mark.parametrize(
    ("wanted", "states"), [("Germany", ["DE", "CA", "GA"]), ("GE", ["Georgia", "Ohio", "Texas"])]
)
def test_two_letters_do_not_make_a_state_a_country(wanted, states):
    with pytest.raises(em.DataError, match="no region"):
        find_region(wanted, states, "the file")


def test_a_state_is_found_by_its_own_code():
    assert find_region("de", ["DE", "CA", "GA"], "the file") == "DE"
