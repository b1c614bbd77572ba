"""What an explorer shows, described once for both front ends."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...model.errors import quoted
from .. import style
from .text import number

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Slider:
    """One slider. With `choices`, its value is a place in that list."""

    name: str
    html: str
    words: str
    low: float
    high: float
    value: float
    step: float
    choices: Sequence[str] = ()

    def text(self, value: float) -> str:
        return self.choices[round(value)] if self.choices else number(value, 5)

    def heading(self, value: float) -> str:
        return (
            f'<span class="em-heading"><span class="em-name">{self.html}</span> '
            f'<span class="em-words">{escape(self.words)}</span> '
            f'<span class="em-value" aria-hidden="true">{escape(self.text(value))}</span></span>'
        )


@dataclass(frozen=True)
class Curve:
    """An entry of the legend: a line, its observations, or both."""

    name: str
    html: str
    words: str
    shown: bool
    colour: str
    dashes: Sequence[float]
    line: bool
    dots: bool

    def key(self) -> str:
        """The entry as HTML: a sample of the line, then its name."""
        stops, reach = [], 0.0
        for place, length in enumerate(self.dashes or (1,)):
            paint = "transparent" if place % 2 else "currentColor"
            stops.append(f"{paint} {reach:g}px {(reach := reach + 2.25 * length):g}px")
        pattern = f"background-image:repeating-linear-gradient(90deg,{','.join(stops)})"
        line = f'<span class="em-dash" style="{pattern}"></span>' * self.line
        dot = '<span class="em-dot"></span>' * self.dots
        return (
            f'<span class="em-key mathjax_ignore tex2jax_ignore">'
            f'<span class="em-paint" style="--em-colour:{self.colour}">{line}{dot}</span> '
            f'<span>{self.html} <span class="em-words">{escape(self.words)}</span></span></span>'
        )


@dataclass(frozen=True)
class View:
    """Everything that stays the same as the sliders move. Times are days from `start`."""

    sliders: Sequence[Slider]
    curves: Sequence[Curve]
    observed: Mapping[str, Array]  # rows: days, values
    span: tuple[float, float]
    start: datetime.date | None
    ylabel: str
    log: bool
    limits: tuple[float, float] | None = None
    log_limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Scene:
    """What one position of the sliders draws, or the `error` that stops it."""

    lines: Mapping[str, Array] = field(default_factory=dict)  # rows: days, values
    bands: Mapping[str, Array] = field(default_factory=dict)  # rows: days, lows, highs
    readout: Sequence[tuple[str, str, str]] = ()  # a title in HTML, a value and a note
    marks: Sequence[float] = ()
    error: str = ""


def readout_html(readout: Sequence[tuple[str, str, str]]) -> str:
    tiles = "".join(
        f'<div class="em-tile"><span class="em-title">{title}</span> '
        f'<span class="em-figure">{escape(value)}</span> '
        f'<span class="em-note">{escape(note)}</span></div>'
        for title, value, note in readout
    )
    return f'<div class="em-readout" role="status">{tiles}</div>'


def legend(
    entries: Mapping[str, tuple[str, str]],
    shown: Sequence[str],
    lines: Sequence[str],
    dots: Mapping[str, Array],
) -> list[Curve]:
    """Curves in the house style, from each name's HTML and words."""
    colours, dashes = style.colours(entries), style.dashes(entries)
    return [
        Curve(n, html, words, n in shown, colours[n], dashes[n], n in lines, n in dots)
        for n, (html, words) in entries.items()
    ]


def grid_step(low: float, high: float) -> float:
    """A round step that crosses the range in 100 to 250 moves."""
    rough = (high - low) / 100 * (1 + 1e-9)
    power = math.floor(math.log10(rough))
    return max(step for lead in (1, 2, 5) if (step := float(f"{lead}e{power}")) <= rough * 1.0001)


def as_days(index: pd.Index, start: datetime.date | None, what: str) -> Array:
    """An index of days or dates, as days from `start`."""
    if is_dated(index):
        if start is None:
            raise ValueError(f"{what} is indexed by date: give day 0 as start='2020-03-01'.")
        dates = pd.DatetimeIndex(index).tz_localize(None)
        days = np.asarray((dates - pd.Timestamp(start)) / pd.Timedelta(days=1), float)
    elif pd.api.types.is_numeric_dtype(index) or index.empty:
        days = np.asarray(index, float)
    else:
        raise ValueError(f"{what} must be indexed by day or by date, not {quoted(index[0])}.")
    if not np.isfinite(days).all():
        raise ValueError(f"{what} has a row with no day.")
    return days


def is_dated(index: pd.Index) -> bool:
    return index.inferred_type in ("datetime64", "datetime", "date")


def as_table(table: object, what: str) -> pd.DataFrame:
    if table is not None and not isinstance(table, pd.DataFrame | pd.Series):
        raise ValueError(f"{what} must be a DataFrame, not {quoted(table)}.")
    return pd.DataFrame(table)


def as_series(table: object, start: datetime.date | None, what: str) -> dict[str, Array]:
    """Each column as two rows, days and values, in order of time. A gap stays NaN."""
    frame = as_table(table, what)
    if frame.columns.has_duplicates:
        raise ValueError(f"{what} has two columns of one name.")
    days, found = as_days(frame.index, start, what), {}
    for name, column in frame.items():
        if not pd.api.types.is_numeric_dtype(column := column.infer_objects()):
            raise ValueError(f"In {what}, the column {quoted(name)} must hold numbers.")
        values = column.to_numpy(float, na_value=np.nan)
        rows = np.array([days, np.where(np.isfinite(values), values, np.nan)])
        found[str(name)] = rows[:, np.argsort(days, kind="stable")]
    return found
