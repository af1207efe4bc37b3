"""Read a user's own file into the frame that every method takes."""

import codecs
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from epimodels import _checks
from epimodels.cases.reading import headings, rows, totals
from epimodels.cases.reading.columns import choose_columns, find_heading
from epimodels.cases.reading.dates import MAX_DAYS, parse_dates
from epimodels.cases.reading.files import layouts
from epimodels.cases.reading.numerals import parse_counts
from epimodels.cases.reading.tables import JOHNS_HOPKINS, Table, find_table, listed
from epimodels.errors import DataError, DataWarning
from epimodels.quality.faults import findings
from epimodels.quality.recoveries import Finding, false_zeros

Location = str | os.PathLike[str]

_MOST_WARNINGS = 5  # of one kind, for one column
_WHAT_WAS_DONE = {
    "gap": "It is interpolated in the cumulative count.",
    "not daily": "The days between them are interpolated in the cumulative count.",
    "starts late": "It is left missing, not zero.",
    "fall": "The counts are kept as given.",
    "typo": "The count is kept as given.",
    "backlog": "The count is kept as given.",
}


def read_cases(
    path: Location | Sequence[Location],
    region: str | None = None,
    *,
    columns: Mapping[str, str | None] | None = None,
    dayfirst: bool | None = None,
    cumulative: bool | Mapping[str, bool] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read case counts from CSV, TSV or xlsx files.

    What cannot be read in just one way raises a `DataError` that names the argument to pass.
    What was repaired or looks wrong gives a `DataWarning`. :doc:`/book/reference/reading-files`
    lists the formats, the checks and the limits.

    Parameters
    ----------
    path
        A file; or a list or a folder of files that each give other counts.
    region
        The place to read from a file that holds several. Its provinces are summed.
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
    given = _checked_columns(columns)
    _check_options(region, dayfirst, cumulative, decimal, sheet, encoding)
    notes: list[str] = []
    named = [name for name in given.values() if name is not None]
    tables = [
        find_table(file, layouts(file, encoding, [*named, region or ""]), named, sheet, dayfirst)
        for file in _files(path, notes)
    ]
    for name in named:
        if not any(find_heading(table, name) for table in tables):
            raise DataError(
                f"columns= names {name!r}, but {tables[0].name} has "
                f"{listed([*tables[0].cells], 12)}."
            )

    counts: dict[str, pd.Series] = {}
    for table in tables:
        read = _running_totals(table, region, given, dayfirst, cumulative, decimal, notes)
        for role in read:
            if role in counts:
                raise DataError(
                    f"{table.name} and an earlier file both give {role!r}. Pass only one of them."
                )
            counts[role] = read[role]
    cases = _daily(pd.DataFrame(counts).sort_index(), notes)
    for note in dict.fromkeys(notes):
        warnings.warn(note, DataWarning, stacklevel=2)
    return cases


def _checked_columns(columns: Mapping[str, str | None] | None) -> dict[str, str | None]:
    if columns is None:
        return {}
    if (
        not isinstance(columns, Mapping)
        or not set(columns) <= set(headings.ROLES)
        or not all(isinstance(name, str | None) for name in columns.values())
    ):
        raise ValueError(
            f"columns must map some of {listed(headings.ROLES)} to headings in the file, as in "
            f"{{'confirmed': 'Fälle'}}; got {columns!r}."
        )
    named = [name for name in columns.values() if name is not None]
    if len(set(named)) < len(named):
        raise ValueError(f"columns must name each heading once; got {columns!r}.")
    return dict(columns)


def _check_options(
    region: object,
    dayfirst: object,
    cumulative: object,
    decimal: object,
    sheet: object,
    encoding: str | None,
) -> None:
    for name, value in {"region": region, "sheet": sheet, "encoding": encoding}.items():
        if value is not None and not (isinstance(value, str) and value.strip()):
            raise ValueError(f"{name} must be one name, as text; got {value!r}.")
    _checks.choice("decimal", decimal, [None, ".", ","])
    each = dict(cumulative) if isinstance(cumulative, Mapping) else {"confirmed": cumulative}
    for role in each:
        _checks.choice("A key of cumulative", role, headings.COUNTS[:3])
    for name, value in [("dayfirst", dayfirst), *(("cumulative", x) for x in each.values())]:
        if not isinstance(value, bool | None):
            raise ValueError(f"{name} must be True or False; got {value!r}.")
    try:
        codecs.lookup(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"encoding must be a name such as 'cp1252'; got {encoding!r}.") from None


def _files(path: Location | Sequence[Location], notes: list[str]) -> list[Path]:
    given = [path] if isinstance(path, str | os.PathLike) else path
    if not isinstance(given, Sequence) or not all(isinstance(x, str | os.PathLike) for x in given):
        raise ValueError(
            f"path must be a file, a folder or a list of files; got a {type(path).__name__}."
        )
    files = []
    for each in given:
        if "://" in str(each):
            raise DataError(f"{each} is an address. Download the file, and pass its path.")
        file = Path(each).expanduser()
        if not file.is_dir():
            files.append(file)
            continue
        found = [x for x in sorted(file.iterdir()) if not x.name.startswith((".", "~$"))]
        found = [x for x in found if x.suffix.lower() in (".csv", ".tsv", ".xlsx")]
        series = [x for x in found if x.match(f"{JOHNS_HOPKINS}*_global.csv")]
        if series and (rest := [x.name for x in found if x not in series]):
            notes.append(f"The Johns Hopkins series were read, and not {listed(rest)}.")
        files += series or found
    if not files:
        raise DataError(f"There is no CSV, TSV or xlsx file in {path}.")
    return files


def _running_totals(
    table: Table,
    region: str | None,
    given: dict[str, str | None],
    dayfirst: bool | None,
    cumulative: bool | Mapping[str, bool] | None,
    decimal: str | None,
    notes: list[str],
) -> pd.DataFrame:
    """The counts of one table, by role, on the dates that it has."""
    chosen = choose_columns(table, given, notes)
    cells = rows.data_rows(table, chosen, notes)
    cells, within = rows.region_rows(table, cells, chosen, region, notes)
    roles = {chosen[role]: role for role in headings.COUNTS if role in chosen}
    dates = pd.DatetimeIndex(parse_dates(cells[chosen["date"]], dayfirst, table.where))
    daily = {
        heading: count.role
        for heading in cells
        if (count := headings.as_count(heading))
        and count.cumulative is False
        and heading not in roles
        and count.role in chosen.keys() - given.keys()
    }
    usual = {",": ".", ";": ","}.get(table.delimiter, "")
    counts = parse_counts(cells[[*roles, *daily]], decimal, table.where, usual).set_axis(dates)
    parts = rows.by_place(table, cells, counts, within, notes)
    parts = [totals.with_daily(part.sort_index(), roles, daily) for part in parts]

    together = pd.concat(parts).groupby(level=0).sum(min_count=1)
    is_total = totals.which_are_cumulative(table, together, chosen, cumulative, notes)
    for heading, role in roles.items():
        values = counts[heading].set_axis(cells.index)
        if (fractions := values[values % 1 > 0]).size:
            notes.append(
                f"{table.where} {fractions.index[0]}: {heading!r} holds {fractions.iloc[0]:g}, "
                "which is not a whole number of people. It is kept as given."
            )
        if not is_total.get(role, True) and not _is_unbroken(together[role]):
            notes.append(
                f"{table.name}: {heading!r} holds new counts, so each is taken to include the "
                "days without a count before it."
            )
    result, uneven = totals.add_up(parts, is_total)
    if uneven:
        notes.append(
            f"{table.name}: the places that were summed do not all report on every date. Each "
            "counts as 0 before its first report, and is interpolated between reports."
        )
    return result


def _is_unbroken(series: pd.Series) -> bool:
    dates = series.dropna().index
    return dates.empty or (dates[-1] - dates[0]).days < len(dates)


def _daily(counts: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Check `counts`, and give them a row for every day."""
    # Formulas filled down beyond the last report show 0 in every column.
    lost = counts.apply(lambda column: false_zeros(column.to_numpy()) & (column.name != "active"))
    if len(counts.columns) > 1:
        counts.loc[lost.any(axis=1) & ~counts.any(axis=1)] = float("nan")
    for role in list(counts):
        if counts[role].isna().all():
            notes.append(f"The column of {role} holds no counts, and was left out.")
            del counts[role]
    with_cases = counts.index[counts.any(axis=1)]
    a_month_on = with_cases.size and (with_cases[-1] - with_cases[0]).days >= 28
    if a_month_on and "recovered" in counts and not counts["recovered"].any():
        notes.append(
            "recovered is 0 throughout, so it is left out as not reported. Without it, active "
            "cannot be trusted or worked out."
        )
        del counts["recovered"]
    reported = counts.dropna(how="all")
    if reported.empty:
        raise DataError("The columns of counts are empty. In a workbook, save formulas as values.")
    first, last = reported.index[[0, -1]]
    if (last.date() - first.date()).days >= MAX_DAYS:
        raise DataError(f"The files together span more than the limit of {MAX_DAYS:,} days.")
    if (first, last) != (counts.index[0], counts.index[-1]):
        notes.append(f"Only {first:%Y-%m-%d} to {last:%Y-%m-%d} has counts; the rest is left out.")
    counts = counts.loc[first:last, [role for role in headings.COUNTS if role in counts]]

    unreported = counts.apply(lambda column: false_zeros(column.to_numpy()))
    cleaned = counts.mask(unreported.assign(active=False))
    if "active" in counts and "recovered" in counts:
        cleaned["active"] = counts["active"].mask(unreported["recovered"])
    days = pd.date_range(first, last, name="date")
    cases = cleaned.reindex(days).interpolate(limit_area="inside")
    found = list(findings(cleaned))
    if "active" not in cases and len(cases.columns) == 3:
        cases["active"] = cases["confirmed"] - cases["recovered"] - cases["deaths"]
    notes += _messages(found)
    whole = [role for role in cases if (cases[role] % 1 == 0).all()]
    return cases.astype(dict.fromkeys(whole, "int64")).set_axis(pd.DatetimeIndex(days, freq=None))


def _messages(found: list[Finding]) -> list[str]:
    kinds: dict[tuple[str, str], list[str]] = {}
    for each in found:
        done = _WHAT_WAS_DONE.get(each.check, "")
        if each.check == "stops" and " stops on " in each.message:
            done = "Later values are missing, not zero."
        kinds.setdefault((each.column, each.check), []).append(f"{each.message} {done}".strip())
    for (column, check), messages in kinds.items():
        if (more := len(messages) - _MOST_WARNINGS) > 1:
            messages[_MOST_WARNINGS:] = [f"{column} has {more:,} more of the kind {check!r}."]
    return [message for messages in kinds.values() for message in messages]
