"""The named datasets and the UN populations, by country."""

from functools import cache
from pathlib import Path

import pandas as pd

from epimodels import _checks
from epimodels._checks import COUNTS
from epimodels._files import DATA
from epimodels.cases.download import locate
from epimodels.cases.regions import book_name, find_region, region_key
from epimodels.cases.sources import BUNDLED, HEADINGS, HISTORIC, REMOTE
from epimodels.errors import DataError


def load_cases(region: str, dataset: str = BUNDLED) -> pd.DataFrame:
    """The counts of one country, of the ``"World"`` or of an older outbreak, as published.

    Parameters
    ----------
    region
        A country in any of its usual spellings, in any case. For ``"historic"``, a place and a
        year, such as ``"Baltimore 1918"``, or the place alone.
    dataset
        Two are bundled: ``"first-wave"``, COVID-19 from Johns Hopkins, 22 January to 27 July 2020,
        and ``"historic"``, five outbreaks of other diseases. The others, all of COVID-19, are
        downloaded once, and named after their source and last month: ``"jhu-2021-03"``,
        ``"jhu-2021-07"``, ``"worldometer-2021-03"``, ``"who-2020-07"`` and ``"ecdc-2020-11"``.
        :doc:`/book/reference/data` describes them.

    Returns
    -------
    DataFrame
        A row a day: cumulative ``confirmed``, ``recovered`` and ``deaths``, and ``active``, which
        is the first less the other two. Where the source holds no recoveries at all,
        ``recovered`` and ``active`` are absent. A historic outbreak has only ``confirmed``; if its
        dates are nominal, ``attrs["nominal_day_one"]`` holds the first of them.

    Examples
    --------
    >>> print(load_cases("italy").loc["2020-04-01"].to_dict())
    {'confirmed': 110574, 'recovered': 16847, 'deaths': 13155, 'active': 80572}
    """
    by_region = _dataset(dataset)
    if dataset == HISTORIC and isinstance(region, str):
        by_place = {region_key(name.rpartition(" ")[0]): name for name in by_region}
        region = by_place.get(region_key(region), region)
    return by_region[find_region(region, by_region, f"the dataset {dataset!r}")].copy()


def list_regions(dataset: str = BUNDLED) -> list[str]:
    """The countries or outbreaks of a dataset, in alphabetical order, without ``"World"``.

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
    _checks.choice("dataset", dataset, [BUNDLED, *REMOTE, HISTORIC])
    if dataset == HISTORIC:
        return _historic()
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


@cache
def _historic() -> dict[str, pd.DataFrame]:
    table = pd.read_csv(DATA / f"{HISTORIC}.csv", index_col="date", parse_dates=True)
    by_name = {}
    for name, rows in table.groupby("region"):
        by_name[name] = rows[["confirmed"]].asfreq("D")
        if rows["nominal"].all():
            by_name[name].attrs["nominal_day_one"] = f"{rows.index[0]:%Y-%m-%d}"
    return by_name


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
