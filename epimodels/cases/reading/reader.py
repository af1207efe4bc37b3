"""Read a user's own file into the frame that every method takes."""

import os
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from typing import IO, Any, TypeAlias

import pandas as pd

from epimodels.cases.reading import headings, rows
from epimodels.cases.reading.columns import (
    choose_counts,
    find_heading,
    name_the_unread,
    named_columns,
    own_columns,
)
from epimodels.cases.reading.files import sources
from epimodels.cases.reading.frames import daily_frame
from epimodels.cases.reading.numerals import is_empty, is_label, parse_counts
from epimodels.cases.reading.places import name_places
from epimodels.cases.reading.request import Request, listed
from epimodels.cases.reading.shapes import reshape
from epimodels.cases.reading.tables import Table, find_table
from epimodels.cases.reading.times import read_times, time_column
from epimodels.cases.reading.totals import running_totals
from epimodels.errors import DataError, DataWarning

Source: TypeAlias = str | os.PathLike[str] | IO[Any] | pd.DataFrame


def read_cases(
    path: Source | Sequence[Source],
    region: str | None = None,
    *,
    columns: Mapping[str, str | None] | None = None,
    dayfirst: bool | None = None,
    cumulative: bool | Mapping[str, bool] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    start: str | date | None = None,
    line_list: bool = False,
    absent: str | None = None,
    total: bool = False,
) -> pd.DataFrame:
    """Read case counts from CSV, TSV or xlsx files, or from a DataFrame.

    What cannot be read in just one way raises a `DataError` that names the argument to pass.
    What was repaired or looks wrong gives a `DataWarning`. :doc:`/book/reference/reading-files`
    lists the formats, the checks and the limits.

    Parameters
    ----------
    path
        A file, perhaps packed as ``.gz`` or ``.zip``, an open file or a DataFrame; or a list or a
        folder of them that each give other counts.
    region
        The place to read from a file that holds several. Its provinces are summed. Where a name
        is shared, add the larger place, as in ``"Lake, Ohio"``.
    columns
        The heading of any of ``date``, ``region``, ``confirmed``, ``recovered``, ``deaths`` and
        ``active``, as in ``{"confirmed": "Fälle"}``. ``None`` leaves a count out.
    dayfirst
        Whether 01/04/2020 is 1 April.
    cumulative
        Whether the counts are running totals; or, for each, as in ``{"deaths": False}``.
    decimal
        The decimal mark, ``"."`` or ``","``. The other then separates thousands.
    sheet
        The name of a workbook's sheet.
    encoding
        The encoding of a text file, such as ``"cp1251"``.
    start
        The date of the first row, as in ``"2020-04-30"``, for a table with day numbers, week
        numbers or dates with no year. For a week, give its last day.
    line_list
        Whether each row is one case. ``columns`` may then name the columns that hold the dates of
        ``deaths`` and of ``recovered``.
    absent
        ``"zero"`` if a day with no row had no case. By default such days are interpolated.
    total
        Whether to add up all the places in the file, or all the groups within `region`.

    Returns
    -------
    DataFrame
        A row a day, as from `load_cases`. A count that the file does not give is absent.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "mine.csv")
    ...     _ = file.write_text("Fecha;Casos nuevos\\n30/04/2020;950\\n01/05/2020;1.020\\n")
    ...     read_cases(file)["confirmed"].to_list()
    [950, 1970]
    """
    request = Request(
        region=region,
        columns={} if columns is None else columns,
        dayfirst=dayfirst,
        cumulative=cumulative,
        decimal=decimal,
        sheet=sheet,
        encoding=encoding,
        start=start,
        line_list=line_list,
        absent=absent,
        total=total,
    )
    tables = [reshape(find_table(layouts, request), request) for layouts in sources(path, request)]
    for name in request.named:
        if not any(find_heading(table, name) for table in tables):
            raise DataError(
                f"columns= names {name!r}, but {tables[0].name} has "
                f"{listed([*tables[0].cells], 12)}."
            )

    counts: dict[str, pd.Series] = {}
    for table in tables:
        read = _from_line_list(table, request) if line_list else _from_counts(table, request)
        for role in read:
            if role in counts:
                raise DataError(
                    f"{table.name} and an earlier file both give {role!r}. Pass only one of them, "
                    "or join their rows in one DataFrame."
                )
            counts[role] = read[role]
    cases = daily_frame(pd.DataFrame(counts).sort_index(), request.notes)
    for note in dict.fromkeys(request.notes):
        warnings.warn(note, DataWarning, stacklevel=2)
    return cases


