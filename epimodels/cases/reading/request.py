"""What the user asked for, checked; and the notes that will become warnings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from epimodels import _checks
from epimodels.cases.reading import headings


@dataclass
class Request:
    """The arguments of `read_cases`."""

    region: str | None
    columns: Mapping[str, str | None]
    dayfirst: bool | None
    cumulative: bool | Mapping[str, bool] | None
    decimal: str | None
    sheet: str | None
    encoding: str | None
    start: Any
    line_list: bool
    absent: str | None
    total: bool
    notes: list[str] = field(default_factory=list)

    @property
    def named(self) -> list[str]:
        """The headings that the user mentioned."""
        return [name for name in self.columns.values() if name is not None]

    def __post_init__(self) -> None:
        if (
            not isinstance(self.columns, Mapping)
            or not set(self.columns) <= set(headings.ROLES)
            or not all(isinstance(name, str) for name in self.named)
        ):
            raise ValueError(
                f"columns must map some of {listed(headings.ROLES)} to headings in the file, as "
                f"in {{'confirmed': 'Fälle'}}; got {self.columns!r}."
            )
        if len(set(self.named)) < len(self.named):
            raise ValueError(f"columns must name each heading once; got {self.columns!r}.")
        for name in ("region", "sheet", "encoding"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, str) and value.strip()):
                raise ValueError(f"{name} must be one name, as text; got {value!r}.")
        _checks.choice("decimal", self.decimal, [None, ".", ","])
        _checks.choice("absent", self.absent, [None, "zero"])
        given = self.cumulative
        each = dict(given) if isinstance(given, Mapping) else {"confirmed": given}
        for role in each:
            _checks.choice("A key of cumulative", role, headings.COUNTS[:3])
        switches = [(name, getattr(self, name)) for name in ("dayfirst", "line_list", "total")]
        for name, value in [*switches, *(("cumulative", value) for value in each.values())]:
            if not isinstance(value, bool | None):
                raise ValueError(f"{name} must be True or False; got {value!r}.")
        if self.line_list and any(each.values()):
            raise ValueError("A line list holds no running totals, so leave cumulative out.")
        try:
            "a".encode(self.encoding or "utf-8")  # refuses codecs such as "hex" too
        except (LookupError, UnicodeError):
            raise ValueError(
                f"encoding must be a name such as 'cp1252'; got {self.encoding!r}."
            ) from None
        if self.start is not None:
            # Only year, month, day: 01/04/2020 has two readings.
            day = pd.to_datetime(str(self.start)[:10], format="%Y-%m-%d", errors="coerce")
            if pd.isna(day) or not 1678 <= day.year <= 2261:
                raise ValueError(f"start must be a date, as in '2020-04-30'; got {self.start!r}.")
            self.start = day


def listed(names: Sequence[str], most: int = 8) -> str:
    """`names` for a message."""
    shown = ", ".join(repr(name[:60]) for name in names[:most]) or "none"
    return shown + f" and {len(names) - most:,} more" * (len(names) > most)
