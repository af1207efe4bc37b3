"""Rules for every test and notebook: what skips without the downloaded data, and seeding."""

from functools import cache

import matplotlib
import pytest
from hypothesis import settings

from booktools import notebooks

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

why_unavailable = cache(notebooks.why_unavailable)


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


def pytest_collection_modifyitems(items):
    @cache
    def needed_by_notebook(path):
        return notebooks.datasets_needed(notebooks.stored(path).notebook)

    for item in items:
        marks = item.iter_markers("downloaded")
        datasets = [name for mark in marks for name in mark.args or ["jhu-2021-03"]]
        if item.path.suffix == ".ipynb":
            datasets = needed_by_notebook(item.path)
        for reason in filter(None, map(why_unavailable, datasets)):
            item.add_marker(pytest.mark.skip(reason=reason))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"Skipped, which --no-skips forbids: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
