"""The claims table as a reader sees it: wrapped text, and a badge for each verdict."""

from dataclasses import dataclass
from html import escape
from itertools import zip_longest

import pandas as pd

# Verdict: its mark, and a background dark enough for white text.
BADGES = {
    "reproduces": ("✓", "#00704F"),
    "reproduces after correction": ("✎", "#0A5FA0"),
    "does not reproduce": ("✗", "#A84300"),
    "cannot be checked": ("?", "#5C5C5C"),
}
_CELL = "text-align:left;vertical-align:top;padding:.35em .5em;overflow-wrap:break-word"


@dataclass(frozen=True, repr=False)
class ClaimsTable:
    """Shows the rows of `claims` in a notebook or on a page."""

    rows: pd.DataFrame

    def _summary(self) -> str:
        counts = self.rows["verdict"].value_counts()
        parts = [f"{verdict}: {counts[verdict]}" for verdict in BADGES if verdict in counts]
        return f"Claims: {len(self.rows)} ({'; '.join(parts)})"

    def __repr__(self) -> str:
        lines = [
            f"{row.claim}\n    printed {row.printed}; computed {row.computed}: {row.verdict}"
            for row in self.rows.itertuples()
        ]
        return "\n".join([self._summary(), *lines])

    def _repr_html_(self) -> str:
        heads = (("Claim", 29), ("Printed", 21), ("Recomputed", 28), ("Verdict", 22))
        head = "".join(f'<th scope="col" style="{_CELL};width:{w}%">{h}</th>' for h, w in heads)
        papers = self.rows.get("paper", pd.Series())
        firsts = papers.ne(papers.shift()).tolist() if papers.nunique() > 1 else []
        bodies = "".join(
            (_heading(row["paper"]) if first else "") + _row(row)
            for (_, row), first in zip_longest(self.rows.iterrows(), firsts)
        )
        return (
            '<table class="em-claims tex2jax_ignore mathjax_ignore" '
            'style="width:100%;table-layout:fixed;border-collapse:collapse">'
            f'<caption style="caption-side:top;text-align:left">{self._summary()}</caption>'
            f"<thead><tr>{head}</tr></thead>{bodies}</table>"
        )


def _heading(paper: str) -> str:
    style = f"{_CELL};background:#8883;font-size:1.15em"
    return f'<tbody><tr><th colspan="4" style="{style}">{escape(paper)}</th></tr></tbody>'


def _row(row: pd.Series) -> str:
    mark, colour = BADGES[row["verdict"]]
    badge = (
        f'<span style="display:inline-block;background:{colour};color:#fff;border-radius:.3em;'
        f'padding:.15em .5em;font-size:.9em;line-height:1.3">'
        f'<span aria-hidden="true">{mark}</span>&nbsp;{row["verdict"]}</span>'
    )
    cells = "".join(
        f'<td style="{_CELL}">{text}</td>'
        for text in (escape(row["printed"]), escape(row["computed"]), badge)
    )
    reason = (
        f'<tr class="em-reason"><td colspan="4" style="{_CELL}">{escape(row["reason"])}</td></tr>'
    )
    return (
        f'<tbody style="border-top:1px solid #8886"><tr><th scope="row" style="{_CELL}">'
        f"{escape(row['claim'])}</th>{cells}</tr>{reason if row['reason'] else ''}</tbody>"
    )


def claims_table(rows: pd.DataFrame) -> ClaimsTable:
    """Lay out the result of `claims`, or some of its rows, for reading.

    Examples
    --------
    >>> row = dict(claim="R0", printed="2.0", computed="2.0", verdict="reproduces", reason="")
    >>> claims_table(pd.DataFrame([row]))
    Claims: 1 (reproduces: 1)
    R0
        printed 2.0; computed 2.0: reproduces
    """
    if not isinstance(rows, pd.DataFrame) or "verdict" not in rows:
        raise ValueError("claims_table takes the table that claims() returns.")
    return ClaimsTable(rows)
