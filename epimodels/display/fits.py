"""Pictures of a fit: curves with their residuals, and profiles of the loss."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import pandas as pd

from ..inference.observations import meaning
from ..inference.result import Fit
from .style import BLUE, GREY, RED, Picture, colours, dot_style, figure, typeset

ACROSS = 3  # panels in a row
RESIDUALS = {
    "plain": "Data − fit",
    "scaled": "Scaled residual",
    "relative": "Relative residual",
    "log": "log(data / fit)",
    "poisson": "Poisson residual",
}


def _title(column: str) -> str:
    text, span = meaning(column)
    words = {0: ", running total" if "->" in text else "", 1: ", each day", 7: ", each week"}
    return typeset(text) + words[span]


def plot_fits(
    fits: Sequence[Fit], loss: str, *, log: bool, ylabel: str, alt: str | None
) -> Picture:
    """A panel for each series, above one of its residuals. `fits` are consecutive stages."""
    observed = pd.concat([fit.observed for fit in fits])
    fitted = pd.concat([fit.fitted for fit in fits])
    residuals = pd.concat([fit.residuals for fit in fits])
    names = list(observed)
    across = 2 if len(names) == 4 else min(len(names), ACROSS)
    down = ceil(len(names) / across)
    height = (4.4 if across == 1 else 3.8) * down
    fig, axes = figure(2 * down, across, height=height, squeeze=False, height_ratios=[5, 2] * down)
    colour = colours([meaning(name)[0] for name in names])
    for place in range(down * across):
        row, column = divmod(place, across)
        top, bottom = axes[2 * row : 2 * row + 2, column]
        if place >= len(names):
            top.remove()
            bottom.remove()
            continue
        name = names[place]
        dots = {"color": colour[meaning(name)[0]], **dot_style(observed[name].count())}
        top.sharex(bottom)
        top.plot(observed.index, observed[name], label="Observed", **dots)
        top.plot(fitted.index, fitted[name], color="#222222", linewidth=1.4, label="Fitted")
        top.set(title=_title(name), ylabel="" if column else ylabel)
        top.tick_params(labelbottom=False)
        if log:
            top.set_yscale("log", nonpositive="mask")
        bottom.axhline(0, color="#222222", linewidth=0.8)
        bottom.plot(residuals.index, residuals[name], **dots)
        bottom.set_xlabel("Date" if isinstance(observed.index, pd.DatetimeIndex) else "Day")
        bottom.set_ylabel("" if column else RESIDUALS[loss], fontsize=9)
        for ax in (top, bottom):
            for fit in fits[:-1]:
                ax.axvline(fit.observed.index[-1], color=GREY, linewidth=0.8, linestyle=":")
    axes[0, 0].legend(edgecolor="none", fontsize=9)
    words = f"Observations of {', '.join(names)} as dots, the fit as a line, and residuals below."
    return Picture(fig, alt or words)


def plot_profiles(
    curves: Sequence[pd.DataFrame], limit: float, level: float, *, alt: str | None
) -> Picture:
    """A panel for each profile. The interval is where the curve lies below `limit`."""
    across = 2 if len(curves) == 4 else min(len(curves), ACROSS)
    down = ceil(len(curves) / across)
    fig, axes = figure(down, across, height=0.5 + 2.4 * down, squeeze=False, sharey=True)
    for ax, curve in zip(axes.flat, curves, strict=False):
        held, rise = curve.index.to_numpy(), curve.iloc[:, 1].to_numpy()
        near = np.flatnonzero(rise < 2 * limit)
        shown = slice(max(near[0] - 1, 0), near[-1] + 2)
        ax.plot(held[shown], rise[shown], "o-", color=BLUE, ms=3, label="Profile")
        ax.axhline(limit, color=RED, linestyle="--", linewidth=1.2, label=f"{100 * level:g}% limit")
        ax.set(xlabel=typeset(curve.index.name), ylim=(min(rise.min(), 0) - 0.3, 2 * limit))
        if held[shown][-1] > 100 * held[shown][0] > 0:
            ax.set_xscale("log")
        else:
            ax.locator_params(axis="x", nbins=4)
    for ax in axes.flat[len(curves) :]:
        ax.remove()
    for ax in axes[:, 0]:
        ax.set_ylabel("Rise in the loss")
    handles, labels = axes[0, 0].get_legend_handles_labels()
    fig.legend(handles, labels, loc="outside upper right", ncols=2, frameon=False, fontsize=9)
    names = ", ".join(str(curve.index.name) for curve in curves)
    words = f"Profiles of the loss for {names}. Each interval is where the curve is below the line."
    return Picture(fig, alt or words)
