"""Shares of variance: their intervals, and the tables that hold them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd


def share(parts: Sequence[np.ndarray], wholes: Sequence[np.ndarray]) -> tuple[np.ndarray, ...]:
    """Return ``sum(parts) / sum(wholes)`` and the half-width of its 95% interval.

    Each entry comes from one independent replicate. The interval is the jackknife's: leave out
    each replicate in turn and see how far the ratio moves. If one replicate holds all the
    variation, nothing is known of the error and the half-width is infinite.
    """
    from scipy.special import stdtrit

    count = len(parts)
    part, whole = sum(parts), sum(wholes)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        ratio = np.asarray(part / whole)
        moves = np.array(
            [(part - p) / (whole - w) - ratio for p, w in zip(parts, wholes, strict=True)]
        )
        margin = stdtrit(count - 1, 0.975) * np.sqrt((count - 1) * moves.var(axis=0))
    return ratio, np.where(np.isnan(margin), np.inf, margin)


def labelled(values: np.ndarray, constant: pd.Series, columns: pd.Index) -> pd.DataFrame:
    """Label an array of outputs by inputs, with NaN in the rows of constant outputs."""
    values = np.where(constant.to_numpy()[:, None], np.nan, values)
    return pd.DataFrame(values, constant.index, columns)


def choose_output(labels: pd.Index, output: Hashable | None) -> Hashable:
    """Return the label of the output asked for, or of the last."""
    if output is None:
        return labels[-1]
    if output not in labels:
        known = labels.tolist()
        listed = repr(known) if len(known) <= 8 else f"{known[0]!r} to {known[-1]!r}"
        raise ValueError(f"There is no output {output!r}. The outputs are {listed}.")
    return output


def one_output(tables: dict[str, pd.DataFrame], output: Hashable | None) -> pd.DataFrame:
    """Lay one output's rows side by side, as a table with a row per input."""
    labels = next(iter(tables.values())).index
    row = labels.get_loc(choose_output(labels, output))
    table = pd.DataFrame({name: frame.iloc[row] for name, frame in tables.items()})
    return table.rename_axis(columns=f"{labels.name} {labels[row]}" if len(labels) > 1 else None)


def describe(title: str, table: pd.DataFrame, constant: pd.Series) -> str:
    """Write a result's repr: what was done, the last output's table, and what was constant."""
    lines = [title, table.to_string(float_format=lambda x: f"{round(x, 3) + 0.0:.3f}")]
    if len(constant) > 1:
        lines.append(f"This is the last of {len(constant)} outputs; .table(output) gives any.")
    if constant.any():
        names = [str(label) for label in constant.index[constant]]
        more = f" and {len(names) - 5} more" if len(names) > 5 else ""
        lines.append(f"Constant, so without indices: {constant.index.name} ")
        lines[-1] += ", ".join(names[:5]) + more
    return "\n".join(lines)


@dataclass(frozen=True, eq=False, repr=False)
class VarianceIndices:
    """The share of each output's variance that is due to each input.

    Attributes
    ----------
    first, total : DataFrame
        Outputs by inputs: the share due to the input alone, and with all its interactions.
    first_margin, total_margin : DataFrame
        Half-widths of the 95% intervals: ``first - first_margin`` to ``first + first_margin``.
    constant : Series
        True for an output that does not vary beyond rounding. Its indices are NaN.
    method : str
        The method's name.
    n, runs, seed : int
        The sample size asked for, the runs that it took, and the seed.
    """

    first: pd.DataFrame
    total: pd.DataFrame
    first_margin: pd.DataFrame
    total_margin: pd.DataFrame
    constant: pd.Series
    method: str
    n: int
    runs: int
    seed: int

    def table(self, output: Hashable | None = None) -> pd.DataFrame:
        """Return the indices and margins of one output (the last by default), a row per input."""
        names = ["first", "first_margin", "total", "total_margin"]
        return one_output({name: getattr(self, name) for name in names}, output)

    def __repr__(self) -> str:
        title = f"{self.method} indices with 95% margins: n = {self.n:,}, {self.runs:,} runs"
        return describe(f"{title}, seed {self.seed}", self.table(), self.constant)


@dataclass(frozen=True, eq=False, repr=False)
class SobolIndices(VarianceIndices):
    """All that :class:`VarianceIndices` holds, with pairs of inputs and a convergence record.

    Attributes
    ----------
    second, second_margin : DataFrame
        Outputs by pairs: the share due to two inputs together, beyond their first-order shares.
        Each pair appears once, in the order of ``ranges``: ``second["x1", "x3"]``.
    convergence : DataFrame
        The estimates each time the sample doubled. Rows are ``(n, output)``. Columns are
        ``(quantity, input)``, for ``first``, ``total`` and their margins.
    """

    second: pd.DataFrame
    second_margin: pd.DataFrame
    convergence: pd.DataFrame
