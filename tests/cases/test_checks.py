"""Oddities are found where they are, and nowhere else."""

import numpy as np
import pandas as pd
import pytest

from epimodels.cases import oddities


def found(table, **options):
    return oddities(table, **options)[["date", "kind"]].to_numpy().tolist()


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("confirmed", [0, 0, 1, 1, 5], []),
        ("confirmed", [1, 5, 4, 9], [[2, "fall"]]),
        ("confirmed", [1, 5, np.nan, np.nan, 4], [[2, "gap"], [4, "fall"]]),
        ("recovered", [1, 2, 3, 0, 0, 0], [[3, "zero"]]),
        ("new_cases", [1, 5, 4, 0, 9], []),
        ("new_cases", [100, 120, 0, -3], [[2, "zero"], [3, "negative"]]),
        ("active", [1, 2, 3, 4, 5, 6, 7, 6], []),
        ("cases", [5, 3, 6, 2, 7, 4, 8, 5], []),
        ("total_cases", [5, 3, 6, 2], [[1, "fall"], [3, "fall"]]),
        ("fälle", [1, 2, 3, 4, 5, 6, 5], [[6, "fall"]]),
    ],
)
def test_kinds(name, values, expected):
    assert found(pd.Series(values, name=name)) == expected


@pytest.mark.parametrize("step", ["D", "7D", "MS"])
def test_a_gap_is_a_break_in_the_usual_step(step):
    table = pd.Series(range(12), pd.date_range("2020-01-01", periods=12, freq=step))
    assert found(table) == []
    assert [kind for _, kind in found(table.drop(table.index[5]))] == ["gap"]


def test_totals_can_be_named():
    table = pd.DataFrame({"active": [1, 3, 2], "deaths": [2, 1, 3]})
    assert found(table, totals=["active"]) == [[2, "fall"]]
    with pytest.raises(ValueError, match="dead"):
        oddities(table, totals=["dead"])


def test_needs_days():
    with pytest.raises(ValueError, match="each day once"):
        oddities(pd.Series([1, 2], [0, 0]))
