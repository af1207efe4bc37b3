"""Find the time of each row, whether it is a date, part of one, or a day's or week's number."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from epimodels.cases.reading import dates, headings
from epimodels.cases.reading.columns import only
from epimodels.cases.reading.numerals import FORMULA, is_empty, is_number
from epimodels.cases.reading.request import Request, listed
from epimodels.cases.reading.tables import Table
from epimodels.errors import DataError

_YEAR_WEEK = re.compile(r"([12]\d{3})[-/_ ]*(?:w|week|wk|s|se)?[- ]?(\d\d?)", re.I)
_YEAR_MONTH = re.compile(r"[12]\d{3}[-/ ]\w{1,10}|\w{1,10}[-/ ][12]\d{3}")
_NUMBER = re.compile(r"(?:day|week|wk|w|d[ií]a|semana)?\s*(-?\d{1,4})(?:\.0*)?", re.I)
_STARTS = {"start", "starting", "beginning", "begin", "commencing", "from", "inicio", "inizio"}
_ENDS = {"end", "ending", "ended", "fin", "fim", "fine"}
_STAMPS = {"update", "updated", "modified", "created", "checked", "birth"}


def time_column(table: Table, chosen: dict[str, str], request: Request) -> tuple[Table, str]:
    """`table`, with the parts of a date joined if they are apart; and the heading of its times."""
    cells = table.cells
    free = [name for name in cells if name not in chosen.values() and not headings.as_count(name)]
    heading = chosen.get("date") or _full_dates(table, free, request)
    if heading and (_mostly(dates.looks_like_date, cells[heading]) or not headings.units(heading)):
        return table, heading
    parts: dict[str, list[str]] = {}
    for name in [*free, heading] if heading else free:
        timed = headings.date_rank(name) and headings.units(name)
        if name == heading or (timed and _mostly(_is_part, cells[name])):
            unit = headings.units(name)[0]
            parts[unit] = [name] if name == heading else [*parts.get(unit, []), name]
    units = (
        headings.units(heading) if heading else [x for x in ("day", "week", "month") if x in parts]
    )
    if not units:
        raise DataError(
            f"{table.name} has no column of dates among {listed([*cells], 12)}. Name it with "
            "columns={'date': ...}."
        )
    unit = units[0]
    with_month = unit == "day" and "month" in parts
    wanted = ["year"] * (with_month or unit != "day") + ["month"] * with_month + [unit]
    names = {each: only(table, parts[each], "date") for each in wanted if each in parts}
    if len(names) == 1 or not _mostly(lambda x: len(x) < 6 or x.isalpha(), cells[names[unit]]):
        return table, names[unit]
    texts = [cells[name].str.replace(r"\.0*$", "", regex=True) for name in names.values()]
    if "year" not in names:  # a month's name leaves no doubt about the order
        texts[0] = texts[0].map(lambda text: dates.MONTH_NAMES.get(text.lstrip("0"), text))
    joined = texts[0].str.cat(texts[1:], sep="-").str.strip("-").astype(object)
    heading = " ".join(names.values())
    return replace(table, cells=cells.assign(**{heading: joined})), heading


def _full_dates(table: Table, free: list[str], request: Request) -> str | None:
    """The column that is headed "date" or holds dates, if there is one."""
    cells = table.cells
    rank = {name: headings.date_rank(name) for name in free}
    dated = [x for x in free if _mostly(dates.looks_like_date, cells[x], share=0.2)]
    plain = [x for x in free if rank[x] == 3]
    others = [x for x in free if rank[x] == 2 or _mostly(is_partial_date, cells[x])]
    others = [x for x in others if not headings.units(x)]
    whole = [x for x in plain if not _mostly(is_partial_date, cells[x])]
    found = [x for x in plain if x in dated] or whole or dated or plain or others
    # "Last updated" says when the file was made, not when the cases were.
    varying = [name for name in found if cells[name].nunique() > 1]
    if not varying and any(rank[x] and cells[x].nunique() > 1 for x in free if x not in dated):
        others = [name for name in others if cells[name].nunique() > 1]
        return only(table, others, "date") if others else None
    found = varying or found
    found = [x for x in found if not _STAMPS & set(headings.words(x))] or found
    preferred = {"onset"} if request.line_list else _ENDS
    best = [name for name in found if preferred & set(headings.words(name))]
    if len(best) == 1 < len(found):
        request.notes.append(
            f"{table.name}: the dates are those of {best[0]!r}. For another of {listed(found)}, "
            "pass columns={'date': ...}."
        )
        return best[0]
    return only(table, found, "date") if found else None


def _mostly(test: Callable[[str], object], texts: pd.Series, share: float = 0.5) -> bool:
    sample = [text for text in texts.unique()[:30] if not is_empty(text)]
    return bool(sample) and sum(bool(test(text)) for text in sample) >= share * len(sample)


def _is_part(text: str) -> bool:
    is_numbered = is_number(text) or _NUMBER.fullmatch(dates.month_number(text))
    return bool(is_numbered or is_partial_date(text) or text == FORMULA)


def is_partial_date(text: str) -> bool:
    """Whether `text` is like "10 March", "2020-W14" or "March 2020"."""
    is_period = _YEAR_WEEK.fullmatch(text) or dates.looks_like_date(f"1 {text}")
    return not is_number(text) and bool(is_period or dates.lacks_only_the_year(text))


def is_time(texts: pd.Series) -> pd.Series:
    """Which cells of the column of times hold one, rightly written or not."""
    is_full = _mostly(dates.looks_like_date, texts)
    found = [
        text
        for text in texts.unique()
        if dates.looks_like_date(text) or is_number(text) or (not is_full and _is_part(text))
    ]
    return texts.isin([*found, FORMULA])


def read_times(table: Table, texts: pd.Series, request: Request) -> tuple[pd.Series, int]:
    """The last day of each row's period; and that period in days, if the table says 7."""
    heading = str(texts.name)
    column, said = f"{table.name}: {heading!r}", set(headings.words(heading))
    in_weeks = "week" in headings.units(heading) or _mostly(re.compile(r"\d*-?[wW]").match, texts)
    in_weeks &= "day" not in headings.units(heading)
    is_full = _mostly(dates.looks_like_date, texts) or (texts == FORMULA).any()
    if not is_full and in_weeks and _mostly(_YEAR_WEEK.fullmatch, texts):
        read = _numbered_weeks(table, texts, request)
    elif not is_full and _mostly(_NUMBER.fullmatch, texts):
        read = _counted(table, texts, request, in_weeks)
    else:
        if not is_full and _mostly(dates.lacks_only_the_year, texts):
            read = _without_years(table, texts, request)
        elif not is_full and _mostly(_YEAR_MONTH.fullmatch, texts):
            firsts = texts.map(lambda x: f"{x}-1" if x[:4].isdigit() else f"1-{x}")
            read = dates.parse_dates(firsts, True, table.where) + pd.offsets.MonthEnd()
            request.notes.append(f"{column} was read as months, each dated by its last day.")
        else:
            read = dates.parse_dates(texts, request.dayfirst, table.where, table.layout.from_1904)
            if request.start is not None:
                request.notes.append(f"{column} holds full dates, so start= was not used.")
        steps = np.diff(np.unique(read)) / np.timedelta64(7, "D")
        is_weekly = (steps % 1 == 0).all()
        starts = said & _STARTS or headings.words(heading) in (("week", "of"), ("w", "c"))
        if starts and (steps.min(initial=1) > 0.8 if in_weeks else is_weekly and steps.size):
            read = read + pd.Timedelta(days=6)
            request.notes.append(f"{column} starts each week, so its counts are dated 6 days on.")
        elif in_weeks and not said & _ENDS:
            request.notes.append(
                f"{column} was taken to end each week. If it starts them, head it 'week starting'."
            )
        in_weeks = bool(is_weekly and (in_weeks or starts))
    dates.refuse_strays(read, texts, table.where, any_order=request.line_list)
    return read, 7 if in_weeks else 1


