"""A progress bar for long loops."""

import sys
from collections.abc import Iterable
from typing import TypeVar

_Item = TypeVar("_Item")


def progress(items: Iterable[_Item], total: int, unit: str) -> Iterable[_Item]:
    """`items`, with a bar on stdout. Nothing in it depends on the clock, so that reruns match."""
    from tqdm import tqdm

    return tqdm(
        items,
        total=total,
        unit=unit,
        file=sys.stdout,
        ascii=" #",
        bar_format="[{bar:30}] {n}/{total} {unit}",
        mininterval=0,
        miniters=1,
    )
