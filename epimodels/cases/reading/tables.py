"""Find the table in a file, and give it a row a date."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from epimodels.cases.reading import headings
from epimodels.cases.reading.dates import looks_like_date, parse_dates
from epimodels.cases.reading.files import Layout
from epimodels.cases.reading.numerals import is_number
from epimodels.errors import DataError

JOHNS_HOPKINS = "time_series_covid19_"
_TITLE_LINES = 100
_NOTES = ("#", "*", "source", "note", "fuente", "fonte", "nota")


@dataclass(frozen=True)
class Table:
    name: str
    cells: pd.DataFrame  # text, indexed by line, under distinct headings
    delimiter: str
    was_wide: bool = False

    @property
    def where(self) -> str:
        """What precedes the number of a line in a message."""
        return f"{self.name}, {'line' if self.delimiter else 'row'}"


def find_table(
    path: Path, layouts: list[Layout], named: list[str], sheet: str | None, dayfirst: bool | None
) -> Table:
    """The table of `path`. `named` holds the headings that the user mentioned."""
    if sheet is not None:
        titles = [layout.sheet for layout in layouts if layout.sheet]
        layouts = [layout for layout in layouts if layout.sheet == sheet]
        if not layouts:
            raise DataError(f"{path.name} has no sheet {sheet!r}. It has {listed(titles)}.")
    found = [(*_header(layout, named), layout) for layout in layouts]
    full = [layout.sheet for score, _, layout in found if layout.sheet and score[0]]
    if len(full) > 1:
        raise DataError(f"{path.name} has tables in {listed(full)}. Choose one with sheet=.")
    _, line, layout = max(found, key=lambda each: each[0])
    table = _read(path.name, layout, line)
    dates = [heading for heading in table.cells if looks_like_date(heading)]
    if len(dates) < 2:
        return table
    return _lengthen(table, pd.Series(dates, [line] * len(dates)), dayfirst)


def listed(names: Sequence[str], most: int = 8) -> str:
    """`names` for a message."""
    shown = ", ".join(repr(name[:60]) for name in names[:most]) or "none"
    return shown + f" and {len(names) - most:,} more" * (len(names) > most)


def _header(layout: Layout, named: list[str]) -> tuple[tuple[bool, int, int], int]:
    """How much the likeliest header looks like one, and its line."""
    best, best_line = (False, -1, 0), 0
    mentioned = {headings.words(name) for name in named}
    try:
        for line, row in islice(layout.rows(), _TITLE_LINES):
            cells = [cell.strip() for cell in row if cell.strip()][:50]
            names = [cell for cell in cells if len(cell) < 100 and not is_number(cell)]
            dates = sum(map(looks_like_date, names))
            counts = sum(
                bool(headings.as_count(x)) or headings.words(x) in mentioned for x in names
            )
            dated = any(map(headings.date_rank, names))
            if dates and len(names) < len(cells) and best[1] > 1:
                break  # a row of data
            wide = dates >= 2 and dates >= len(cells) - 12 and len(names) == len(cells)
            if wide and best[0]:
                break
            is_header = wide or (len(cells) > 1 and bool(counts) and (dated or counts > 1))
            score = (is_header, dates if wide else counts + dated, len(names) - dates * (not wide))
            if cells and score > best:
                best, best_line = score, line
    except DataError:
        pass  # a wrong delimiter; with the right one, the error comes again
    return best, best_line


def _read(name: str, layout: Layout, header_line: int) -> Table:
    table = Table(name, pd.DataFrame(), layout.delimiter)
    rows = (each for each in layout.rows() if each[0] >= header_line)
    header = [" ".join(cell.split()) for cell in next(rows, (0, []))[1]]
    width = max((k + 1 for k, heading in enumerate(header) if heading), default=0)
    header = header[:width]
    lines, cells = [], []
    usual_length = 0
    for line, raw in rows:
        row = list(map(sys.intern, map(str.strip, raw)))  # repeated text is stored once
        if not any(row) or row[:width] == header:
            continue
        if row[0].casefold().startswith(_NOTES) and not any(map(looks_like_date, row)):
            continue
        usual_length = usual_length or max(width, len(row))
        # Cells beyond the last heading betray a count split at its thousands separator.
        longer = len(row) > usual_length and any(len(x) == 3 and x.isdigit() for x in row)
        if layout.delimiter and (any(row[width:]) or (longer and layout.delimiter == ",")):
            raise DataError(
                f"{table.where} {line} has {len(row)} cells, but the header on line {header_line} "
                f"has {width}. Give each column a heading, and put quotation marks round any cell "
                f"that holds {layout.delimiter!r}."
            )
        lines.append(line)
        cells += row[:width] + [""] * (width - len(row))
    if not lines or not width:
        raise DataError(f"{name} has no rows of data under a header.")
    seen: dict[str, int] = {}
    for k, heading in enumerate(header):
        if heading in seen and (headings.as_count(heading) or looks_like_date(heading)):
            raise DataError(
                f"{table.where} {header_line}: two columns are called {heading!r}. Rename one."
            )
        if not heading or seen.setdefault(heading, k) != k:
            header[k] = f"column {k + 1}"
    grid = np.array(cells, dtype=object).reshape(-1, width)
    return replace(table, cells=pd.DataFrame(grid, lines, header, dtype=object))


def _lengthen(table: Table, dates: pd.Series, dayfirst: bool | None) -> Table:
    """Turn a table with a column a date into one with a row a date."""
    days = parse_dates(dates, dayfirst, table.where).dt.strftime("%Y-%m-%d").to_numpy(object)
    labels, counts = table.cells.drop(columns=list(dates)), table.cells[list(dates)]
    for heading in labels:
        if labels[heading].is_unique and any(map(headings.as_count, labels[heading])):
            turned = counts.set_axis(labels[heading].to_list()).T.assign(date=days)
            return replace(table, cells=turned.set_axis(dates.index))

    stem = table.name.rpartition(".")[0] or table.name
    subjects = headings.subjects(stem)
    if not subjects or set(subjects[1:]) - {"confirmed"}:
        raise DataError(
            f"{table.name} has a column a date, and nothing says what it counts. Put one of "
            f"{listed(headings.COUNTS)} in the file's name."
        )
    cumulative = stem.startswith(JOHNS_HOPKINS) or headings.says_cumulative(stem)
    heading = {True: "total ", False: "new ", None: ""}[cumulative] + subjects[0]
    places = [name for name in labels if headings.place_level(name) is not None]
    cells = labels[places or labels.columns[:1]].iloc[np.repeat(range(len(labels)), len(days))]
    values = {"date": np.tile(days, len(labels)), heading: counts.to_numpy().ravel()}
    columns = {name: pd.Series(each, cells.index, object) for name, each in values.items()}
    return replace(table, cells=cells.assign(**columns), was_wide=True)