def _matches(table: Table, texts: pd.Series, pattern: re.Pattern[str]) -> pd.DataFrame:
    """The numbers that `pattern` finds in each of `texts`."""
    found = texts.str.extract(f"^(?:{pattern.pattern})$", flags=re.I)
    _refuse_unlike(table, texts, found[0].notna())
    return found.astype(int)


def _refuse_unlike(table: Table, texts: pd.Series, is_alike: pd.Series) -> None:
    for line, text in texts[~is_alike.to_numpy(bool)].head(1).items():
        raise DataError(f"{table.where} {line}: {text[:60]!r} is not written like the other times.")


def _start(table: Table, texts: pd.Series, request: Request, what: str) -> pd.Timestamp:
    if request.start is None:
        raise DataError(
            f"{table.name}: {texts.name!r} holds {what}. Give the date of the first row "
            f"({texts.iloc[0]!r}), as in start='2020-04-30'."
        )
    return request.start


def _counted(table: Table, texts: pd.Series, request: Request, in_weeks: bool) -> pd.Series:
    """Dates for the numbers of days or weeks."""
    if headings.units(str(texts.name))[:1] in (["month"], ["year"]):
        raise DataError(f"{table.name}: {texts.name!r} is not a date. Write it as in 2020-04-30.")
    unit = "week" if in_weeks else "day"
    start = _start(table, texts, request, f"{unit} numbers")
    numbers = _matches(table, texts, _NUMBER)[0]
    if in_weeks and 0 < numbers.min() <= numbers.max() <= 53:
        year = max(52, numbers.max())
        numbers = numbers + year * _new_years(numbers, year)
    elif numbers.max() <= 31 and numbers.iloc[0] > numbers.min() and not request.line_list:
        steps = numbers.diff()
        if (steps < -20).any() and (steps > 0).any():
            raise DataError(f"{table.name}: {texts.name!r} starts again. Add a column of months.")
    days = (numbers - numbers.iloc[0]) * (7 if in_weeks else 1)
    if days.abs().max() >= min(dates.MAX_DAYS, (2261 - start.year) * 365):
        raise DataError(f"{table.name}: {texts.name!r} runs beyond the limits of the calendar.")
    if in_weeks:
        request.notes.append(
            f"{table.name}: start= was taken as the last day of the first row's week."
        )
    return start + pd.to_timedelta(days, "D")


