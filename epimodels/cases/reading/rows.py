"""Pick the rows of one region, and reduce them to one a date."""

import pandas as pd

from epimodels.cases.reading import headings
from epimodels.cases.reading.dates import looks_like_date
from epimodels.cases.reading.numerals import is_empty, is_number
from epimodels.cases.reading.tables import Table, listed
from epimodels.cases.regions import find_region, region_key
from epimodels.errors import DataError


def data_rows(table: Table, chosen: dict[str, str], notes: list[str]) -> pd.DataFrame:
    """The cells without totals, subheadings and footnotes."""
    cells, dates = table.cells, table.cells[chosen["date"]]
    # Only a row without a date can go, so a mistyped date is left to be refused.
    undated = [x for x in dates.unique() if not looks_like_date(x) and not is_number(x)]
    keep = ~dates.isin(undated).to_numpy()
    counts = [chosen[role] for role in headings.COUNTS if role in chosen]
    last = keep.nonzero()[0].max(initial=-1)
    left_out = []
    for k in (~keep).nonzero()[0]:
        row = cells.iloc[k]
        has_counts = any(map(is_number, row[counts]))
        if k < last and keep[:k].any() and any(map(headings.as_count, row[counts])):
            raise DataError(
                f"{table.where} {cells.index[k]} starts a second table. Give each its own file."
            )
        if headings.is_total(dates.iloc[k] or next(filter(None, row))):
            continue
        if has_counts and (not k > last >= 0 or any(map(str.isdigit, dates.iloc[k]))):
            keep[k] = True
            break
        if has_counts or k < last:
            left_out.append(cells.index[k])
    if left_out:
        notes.append(
            f"{table.where} {left_out[0]} has no date, and was left out ({len(left_out):,} in all)."
        )
    if not keep.any():
        raise DataError(f"{table.name} has no row with a date and a count.")
    return cells[keep]


def region_rows(
    table: Table, cells: pd.DataFrame, chosen: dict[str, str], region: str | None, notes: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The rows of `region`, and the columns that name smaller places within it."""
    levels = {name: level for name in cells if (level := headings.place_level(name)) is not None}
    places = sorted(levels, key=levels.__getitem__)
    if "region" in chosen:
        level = levels.get(chosen["region"], -1)
        places = [chosen["region"], *(name for name in places if levels[name] > level)]
        places = list(dict.fromkeys(places))
    if region is None:
        for place in places:
            names = {region_key(name): name for name in cells[place].unique() if name}
            if len(names) > 1:
                raise DataError(
                    f"{table.name} holds several regions in the column {place!r}: "
                    f"{listed(sorted(names.values()))}. Choose one with region=."
                )
        return cells, []

    if headings.as_count(region):  # rows for "deaths" would be read as confirmed cases
        raise DataError(f"region must name a place. Give {region!r} a column of its own.")
    others = [name for name in cells if name not in (*places, *chosen.values())]
    key = region_key(region)
    for column in places + others * ("region" not in chosen):
        names = cells[column].unique()
        if column in others and not region.isdigit() and any(map(is_number, names[:20])):
            continue
        if spellings := [name for name in names if name and region_key(name) == key]:
            if column in places[:1] and (blank := cells.index[cells[column] == ""]).size:
                notes.append(
                    f"{table.where} {blank[0]}: rows with no {column!r} were left out "
                    f"({blank.size:,} in all)."
                )
            within = places[places.index(column) + 1 :] if column in places else places
            return cells[cells[column].isin(spellings)], within
    if not places and cells[chosen["date"]].is_unique:
        notes.append(f"{table.name} has no column of regions, so region={region!r} was not used.")
        return cells, []
    labels = places or [name for name in others if not is_number(cells[name].iloc[0])]
    known = {name for column in labels for name in cells[column].unique() if name}
    return cells[cells.eq(find_region(region, known, table.name)).any(axis=1)], []


def by_place(
    table: Table, cells: pd.DataFrame, counts: pd.DataFrame, within: list[str], notes: list[str]
) -> list[pd.DataFrame]:
    """`counts`, whose rows match `cells` and are indexed by date, as parts that add up."""
    within = [name for name in within if cells[name].nunique() > 1]
    if not within or counts.index.is_unique:
        if within:
            notes.append(f"{table.name}: the rows come from several values of {within[0]!r}.")
        return [_one_row_a_date(table, cells, counts, notes)]

    place, smaller = within[0], within[1:]
    keys = cells[place].map({name: region_key(name) for name in cells[place].unique()})
    parts = {
        cells[place].iloc[rows[0]]: by_place(
            table, cells.iloc[rows], counts.iloc[rows], smaller, notes
        )
        for rows in keys.groupby(keys.to_numpy()).indices.values()
    }
    # A row for the whole region must not be added to the rows for its parts.
    own_names = {region_key(name) for name in cells.iloc[0].drop(within)} - {""}
    for name in parts:
        if not (is_empty(name) or headings.is_total(name) or region_key(name) in own_names):
            continue
        rest = [part for other in parts if other != name for part in parts[other]]
        if not rest or (table.was_wide and not name):  # Johns Hopkins: the mainland
            continue
        own, added = (pd.concat(each).groupby(level=0).sum() for each in (parts[name], rest))
        shared = own.index.intersection(added.index)
        gap = (own - added).abs().sum().sum()
        if headings.is_total(name) or gap < 0.02 * added.loc[shared].abs().sum().sum():
            return parts[name]
        notes.append(
            f"{table.name}: the rows whose {place!r} is {name!r} were added to the others, as they "
            "are not the sum of them. If they stand for the whole region, delete the others."
        )
    return [part for each in parts.values() for part in each]


def _one_row_a_date(
    table: Table, cells: pd.DataFrame, counts: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    repeated = counts.index.duplicated(keep=False)
    if not repeated.any():
        return counts
    # Rows that agree in their counts may still be two groups of people.
    distinct = ~cells.set_axis(counts.index).reset_index(names="").duplicated().to_numpy()
    if (clashes := counts.index[distinct].duplicated()).any():
        day = counts.index[distinct][clashes][0]
        rows = cells[counts.index == day]
        apart = [name for name in rows if name not in counts and rows[name].nunique() > 1]
        labels = [
            x for x in apart if not any(map(is_number, rows[x])) and not headings.date_rank(x)
        ]
        cure = "Keep one row for each date."
        if labels and all(map(headings.as_count, rows[labels[0]])):
            cure = f"Give each of {listed(rows[labels[0]].unique())} a column of its own."
        elif labels:
            cure = (
                f"The column {labels[0]!r} tells them apart ({listed(rows[labels[0]].unique())}): "
                "choose one with region=, or add them up in the file."
            )
        raise DataError(
            f"{table.where}s {rows.index[0]} and {rows.index[1]} are both for {day:%Y-%m-%d}, and "
            f"they differ. {cure}"
        )
    day = counts.index[repeated][0]
    if (~distinct).sum() > 1 and (counts == 1).all(axis=None):
        raise DataError(f"{table.name} has a row a case, not a row a date. Count them by date.")
    notes.append(
        f"{table.name}: the row for {day:%Y-%m-%d} is repeated, and was read once "
        f"({(~distinct).sum():,} left out in all)."
    )
    return counts[distinct]
