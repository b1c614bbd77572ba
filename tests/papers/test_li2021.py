import math

import numpy as np
import pandas as pd
import pytest

import epimodels as em
from epimodels.papers.ledger import CORRECTED, FAILS, REPRODUCES, UNCHECKED
from epimodels.papers.li2021.claims_forecasts import ERROR_NOISE, NOISE, made

li = em.papers.li2021
US, NY, ND = li.REGIONS

VERDICTS = {
    "Cases by country": UNCHECKED,
    "North Dakota's cases": REPRODUCES,
    "Confirmed cases on 24 December": REPRODUCES,
    "The rates solve": REPRODUCES,
    "Sizes of the training sets": REPRODUCES,
    "The course of the transmission rate": REPRODUCES,
    "North Dakota's rates have three spikes": FAILS,
    "95% prediction intervals": UNCHECKED,
    "Last week's error in I (%), constant rates: US; NY; ND": REPRODUCES,
    "Last week's error in R (%), constant rates: NY; ND": REPRODUCES,
    "Last week's error in R (%), constant rates: US": FAILS,
    "Last week's error in I (%), LASSO: NY; ND": REPRODUCES,
    "Last week's error in I (%), LASSO: US": FAILS,
    "Last week's error in R (%), LASSO: US; NY; ND": FAILS,
    "LASSO has smaller errors": FAILS,
    "The errors are mostly below": FAILS,
    "Forecast of all cases: US; NY; ND": CORRECTED,
    "Forecast of I: US; NY": CORRECTED,
    "Forecast of I: ND": FAILS,
    "Forecast of R: US; ND": REPRODUCES,
    "Forecast of R: NY": FAILS,
    "Forecast totals": FAILS,
    "The next-generation matrix": REPRODUCES,
    "Its dominant eigenvalue": FAILS,
    "Infection dies out": CORRECTED,
    "The disease-free equilibrium": CORRECTED,
    "Mean Rₜ of the forecast: US; ND": REPRODUCES,
    "Mean Rₜ of the forecast: NY": FAILS,
    "Rₜ is above 1": FAILS,
    "Past Rₜ": FAILS,
    "I and R on the first day": CORRECTED,
    "E(0) and S(0)": REPRODUCES,
    "The peak and the end of the SEIR run": FAILS,
    "Before vaccination": REPRODUCES,
    "The end of the SEVIS run": FAILS,
    "More immunity": REPRODUCES,
}


def test_every_verdict():
    rows = em.claims("li2021").itertuples()
    for row, (words, verdict) in zip(rows, VERDICTS.items(), strict=True):
        assert (row.claim[: len(words)], row.verdict) == (words, verdict)


def test_the_tolerances_are_the_measured_noise():
    def results(one):
        rt = li.reproduction_numbers(one.table)["Eq. 31"].mean()
        return np.array(
            [*one.table.iloc[-1][["I", "R", "confirmed"]], rt, *li.last_week(one).mean()]
        )

    def largest_change(region, **options):
        others = [results(li.predict(region, seed=seed, **options)) for seed in range(10)]
        return np.abs(others / results(made(region)) - 1).max(axis=0)

    shuffled = np.array([largest_change(region) for region in li.REGIONS])
    behind = np.array([largest_change(region, origin="2020-12-23") for region in li.REGIONS])
    worst = np.maximum(shuffled, behind).max(axis=0)[:4]
    assert [math.ceil(100 * change) / 100 for change in worst] == list(NOISE.values())
    assert round(shuffled[:, 4:].max(), 1) == round(np.median(behind[:, 4:]), 1) == ERROR_NOISE


def test_the_us_rates_errors_and_forecast():
    assert li.model.constants["beta"] == pytest.approx(0.05565, abs=5e-6)
    assert li.model.constants["gamma"] == pytest.approx(0.01595, abs=5e-6)
    assert li.last_week(made(US)).mean().round(2).tolist() == [1.02, 0.30, 9.82, 0.33]
    final = made(US).table.iloc[-1]
    assert (final[["I", "R", "confirmed"]] / 1e6).round(2).tolist() == [9.78, 15.66, 25.44]


def test_the_rolling_test_of_the_us():
    origins = pd.date_range(end="2020-12-17", periods=24, freq="7D")
    errors = em.backtest(*li.data(US), origins=origins, cv="shuffled").errors()
    expected = [[1.53, 0.60], [18.52, 0.67], [1.26, 0.52], [1.29, 0.54], [4.08, 4.46]]
    np.testing.assert_allclose(errors[["I", "R"]], expected, atol=0.006)


@pytest.mark.parametrize(
    ("model", "values", "peak", "end"),
    [
        (li.model, {}, "2021-06-20", "2022-07-05"),
        (li.sevis, {}, "2021-04-26", "2022-05-21"),
        (li.sevis, {"w": 0}, None, "2022-06-13"),
        (li.model, {"beta": 0.5, "gamma": 0.1}, "2020-06-19", "2020-08-15"),
    ],
)
def test_the_dates_of_the_long_runs(model, values, peak, end):
    run = li.run(model, **values)
    found = li.milestones(run)
    assert found.end == pd.Timestamp(end)
    assert peak is None or found.peak == pd.Timestamp(peak)
    np.testing.assert_allclose(run.sum(axis=1), 329_227_746, rtol=1e-12)


def test_sevis_with_full_immunity_and_no_vaccine_is_seir():
    sevis = li.run(li.sevis, w=1, v=0).rename(columns={"V": "R"})
    pd.testing.assert_frame_equal(sevis, li.run(li.model))
    assert pd.isna(li.milestones(li.run(li.sevis, w=0, v=0)).end)


def test_equation_31_is_the_eigenvalue_of_another_matrix():
    for x in (0.1, 0.5, 3.0):
        assert li.equation_31(x) == pytest.approx(np.linalg.eigvals([[x, x], [1, 0]]).max())


def test_the_later_us_totals_join_without_a_step():
    total = li.confirmed(US)
    assert total.index.equals(pd.date_range("2020-03-07", "2021-01-23"))
    assert total["2021-01-23"] - total["2020-12-24"] == 24_806_217 - 18_573_896
    with pytest.raises(ValueError, match="Did you mean 'New York'"):
        li.data("new york")
