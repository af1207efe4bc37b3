"""Decide which columns of a table hold the counts, and name those that are passed over."""

from dataclasses import replace

import pandas as pd

from epimodels.cases.reading import headings
from epimodels.cases.reading.numerals import FORMULA, NO_VALUE, is_label, is_number, sample
from epimodels.cases.reading.request import listed
from epimodels.cases.reading.table import Table
from epimodels.errors import DataError


def find_heading(table: Table, name: str) -> str | None:
    """The heading that the user means by `name`."""
    if name in table.cells:
        return name
    alike = [heading for heading in table.cells if headings.words(heading) == headings.words(name)]
    return alike[0] if len(alike) == 1 else None


def named_columns(table: Table) -> dict[str, str]:
    """The user's own choices of heading, by role, that `table` has."""
    found = {role: x and find_heading(table, x) for role, x in table.request.columns.items()}
    return {role: heading for role, heading in found.items() if heading}


def own_columns(table: Table) -> dict[str, headings.Count]:
    """The counts in columns that bear the region's name, as "Cases_Guinea" does."""
    name, found = " ".join(headings.words(table.request.region or "")), {}
    for heading in [x for x in table.cells if name and not headings.as_count(x)]:
        text = f" {' '.join(headings.words(heading))} "
        if f" {name} " in text and (count := headings.as_count(text.replace(f" {name} ", " "))):
            found[heading] = count
    return found


def choose_counts(table: Table) -> tuple[Table, dict[str, str]]:
    """`table` with a heading for each count; and the roles of the new counts beside them."""
    chosen, named = named_columns(table), table.request.columns.keys()
    counts = own_columns(table) or {
        heading: count for heading in table.cells if (count := headings.as_count(heading))
    }
    counts = {heading: count for heading, count in counts.items() if heading not in chosen.values()}
    _settle_infected(table, counts, set(named))
    for heading, count in list(counts.items()):
        has_rival = any(x != heading and other.role == count.role for x, other in counts.items())
        if has_rival and headings.says(heading, headings.WEEKLY):
            del counts[heading]
        elif has_rival and table.sheet and (table.cells[heading] == FORMULA).any():
            table.note(f"{heading!r} was not read, as a cell {NO_VALUE}")
            del counts[heading]
    for role in headings.COUNTS:
        # A running total survives a lost row, so it is preferred to daily counts.
        for cumulative in () if role in named else (True, None, False):
            if found := [name for name, count in counts.items() if count == (role, cumulative)]:
                chosen[role] = only(table, found, role)
                break
    if not chosen.keys() & set(headings.COUNTS):
        raise DataError(
            f"{table.name} has no known column of counts among {listed([*table.cells], 12)}. "
            "If a row is one case, pass line_list=True. If a row is a date, name the columns "
            "with columns={'date': ..., 'confirmed': ...}. Ratios and percentages will not do."
        )
    for heading in filter(headings.is_derived, chosen.values()):
        table.note(f"{heading!r} seems to be a ratio, and not a count.")
    daily = {
        heading: count.role
        for heading, count in counts.items()
        if count.cumulative is False
        and heading not in chosen.values()
        and count.role in chosen.keys() - named
    }
    return replace(table, chosen=chosen), daily


def only(table: Table, found: list[str], role: str) -> str:
    """The one heading in `found`, or the first if all hold the same."""
    if not all(table.cells[name].equals(table.cells[found[0]]) for name in found[1:]):
        cure = f"Choose with columns={{{role!r}: ...}}."
        raise table.error(f"each of {listed(found)} could be {role!r}. {cure}")
    return found[0]


def _settle_infected(table: Table, counts: dict[str, headings.Count], named: set[str]) -> None:
    """Mend `counts` where "infected" or "positive" might mean active cases, not all cases."""
    confirmed = [name for name, count in counts.items() if count.role == "confirmed"]
    vague = [name for name in confirmed if headings.says(name, headings.INFECTED)]
    has_other = "confirmed" in named or len(vague) < len(confirmed)
    roles = named | {count.role for count in counts.values()}
    for name in vague:
        is_italian = set(headings.words(name)) == {"totale", "positivi"}
        if is_italian and has_other:  # as the Protezione Civile uses it
            counts[name] = headings.Count("active", None)
        elif has_other:
            del counts[name]
        elif "active" not in roles and (
            is_italian or ("recovered" in roles and counts[name].cumulative is None)
        ):
            raise table.error(
                f"{name!r} could count all cases so far, or those still ill. "
                f"Pass columns={{'confirmed': {name!r}}} or columns={{'active': {name!r}}}."
            )


def name_the_unread(table: Table) -> None:
    """Note the columns that look like counts and were not chosen."""
    named, region = table.request.columns.keys(), headings.words(table.request.region or "")
    lacking = [role for role in headings.COUNTS[:3] if role not in {*table.chosen, *named}]
    own, unread = own_columns(table), []
    for heading, texts in table.cells[table.unchosen].items():
        count, is_vague = headings.as_count(heading), headings.says(heading, headings.INFECTED)
        is_settled = count and (count.cumulative is False or not is_vague)
        if is_settled or headings.is_derived(heading) or headings.place_level(heading) is not None:
            continue
        if is_label(texts) or not sample(texts, len(texts)) or heading in own:
            continue
        if headings.resembles(heading):
            # Beside "Cases_Guinea", "Cases_Liberia" is just another place.
            if not own or set(region) <= set(headings.words(heading)):
                unread.append(heading)
        elif lacking and not headings.is_another_thing(heading) and _is_tally(texts):
            unread.append(heading)
    if unread:
        lack = f" The frame has no {' and no '.join(lacking)}." * bool(lacking)
        table.note(
            f"these look like counts, and were not read: {listed(unread, 20)}.{lack} If one counts "
            "the same people as the columns that were read, name it in columns=."
        )
    subjects, guessed = headings.subjects(table.name), table.counts.keys() - named
    if guessed == {"confirmed"} and len(subjects) == 1 and subjects[0] in lacking:
        table.note(
            f"{table.chosen['confirmed']!r} was read as confirmed cases, though the file's name "
            f"speaks of {subjects[0]}. Say which it is with columns=."
        )


def _is_tally(texts: pd.Series) -> bool:
    """Whether `texts` are whole numbers that change, and do not just number the rows."""
    first = sample(texts, 200)
    values = pd.to_numeric(pd.Series(first, dtype=object), errors="coerce")
    grouped = values.isna().all() or any(text[-4:-3] in (".", ",") for text in first)
    is_whole = all(map(is_number, first)) if grouped else not (values % 1 > 0).any()
    is_serial = len(first) > 2 and texts.is_unique and (values.diff()[1:].abs() == 1).all()
    return len(first) > 1 and is_whole and not is_serial
