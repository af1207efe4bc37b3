"""Pick the rows that hold data, and of them the rows of one region."""

import pandas as pd

from epimodels.cases.reading import headings
from epimodels.cases.reading.numerals import is_empty, is_label, is_number
from epimodels.cases.reading.request import Request, listed
from epimodels.cases.reading.tables import Table, is_alike, place_key, refuse_several
from epimodels.cases.reading.times import is_time
from epimodels.cases.regions import find_region
from epimodels.errors import DataError


def data_rows(table: Table, chosen: dict[str, str], notes: list[str]) -> pd.DataFrame:
    """The cells without totals, subheadings and footnotes."""
    cells, dates = table.cells, table.cells[chosen["date"]]
    # Only a row without a date can go, so a mistyped date is left to be refused.
    keep = is_time(dates).to_numpy(copy=True)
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
        if headings.is_total(dates.iloc[k] or next(filter(None, row), "total")):
            continue
        if has_counts and (not k > last >= 0 or any(map(str.isdigit, dates.iloc[k]))):
            keep[k] = True
            break
        # pandas writes the name of the index on a row of its own, under two rows of headings.
        if has_counts or (k < last and (k > 0 or headings.date_rank(dates.iloc[k]) < 3)):
            left_out.append(cells.index[k])
    if left_out:
        notes.append(
            f"{table.where} {left_out[0]} has no date, and was left out ({len(left_out):,} in all)."
        )
    if not keep.any():
        raise DataError(f"{table.name} has no row with a date and a count.")
    return cells[keep]


def dated_cases(table: Table, texts: pd.Series, for_all: bool, notes: list[str]) -> pd.Series:
    """The cells of a line list's column `texts` that are meant as dates.

    `for_all` says whether every case should have one, as of onset but not of death.
    """
    has_digits = [text for text in texts.unique() if any(map(str.isdigit, text))]
    keep = texts.isin(has_digits) | is_time(texts)
    if not keep.any():
        raise DataError(f"{table.name}: {texts.name!r} must hold dates, and has none.")
    if (undated := texts.index[~keep & (for_all | ~texts.map(is_empty))]).size:
        notes.append(
            f"{table.name}: {undated.size:,} of {len(texts):,} rows have no {texts.name!r}, and "
            f"are not counted by it. The first is {table.where.split()[-1]} {undated[0]}."
        )
    return texts[keep]


def place_columns(cells: pd.DataFrame, chosen: dict[str, str]) -> list[str]:
    """The columns that name places, the largest first."""
    places = [
        x for x in headings.places(cells) if x == chosen.get("region") or x not in chosen.values()
    ]
    return [chosen["region"], *places] if chosen.get("region", "") not in ("", *places) else places


def keys(texts: pd.Series) -> pd.Series:
    """`texts` without the differences between spellings of one name."""
    return texts.map({x: "" if is_empty(x) and x != "NA" else place_key(x) for x in texts.unique()})


def region_rows(
    table: Table, cells: pd.DataFrame, chosen: dict[str, str], request: Request
) -> pd.DataFrame:
    """The rows of the region that was asked for, as in "Italy" or "Lake, Avalon"."""
    region, places = request.region, place_columns(cells, chosen)
    if region is None:
        for place in () if request.total or request.line_list else places:
            refuse_several(table, cells[place])
        return cells
    if headings.as_count(region):  # rows for "deaths" would be read as confirmed cases
        raise DataError(f"region must name a place. Give {region!r} a column of its own.")

    others = [name for name in cells if name not in (*places, *chosen.values())]
    parts = [part.strip() for part in region.split(",")]
    is_code = any(map(str.isdigit, parts))
    others = [x for x in others if is_label(cells[x]) or (is_code and not headings.resembles(x))]
    others = [x for x in others if not headings.date_rank(x)]
    columns = places + others
    for names in ([region], parts, [f"Mainland {region}"]):
        first = [chosen["region"]] if "region" in chosen else columns
        if found := _match(cells, names, first, columns):
            break
    else:
        if not places and cells[chosen["date"]].is_unique and not request.line_list:
            request.notes.append(
                f"{table.name} has no column of regions, so region={region!r} was not used."
            )
            return cells
        if not columns:
            raise DataError(
                f"{table.name} has no column of regions. Name one with columns={{'region': ...}}."
            )
        known = {name for column in places or others for name in cells[column].unique() if name}
        for part in parts if len(parts) > 1 else [region]:
            find_region(part, known, table.name)
        raise DataError(f"{table.name} has no region {region!r}. Put the smaller place first.")

    mine, column = found
    _name_the_alike(table, cells[column], cells[chosen["date"]], mine, names[0], request)
    at = places.index(column) if column in places else 0
    for larger in reversed(places[:at]):
        homes = keys(cells.loc[mine, larger]).replace("", None)
        by_day = homes.groupby(cells.loc[mine, chosen["date"]].to_numpy()).nunique()
        if (by_day > 1).any() or (request.line_list and homes.nunique() > 1):
            names = [f"{region}, {name}" for name in cells.loc[mine, larger].unique() if name]
            raise DataError(
                f"{table.name} has more than one {region!r}. Choose among {listed(names)} with "
                "region=."
            )
    for smaller in places[at + 1 :] if column in places and "region" not in chosen else ():
        for _, row in cells[~mine & (keys(cells[smaller]) == place_key(region))][:1].iterrows():
            within = f"{region}, {row[column]}"
            cure = f"region={within!r}" if row[column] else f"columns={{'region': {smaller!r}}}"
            request.notes.append(
                f"{table.name}: {region!r} was read as a {column!r}. It is also a {smaller!r}, "
                f"which {cure} would choose."
            )
    if column in places[:1] and (blank := cells.index[cells[column] == ""]).size:
        request.notes.append(
            f"{table.where} {blank[0]}: rows with no {column!r} were left out "
            f"({blank.size:,} in all)."
        )
    return cells[mine]


def _name_the_alike(
    table: Table, names: pd.Series, days: pd.Series, mine: pd.Series, name: str, request: Request
) -> None:
    """Note where the rows that are `mine` may not be all that the user meant by the region."""
    key, asked = place_key(name), place_key(str(request.region))
    if key == f"mainland{asked}":
        request.notes.append(f"{table.name} has no {request.region!r}, so {name!r} was read.")
    for other in names[~mine].unique():
        if place_key(other) == key or not is_alike(place_key(other), key):
            continue
        # Two places with similar names report on the same days. Two names of one place do not.
        if place_key(other) == f"mainland{key}" or not days[names == other].isin(days[mine]).any():
            request.notes.append(
                f"{table.name} also has rows for {other!r}, which were not read. If that is "
                f"{name!r} under another name, give them one name."
            )


def _match(
    cells: pd.DataFrame, names: list[str], first: list[str], columns: list[str]
) -> tuple[pd.Series, str] | None:
    """The rows that have each of `names` in a column of its own, and the column of the first."""
    mine, used = pd.Series(True, cells.index), []
    for k, name in reversed(list(enumerate(names))):
        for column in [x for x in (columns if k else first) if x not in used]:
            key = place_key(name)
            spellings = [x for x in cells[column].unique() if x and place_key(x) == key]
            if (found := mine.to_numpy() & cells[column].isin(spellings)).any():
                mine = found
                used.append(column)
                break
        else:
            return None
    return mine, used[-1]
