"""Text that any output stream can take."""

import sys
import unicodedata

_SIGNS = {"−": "-", "≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "→": "->", "∞": "infinity"}


def printable(text: str) -> str:
    """`text`, with what stdout cannot encode spelt out: Windows pipes and files have no β."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return "".join(
        character if character.encode(encoding, "ignore") else _spelt(character)
        for character in text
    )


def _spelt(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and " LETTER " in name:
        letter = name.split()[-1].lower().replace("lamda", "lambda")
        return letter.capitalize() if character.isupper() else letter
    # This turns a subscript into its digit, and parts an accent from its letter.
    plain = "".join(_SIGNS.get(part, part) for part in unicodedata.normalize("NFKD", character))
    power = "^" if name.startswith("SUPERSCRIPT") else ""
    return power + plain.encode("ascii", "backslashreplace").decode()
