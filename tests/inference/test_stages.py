"""Stage-by-stage fits carry the state, and the search finds the longest stage."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import epimodels as em

BETA = em.Steps({0: 0.4, 15: 0.1, 30: 0.25})
ARRIVALS = em.Model([em.Flow(None, "X", "a")], parameters={"a": 1})
FREE = {"a": (0, 50)}


def daily(counts):
    return pd.DataFrame({"->X": counts}, index=range(1, len(counts) + 1), dtype=float)


def test_the_state_impulses_and_clock_carry_over(sir):
    model = sir.replace(
        impulses=[em.Impulse(day, "I", n) for day, n in [(0, 1), (7, -2), (15, 9), (22, 4)]],
    ).with_values(gamma=em.Steps({0: 0.1, 10: "0.1 + t/1000", 20: 0.12}))
    truth = em.simulate(model.with_values(beta=BETA, I=3), 45, flows=True)
    seen = pd.DataFrame({"S->I": truth["S->I"], "total(I->R)": truth["R"], "I": truth["I"]})
    result = em.fit_stages(model, seen, {"beta": (0, 1), "I": (0, 9)}, [15, 30])
    assert result.table["beta"].tolist() == approx([0.4, 0.1, 0.25], rel=1e-5)
    assert result.table["I"].tolist() == approx([3, np.nan, np.nan], rel=1e-5, nan_ok=True)
    assert em.simulate(result.model, 45)["I"].to_numpy() == approx(truth["I"], rel=1e-4)


def test_a_stage_starts_from_the_fitted_state_and_not_from_the_data():
    seen = pd.DataFrame({"X": [1.0, 4, 5, 6]}, index=range(1, 5))
    result = em.fit_stages(ARRIVALS, seen, FREE, [2])
    first = 9 / 5
    second = ((5 - 2 * first) + 2 * (6 - 2 * first)) / 5
    assert result.table["a"].tolist() == approx([first, second], rel=1e-5)
    fitted = pd.concat([fit.fitted for fit in result.fits])["X"]
    assert fitted.tolist() == approx(em.simulate(result.model, 4)["X"].loc[1:].tolist())
    assert result.fits[1].intervals("profile").loc["a", "low"] < second


def test_a_loose_tolerance_stops_short_of_the_least_loss(sir):
    seen = em.simulate(sir.with_values(beta=BETA), 30)[["I"]]
    seen["I"] *= np.random.default_rng(0).lognormal(0, 0.2, len(seen))
    free = {"beta": (0, 1), "gamma": (0, 1)}
    usual, tight, loose = (
        em.fit_stages(sir, seen, free, [15], starts=1, **options).fits[0].loss
        for options in ({}, {"tolerance": 1e-8}, {"tolerance": 0.9})
    )
    assert usual == tight
    assert loose > 1.0001 * tight


@pytest.mark.parametrize("tolerance", [0, -1e-3, 1, np.nan, "0.001", None])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(ValueError, match="tolerance must be"):
        em.fit_stages(ARRIVALS, daily([1, 2, 3, 4]), FREE, [2], tolerance=tolerance)


def test_a_parameter_of_the_initial_state_is_fitted_once(sir):
    model = sir.replace(parameters={**sir.parameters, "P": 700}, initial={"S": "P - 1", "I": 1})
    seen = em.simulate(sir.with_values(beta=BETA), 45, start="2020-03-01")[["I"]]
    free = {"beta": (0, 1), "P": (100, 5000)}
    result = em.fit_stages(model, seen, free, ["2020-03-16", pd.Timestamp("2020-03-31")])
    assert result.ends == [15, 30, 45]
    assert result.model.parameters["P"] == approx(1000, rel=1e-4)
    assert len(result.plot().figure.axes[0].lines) == 4  # data, fit and two rules


def test_the_search_finds_real_changes(sir):
    seen = em.simulate(sir.with_values(beta=BETA), 45)[["I"]]
    result = em.find_stages(sir, seen, {"beta": (0, 1)}, 1e-3)
    assert result.ends == [15, 30, 45] and result.missed == []


@pytest.mark.parametrize("seed", range(5))
def test_the_search_agrees_with_trying_every_length(seed):
    random = np.random.default_rng(seed)
    counts = random.poisson(np.repeat(random.uniform(2, 20, 3), 8))
    ends, ceilings = [0], [6.1, 9.1]
    while (begin := ends[-1]) < 24:
        ceiling = ceilings[min(len(ends) - 1, 1)]
        ends.append(max(e for e in range(begin + 1, 25) if counts[begin:e].var() <= ceiling))
    assert em.find_stages(ARRIVALS, daily(counts), FREE, ceilings, shortest=1).ends == ends[1:]


def test_the_quick_fits_of_the_search_lose_nothing_that_matters(sir):
    seen = em.simulate(sir.with_values(beta=BETA), 45)[["I"]]
    seen += np.random.default_rng(0).normal(0, 0.5, seen.shape)
    free = {"beta": (0, 1)}
    found = em.find_stages(sir, seen, free, 1)
    careful = em.fit_stages(sir, seen, free, found.ends[:-1])
    assert len(found.ends) >= 3
    assert found.table.to_numpy() == approx(careful.table.to_numpy(), rel=1e-3)


def test_a_stage_may_outlast_a_shorter_one_that_misses():
    assert em.find_stages(ARRIVALS, daily([9, 1] + [5] * 18), FREE, 2).ends == [20]


def test_the_fallback_is_the_shortest_stage_and_says_so():
    result = em.find_stages(ARRIVALS, daily([1, 30, 5, 5, 5, 5, 9]), FREE, 0.1)
    assert result.ends == [2, 5, 7] and result.missed == [1, 3]
    assert "Stages 1, 3. No length met the ceiling" in repr(result)


@pytest.mark.parametrize(
    ("function", "free", "last", "message"),
    [
        (em.fit_stages, FREE, [4, 2], "Switches must rise"),
        (em.fit_stages, FREE, [6], "Switches must rise"),
        (em.fit_stages, FREE, 3, "must be a list"),
        (em.fit_stages, FREE, ["2020-03-01"], "needs start="),
        (em.fit_stages, {"X": (0, 9)}, [3], "free a rate"),
        (em.find_stages, FREE, 0, "above 0"),
        (em.find_stages, FREE, "50", "must be a number"),
    ],
)
def test_bad_input_names_its_cause(function, free, last, message):
    with pytest.raises(ValueError, match=message):
        function(ARRIVALS, daily([1, 2, 3, 4, 5, 6]), free, last)
