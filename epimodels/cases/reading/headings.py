"""What a column's heading means, in English, Spanish, Portuguese or Italian."""

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from epimodels._checks import COUNTS

ROLES = ("date", "region", *COUNTS)


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


CONFIRMED = _set("confirmed confirmados confirmado confirmadas confermati")
# Used for all cases by some publishers and for active cases by others.
INFECTED = _set("infected infectados infetados infetti positive positives positivos positivi")
# "Recovered cases" counts recoveries, so the words for cases come last.
_SUBJECTS = {
    "deaths": _set(
        "deaths death dead died deceased fatalities muertes muertos fallecidos fallecimientos "
        "defunciones decesos obitos mortes mortos falecidos deceduti decessi morti"
    ),
    "recovered": _set(
        "recovered recoveries cured discharged recuperados recuperaciones curados altas guariti "
        "dimessi"
    ),
    "active": _set("active current currently activos ativos attivi attualmente attuali"),
    "confirmed": _set("cases case infections casos contagios contagiados casi contagi contagiati")
    | CONFIRMED
    | INFECTED,
}
_DAILY = _set(
    "new daily day today incident nuevos nuevas diarios diarias dia novos novas nuovi giornalieri "
    "giorno"
)
_TOTAL = _set("total totals tot totales totais totale totali")
_CUMULATIVE = _set(
    "cumulative cumulated accumulated cum cumul acumulados acumuladas acumulado acum cumulativi "
    "cumulati"
)
_FILLER = _set(
    "number num no n nr of count counts reported covid 19 coronavirus people persons patients per "
    "numero de di dei del por al personas pessoas persone notificados reportados"
)
_KNOWN = _FILLER.union(_DAILY, _TOTAL, _CUMULATIVE, *_SUBJECTS.values())
_DATE = _set("date dates datetime timestamp fecha data")
_PERIOD = _set("day dia giorno time week semana settimana month")
# From the largest kind of place to the smallest.
_PLACES = (
    _set("continent continente"),
    _set("country countries nation location entity pais paese nazione stato"),
    _set("region regiao regione ccaa comunidad"),
    _set("state estado uf province provincia departamento canton"),
    _set("county district distrito admin area place"),
    _set("city town municipality municipio ciudad cidade comuna comune citta"),
)
_SUMS = _TOTAL | _set("subtotal overall")
_ALL = _set("all sum suma somma todos todas tutti tutte")
_PLURAL_PLACES = _set("areas regions states provinces counties districts countries cities ages")
_PLACE_FILLER = _set("name nombre nome denominazione and territories territory of de 2 autonoma")


class Count(NamedTuple):
    role: str
    cumulative: bool | None  # None if the heading does not say


@lru_cache(maxsize=4096)
def words(heading: str) -> tuple[str, ...]:
    """The words of `heading`, without case or accents."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", heading) if c not in "\xad\ufeff")
    letters = "".join(c for c in letters if not unicodedata.combining(c))
    found = re.findall(r"[^\W\d_]+|\d+|%", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", letters).casefold())
    return tuple(part for word in found for part in _unglued(word))


def _unglued(word: str) -> tuple[str, ...]:
    """Split "newcases", which is "NewCases" once its case is lost."""
    if word not in _KNOWN:
        for k in range(3, min(len(word), 16) - 2):
            if word[:k] in _KNOWN and word[k:] in _KNOWN:
                return word[:k], word[k:]
    return (word,)


def says_cumulative(heading: str) -> bool | None:
    """Whether `heading` calls its counts running totals or new ones; None if it does neither."""
    found = set(words(heading))
    if found & _CUMULATIVE:
        return True
    # "Total new cases" are new.
    return False if found & _DAILY else True if found & _TOTAL else None


def subjects(heading: str) -> list[str]:
    """The counts that `heading` mentions, whatever else it says."""
    return [role for role, names in _SUBJECTS.items() if names & set(words(heading))]


def as_count(heading: str) -> Count | None:
    """The count that `heading` names. One unknown word, as in "cases per million", gives None."""
    mentioned = subjects(heading)
    if not mentioned or not set(words(heading)) <= _KNOWN:
        return None
    count = Count(mentioned[0], says_cumulative(heading))
    # Neither "recovered deaths" nor a change in active cases is a count that we read.
    return None if set(mentioned[1:]) - {"confirmed"} or count == ("active", False) else count


def resembles(heading: str, role: str) -> bool:
    """Whether `heading` mentions the count `role`, perhaps misspelt."""
    return any(get_close_matches(word, _SUBJECTS[role], 1, 0.82) for word in words(heading))


def date_rank(heading: str) -> int:
    """3 for "date", 2 for "date of report", 1 for "day" or "week", and otherwise 0."""
    found = set(words(heading))
    if found & _DATE:
        return 3 if found <= _DATE else 2
    return int(bool(found & _PERIOD) and not as_count(heading))


def place_level(heading: str) -> int | None:
    """How small a kind of place `heading` names, from 0 for a continent; None if it names none."""
    found = set(words(heading))
    if not found <= _PLACE_FILLER.union(*_PLACES):
        return None
    return next((level for level, names in enumerate(_PLACES) if found & names), None)


def is_total(label: str) -> bool:
    """Whether `label` marks a row that adds up other rows, as "Grand total" and "All areas" do."""
    found = words(label)
    if not found or found[0] in _SUMS or found[-1] in _SUMS:
        return bool(found)
    return found[0] in _ALL and set(found[1:]) <= _PLURAL_PLACES
