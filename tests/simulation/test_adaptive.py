import numpy as np
import pytest
from scipy.linalg import expm
from scipy.special import lambertw

import epimodels as em


def drain(rate, **parts):
    return em.Model([em.Flow("A", "B", rate)], **{"initial": {"A": 100}, **parts})


def test_sir_meets_the_final_size_formula(sir):
    left = -lambertw(-3 * 0.999 * np.exp(-3)).real / 3
    assert em.simulate(sir, 1000)["S"].iloc[-1] == pytest.approx(1000 * left, rel=1e-8)


def test_fractions_are_as_accurate_as_head_counts(seir):
    heads = em.simulate(seir.with_values(S=1e8, I=1), 300)
    shares = em.simulate(seir.with_values(S=1, I=1e-8), 300)
    np.testing.assert_allclose(shares * 1e8, heads, rtol=1e-7)


def test_a_deep_trough_is_followed_down_and_back():
    model = em.Model(
        [em.Flow(None, "I", "b*I"), em.Flow("I", None, "I")],
        parameters={"b": em.Steps({0: 0, 60: 2})},
        initial={"I": 1},
    )
    assert em.simulate(model, 120)["I"].iloc[-1] == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("width", [1, 0.001])
def test_a_pulse_is_never_stepped_over(width):
    model = drain("k*A", parameters={"k": em.Steps({0: 0, 500: 1 / width, 500 + width: 0})})
    assert em.simulate(model, 1000)["A"].iloc[-1] == pytest.approx(100 / np.e, rel=1e-8)


def test_a_smooth_pulse_in_t_is_found():
    end = em.simulate(drain("A*exp(-(t - 500)**2)"), 1000)["A"].iloc[-1]
    assert end == pytest.approx(100 * np.exp(-np.sqrt(np.pi)), rel=1e-7)


def test_impulses_land_on_their_day():
    kicks = [em.Impulse(0, "A", 1), em.Impulse(2.5, "A", 2), em.Impulse(4, "A", 4)]
    run = em.simulate(drain("A", initial={}, impulses=kicks), 4)
    assert run["A"][0] == 1
    assert run["A"][4] == pytest.approx(np.exp(-4) + 2 * np.exp(-1.5) + 4)


@pytest.mark.parametrize("seed", range(6))
def test_random_stiff_linear_models_match_the_matrix_exponential(seed):
    rng = np.random.default_rng(seed)
    matrix, flows = np.zeros((5, 5)), []
    for source, target in [(i, (i + step) % 5) for i in range(5) for step in (1, 3)]:
        rate = float(10 ** rng.uniform(-3, 5))
        flows.append(em.Flow(f"X{source}", f"X{target}", f"{rate!r}*X{source}"))
        matrix[[source, target], source] += [-rate, rate]
    model = em.Model(flows, initial={"X0": 1}, compartments=[f"X{i}" for i in range(5)])
    np.testing.assert_allclose(em.simulate(model, 20).iloc[-1], expm(20 * matrix)[:, 0], rtol=1e-6)


def test_flow_totals_account_for_every_change(sir):
    model = sir.with_values(beta=em.Steps({0: 0.3, 20.5: 0.1}))
    run = em.simulate(model, 60, flows=True, outputs=["beta*S/N"], start="2020-02-28")
    np.testing.assert_allclose(run["S->I"].iloc[1:], -run["S"].diff().iloc[1:], rtol=1e-7)
    assert run.loc["2020-03-01", "beta*S/N"] == pytest.approx(0.3 * run["S"].iloc[2] / 1000)
    assert run["beta*S/N"].iloc[21] == pytest.approx(0.1 * run["S"].iloc[21] / 1000)


def test_a_flow_that_overdraws_is_named_unless_the_check_is_off():
    model = em.Model([em.Flow("A", "B", "A"), em.Flow("A", "C", "1e-9")], initial={"A": 1e-8})
    with pytest.raises(em.SimulationError, match="A->C.*takes A below zero by day 3"):
        em.simulate(model, 10)
    assert em.simulate(model, 30, check=False)["A"].iloc[-1] == pytest.approx(-1e-9)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (drain("-A"), "A->B.*takes B below zero.*negative"),
        (drain("A/B"), "rate of A->B.*no finite number"),
        (drain("A*log(5 - t)**2"), "rate of A->B.*no finite number"),
        (drain("A", impulses=[em.Impulse(3, "A", -50)]), "impulse of -50 on day 3"),
        (em.Model([em.Flow(None, "A", "A**2")], initial={"A": 0.4}), "stopped after day 2"),
    ],
)
def test_failures_are_named(model, message):
    with pytest.raises(em.SimulationError, match=message):
        em.simulate(model, 10)


def test_awkward_but_sound_rates_run():
    assert em.simulate(drain("sqrt(A)"), 30)["A"][[10, 30]].tolist() == pytest.approx([25, 0])
    assert em.simulate(drain("min(10, 1000*A)"), 30)["B"][[5, 30]].tolist() == pytest.approx(
        [50, 100]
    )
    leftover = em.Model(
        [em.Flow("A", "B", "A"), em.Flow(None, "C", "max(100 - A - B, 0)")], initial={"A": 100}
    )
    assert em.simulate(leftover, 50)["C"].iloc[-1] == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("days", [-1, 2.5, "10", 10**9])
def test_days_are_checked(sir, days):
    with pytest.raises(ValueError, match="days must be"):
        em.simulate(sir, days)


def test_zero_days_give_the_initial_state(sir):
    assert em.simulate(sir, 0).to_numpy().tolist() == [[999, 1, 0]]
