import warnings
from pathlib import Path

import pytest

import epimodels as em

INPUTS = Path(__file__).parent / "inputs"  # all invented


@pytest.fixture
def read(tmp_path):
    """Read a named input, some text or any other source. Gives the frame and its warnings."""

    def run(source, *region, name="mine.csv", **options):
        if isinstance(source, str) and "\n" in source:
            (tmp_path / name).write_text(source, "utf-8")
            source = tmp_path / name
        elif isinstance(source, str):
            source = INPUTS / f"{source}.csv"
        with warnings.catch_warnings(record=True, action="always") as caught:
            # The garbage collector may warn at any time, about what another test left open.
            warnings.simplefilter("ignore", ResourceWarning)
            cases = em.read_cases(source, *region, **options)
        assert {each.category for each in caught} <= {em.DataWarning}, [*map(str, caught)]
        return cases, "\n".join(str(each.message) for each in caught)

    return run
