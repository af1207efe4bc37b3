"""The renewal estimator beside the R package EpiEstim, if that is installed."""

import io
import shutil
import subprocess
import warnings

import numpy as np
import pandas as pd

import epimodels as em
from benchmarks.measure import Measured, compare, measure

# Reads the new cases, and prints its best time and then its estimates. The time is the least
# processor time of up to 50 runs in two seconds, without starting R or loading the package.
_R = """
suppressMessages(library(EpiEstim))
interval <- as.numeric(commandArgs(TRUE))
new <- scan(file("stdin"), quiet = TRUE)
config <- make_config(mean_si = interval[1], std_si = interval[2])
times <- c()
while (length(times) < 50 && sum(times) < 2) {
  started <- proc.time()
  found <- suppressMessages(suppressWarnings(estimate_R(new, "parametric_si", config = config)))
  times <- c(times, sum((proc.time() - started)[1:2]))
}
writeLines(format(min(times)))
write.csv(found$R[c("Mean(R)", "Quantile.0.05(R)", "Quantile.0.95(R)")], row.names = FALSE)
"""
_OUTBREAKS = {
    "Baltimore 1918": ("historic", (2.6, 1.5)),
    "Hong Kong 2003": ("historic", (8.4, 3.8)),
    "Brazil": ("jhu-2021-03", (4.7, 2.9)),
}


def _rscript(code: str, *arguments: str, given: str = "") -> subprocess.CompletedProcess[str]:
    command = ["Rscript", "--vanilla", "-e", code, *arguments]
    return subprocess.run(command, input=given, capture_output=True, text=True, timeout=120)


def _epiestim(cases: pd.DataFrame, generation: tuple[float, float]) -> Measured:
    new = np.diff(cases["confirmed"], prepend=0).clip(0)
    run = _rscript(_R, *map(str, generation), given=" ".join(map(str, new)))
    if run.returncode:
        raise SystemExit(f"EpiEstim failed: {run.stderr}")
    seconds, table = run.stdout.split("\n", 1)
    return Measured(pd.read_csv(io.StringIO(table)).to_numpy(), float(seconds), None)


def _compare(name: str, dataset: str, generation: tuple[float, float]) -> None:
    cases = em.load_cases(name, dataset).query("confirmed > 0")
    with warnings.catch_warnings(action="ignore", category=em.DataWarning):
        ours = measure(lambda: em.renewal.fit(cases, generation).params.to_numpy())
    theirs = _epiestim(cases, generation)

    def agreement(estimates: np.ndarray) -> str:
        gaps = np.abs(estimates - theirs.result).max(axis=1)
        return f"{np.isfinite(gaps).sum()} windows within {np.nanmax(gaps):.0e} of EpiEstim"

    runs = {"`renewal.fit`": ours, "EpiEstim's `estimate_R`": theirs}
    compare(f"The reproduction number of {name}, {len(cases)} days", runs, agreement)


def renewal() -> None:
    if not shutil.which("Rscript") or _rscript("library(EpiEstim)").returncode:
        print("\nrenewal was not run. It needs R with EpiEstim: install r-cran-epiestim.")
        return
    for name, (dataset, generation) in _OUTBREAKS.items():
        _compare(name, dataset, generation)
