"""One-at-a-time sweeps, with a check that the outputs are monotone."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .chunks import run_all
from .results import describe, one_output
from .runs import (
    Box,
    Function,
    Ranges,
    is_number,
    read_ranges,
    whole_number,
)

DIRECTIONS = np.array(["flat", "increasing", "decreasing", "both"])


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """What each output does as one input moves and the others stay still.

    Attributes
    ----------
    curves : dict of DataFrame
        For each input, the outputs (columns) at each of its values (rows), about the baseline.
    swing : DataFrame
        Outputs by inputs: the highest value on that curve less the lowest.
    direction : DataFrame
        Outputs by inputs: ``"increasing"``, ``"decreasing"``, ``"flat"``, or ``"both"`` if the
        output rises in one place and falls in another, about the baseline or any background.
    constant : Series
        True for an output that did not vary beyond rounding in any run.
    baseline : Series
        Where the inputs were held.
    """

    curves: dict[str, pd.DataFrame]
    swing: pd.DataFrame
    direction: pd.DataFrame
    constant: pd.Series
    baseline: pd.Series

    @property
    def monotone(self) -> pd.DataFrame:
        """True unless the output was seen both to rise and to fall, as outputs by inputs."""
        return self.direction != "both"

    def table(self, output: Hashable | None = None) -> pd.DataFrame:
        """Return the swings and directions of one output (the last by default)."""
        return one_output({"swing": self.swing, "direction": self.direction}, output)

    def __repr__(self) -> str:
        table = self.table()
        table["swing"] = table["swing"].map("{:.4g}".format)
        values = len(next(iter(self.curves.values())))
        return describe(f"One-at-a-time sweeps: {values} values each", table, self.constant)


def sweep(
    f: Function,
    ranges: Ranges,
    n: int = 11,
    seed: int = 0,
    *,
    baseline: Mapping[str, float] | None = None,
    backgrounds: int = 0,
    tolerance: float = 0.0,
    client: Any = None,
    progress: bool = True,
) -> Sweep:
    """Move each input of `f` through its range in turn, with the others held still.

    A sweep shows direction and size, but only along lines through one point. It cannot see
    inputs acting together, nor a turn between two of its values.

    Parameters
    ----------
    f, ranges, client, progress
        As for :func:`sobol`.
    n : int
        Evenly spaced values of each input, ends included; at least 2. It takes 3 to see a turn.
    seed : int
        Fixes the backgrounds. Without them nothing is random.
    baseline : dict, optional
        Where to hold inputs, inside their ranges or not. The default is the middle of each range.
    backgrounds : int
        Repeat the sweeps about this many random points, for a sterner check of direction.
    tolerance : float
        A rise or fall below this share of the output's size does not count. Set it to the
        solver's accuracy. Rounding error never counts.

    Returns
    -------
    Sweep
        ``.curves``, ``.swing``, ``.direction``, ``.monotone`` and ``.constant``.

    Examples
    --------
    >>> result = sweep(lambda x: x.a**2 - 3 * x.b, {"a": (-1, 1), "b": (0, 1)})
    >>> result.direction.loc[0].to_dict()
    {'a': 'both', 'b': 'decreasing'}
    """
    box = read_ranges(ranges)
    n, seed = whole_number("n", n, 2), whole_number("seed", seed, 0)
    if not is_number(tolerance) or not 0 <= tolerance < 1:
        raise ValueError(f"tolerance must be at least 0 and below 1; got {tolerance!r}.")
    inputs, held = len(box.names), _baseline(box, baseline)
    unit = np.random.default_rng(seed).random((whole_number("backgrounds", backgrounds, 0), inputs))
    centres = np.vstack([held, box.stretch(unit)])
    grid = np.linspace(box.low, box.high, n)
    points = np.where(np.eye(inputs, dtype=bool)[:, None], grid, centres[:, None, None])
    runs = run_all(f, box, points.reshape(-1, inputs), progress, client)
    y = runs.values.reshape(len(centres), inputs, n, -1)
    curves = {
        name: pd.DataFrame(y[0, i], pd.Index(grid[:, i], name=name), runs.labels)
        for i, name in enumerate(box.names)
    }
    swing, direction = (
        pd.DataFrame(values.T, runs.labels, box.labels)
        for values in (np.ptp(y[0], axis=1), _directions(y, max(tolerance, runs.rounding)))
    )
    return Sweep(curves, swing, direction, runs.constant(), held)


def _baseline(box: Box, given: Mapping[str, float] | None) -> pd.Series:
    held = pd.Series(box.stretch(np.array(0.5)), box.labels, name="baseline")
    if given is not None and not isinstance(given, Mapping | pd.Series):
        raise ValueError(f"baseline must map names to numbers; got {given!r}.")
    for name, value in ({} if given is None else given).items():
        if name not in box.names:
            raise ValueError(f"baseline names {name!r}, which is not in ranges: {box.names}.")
        if not is_number(value):
            raise ValueError(f"The baseline of {name!r} must be a finite number; got {value!r}.")
        held[name] = float(value)
    return held


def _directions(y: np.ndarray, tolerance: float) -> np.ndarray:
    """Classify curves laid out as (centre, input, value, output). Many small steps add up."""
    noise = tolerance * abs(y).max(axis=2, keepdims=True)
    rises = (y - np.minimum.accumulate(y, axis=2) > noise).any(axis=(0, 2))
    falls = (np.maximum.accumulate(y, axis=2) - y > noise).any(axis=(0, 2))
    return DIRECTIONS[rises + 2 * falls]
