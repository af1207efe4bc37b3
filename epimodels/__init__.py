"""Five SIR papers as code: one module a paper, and the case data to run them on.

>>> import epimodels as em
>>> cases = em.load_cases("Italy").loc["2020-02-25":"2020-04-09"]
>>> print(em.logistic.fit(cases, scale=240_000).params.round(3).to_dict())
{'r': 0.218, 'K': 0.39, 'beta': 0.558}
"""

from importlib import import_module
from types import ModuleType

from epimodels.cases import check_cases, list_regions, load_cases, population, read_cases
from epimodels.errors import DataError, DataWarning
from epimodels.quality.waves import find_waves

__version__ = "0.1.0"

_SUBMODULES = (
    "adaptive",
    "claims",
    "delay",
    "discrete",
    "entropy",
    "forecast",
    "logistic",
    "plots",
    "quality",
    "renewal",
    "results",
    "sir",
    "studies",
    "teaching",
    "uncertainty",
)

__all__ = [
    "DataError",
    "DataWarning",
    "check_cases",
    "find_waves",
    "list_regions",
    "load_cases",
    "population",
    "read_cases",
]


def __getattr__(name: str) -> ModuleType:
    # Loaded on first use, so that importing the package does not import matplotlib.
    if name in _SUBMODULES:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_SUBMODULES])
