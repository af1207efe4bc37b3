"""One region from a large file, beside pandas reading the whole of it."""

import warnings
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import epimodels as em
from benchmarks.measure import compare, measure

_PLACES, _DAYS, _WANTED = 3000, 300, "Place 7"


def _table() -> pd.DataFrame:
    """Simulated running totals, a row a place and day."""
    rng = np.random.default_rng(0)
    rows = pd.MultiIndex.from_product(
        [pd.date_range("2030-01-01", periods=_DAYS), [f"Place {k}" for k in range(_PLACES)]],
        names=["date", "region"],
    )
    means = {"total cases": 200, "total deaths": 2}
    totals = {x: rng.poisson(mean, (_DAYS, _PLACES)).cumsum(axis=0) for x, mean in means.items()}
    return pd.DataFrame({x: counts.ravel() for x, counts in totals.items()}, rows)


def reading() -> None:
    table = _table()
    truth = table.xs(_WANTED, level="region")["total cases"].to_list()

    def accuracy(frame: pd.DataFrame) -> str:
        if "region" in frame:
            frame = frame[frame["region"] == _WANTED].rename(columns={"total cases": "confirmed"})
        return "exact" if frame["confirmed"].to_list() == truth else "wrong"

    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for order in ("date", "region"):
            path = Path(folder, f"by-{order}.csv")
            table.sort_index(level=order).to_csv(path)
            runs = {
                "`read_cases`": measure(partial(em.read_cases, path, _WANTED)),
                "`pandas.read_csv`": measure(partial(pd.read_csv, path)),
            }
            size = f"{len(table):,} rows, {path.stat().st_size / 1e6:.0f} MB"
            compare(f"One region from {size}, sorted by {order}", runs, accuracy)
