import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Lasso
from sklearn.model_selection import GridSearchCV, KFold, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import epimodels as em


def process(days, seed, scale=1.0):
    """x[t] = 1 + 0.6 x[t-1] - 0.3 x[t-3] + noise."""
    x = list(np.ones(3))
    for noise in np.random.default_rng(seed).normal(0, 0.1, days):
        x.append(1 + 0.6 * x[-1] - 0.3 * x[-3] + noise)
    return scale * np.array(x[3:])


def rows(x, order=5):
    return np.array([x[order - k : -k] for k in range(1, order + 1)]).T, x[order:]


def peer(penalty=1.0):
    return make_pipeline(StandardScaler(), Lasso(penalty, tol=1e-12, max_iter=100_000))


def test_a_known_process_is_recovered_and_its_band_covers_95_per_cent():
    fit = em.autoregression(process(5000, 0))
    np.testing.assert_allclose(fit.coefficients, [0.6, 0, -0.3, 0, 0], atol=0.04)
    assert fit.coverage == pytest.approx(0.95, abs=0.01)
    assert (fit.band["high"] - fit.fitted).iloc[-1] == pytest.approx(0.196, rel=0.05)
    assert fit.stable


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("penalty", [1e-4, 0.01, 0.04, 1])
def test_the_fit_is_that_of_coordinate_descent(seed, penalty):
    x = process(80, seed)
    expected = peer(penalty).fit(*rows(x)).predict(rows(x)[0])
    np.testing.assert_allclose(em.autoregression(x, penalty=penalty).fitted[5:], expected, 1e-7)


@pytest.mark.parametrize(
    ("cv", "folds"),
    [("ordered", TimeSeriesSplit(5)), ("shuffled", KFold(10, shuffle=True, random_state=3))],
)
def test_cross_validation_scores_are_those_of_a_pipeline_that_scales_each_fold(cv, folds):
    x = process(65, 1)
    fit = em.autoregression(x, cv=cv, seed=3)
    some = fit.scores.iloc[::20]
    grid = {"lasso__alpha": list(some.index)}
    search = GridSearchCV(peer(), grid, cv=folds, scoring="neg_mean_squared_error").fit(*rows(x))
    np.testing.assert_allclose(some, -search.cv_results_["mean_test_score"], rtol=1e-6)
    assert fit.scores[fit.penalty] == fit.scores.min()


def test_the_units_of_the_series_do_not_matter():
    large, small = em.autoregression(process(80, 2)), em.autoregression(process(80, 2, 1e-9))
    np.testing.assert_allclose(small.coefficients, large.coefficients, atol=1e-8)


def test_a_missing_value_costs_the_six_rows_that_hold_it():
    x = pd.Series(process(80, 0))
    assert len(em.autoregression(x).residuals) == 75
    assert len(em.autoregression(x.drop(40)).residuals) == 69


def test_predictions_are_fed_back_in_and_settle_at_the_fixed_point():
    x = process(200, 0)
    fit = em.autoregression(x)
    ahead = fit.extend(np.zeros(200))
    assert ahead[1] == pytest.approx(fit.intercept + fit.coefficients @ [ahead[0], *x[:-5:-1]])
    assert ahead[-1] == pytest.approx(fit.intercept / (1 - fit.coefficients.sum()))


@pytest.mark.parametrize("series", [np.full(40, 0.1), np.zeros(40), 0.9 ** np.arange(40)])
def test_series_without_noise_are_continued(series):
    expected = series[-1] * (0.9 if series[0] == 1 else 1)
    assert em.autoregression(series).extend([0])[0] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"order": 30}, "needs 70 days"),
        ({"order": 0}, "order must"),
        ({"cv": "shufled"}, "Did you mean 'shuffled'"),
        ({"penalty": -1}, "0 or more"),
        ({"seed": 0.5}, "seed must"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(ValueError, match=words):
        em.autoregression(process(60, 0), **options)
