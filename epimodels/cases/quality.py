"""An earlier address of `check_cases`, kept for programs that import it from here."""

from epimodels.quality.faults import check_cases

__all__ = ["check_cases"]
