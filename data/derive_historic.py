"""Derive historic.csv from the data files of the R package EpiEstim 2.2-4.

    apt-get install --no-install-recommends r-cran-epiestim
    python data/derive_historic.py /usr/lib/R/site-library/EpiEstim/data

R only opens the files: the package is not loaded, and none of its code runs.
"""

import argparse
import hashlib
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd


class Outbreak(NamedTuple):
    source: str
    sha256: str
    first_day: str
    nominal: bool  # if so, `first_day` is 1 January of its year


OUTBREAKS = {
    "Baltimore 1918": Outbreak(
        "Flu1918",
        "b2b17cd31cf1cc5a124986ac3ac2db61eb9cd5ccb2bd59f8982dbad375c5a21f",
        "1918-01-01",
        nominal=True,
    ),
    "Hagelloch 1861": Outbreak(
        "Measles1861",
        "46cbaab0ceabc6871a9ab0415abb68fedfc9f59069acf312d22e904c2f49508d",
        "1861-10-30",
        nominal=False,
    ),
    "Hong Kong 2003": Outbreak(
        "SARS2003",
        "67702e631e1033d23f24c3282c5fe6557f05c858f8b08d3957fe9da42d5e4266",
        "2003-01-01",
        nominal=True,
    ),
    "Kosovo 1972": Outbreak(
        "Smallpox1972",
        "562273fcd0aea029e194cbbf0730fa1b82dfcd37a3439951d60460bf9b69eb31",
        "1972-01-01",
        nominal=True,
    ),
    "Pennsylvania 2009": Outbreak(
        "Flu2009",
        "0f546c5b37c785e3eaec3cfe1236d55341169c94307b0cc32365ac83d05f466c",
        "2009-04-27",
        nominal=False,
    ),
}
_PRINT_CASES = "x <- get(load(commandArgs(TRUE)))$incidence; cat(if (is.list(x)) x$I else x)"


def new_cases(folder: Path, outbreak: Outbreak) -> list[int]:
    path = folder / f"{outbreak.source}.rda"
    if hashlib.sha256(path.read_bytes()).hexdigest() != outbreak.sha256:
        raise SystemExit(f"{path} has the wrong SHA-256; use Debian's r-cran-epiestim 2.2-4.")
    command = ["Rscript", "--vanilla", "-e", _PRINT_CASES, str(path.resolve())]
    return [int(count) for count in subprocess.check_output(command, timeout=60).split()]


def rows(name: str, outbreak: Outbreak, new: list[int]) -> pd.DataFrame:
    dates = pd.date_range(outbreak.first_day, periods=len(new))
    return pd.DataFrame(
        {"region": name, "date": dates, "confirmed": np.cumsum(new), "nominal": outbreak.nominal}
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Derive historic.csv.")
    parser.add_argument("folder", type=Path, help="the data folder of the installed R package")
    parser.add_argument("--into", type=Path, default=Path(__file__).parent)
    arguments = parser.parse_args()
    try:
        table = pd.concat(
            rows(name, outbreak, new_cases(arguments.folder, outbreak))
            for name, outbreak in OUTBREAKS.items()
        )
    except FileNotFoundError as error:
        raise SystemExit(f"{error.filename} is missing. Install r-cran-epiestim.") from None
    table.to_csv(arguments.into / "historic.csv", index=False, lineterminator="\n")
    print(f"historic.csv: {len(table):,} rows")


if __name__ == "__main__":
    main()
