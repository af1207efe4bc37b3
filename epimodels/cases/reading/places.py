"""Add up places that appear, end, split or change name, and count nobody twice."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epimodels.cases.reading import headings
from epimodels.cases.reading.dates import looks_like_date
from epimodels.cases.reading.numerals import is_label, is_number
from epimodels.cases.reading.request import listed
from epimodels.cases.reading.rows import keys, place_columns
from epimodels.cases.reading.table import Table
from epimodels.errors import DataError

_UNASSIGNED = {"unknown", "unassigned"}  # whose cases move to other places in time
_MOST_OF = 0.9  # a count that moves to another name may be revised a little on the way
_LATE = 3  # reports by which a place can be late at the end of the table
_LONG_GAP = 14  # reports
_NEAR_THE_SUM = (
    "read as the whole, as they are a little above the sum of the others. If they are a part, "
    "give them a name of their own."
)
_NOT_THE_SUM = (
    "added to the others, as they are not the sum of them. If they stand for the whole region, "
    "delete the others."
)


def name_places(table: Table, counts: pd.DataFrame) -> pd.DataFrame:
    """`counts`, which has the rows of `table`, by place and date, without sums of other rows."""
    cells, levels, days = table.cells, place_columns(table), counts.index.to_numpy()
    names = pd.DataFrame({x: keys(cells[x]).to_numpy() for x in levels}, range(len(cells)))
    rest = [x for x in cells if x not in (*levels, *counts) and not headings.date_rank(x)]
    for heading in rest if table.request.total else ():
        if is_label(cells[heading]) and not looks_like_date(cells[heading].iloc[0]):
            split = names.assign(**{heading: keys(cells[heading]).to_numpy()})
            before, after = (x.assign(**{"": days}).duplicated().sum() for x in (names, split))
            names = split if after < before else names
    varying = [x for x in names if names[x].nunique() > 1]
    for heading in [x for x in varying if x not in levels][len(varying) == 1 :]:
        groups = listed(cells[heading].unique())
        table.note(f"total=True also added up the groups in {heading!r}: {groups}.")
    place, keep = np.full(len(cells), "", object), np.ones(len(cells), bool)
    if varying and counts.index.is_unique:
        table.note(f"the rows come from several values of {varying[0]!r}.")
    elif varying:
        codes = names.groupby(varying, sort=False).ngroup()
        firsts = cells[varying[::-1]].to_numpy()[~codes.duplicated().to_numpy()]
        labels = pd.Series([", ".join(filter(None, row)) for row in firsts], dtype=object)
        labels += labels.groupby(labels).cumcount().map(lambda k: f" ({k + 1})" if k else "")
        place = labels.to_numpy()[codes]
        keep = _without_sums(table, names, counts)
        size = counts[counts.count().idxmax()][keep]
        keep[keep] = _without_a_named_sum(table, place[keep], size)
    counts = counts.set_axis(pd.MultiIndex.from_arrays([place, days], names=["place", "date"]))
    return _without_repeats(table.rows(keep), counts[keep])


def _without_sums(table: Table, names: pd.DataFrame, counts: pd.DataFrame) -> NDArray[np.bool_]:
    """Which rows to keep: on a day when a place has a row for its whole, not those of its parts."""
    days, counts = counts.index.to_numpy(), counts.reset_index(drop=True)
    size, has_counts = counts[counts.count().idxmax()], counts.notna().any(axis=1)
    keep = pd.Series(True, names.index)
    for k, level in reversed(list(enumerate(names))):
        texts = table.cells[level].reset_index(drop=True)
        parent = names.assign(**{"": 0}).groupby(["", *names.columns[:k]]).ngroup()
        said = texts.isin([x for x in texts.unique() if headings.is_total(x)])
        is_bare = names.iloc[:, :k].eq(names[level], axis=0).any(axis=1) | (names[level] == "")
        if (names[level][said].groupby([parent[said], days[said]]).nunique() > 1).any():
            sums = listed(texts[said].unique())
            raise table.error(f"{sums} are all sums of other rows. Choose one with region=.")
        for is_sure, marked in ((True, said), (False, is_bare & ~said)):
            if not marked.any():
                continue
            own, rest = (
                size.where(keep & rows).groupby([parent, days]).transform("sum", min_count=1)
                for rows in (marked, ~marked)
            )
            shared = own.notna() & rest.notna()
            excess, gap, parts = (
                each.where(shared).groupby(parent).transform("sum")
                for each in (own - rest, (own - rest).abs(), rest)
            )
            is_sum = is_sure | (gap < 0.02 * parts)
            # Always a little above its parts: a whole, with cases that no part has been given.
            is_near = (excess == gap) & (gap < 0.1 * parts) & (not table.was_wide)
            has_whole = (marked & keep & has_counts).groupby([parent, days]).transform("any")
            keep &= marked | ~(has_whole & (is_sum | is_near))
            # Johns Hopkins leaves the mainland blank.
            doubtful = shared & marked & ~is_sum & ((texts != "") | (not table.was_wide))
            for row in np.flatnonzero(doubtful)[:1]:
                done = _NEAR_THE_SUM if is_near[row] else _NOT_THE_SUM
                table.note(f"the rows whose {level!r} is {texts[row]!r} were {done}")
    return keep.to_numpy(copy=True)


def _without_a_named_sum(table: Table, place: np.ndarray, size: pd.Series) -> NDArray[np.bool_]:
    """Which rows to keep, if the largest place is the sum of the rest, as a nation of states."""
    largest = size.groupby(place).max().fillna(0).idxmax()
    mine = place == largest
    own = size[mine].groupby(level=0).sum()
    beside = ~mine & size.index.isin(own.index)
    if headings.words(largest) == ("world",):
        return ~beside
    parts = size[beside].groupby(level=0)
    gap = own.sub(parts.sum(), fill_value=0).abs().sum()
    if len(set(place[beside & (size > 0)])) < 2 or not gap < 0.01 * own.sum():
        return np.ones_like(mine)
    # Places in fixed proportions, such as 1 : 2 : 3, can add up by chance.
    shares = (parts.max() / own).round(3).dropna()
    is_sum = shares.nunique() >= 5 and gap < 0.002 * own.sum()
    done = "so it was read in place of them" if is_sum else "and was added to them"
    cure = "If it stands for them all, choose it with region=."
    table.note(f"{largest!r} equals the sum of the other places, {done}. {cure}")
    return ~(beside & is_sum)


def _without_repeats(table: Table, counts: pd.DataFrame) -> pd.DataFrame:
    """`counts` with one row for each place and date."""
    if counts.index.has_duplicates and len(counts.index.unique("place")) > 1:
        # Publishers leave a row of zeros behind when they merge two spellings of a place.
        has_people = counts.any(axis=1)
        is_spare = (~has_people & has_people.groupby(level=[0, 1]).transform("any")).to_numpy()
        for place, day in counts.index[is_spare][:1]:
            table.note(
                f"{place!r} has a second row for {day:%Y-%m-%d} with only zeros, which was left "
                f"out ({is_spare.sum():,} in all)."
            )
        table, counts = table.rows(~is_spare), counts[~is_spare]
    if counts.index.is_unique:
        return counts
    are_new = all(headings.says_cumulative(x) is False for x in counts)
    if table.request.total and (are_new or table.request.cumulative is False):
        table.note("total=True added up the rows that share a date.")
        return counts.groupby(level=["place", "date"]).sum(min_count=1)
    # Rows that agree in their counts may still be two groups of people.
    distinct = ~table.cells.assign(**{"": counts.index.codes[1]}).duplicated().to_numpy()
    clashes = counts.index[distinct].duplicated()
    # Counts that only mark each row, or number the rows.
    are_marks = (counts.max() <= 1) | (counts.diff().iloc[1:] == 1).all()
    if (~distinct).sum() + clashes.sum() > 1 and are_marks.all() and counts.iloc[:, 0].all():
        raise DataError(f"{table.name} has a row a case, not a row a date. Pass line_list=True.")
    for clash in counts.index[distinct][clashes][:1]:
        rows = table.cells[counts.index.isin([clash])].drop(columns=counts.columns)
        raise DataError(
            f"{table.name}, {table.line_word}s {rows.index[0]} and {rows.index[1]} are both for "
            f"{clash[1]:%Y-%m-%d}, and they differ. {_how_to_part(rows, table.request.total)}"
        )
    _, day = counts.index[counts.index.duplicated(keep=False)][0]
    table.note(
        f"the row for {day:%Y-%m-%d} is repeated, and was read once ({(~distinct).sum():,} left "
        "out in all)."
    )
    return counts[distinct]


def _how_to_part(rows: pd.DataFrame, total: bool) -> str:
    """The cure for `rows`, given without their counts, that have one place and date."""
    apart = [name for name in rows if rows[name].nunique() > 1]
    labels = [x for x in apart if not any(map(is_number, rows[x])) and not headings.date_rank(x)]
    cure = "Keep one row for each date."
    if labels and all(map(headings.as_count, rows[labels[0]])):
        return f"Give each of {listed(rows[labels[0]].unique())} a column of its own."
    if total:
        return f"{cure} If the counts are new cases, cumulative=False lets total=True add them up."
    if labels:
        return (
            f"The column {labels[0]!r} tells them apart ({listed(rows[labels[0]].unique())}): "
            "choose one with region=. If they are separate groups of cases, total=True adds "
            "them up."
        )
    if codes := [x for x in apart if headings.says(x, ["id", "code", "fips"])]:
        cure += (
            f" If {codes[0]!r} is a place, name it with columns={{'region': ...}}, "
            "and pass region= or total=True."
        )
    return cure


def add_up(table: Table, stocks: pd.DataFrame) -> pd.DataFrame:
    """Sum running totals and active cases over places.

    A day's sum is that of the day's rows, and of the places that only missed their report.
    """
    if len(stocks.index.unique("place")) == 1 or stocks.isna().all(axis=None):
        return stocks.groupby(level="date").sum(min_count=1)
    size = stocks.max(axis=1).unstack("place").dropna(how="all").dropna(how="all", axis=1)
    if len(size) > 1 and (size.count() == 1).all() and (size.count(axis=1) > 1).any():
        raise DataError(
            f"{table.name} has one row a place, on differing dates, so it is no series in time. "
            "Join the reports of several days, with a column for each report's date."
        )
    is_gone = size.isna() & ~_missed(table, size)
    sums, absent = {}, table.request.absent
    for role in stocks:
        given = stocks[role].unstack("place").reindex_like(size)
        filled = given.ffill() if absent else given.interpolate("time", limit_area="inside")
        filled = filled.mask(filled.isna() & size.isna(), given.ffill())
        # A place is listed from its first case. A column that it stops filling has no sum.
        filled = filled.mask(is_gone | given.ffill().isna(), 0)
        sums[role] = filled.sum(axis=1, skipna=False).where(given.notna().any(axis=1))
        if (given.isna() & size.notna())[sums[role].notna()].any(axis=None):
            table.note(
                "not all the places that were summed give every count on every date. Each counts "
                "as 0 before its first report, and is interpolated between them."
            )
    return pd.DataFrame(sums)


def _missed(table: Table, size: pd.DataFrame) -> NDArray[np.bool_]:
    """Where a place has no row, and yet its people are in no other place's row."""
    values, is_there = size.fillna(0).to_numpy(), size.notna().to_numpy()
    steps = np.diff(values, axis=0, prepend=0, append=values[-1:])
    rises = steps.clip(0) * np.pad(is_there[1:] & is_there[:-1], ((1, 1), (0, 0)))
    falls, sums = -steps.clip(max=0), values.sum(axis=1)
    missed, ended = np.zeros_like(is_there), []
    for day in 1 + np.flatnonzero((is_there[:-1] & ~is_there[1:]).any(axis=1)):
        # Counts that could have come from the places that left: new names, and sudden rises,
        # of which uneven growth hides a part.
        taken_in = values[day, ~is_there[day - 1] & ~missed[day - 1]].sum()
        taken_in += 1.5 * (rises[day] - np.maximum(rises[day - 1], rises[day + 1])).clip(0).sum()
        left = np.flatnonzero(is_there[day - 1] & ~is_there[day])
        returns = day + np.vstack([is_there[day:, left], np.ones_like(left, bool)]).argmax(axis=0)
        for back, k in sorted(zip(returns, left, strict=True), reverse=True):
            last, is_final = values[day - 1, k], back == len(size)
            # When it returns, what stood in for it goes or shrinks.
            is_given_back = is_final or (
                falls[back, is_there[back] | ~is_there[day - 1]].sum()
                >= min(last, values[back, k]) / 2
            )
            if taken_in >= _MOST_OF * last and is_given_back:
                taken_in -= _MOST_OF * last
            elif table.request.absent:
                missed[day:back, k] = True
            elif headings.says(size.columns[k], _UNASSIGNED):
                continue
            elif is_final and back - day > _LATE:
                ended.append(size.columns[k])
                if min(last, sums[day - 1] - sums[day]) > 0.1 * sums.max():
                    raise table.error(
                        f"{ended[-1]!r} has no row after {size.index[day - 1]:%Y-%m-%d}, and no "
                        f"other place takes over its count of {last:,.0f}. If it had no more "
                        "cases, pass absent='zero'. If not, delete its rows, or all the later ones."
                    )
            elif is_final or back - day <= _LONG_GAP or sums[day] < sums[day - 1]:
                missed[day:back, k] = True
    if missed.any() and not table.request.absent:
        day, k = np.argwhere(missed)[0]
        table.note(
            f"the places that were summed do not all report on every date: {size.columns[k]!r} "
            f"misses {size.index[day]:%Y-%m-%d} ({missed.sum():,} missed in all). Each is "
            "interpolated between reports, or keeps its last count."
        )
    if ended:
        cure = "If they only had no more cases, pass absent='zero'."
        table.note(f"the rows of {listed(ended)} end early, and later sums leave them out. {cure}")
    return missed
