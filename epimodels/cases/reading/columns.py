"""Decide which columns of a table hold the counts, and name those that are passed over."""

import pandas as pd

from epimodels.cases.reading import headings
from epimodels.cases.reading.numerals import FORMULA, NO_VALUE, is_empty, is_label, is_number
from epimodels.cases.reading.request import Request, listed
from epimodels.cases.reading.tables import Table
from epimodels.errors import DataError


def find_heading(table: Table, name: str) -> str | None:
    """The heading that the user means by `name`."""
    if name in table.cells:
        return name
    alike = [heading for heading in table.cells if headings.words(heading) == headings.words(name)]
    return alike[0] if len(alike) == 1 else None


def named_columns(table: Table, request: Request) -> dict[str, str]:
    """The user's own choices of heading, by role, that `table` has."""
    found = {role: name and find_heading(table, name) for role, name in request.columns.items()}
    return {role: heading for role, heading in found.items() if heading}


def own_columns(table: Table, region: str | None) -> dict[str, headings.Count]:
    """The counts in columns that bear the name of `region`, as "Cases_Guinea" does."""
    name, found = " ".join(headings.words(region or "")), {}
    for heading in [x for x in table.cells if name and not headings.as_count(x)]:
        text = f" {' '.join(headings.words(heading))} "
        if f" {name} " in text and (count := headings.as_count(text.replace(f" {name} ", " "))):
            found[heading] = count
    return found


def choose_counts(table: Table, request: Request) -> tuple[dict[str, str], dict[str, str]]:
    """The heading for each role; and the roles of the columns of new counts beside them."""
    chosen = named_columns(table, request)
    counts = own_columns(table, request.region) or {
        heading: count for heading in table.cells if (count := headings.as_count(heading))
    }
    counts = {heading: count for heading, count in counts.items() if heading not in chosen.values()}
    _settle_infected(table, counts, set(request.columns))
    for heading, count in list(counts.items()):
        has_rival = any(x != heading and other.role == count.role for x, other in counts.items())
        if has_rival and headings.WEEKLY & set(headings.words(heading)):
            del counts[heading]
        elif has_rival and table.layout.sheet and (table.cells[heading] == FORMULA).any():
            request.notes.append(f"{table.name}: {heading!r} was not read, as a cell {NO_VALUE}")
            del counts[heading]
    for role in headings.COUNTS:
        # A running total survives a lost row, so it is preferred to daily counts.
        for cumulative in () if role in request.columns else (True, None, False):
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
        request.notes.append(f"{table.name}: {heading!r} seems to be a ratio, and not a count.")
    daily = {
        heading: count.role
        for heading, count in counts.items()
        if count.cumulative is False
        and heading not in chosen.values()
        and count.role in chosen.keys() - request.columns.keys()
    }
    return chosen, daily


def only(table: Table, found: list[str], role: str) -> str:
    """The one heading in `found`, or the first if all hold the same."""
    if not all(table.cells[name].equals(table.cells[found[0]]) for name in found[1:]):
        raise DataError(
            f"{table.name}: each of {listed(found)} could be {role!r}. Choose with "
            f"columns={{{role!r}: ...}}."
        )
    return found[0]


def _settle_infected(table: Table, counts: dict[str, headings.Count], named: set[str]) -> None:
    """Mend `counts` where "infected" or "positive" might mean active cases, not all cases."""
    confirmed = [name for name, count in counts.items() if count.role == "confirmed"]
    vague = [name for name in confirmed if headings.INFECTED & set(headings.words(name))]
    has_other = "confirmed" in named or len(vague) < len(confirmed)
    has_recovered = "recovered" in named or any(c.role == "recovered" for c in counts.values())
    has_active = "active" in named or any(c.role == "active" for c in counts.values())
    for name in vague:
        words = set(headings.words(name))
        if words == {"totale", "positivi"} and has_other:  # as the Protezione Civile uses it
            counts[name] = headings.Count("active", None)
        elif has_other:
            del counts[name]
        elif not has_active and (
            words == {"totale", "positivi"} or (has_recovered and counts[name].cumulative is None)
        ):
            raise DataError(
                f"{table.name}: {name!r} could count all cases so far, or those still ill. "
                f"Pass columns={{'confirmed': {name!r}}} or columns={{'active': {name!r}}}."
            )


def name_the_unread(
    table: Table, cells: pd.DataFrame, chosen: dict[str, str], request: Request
) -> None:
    """Note the columns of `cells` that look like counts and were not chosen."""
    lacking = [role for role in headings.COUNTS[:3] if role not in {*chosen, *request.columns}]
    own, unread = own_columns(table, request.region), []
    for heading, texts in cells.drop(columns=list(set(chosen.values()))).items():
        count, is_vague = headings.as_count(heading), headings.INFECTED & {*headings.words(heading)}
        is_settled = count and (count.cumulative is False or not is_vague)
        if is_settled or headings.is_derived(heading) or headings.place_level(heading) is not None:
            continue
        if is_label(texts) or all(map(is_empty, texts.unique())) or heading in own:
            continue
        if headings.resembles(heading):
            # Beside "Cases_Guinea", "Cases_Liberia" is just another place.
            if (
                not own
                or f" {request.region} ".casefold() in f" {' '.join(headings.words(heading))} "
            ):
                unread.append(heading)
        elif lacking and not headings.is_another_thing(heading) and _is_tally(texts):
            unread.append(heading)
    if unread:
        lack = f" The frame has no {' and no '.join(lacking)}." * bool(lacking)
        request.notes.append(
            f"{table.name}: these look like counts, and were not read: {listed(unread, 20)}.{lack} "
            "If one counts the same people as the columns that were read, name it in columns=."
        )
    subjects = headings.subjects(table.name)
    guessed = (chosen.keys() - request.columns.keys()) & set(headings.COUNTS)
    if guessed == {"confirmed"} and len(subjects) == 1 and subjects[0] in lacking:
        request.notes.append(
            f"{table.name}: {chosen['confirmed']!r} was read as confirmed cases, though the "
            f"file's name speaks of {subjects[0]}. Say which it is with columns=."
        )


def _is_tally(texts: pd.Series) -> bool:
    """Whether `texts` are whole numbers that change, and do not just number the rows."""
    sample = [text for text in texts.unique()[:200] if not is_empty(text)]
    values = pd.to_numeric(pd.Series(sample, dtype=object), errors="coerce")
    grouped = values.isna().all() or any(text[-4:-3] in (".", ",") for text in sample)
    is_whole = all(map(is_number, sample)) if grouped else not (values % 1 > 0).any()
    is_serial = len(sample) > 2 and texts.is_unique and (values.diff()[1:].abs() == 1).all()
    return len(sample) > 1 and is_whole and not is_serial
