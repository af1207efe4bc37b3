"""Case counts: the bundled and downloaded datasets, users' own files, and checks on both."""

from epimodels.cases.datasets import list_regions, load_cases, population
from epimodels.cases.reading.reader import read_cases
from epimodels.quality.faults import check_cases

__all__ = ["check_cases", "list_regions", "load_cases", "population", "read_cases"]
