"""Brazil's reproduction number as the window lengthens."""

import epimodels as em
from booktools.explorers.parts import Axis, Explorer, Stop, guide, line, points

_WINDOWS = range(2, 29)
_PAPERS_WINDOW = 7
_START = "2020-05-15"


def build() -> Explorer:
    brazil = em.load_cases("Brazil").loc["2020-04-15":]
    active = brazil["active"].loc[_START:]
    ends = (active.index[0], active.index[-1])

    def stop(window: int) -> Stop:
        fit = em.adaptive.fit(brazil, em.population("Brazil"), window)
        r_e, replay = fit.params["r_e"].loc[_START:], fit.replay(_START)["active"]
        return Stop(
            f"{window} daily counts",
            f"The reproduction number typically moves by {r_e.diff().abs().median():.2f} a day. "
            f"The replay misses by {(replay / active - 1).abs().mean():.0%} on average.",
            [line(r_e, "estimate", "black"), line(replay, "replay", "active", panel=1)],
        )

    return Explorer(
        slider="Window P",
        caption="Brazil in 2020, on the bundled Johns Hopkins counts. Above, the reproduction "
        "number from the P counts up to each date. Below, a replay: one unbroken run of the model "
        "from 15 May with those rates. A short window is noisy and a long one is late. Which "
        "would you put on a public dashboard?",
        alt="The reproduction number falls from about 2 to near 1, jaggedly for a short window. "
        "The replayed active cases overshoot the reported ones, more so for a long window.",
        panels=[Axis("reproduction number", top=4), Axis("active cases", top=1.2e6)],
        x_range=ends,
        fixed=[guide(ends, [1, 1]), points(active, "reported", "active", panel=1)],
        stops=[stop(window) for window in _WINDOWS],
        start=_WINDOWS.index(_PAPERS_WINDOW),
    )
