"""An earlier address of `read_cases`, kept for programs that import it from here."""

from epimodels.cases.reading.reader import read_cases

__all__ = ["read_cases"]
