"""A fit in words: its table, and a note on everything that is amiss."""

import textwrap
from collections.abc import Sequence
from html import escape

import numpy as np
import pandas as pd

from ..simulation.solver import Array
from .diagnosis import Diagnosis
from .problem import Descent, Mask, Problem
from .search import flat_loss


def rounded(value: float, digits: int = 3) -> str:
    """A number to a few significant digits: 0.3, 1,230 or 2.5e-08."""
    value = float(f"{value:.{digits}g}") + 0.0
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:g}"


def listed(names: Sequence[str]) -> str:
    """Names as a phrase: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


class Report:
    """Prints as a title, a table of text and some notes, in a terminal or on a page."""

    def _report(self) -> tuple[str, pd.DataFrame, list[str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        title, table, notes = self._report()
        rows = [row.rstrip() for row in table.to_string(index=False).splitlines()]
        wrapped = [textwrap.fill(f"- {note}", 79, subsequent_indent="  ") for note in notes]
        return "\n".join([textwrap.fill(title, 79), *rows, *wrapped])

    def _repr_html_(self) -> str:
        title, table, notes = self._report()
        items = "".join(f"<li>{escape(note)}</li>" for note in notes)
        notes_list = f'<ul style="margin-top: 1em">{items}</ul>' if items else ""
        return (
            f'<div class="em-fit tex2jax_ignore mathjax_ignore"><p>{escape(title)}</p>'
            f"{table.to_html(index=False, border=0)}{notes_list}</div>"
        )


def write_notes(problem: Problem, best: Descent, found: Diagnosis, predicted: Array) -> list[str]:
    """The sentences of `Fit.notes`."""
    free = problem.unknowns.names

    def chosen(mask: Mask) -> list[str]:
        return [name for name, marked in zip(free, mask, strict=True) if marked]

    groups = [[free[place] for place in group] for group in found.groups]
    count, streaky = len(problem.loss.data), list(found.correlated)
    bounded = chosen((found.at_low | found.at_high) & ~found.arbitrary)
    scattered = problem.loss.kind == "poisson" and found.variance > 1.5 and problem.spare > 0
    notes = {
        "The search did not converge, so these values may not be the best.": not best.converged,
        "The model fits worse than a level line. Check its initial state, the bounds and "
        "what each column measures.": count > 9 and best.loss > 1.5 * flat_loss(problem) > 0,
        f"There are too few observations ({count}) to check {len(free)} unknowns.": problem.spare
        < 1,
        f"The counts vary {rounded(found.variance, 2)} times as much as Poisson counts "
        "would. Intervals allow for that.": scattered,
    }
    missed = (predicted <= 0) & (problem.loss.data > 0) & (problem.loss.kind in ("log", "poisson"))
    about = [
        (
            "The model gives exactly 0 for {} on a day when the data do not. Under this loss "
            "that one residual swamps the rest: change the initial state, or drop the row.",
            list(
                problem.observations.table.columns[np.unique(problem.observations.series[missed])]
            ),
        ),
        ("On a bound: {}. The bound set the value, not the data.", bounded),
        *(("The data cannot separate {}: other values fit as well.", g) for g in groups),
        ("No effect on what was observed: {}.", chosen(found.idle)),
        (
            "Lost in the noise: {}. The data allow very different values.",
            chosen(found.vague),
        ),
        (
            "The residuals of {} run in streaks, so intervals will be too narrow. Either the "
            "series is a running total (fit its daily rise) or the model misses something.",
            streaky,
        ),
    ]
    return [
        *(note for note, holds in notes.items() if holds),
        *(note.format(listed(names)) for note, names in about if names),
        *problem.observations.notes,
        *problem.loss.notes,
    ]
