"""An explorer as a still figure, with its slider where the web page first has it."""

from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from booktools.explorers.parts import Explorer, Trace
from epimodels import plots

_DASHES = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-."}


def caption(explorer: Explorer) -> str:
    stop = explorer.stops[explorer.start]
    return (
        f"{explorer.slider}: {stop.value}. {stop.readout.rstrip('.')}. On the web page, a slider "
        f"changes this figure. {explorer.caption}"
    )


def save(explorer: Explorer, file: Any, kind: str) -> None:
    """Write the figure to a path or a stream, in a format such as ``"pdf"``."""
    with mpl.rc_context():
        plots.use_style()
        figure = Figure(figsize=(7.2, 1.6 + 1.7 * len(explorer.panels)))
        axes = figure.subplots(len(explorer.panels), sharex=True, squeeze=False)[:, 0]
        for trace in [*explorer.fixed, *explorer.stops[explorer.start].traces]:
            ax, y = axes[int(trace["yaxis"][1:]) - 1], np.array(trace["y"], float)
            ax.plot(_x(trace), y, label=trace["name"], **_style(trace))
        for ax, panel in zip(axes, explorer.panels, strict=True):
            ax.set(ylabel=panel.title, ylim=(panel.bottom, panel.top), xlim=explorer.x_range)
            ax.yaxis.set_major_formatter("{x:,.10g}")
        if isinstance(explorer.x_range[0], pd.Timestamp):
            plots.date_axis(axes[-1])
        axes[-1].set_xlabel(explorer.x_title)
        figure.legend(loc="outside upper left", ncols=4)
        figure.savefig(file, format=kind)


def _x(trace: Trace) -> Any:
    return trace["x"] if "x" in trace else pd.date_range(trace["x0"], periods=len(trace["y"]))


def _style(trace: Trace) -> dict[str, Any]:
    if "marker" in trace:
        return {"color": trace["marker"]["color"], "marker": "o", "fillstyle": "none", "ls": ""}
    return {"color": trace["line"]["color"], "ls": _DASHES[trace["line"]["dash"]]}
