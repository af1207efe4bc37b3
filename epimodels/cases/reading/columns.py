"""Decide which columns of a table hold the dates and the counts."""

from collections.abc import Mapping

from epimodels.cases.reading import headings
from epimodels.cases.reading.dates import looks_like_date
from epimodels.cases.reading.tables import Table, listed
from epimodels.errors import DataError


def choose_columns(
    table: Table, given: Mapping[str, str | None], notes: list[str]
) -> dict[str, str]:
    """The heading for each role that `table` fills; `given` holds the user's own choices."""
    chosen = {
        role: heading
        for role, name in given.items()
        if name is not None and (heading := find_heading(table, name))
    }
    free = [heading for heading in table.cells if heading not in chosen.values()]
    counts = {heading: count for heading in free if (count := headings.as_count(heading))}
    _settle_infected(table, counts, {*chosen, *given})
    for role in headings.COUNTS:
        if role in given:
            continue
        # A running total survives a lost row, so it is preferred to daily counts.
        for cumulative in (True, None, False):
            if found := [name for name, count in counts.items() if count == (role, cumulative)]:
                chosen[role] = _only(table, found, role)
                break
    if not chosen.keys() & set(headings.COUNTS):
        raise DataError(
            f"{table.name} has no known column of counts among {listed([*table.cells], 12)}. "
            "It needs a header, and a row a date. Name the columns with columns={'date': ..., "
            "'confirmed': ...}."
        )
    if "date" not in chosen:
        chosen["date"] = _date_column(table, [name for name in free if name not in counts])
    for role in set(headings.COUNTS) - chosen.keys() - given.keys():
        if near := [x for x in free if x not in chosen.values() and _might_be(x, role)]:
            notes.append(
                f"{table.name}: {listed(near)} was not read. If it counts {role}, pass "
                f"columns={{{role!r}: {near[0]!r}}}."
            )
    return chosen


def find_heading(table: Table, name: str) -> str | None:
    """The heading that the user means by `name`."""
    if name in table.cells:
        return name
    alike = [heading for heading in table.cells if headings.words(heading) == headings.words(name)]
    return alike[0] if len(alike) == 1 else None


def _might_be(heading: str, role: str) -> bool:
    count = headings.as_count(heading)
    return headings.resembles(heading, role) and (count is None or count.role == role)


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


def _date_column(table: Table, free: list[str]) -> str:
    dated = [name for name in free if any(map(looks_like_date, table.cells[name].iloc[:20]))]
    named = [name for name in free if headings.date_rank(name)]
    if not dated and not named:
        raise DataError(
            f"{table.name} has no column of dates among {listed([*table.cells], 12)}. Name it "
            "with columns={'date': ...}."
        )
    plain = [name for name in named if headings.date_rank(name) == 3]
    candidates = [name for name in plain if name in dated] or plain or dated or named
    # "Last updated" says when the file was made, not when the cases were.
    varying = [name for name in candidates if table.cells[name].nunique() > 1]
    return _only(
        table, varying or [name for name in named if name not in dated] or candidates, "date"
    )


def _only(table: Table, found: list[str], role: str) -> str:
    if not all(table.cells[name].equals(table.cells[found[0]]) for name in found[1:]):
        raise DataError(
            f"{table.name}: each of {listed(found)} could be {role!r}. Choose with "
            f"columns={{{role!r}: {found[0]!r}}}."
        )
    return found[0]
