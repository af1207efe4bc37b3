"""Helpers for working in a notebook: checking an answer, and reading warnings."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from epimodels import _checks
from epimodels._text import printable
from epimodels.errors import DataWarning

__all__ = ["printed_warnings", "self_check"]


def self_check(expected: float, *, within: float, hint: str) -> Callable[[Any], None]:
    """Make a function that tells a student whether an answer is `within` reach of `expected`.

    Examples
    --------
    >>> check = self_check(4.86, within=0.01, hint="Divide beta by gamma.")
    >>> check(0.18 / 0.037)
    Correct: 4.865.
    >>> check(0.037 / 0.18)
    Not yet: 0.2056 is too small. Divide beta by gamma.
    """
    expected = _checks.number("expected", expected)
    within = _checks.number("within", within, at_least=0)

    def check(answer: Any) -> None:
        if answer is None:
            print("No answer yet: replace None with your result, and run this cell again.")
            return
        try:
            value = _checks.number("The answer", answer)
        except ValueError:
            print(f"Not yet: the answer is one finite number, and this is not. {printable(hint)}")
            return
        shown = f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
        if abs(value - expected) <= within:
            print(f"Correct: {shown}.")
        else:
            size = "large" if value > expected else "small"
            print(f"Not yet: {shown} is too {size}. {printable(hint)}")

    return check


@contextmanager
def printed_warnings() -> Iterator[None]:
    """Print the warnings raised inside a ``with`` block as plain lines, without file paths."""

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        print(printable(f"{category.__name__}: {message}"))

    with warnings.catch_warnings():
        warnings.simplefilter("always", DataWarning)
        warnings.showwarning = show
        yield