def _new_years(positions: pd.Series, length: int) -> pd.Series:
    """How many years after the first row each lies, given only its position in the year."""
    if positions.is_monotonic_increasing or positions.is_monotonic_decreasing:
        return positions * 0
    # The outbreak began after the longest stretch of the year that has no row.
    distinct = np.unique(positions)
    gaps = np.diff(distinct, prepend=distinct[-1] - length)
    began = distinct[gaps.argmax()] if gaps.max() > length / 12 else positions.iloc[0]
    turned = (positions < began).astype(int)
    return turned - turned.iloc[0]


def _without_years(table: Table, texts: pd.Series, request: Request) -> pd.Series:
    start = _start(table, texts, request, "dates with no year")
    _refuse_unlike(table, texts, texts.isin([*filter(dates.lacks_only_the_year, texts.unique())]))
    dayfirst, first = request.dayfirst, headings.words(texts.iloc[0])
    if dayfirst is None and start.day != start.month:
        dayfirst = first[0].lstrip("0") == str(start.day)
    in_leap_year = dates.parse_dates(texts + " 2000", dayfirst, table.where)
    if f"{in_leap_year.iloc[0]:%m-%d}" != f"{start:%m-%d}":
        raise DataError(
            f"{table.where} {texts.index[0]}: the first row is for {texts.iloc[0]!r}, but start= "
            f"is {start:%Y-%m-%d}. It must be that row's date."
        )
    years = start.year + _new_years(in_leap_year.dt.day_of_year, 366)
    full = years.astype(str).astype(object) + in_leap_year.dt.strftime("-%m-%d").astype(object)
    return dates.parse_dates(full, None, table.where)


def _numbered_weeks(table: Table, texts: pd.Series, request: Request) -> pd.Series:
    """The last day of each week that is given by its year and number."""
    pairs = list(_matches(table, texts, _YEAR_WEEK).itertuples(index=False, name=None))
    # Week 1 is the one that holds 4 January. A week starts on Monday (1) or Sunday (7).
    systems = {"ISO weeks, Monday to Sunday": 1, "MMWR weeks, Sunday to Saturday": 7}
    for name in list(systems)[:: -1 if "mmwr" in str(texts.name).casefold() else 1]:
        ends = {(year, week): _week_end(year, week, systems[name]) for year, week in set(pairs)}
        if all(ends.values()):
            break
    else:
        k = next(k for k, pair in enumerate(pairs) if not ends[pair])
        raise DataError(f"{table.where} {texts.index[k]}: there is no week {texts.iloc[k]!r}.")
    read = pd.Series(pd.to_datetime([str(ends[pair]) for pair in pairs]), texts.index)
    if request.start is not None:
        read = read + (request.start - read.iloc[0])
        name = "weeks of which the first row's ends on start="
    request.notes.append(
        f"{table.name}: {texts.name!r} was read as {name}, each dated by its last day: "
        f"{texts.iloc[0]!r} is {read.iloc[0]:%Y-%m-%d}."
        + " For another numbering, give that day with start=."
        * (request.start is None)
    )
    return read


def _week_end(year: int, week: int, first_weekday: int) -> date | None:
    fourth = date(year, 1, 4)
    end = fourth + timedelta(7 * week - 1 - (fourth.isoweekday() - first_weekday) % 7)
    return end if (end - timedelta(3)).year == year and 1678 <= year <= 2260 else None
