"""The package's error and warning."""

import inspect
import warnings

__all__ = ["DataError", "DataWarning"]


class DataError(ValueError):
    """The data cannot be used as they are. The message names the cause and the cure."""


class DataWarning(UserWarning):
    """Something in the data was repaired, or looks wrong."""


def warn(message: str) -> None:
    """Give a `DataWarning` that points at the user's own line, however deep it arises."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, DataWarning, stacklevel=level)
