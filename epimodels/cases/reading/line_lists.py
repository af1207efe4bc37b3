"""Count the cases of a table that has a row for each."""

from dataclasses import replace

import pandas as pd

from epimodels.cases.reading import headings
from epimodels.cases.reading.columns import named_columns
from epimodels.cases.reading.numerals import is_empty, is_label
from epimodels.cases.reading.request import listed
from epimodels.cases.reading.rows import region_rows
from epimodels.cases.reading.table import Table
from epimodels.cases.reading.times import choose_times, is_time, read_times


def count_cases(table: Table) -> pd.DataFrame:
    """The running totals of a line list, by role."""
    chosen = named_columns(table)
    if "active" in chosen or {"date", "confirmed"} <= chosen.keys():
        raise ValueError(
            "With line_list=True, columns names columns of dates, for 'date', 'deaths' and "
            f"'recovered'; got {table.request.columns!r}."
        )
    if "confirmed" in chosen:
        chosen["date"] = chosen.pop("confirmed")
    whole = choose_times(replace(table, chosen=chosen))
    table, new = region_rows(whole), {}
    for role, heading in ({"confirmed": table.chosen["date"]} | table.counts).items():
        if role != "confirmed" and table.request.start is not None:
            raise table.error(f"{heading!r} needs full dates, and no start=.")
        dates, period = read_times(whole, _dated(table, heading, for_all=role == "confirmed"))
        new[role] = dates.value_counts()
    _name_what_was_not_read(table)
    counts = pd.DataFrame(new).sort_index().asfreq(f"{period}D")
    return counts.fillna(0).astype(float).cumsum()


def _dated(table: Table, heading: str, for_all: bool) -> pd.Series:
    """The cells under `heading` that are meant as dates.

    `for_all` says whether every case should have one, as of onset but not of death.
    """
    texts = table.cells[heading]
    has_digits = [text for text in texts.unique() if any(map(str.isdigit, text))]
    keep = texts.isin(has_digits) | is_time(texts)
    if not keep.any():
        raise table.error(f"{heading!r} must hold dates, and has none.")
    if (undated := texts.index[~keep & (for_all | ~texts.map(is_empty))]).size:
        table.note(
            f"{undated.size:,} of {len(texts):,} rows have no {heading!r}, and are not counted by "
            f"it. The first is {table.line_word} {undated[0]}."
        )
    return texts[keep]


def _name_what_was_not_read(table: Table) -> None:
    cells = table.cells
    unread = [x for x in table.unchosen if headings.as_count(x) and not is_label(cells[x])]
    unread = [x for x in unread if not cells[x].isin(["1"]).all()]
    for heading in () if table.counts else table.unchosen:
        said = headings.subjects(" ".join([heading, *cells[heading].unique()[:10]]))
        if {"deaths", "recovered"} & set(said) and heading not in unread:
            unread.append(heading)
    if unread:
        table.note(
            f"each row was counted as one case, and {listed(unread)} was not read. A column that "
            "holds only dates of death can be named with columns={'deaths': ...}."
        )
    if any(headings.says(x, ["id"]) for x in cells) and (repeats := cells.duplicated().sum()):
        table.note(f"rows that repeat others were counted too ({repeats:,} in all).")
