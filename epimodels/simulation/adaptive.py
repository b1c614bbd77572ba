"""Solve a model's differential equations, and give the result as a table with a row a day."""

import datetime
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..model import Model, ModelError
from ..model.errors import quoted, whole_days
from .solver import Solver

Date = str | datetime.date


def day_index(days: int, start: Date | None = None) -> pd.Index:
    """Days 0 to `days`: as numbers, or as dates if `start` gives the date of day 0."""
    if start is None:
        return pd.RangeIndex(days + 1, name="day")
    try:
        first = datetime.datetime.fromisoformat(start) if isinstance(start, str) else start
        if isinstance(first, datetime.date | np.datetime64):
            return pd.date_range(first, periods=days + 1, name="date")
    except ValueError:
        pass
    raise ModelError(f"start must be a date written as '2020-03-01', not {quoted(start)}.")


def simulate(
    model: Model,
    days: int,
    *,
    flows: bool = False,
    outputs: Iterable[str] = (),
    start: Date | None = None,
    check: bool = True,
) -> pd.DataFrame:
    """Run a model: a table with rows 0 to `days` and a column for each compartment.

    The solver adapts its step to a relative error of 1e-10, copes with stiff rates, and stops
    exactly at every switch and impulse.

    Parameters
    ----------
    flows
        Add a column for each flow, named like ``S->I``. Row d holds the total that moved
        between day d - 1 and day d, and row 0 holds 0.
    outputs
        Add a column for each of these expressions, such as ``"I/N"`` or a definition's name.
    start
        The date of day 0. The rows are then labelled by date.
    check
        Raise an error, naming the flow, if a compartment falls below zero. Switch it off to
        watch a misprinted model fail.

    Examples
    --------
    >>> import epimodels as em
    >>> decay = em.Model([em.Flow("I", "R", "0.1*I")], initial={"I": 100})
    >>> em.simulate(decay, 2, flows=True).round(2)  # doctest: +NORMALIZE_WHITESPACE
              I      R  I->R
    day
    0    100.00   0.00  0.00
    1     90.48   9.52  9.52
    2     81.87  18.13  8.61
    """
    index = day_index(whole_days(days), start)
    solver = Solver(model, flows=flows)
    texts = [outputs] if isinstance(outputs, str) else outputs
    functions = {text: solver.output(text) for text in texts}
    times = np.arange(len(index), dtype=float)
    path = solver.solve(times, check=check)
    size = len(model.compartments)
    path[:, size:] = np.diff(path[:, size:], axis=0, prepend=0)
    if check:  # what is left below zero is the solver's own error
        path[:, :size] = np.maximum(path[:, :size], 0)
    table = pd.DataFrame(path, index=index, columns=solver.columns)
    for text, function in functions.items():
        table[text] = function(times, path, None)
    return table