def _from_counts(table: Table, request: Request) -> pd.DataFrame:
    """The running totals of a table of counts, by role, on the dates that it has."""
    chosen, daily = choose_counts(table, request)
    table, heading = time_column(table, chosen, request)
    chosen["date"] = heading
    every_row = rows.data_rows(table, chosen, request.notes)
    cells = every_row
    if rows.place_columns(cells, chosen) or not own_columns(table, request.region):
        cells = rows.region_rows(table, every_row, chosen, request)
    name_the_unread(table, cells, chosen, request)
    dates, period = _times(table, every_row[heading], cells[heading], request)

    read = [chosen[role] for role in headings.COUNTS if role in chosen]
    usual = {",": ".", ";": ","}.get(table.layout.delimiter, "")
    counts = parse_counts(cells[[*read, *daily]], request.decimal, table.where, usual)
    for name in read:
        for line, value in counts.loc[counts[name] % 1 > 0, name][:1].items():
            request.notes.append(
                f"{table.where} {line}: {name!r} holds {value:g}, which is not a whole number of "
                "people. It is kept as given."
            )
    counts = name_places(table, cells, counts.set_axis(pd.DatetimeIndex(dates)), chosen, request)
    return running_totals(table, counts, chosen, daily, period, request)


def _from_line_list(table: Table, request: Request) -> pd.DataFrame:
    """The running totals of a table with a row a case."""
    chosen = named_columns(table, request)
    if "active" in chosen or {"date", "confirmed"} <= chosen.keys():
        raise ValueError(
            "With line_list=True, columns names columns of dates, for 'date', 'deaths' and "
            f"'recovered'; got {request.columns!r}."
        )
    if "confirmed" in chosen:
        chosen["date"] = chosen.pop("confirmed")
    table, chosen["date"] = time_column(table, chosen, request)
    cells = rows.region_rows(table, table.cells, chosen, request)
    events = {"confirmed": chosen["date"]} | {x: chosen[x] for x in headings.COUNTS if x in chosen}
    new = {}
    for role, heading in events.items():
        if role != "confirmed" and request.start is not None:
            raise DataError(f"{table.name}: {heading!r} needs full dates, and no start=.")
        texts = rows.dated_cases(table, cells[heading], role == "confirmed", request.notes)
        dates, period = _times(table, table.cells[heading], texts, request)
        new[role] = dates.value_counts()
    unread = [x for x in cells if x not in chosen.values() and not is_label(cells[x])]
    unread = [x for x in unread if headings.as_count(x) and not cells[x].isin(["1"]).all()]
    said = {x: " ".join([x, *cells[x].unique()[:10]]) for x in cells if x not in chosen.values()}
    outcomes = [x for x in said if {"deaths", "recovered"} & set(headings.subjects(said[x]))]
    if unread := list(dict.fromkeys(unread + outcomes * (len(events) == 1))):
        request.notes.append(
            f"{table.name}: each row was counted as one case, and {listed(unread)} was not read. "
            "A column that holds only dates of death can be named with columns={'deaths': ...}."
        )
    if repeats := cells.duplicated().sum() * any({"id"} & set(headings.words(x)) for x in cells):
        request.notes.append(f"{table.name}: {repeats:,} rows repeat others, and were counted too.")
    counts = pd.DataFrame(new).sort_index().asfreq(f"{period}D")
    return counts.fillna(0).astype(float).cumsum()


def _times(
    table: Table, every_row: pd.Series, texts: pd.Series, request: Request
) -> tuple[pd.Series, int]:
    """The dates of `texts`, which are some of `every_row`, and the days that each stands for."""
    if request.start is None:
        return read_times(table, texts, request)
    # start= is the date of the file's first row, whatever its region.
    first = every_row[~every_row.map(is_empty)].iloc[:1]
    dates, period = read_times(table, pd.concat([first, texts]), request)
    return dates.iloc[1:], period
