import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from epimodels.display.indices import (
    plot_convergence,
    plot_indices,
    plot_indices_over_time,
    plot_sweep,
)
from epimodels.sensitivity import prcc, sobol, sweep

RANGES = {"beta": (0, 1), "gamma": (0, 1), "cost in $ or $": (0, 1)}


def by_day(x):
    days = pd.Index([0, 10, 20], name="day")
    return pd.DataFrame(np.outer(x.beta, days) - np.outer(x.gamma, days**2 / 10), columns=days)


@pytest.fixture(scope="module")
def indices():
    return sobol(by_day, RANGES, 256)


def test_bars_are_ranked_and_carry_their_intervals(indices):
    picture = plot_indices(indices)
    first, whiskers, total, _ = picture.ax.containers
    table = indices.table(20).iloc[[1, 0, 2]]
    assert picture.ax.get_yticklabels()[0].get_text() == r"$\gamma$"
    assert_allclose(first.datavalues, table["first"])
    assert_allclose(total.datavalues, table["total"])
    spans = [np.ptp(segment[:, 0]) for segment in whiskers.lines[2][0].get_segments()]
    assert_allclose(spans, 2 * table["first_margin"])
    picture.save(io.BytesIO())


def test_rank_correlations_keep_their_signs():
    result = prcc(by_day, RANGES, 100)
    picture = plot_indices(result, 10, inputs=["gamma", "beta"], labels={"beta": "contact"})
    assert_allclose(picture.ax.containers[1].datavalues, result.partial.loc[10, ["gamma", "beta"]])
    assert picture.ax.get_yticklabels()[1].get_text() == r"$\beta$ contact"


def test_over_time_with_dates_bands_and_dots(indices):
    ax = plot_indices_over_time(
        indices.total, "beta", margin=indices.total_margin, dots=indices.first, start="2020-03-01"
    ).ax
    curve, _zero, dots = ax.lines
    assert_allclose(curve.get_ydata(), indices.total["beta"])
    assert curve.get_xdata()[-1] == pd.Timestamp("2020-03-21")
    assert_allclose(dots.get_ydata(), indices.first["beta"])
    assert dots.get_color() == curve.get_color()
    top = ax.collections[0].get_paths()[0].vertices[:, 1].max()
    assert top == pytest.approx((indices.total + indices.total_margin)["beta"].max())


def test_pairs_are_named(indices):
    picture = plot_indices_over_time(
        indices.second, [("beta", "gamma")], margin=indices.second_margin
    )
    assert picture.ax.lines[0].get_label() == r"$\beta$ with $\gamma$"
    assert "beta with gamma" in picture.alt


def test_convergence_ends_at_the_result(indices):
    line = plot_convergence(indices, 10, order="first").ax.lines[0]
    assert list(line.get_xdata()) == [64, 128, 256]
    assert line.get_ydata()[-1] == indices.first.loc[10, "beta"]


def test_a_panel_for_each_swept_input():
    result = sweep(by_day, RANGES | dict.fromkeys("abcd", (0, 1)))
    picture = plot_sweep(result, [10, 20])
    assert len(picture.figure.axes) == 7
    line = picture.figure.axes[1].lines[1]
    assert line.get_label() == "day 20"
    assert_allclose(line.get_ydata(), result.curves["gamma"][20])


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda r: plot_indices(r, 0), "Output 0 is constant"),
        (lambda r: plot_convergence(r, 5), "no output 5"),
        (lambda r: plot_indices(r, inputs=["betta"]), "betta.*beta"),
        (lambda r: plot_indices(r, inputs=[]), "no input"),
        (lambda r: plot_indices(r.first), "not a DataFrame"),
        (lambda r: plot_indices_over_time(r), "such as result.total"),
        (lambda r: plot_indices_over_time(r.first.rename(index=str)), "days or dates"),
        (lambda r: plot_convergence(r, order="second"), "order must be"),
    ],
)
def test_mistakes_are_named(indices, draw, message):
    with pytest.raises(ValueError, match=message):
        draw(indices)
