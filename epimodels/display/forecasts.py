"""Pictures of forecasts: the rates behind one, its band, and a slider over many origins."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ..inference.backtesting import METHOD, Backtest
from ..inference.counts import day_text
from ..inference.forecasting import Forecast
from ..model.errors import unknown
from .explore import Frame, explore_frames
from .style import BLUE, GREY, RED, Picture, colours, figure, plain, typeset

WORDS = {
    "S": "Susceptible",
    "E": "Exposed",
    "I": "Active cases",
    "R": "Recovered or dead",
    "confirmed": "Confirmed cases",
}
_DOTS: dict[str, Any] = {"color": GREY, "marker": "o", "ms": 2.5, "mew": 0, "alpha": 0.6, "ls": ""}


def _known(name: str, names: Iterable[str], kind: str) -> str:
    if name not in (names := list(names)):
        raise ValueError(unknown(name, names, kind))
    return name


def _finish(ax: Axes, made: Forecast, ylabel: str, title: str | None) -> None:
    ax.axvline(made.origin, color=GREY, linewidth=0.8, linestyle=":")
    dated = isinstance(made.origin, pd.Timestamp)
    ax.set(xlabel="Date" if dated else "Day", ylabel=ylabel, title=plain(title or ""))
    ax.margins(x=0.01)


def _ahead(ax: Axes, made: Forecast, name: str, colour: str) -> None:
    days = made.table.index
    ax.plot(days, made.table[name], color=colour, linewidth=2, linestyle="--", label="forecast")
    low, high = made.low[name], made.high[name]
    ax.fill_between(days, low, high, color=colour, alpha=0.18, linewidth=0, label="95% band")


def plot_counts(
    made: Forecast,
    cases: pd.DataFrame | pd.Series | None,
    series: str,
    title: str | None,
    alt: str | None,
    ax: Axes | None,
) -> Picture:
    """The drawing behind `Forecast.plot`."""
    _known(series, made.history.observed, "series")
    observed = (made.history.observed if cases is None else made.outcome(cases))[series]
    days = len(made.table)
    first = made.history.counts.index[-max(3 * days, 28) :][0]
    ax = ax or figure()[1]
    ax.plot(observed.loc[first : made.table.index[-1]], label="reported", **_DOTS)
    _ahead(ax, made, series, colours([series])[series])
    _finish(ax, made, WORDS[series], title)
    if not any(other.get_legend() for other in ax.figure.axes):
        ax.legend(edgecolor="none", fontsize=9)
    alt = alt or (
        f"{WORDS[series]}, as reported and as forecast from {day_text(made.origin)}, "
        "with a 95% band."
    )
    return Picture(ax.get_figure(root=True), alt)  # type: ignore[arg-type]


def plot_rates(made: Forecast, title: str | None, alt: str | None) -> Picture:
    """The drawing behind `Forecast.plot_rates`."""
    fig, axes = figure(len(made.fits), sharex=True)
    for ax, (name, fit) in zip(axes, made.fits.items(), strict=True):
        rates, band = made.history.table[name], fit.band.clip(lower=0)
        ax.plot(rates, label="from the data", **_DOTS)
        ax.plot(fit.fitted, color=BLUE, linewidth=1.1, label="fitted")
        ax.fill_between(band.index, band["low"], band["high"], color=BLUE, alpha=0.15, linewidth=0)
        _ahead(ax, made, name, RED)
        if len(unused := rates[fit.series.isna()].dropna()):
            ax.plot(unused, "x", color="black", ms=6, label="left out")
        _finish(ax, made, f"{typeset(name)} (per day)", title if ax is axes[0] else None)
        ax.label_outer()
    entries = {line.get_label(): line for ax in axes for line in ax.get_legend_handles_labels()[0]}
    fig.legend(handles=entries.values(), loc="outside lower center", ncols=5, frameon=False)
    alt = alt or (
        f"The daily rates {', '.join(made.fits)} as dots, each with its fitted and forecast values "
        "and their 95% bands."
    )
    return Picture(fig, alt)


def explore_backtest(
    test: Backtest,
    series: str = "I",
    *,
    methods: Iterable[str] = (METHOD, "recent rates", "straight line"),
    first: int = 0,
) -> Any:
    """A slider that moves a forecast's origin, in a notebook or on a page without a kernel.

    Each position shows that origin's forecasts over what really happened, each method's error
    on the last day, and on how many days the band held.

    Parameters
    ----------
    test
        The result of `backtest`.
    series
        ``"I"``, ``"R"`` or ``"confirmed"``.
    methods
        The forecasts to draw.
    first
        The number of the origin that is shown at first, from 0.

    Examples
    --------
    >>> import epimodels as em
    >>> test = em.backtest(em.load_cases("north_dakota"), 762_062, 14, every=56)
    >>> explore_backtest(test, "confirmed")
    <Explorer: Forecast origin>
    """
    if not isinstance(test, Backtest):
        raise ValueError(f"The result of backtest is needed, not a {type(test).__name__}.")
    if len(test.forecasts) < 2:
        raise ValueError("A slider needs two origins or more. Draw one with its forecast's plot().")
    _known(series, test.table["series"].unique(), "series")
    listed = [methods] if isinstance(methods, str) else methods
    shown = [_known(method, test.table["method"].unique(), "method") for method in listed]
    scores = test.table[test.table["series"] == series]
    frames = []
    for origin, made in test.forecasts.items():
        dated = isinstance(origin, pd.Timestamp)
        frames.append(
            Frame(
                f"{origin.day} {origin:%b %Y}" if dated else f"day {origin}",
                lines=pd.DataFrame({name: test.paths[origin][name][series] for name in shown}),
                bands={METHOD: (made.low[series], made.high[series])} if METHOD in shown else {},
                readout=_readout(scores[scores["origin"] == origin], shown),
                mark=origin,
            )
        )
    observed = test.observed[series].rename("reported").to_frame()
    return explore_frames(
        frames,
        label="Forecast origin",
        observed=observed,
        ylabel=WORDS[series],
        first=first,
        limits=(0, 1.6 * float(observed["reported"].max()) or 1),
    )


def _readout(scores: pd.DataFrame, methods: list[str]) -> dict[str, str]:
    """The errors on the last reported day of one forecast, and how its band fared."""
    last = scores[scores["ahead"] == scores["ahead"].max()].set_index("method")["error"].dropna()
    readout = {
        f"Final error, {method}": f"{last[method]:,.1f}%" if method in last else "none"
        for method in methods
    }
    inside = scores["inside"].dropna()
    return readout | {"Days inside the band": f"{inside.sum():.0f} of {len(inside)}"}
