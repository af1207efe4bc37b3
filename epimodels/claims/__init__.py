"""What a paper printed, against what a notebook computes.

Each checkable statement is listed in ``data/published/<chapter>.toml``. A notebook passes in
the value that it computed, or one for each choice that the paper leaves open, and the verdict
follows from the comparison.
"""

from epimodels.claims.checking import Outcome, Paper
from epimodels.claims.statements import KINDS, VERDICTS, Claim, Erratum

__all__ = ["KINDS", "VERDICTS", "Claim", "Erratum", "Outcome", "Paper"]
