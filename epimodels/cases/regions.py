"""The names of countries: one name each in the book, and the other spellings that people use."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cache

from epimodels.errors import DataError

# Where the book's name is not pycountry's, and the spellings that pycountry lacks. A three-letter
# code ties a row to its country.
_OTHER_SPELLINGS = {
    "Brazil": ["Brasil"],
    "British Virgin Islands": ["VGB"],
    "Brunei": ["BRN"],
    "Cabo Verde": ["Cape Verde"],
    "Côte d'Ivoire": ["Ivory Coast"],
    "Democratic Republic of the Congo": [
        "COD",
        "Congo (Kinshasa)",
        "Democratic Republic of Congo",
        "DR Congo",
        "DRC",
    ],
    "Eswatini": ["Swaziland"],
    "Holy See": ["VAT", "Vatican", "Vatican City"],
    "Hong Kong": ["China, Hong Kong SAR"],
    "Italy": ["Italia"],
    "Kosovo": ["Kosovo[1]"],
    "Macao": ["China, Macao SAR", "Macau"],
    "Micronesia": ["FSM", "Micronesia (Fed. States of)"],
    "Myanmar": ["Burma"],
    "Netherlands": ["Holland"],
    "North Korea": ["Dem. People's Republic of Korea", "Korea, North"],
    "North Macedonia": ["Macedonia"],
    "Palestine": [
        "PSE",
        "West Bank and Gaza",
        "occupied Palestinian territory, including east Jerusalem",
    ],
    "Republic of the Congo": ["Congo (Brazzaville)"],
    "Russia": ["RUS"],
    "South Korea": ["Korea, South", "Republic of Korea", "Korea", "S. Korea"],
    "Spain": ["España"],
    "Taiwan": ["China, Taiwan Province of China"],
    "Timor-Leste": ["East Timor", "Timor"],
    "Turkey": ["TUR", "Türkiye"],
    "United Arab Emirates": ["UAE"],
    "United Kingdom": ["UK", "Great Britain", "Britain"],
    "United States": ["US"],
    "World": ["Global", "Worldwide"],
}


def _plain(name: str) -> str:
    """`name` without case, accents, punctuation or a leading article."""
    letters = unicodedata.normalize("NFKD", name.casefold().replace("&", "and"))
    letters = re.sub(r"^\s*st\b\.?", "saint", re.sub(r"^\s*the\s", "", letters))
    return "".join(letter for letter in letters if letter.isalnum())


@cache
def _book_names() -> dict[str, str]:
    """The book's name for each plain spelling and three-letter code of a country."""
    import pycountry

    ours = {_plain(x): name for name, others in _OTHER_SPELLINGS.items() for x in (name, *others)}
    names: dict[str, str] = {}
    for country in pycountry.countries:
        fields = ("common_name", "name", "official_name", "alpha_3")
        spellings = [getattr(country, field) for field in fields if hasattr(country, field)]
        keys = [_plain(spelling) for spelling in spellings]
        names |= dict.fromkeys(keys, next((ours[key] for key in keys if key in ours), spellings[0]))
    return names | ours


def _with_two_letter_code(code: str, places: list[str]) -> str:
    """The country that `code` stands for if most `places` are countries, and else `code`.

    Among other places two letters mean something else: DE is Delaware, and GE is not the state of
    Georgia.
    """
    import pycountry

    country = pycountry.countries.get(alpha_2=code.strip())
    countries = sum(_plain(place) in _book_names() for place in places)
    return country.alpha_3 if country and countries > len(places) / 2 else code


def book_name(name: str) -> str:
    """The book's spelling of a source's name for a country."""
    return _book_names().get(_plain(name), name)


def region_key(name: str) -> str:
    """What all the spellings of one place have in common."""
    return _plain(book_name(name))


def find_region(wanted: str, available: Iterable[str], source: str) -> str:
    """The name in `available` that `wanted` means; else an error with the nearest names."""
    if not isinstance(wanted, str):
        raise DataError(f"region must be one name, such as 'Italy'; got {wanted!r}.")
    names = sorted(available)
    if wanted in names:
        return wanted
    by_key = {region_key(name): name for name in names}
    by_key |= {
        spelling: by_key[_plain(name)]
        for spelling, name in _book_names().items()
        if _plain(name) in by_key
    }
    for spelling in (wanted, _with_two_letter_code(wanted, names)):
        if _plain(spelling) in by_key:
            return by_key[_plain(spelling)]
    # Any three letters are close to some code.
    words = [key for key, name in by_key.items() if len(key) > 3 or key == _plain(name)]
    nearest = get_close_matches(_plain(wanted), words, n=3, cutoff=0.7)
    suggestions = dict.fromkeys(repr(by_key[key]) for key in nearest)
    cure = (
        f"Did you mean {' or '.join(suggestions)}?"
        if suggestions
        else f"It has {len(names)}, such as {', '.join(map(repr, names[:5]))}."
    )
    raise DataError(f"There is no region {wanted!r} in {source}. {cure}")
