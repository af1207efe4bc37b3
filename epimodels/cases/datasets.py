"""The named datasets and the UN populations, by country."""

from functools import cache
from pathlib import Path

import pandas as pd

from epimodels import _checks
from epimodels._checks import COUNTS
from epimodels._files import DATA
from epimodels.cases.download import locate
from epimodels.cases.regions import book_name, find_region, region_key
from epimodels.cases.sources import BUNDLED, HEADINGS, REMOTE
from epimodels.errors import DataError


def load_cases(region: str, dataset: str = BUNDLED) -> pd.DataFrame:
    """The COVID-19 counts of one country, or of the ``"World"``, as they were published.

    Parameters
    ----------
    region
        A country in any of its usual spellings, in any case.
    dataset
        ``"first-wave"`` is bundled: Johns Hopkins, 22 January to 27 July 2020. The others are
        downloaded once, and named after their source and last month: ``"jhu-2021-03"``,
        ``"worldometer-2021-03"``, ``"who-2020-07"`` and ``"ecdc-2020-11"``.
        :doc:`/book/reference/data` describes them.

    Returns
    -------
    DataFrame
        A row a day: cumulative ``confirmed``, ``recovered`` and ``deaths``, and ``active``, which
        is the first less the other two. Where the source holds no recoveries at all,
        ``recovered`` and ``active`` are absent.

    Examples
    --------
    >>> print(load_cases("italy").loc["2020-04-01"].to_dict())
    {'confirmed': 110574, 'recovered': 16847, 'deaths': 13155, 'active': 80572}
    """
    by_region = _dataset(dataset)
    return by_region[find_region(region, by_region, f"the dataset {dataset!r}")].copy()


def list_regions(dataset: str = BUNDLED) -> list[str]:
    """The countries of a dataset, in alphabetical order. ``"World"``, their sum, is not listed.

    Examples
    --------
    >>> list_regions()[:3]
    ['Afghanistan', 'Albania', 'Algeria']
    """
    return sorted(name for name in _dataset(dataset) if name != "World")


def population(region: str) -> int:
    """The UN's estimate of how many people lived in a country, or the ``"World"``, in mid-2020.

    Examples
    --------
    >>> population("Korea, South")
    51269183
    """
    people = _populations()
    known = {*people, *_dataset(BUNDLED)}
    name = find_region(region, known, "the table of populations")
    if name not in people:
        raise DataError(
            f"The UN's table gives no population for the region {name!r}. "
            "Pass the method a number of your own."
        )
    return people[name]


def _dataset(dataset: str) -> dict[str, pd.DataFrame]:
    _checks.choice("dataset", dataset, [BUNDLED, *REMOTE])
    return _read(DATA / f"{BUNDLED}.csv" if dataset == BUNDLED else locate(REMOTE[dataset]))


@cache
def _read(path: Path) -> dict[str, pd.DataFrame]:
    table = pd.read_csv(path, skipinitialspace=True).rename(columns=str.lower)
    table = table.rename(columns=HEADINGS)
    table["date"] = pd.to_datetime(table["date"], format="%Y-%m-%d")
    given = table.pivot(index="date", columns="region", values=[c for c in COUNTS if c in table])
    # A running total is 0 before the first report, and stands on a day without one.
    filled = given.asfreq("D").ffill().fillna(0).astype("int64")
    known = {region_key(name): name for name in _populations()}
    by_region = {}
    for region, dates in table.groupby("region")["date"]:
        counts = filled.xs(region, axis=1, level="region").loc[dates.min() : dates.max()]
        by_region[known.get(region_key(region), book_name(region))] = _completed(counts)
    if "World" not in by_region:
        by_region["World"] = _completed(filled.T.groupby(level=0).sum().T)
    return by_region


def _completed(counts: pd.DataFrame) -> pd.DataFrame:
    """`counts` with both `recovered` and `active` if the source gives either, else with neither."""
    counts = counts.rename_axis(columns=None)
    for given, other in (("recovered", "active"), ("active", "recovered")):
        if given in counts and counts[given].any():
            rest = counts["confirmed"] - counts["deaths"] - counts[given]
            return counts.assign(**{other: rest})[list(COUNTS)]
    return counts[["confirmed", "deaths"]]


@cache
def _populations() -> dict[str, int]:
    return pd.read_csv(DATA / "populations.csv", index_col="region")["population"].to_dict()
