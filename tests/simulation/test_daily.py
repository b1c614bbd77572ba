import numpy as np
import pandas as pd
import pytest

import epimodels as em
from epimodels.simulation.daily import DailySolver

DECAY = em.Model([em.Flow("I", "R", "gamma*I")], [], {"gamma": 0.1}, {"I": 100})


def test_decay_is_geometric():
    run = em.simulate_daily(DECAY, 50)
    np.testing.assert_allclose(run["I"], 100 * 0.9 ** np.arange(51), rtol=1e-12)


def test_the_table_has_the_shape_that_simulate_gives(seir):
    options = {"flows": True, "outputs": ["I/N", "2"], "start": "2020-03-01"}
    daily, smooth = em.simulate_daily(seir, 30, **options), em.simulate(seir, 30, **options)
    pd.testing.assert_index_equal(daily.index, smooth.index)
    pd.testing.assert_index_equal(daily.columns, smooth.columns)
    np.testing.assert_allclose(daily["R"].diff().iloc[1:], daily["I->R"].iloc[1:])
    assert em.simulate_daily(seir, 0).shape == (1, 4)


def test_slower_rates_approach_the_differential_equations_at_first_order(sir):
    def error(slowing):
        slow = sir.with_values({k: v / slowing for k, v in sir.constants.items() if k != "N"})
        daily, smooth = em.simulate_daily(slow, 30 * slowing), em.simulate(slow, 30 * slowing)
        return abs(daily["R"].iloc[-1] - smooth["R"].iloc[-1])

    assert error(20) / error(40) == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_random_daily_rates_match_a_loop_written_by_hand(sir, seed):
    beta, gamma = np.random.default_rng(seed).uniform(0, 0.6, (2, 40))
    run = em.simulate_daily(sir, 40, rates={"beta": beta, "gamma": gamma})
    S, I, R = run.iloc[0]
    for b, g in zip(beta, gamma, strict=True):
        new, gone = b * S * I / (S + I + R), g * I
        S, I, R = S - new, I + new - gone, R + gone
    np.testing.assert_allclose(run.iloc[-1], [S, I, R], rtol=1e-10)


def test_switches_and_impulses_between_days_act_on_the_later_day():
    model = DECAY.with_values(gamma=em.Steps({0: 0, 1.5: 0.5}))
    model = model.replace(impulses=[em.Impulse(0, "I", 20), em.Impulse(2.5, "I", 4)])
    assert em.simulate_daily(model, 4)["I"].tolist() == [120, 120, 120, 64, 32]


def test_a_series_replaces_steps_and_reaches_stages_and_outputs():
    model = DECAY.replace(parameters={"k": 1, "gamma": em.Steps({0: "k/10 + t/10"})})
    run = em.simulate_daily(model, 2, rates={"k": [5, 1]}, outputs="gamma")
    np.testing.assert_allclose(run[["I", "gamma"]].T, [[100, 50, 40], [0.5, 0.2, np.nan]])
    assert em.simulate_daily(model, 1, rates={"gamma": [1]})["I"].tolist() == [100, 0]


def test_series_are_read_by_their_dates_or_days():
    rates = pd.DataFrame({"gamma": [0.5, 0.2, 0]}, pd.date_range("2020-03-01", periods=3))
    run = em.simulate_daily(DECAY, 3, rates=rates[::-1])
    assert run.loc["2020-03-02":, "I"].tolist() == [50, 40, 40]
    assert em.simulate_daily(DECAY, 1, rates=rates, start="2020-03-02")["I"].iloc[1] == 80
    assert em.simulate_daily(DECAY, 2, rates={"gamma": {1: 0, 0: 0.5}})["I"].iloc[1] == 50
    with pytest.raises(em.ModelError, match=r"day 3 \(2020-03-04\)"):
        em.simulate_daily(DECAY, 4, rates=rates)


@pytest.mark.parametrize(
    ("rates", "words"),
    [
        ({"gama": [0.1] * 3}, "Did you mean 'gamma'"),
        ({"gamma": [0.1, 0.1]}, "no finite value for day 2"),
        ({"gamma": [0.1, np.nan, 0.1]}, "no finite value for day 1"),
        ({"gamma": 0.1}, "a number for each day"),
        ({"gamma": ["a", "b", "c"]}, "a number for each day"),
        ({"gamma": pd.Series([0.1] * 3, [0, 1, 1])}, "twice"),
        ([0.1] * 3, "table or a dictionary"),
    ],
)
def test_bad_series_are_named(rates, words):
    with pytest.raises(em.ModelError, match=words):
        em.simulate_daily(DECAY, 3, rates=rates)


def test_falling_below_zero_names_the_flow_unless_the_check_is_off():
    fast = DECAY.with_values(gamma=1.5)
    with pytest.raises(em.SimulationError, match="I->R.*I below zero by day 1.*150 of its 100"):
        em.simulate_daily(fast, 3)
    assert em.simulate_daily(fast, 2, check=False)["I"].tolist() == [100, -50, 25]
    with pytest.raises(em.SimulationError, match="R below zero.*negative"):
        em.simulate_daily(DECAY.with_values(gamma=-0.1), 3)
    with pytest.raises(em.SimulationError, match="impulse"):
        em.simulate_daily(DECAY.replace(impulses=[em.Impulse(1, "I", -95)]), 3)


def test_a_compartment_may_be_emptied_exactly():
    flows = [
        em.Flow("I", to, f"{share}*I") for to, share in zip("ABC", (0.1, 0.2, 0.7), strict=True)
    ]
    for size in np.random.default_rng(0).uniform(1, 1e6, 10):
        assert 0 <= em.simulate_daily(em.Model(flows, initial={"I": size}), 2)["I"].iloc[1] < 1e-9


def test_a_rate_that_is_no_number_is_named():
    model = em.Model([em.Flow("I", "R", "I/R")], initial={"I": 1})
    with pytest.raises(em.SimulationError, match="I->R.*no finite number"):
        em.simulate_daily(model, 3)


def test_the_solver_takes_new_values_without_compiling_again():
    solver = DailySolver(DECAY, ["gamma", "I"])
    np.testing.assert_allclose(solver.solve([1, 3], [0.5, 8])[:, 0], [4, 1])
    with pytest.raises(em.SimulationError, match="whole days"):
        solver.solve([0.5])
