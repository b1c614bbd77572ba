"""Zhao and Jiang (2021): the models against closed forms and printed values, and the verdicts."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy.optimize import brentq

import epimodels as em
from epimodels.papers import zhao2021 as zhao
from epimodels.papers.ledger import CORRECTED, FAILS, REPRODUCES, UNCHECKED

S, E, I, Q, L, N = sp.symbols("S E I Q L N")
beta, alpha, eta, omega, lam, tau, nu, phi, eps = sp.symbols(
    "beta alpha eta omega lambda tau nu phi eps"
)
RATES = {"beta": (0, 2), "alpha": (0, 1)}


def same(first, second):
    return sp.cancel(first - second) == 0


def draws(model, count):
    """The model with other values for what the paper leaves out."""
    rng = np.random.default_rng(0)
    ranges = {name: ends for name, ends in zhao.RANGES.items() if name in model.parameters}
    for _ in range(count):
        yield model.with_values({name: rng.uniform(*ends) for name, ends in ranges.items()})


def final_share(r0):
    return brentq(lambda z: 1 - z - np.exp(-r0 * z), 1e-6, 1)


def test_the_main_model_is_equation_3_with_the_letter_i():
    infections = beta * (omega * E + I + Q + lam * L) * S / N
    paper = {
        "S": -infections,
        "E": infections - tau * E,
        "I": eps * tau * E - alpha * (1 - nu) * I - nu * phi * I,
        "Q": nu * phi * I - alpha * Q,
        "L": (1 - eps) * tau * E - eta * L,
        "R": alpha * Q + alpha * (1 - nu) * I + eta * L,
    }
    derived = em.equations(zhao.model)
    assert list(derived) == list(paper)
    assert all(same(derived[name], paper[name]) for name in paper)


def test_seiqr_is_seiqlr_when_everyone_has_symptoms():
    larger = em.equations(zhao.seiqlr)
    for name, change in em.equations(zhao.seiqr).items():
        assert same(change, larger[name].subs({eps: 1, L: 0}))


def test_each_misprint_is_the_printed_one_and_no_more():
    right, wrong = em.equations(zhao.seiqr), em.equations(zhao.misprinted_seiqr)
    assert same(wrong["E"], -beta * (omega * E + I + Q) * S / N - tau * E)
    assert all(same(wrong[name], right[name]) for name in "SIQR")
    right, wrong = em.equations(zhao.seiqlr), em.equations(zhao.misprinted_seiqlr)
    assert all(same(wrong[name], right[name].subs(I, 1)) for name in "SE")
    assert all(same(wrong[name], right[name]) for name in "IQLR")


def test_r0_is_the_sum_over_routes():
    ill = (1 + nu * phi / alpha) / (alpha * (1 - nu) + nu * phi)
    assert same(em.r0(zhao.model), beta * (omega / tau + eps * ill + (1 - eps) * lam / eta))
    assert same(em.r0(zhao.seiqr), beta * (omega / tau + ill))
    assert em.r0_value(zhao.sir) == pytest.approx(0.5 / 0.08)


@pytest.mark.parametrize(("phase", "model"), [(1, zhao.sir), (2, zhao.seiqr), (3, zhao.seiqlr)])
def test_each_phase_starts_from_its_counts_and_keeps_its_people(phase, model):
    seen = zhao.observed(phase)
    assert (seen.index[0], seen.index[-1]) == tuple(map(pd.Timestamp, zhao.PHASES[phase]))
    run = em.simulate(model, 200, outputs=[name for name in seen if "+" in name], check=False)
    assert run.loc[0, list(seen)].tolist() == seen.iloc[0].tolist()
    people = run[list(model.compartments)]
    np.testing.assert_allclose(people.sum(axis=1), 6e7, rtol=1e-9)
    assert people.min().min() > -1e-6


def test_the_counts_are_the_published_ones():
    assert zhao.observed(1).loc["2020-02-07"].sum() == 24_953
    assert zhao.observed(2).loc["2020-02-18", "I + Q"] == 50_633
    assert zhao.observed(3, onwards=True).loc["2020-05-31"].sum() == 68_135
    with pytest.raises(ValueError, match="phase must be 1, 2 or 3"):
        zhao.observed(4)


def test_sir_peaks_where_its_first_integral_says():
    threshold = 6e7 * 0.08 / 0.5
    start = 6e7 - 549
    peak = 497 + start - threshold * (1 + np.log(start / threshold))
    assert em.simulate(zhao.sir, 60)["I"].max() == pytest.approx(peak, rel=2e-3)  # daily rows


def test_the_minus_sign_is_refused():
    with pytest.raises(em.SimulationError, match="takes E below zero"):
        em.simulate(zhao.misprinted_seiqr, 51)


def test_phase_2_does_not_hang_on_our_assumed_values():
    for model in draws(zhao.seiqr, 10):
        assert em.r0_value(model) >= 0.1 / 0.025
        assert em.simulate(model, 51)["Q"].idxmax() == 51
        assert em.fit(model, zhao.observed(2), RATES, progress=False).values["beta"] < 0.05
    for model in draws(zhao.misprinted_seiqr, 10):
        assert em.simulate(model, 51, check=False)["E"].min() < 0


def test_the_simulator_has_the_printed_settings():
    printed = {"h": 0.4, "o": 0.2, "gamma": 0.1, "c0": 0.9, "mu": 0, "P": 8e6}
    printed |= {"K1": 0.62, "K2": 1.1, "K3": 1.05, "S": 7_999_970, "E": 25, "I": 5}
    assert {name: zhao.seihd.values[name] for name in printed} == printed


@pytest.mark.parametrize(
    ("reading", "r0", "dying"),
    [
        ("No measures; I infects", 0.4 / 0.1, 0.1),
        ("No measures; E and I infect", 0.4 * (10 + 5), 0.1),
        ("b = h K1; I infects", 0.248 / 0.11, 0.055),
        ("b = h K1; I infects; no K2", 0.248 / 0.1, 0.055),
        ("b = h K1; E and I infect", 0.248 * (1 / 0.11 + 5), 0.055),
        ("b = h (1 - K1); I infects", 0.152 / 0.11, 0.055),
        ("b = h (1 - K1); E and I infect", 0.152 * (1 / 0.11 + 5), 0.055),
    ],
)
def test_each_reading_ends_at_the_final_size_of_its_r0(reading, r0, dying):
    model = zhao.READINGS[reading]
    assert em.r0_value(model) == pytest.approx(r0)
    end = zhao.toll(em.simulate(model, 2000)).iloc[-1]
    share = final_share(r0)
    assert end.tolist() == pytest.approx([100 * share, 8e6 * share * dying], rel=1e-4)


def test_a_gain_in_cures_cannot_raise_the_dead():
    assert em.simulate(zhao.seihd.with_values(K3=1.5), 180)["D"].abs().max() == 0


def test_the_stochastic_twin_keeps_its_people_and_brackets_the_equations():
    runs = em.simulate_stochastic(zhao.seihd, 180, runs=100, seed=0)
    assert (runs.sum(axis=1) == 8_000_000).all()
    ends = zhao.toll(runs).xs(180, level="day")
    smooth = zhao.toll(em.simulate(zhao.seihd, 180)).loc[180]
    assert (ends.quantile(0.25) < smooth).all() and (smooth < ends.quantile(0.75)).all()


def test_without_supporters_neutrals_just_decay_into_opponents():
    run = em.simulate(zhao.accounting.with_values(S=1, I=0), 40)
    np.testing.assert_allclose(run["R"], 1 - np.exp(-0.05 * run.index), atol=1e-8)


VERDICTS = {
    "SEIQR keeps the population constant": CORRECTED,
    "In SEIQLR only the infected infect": CORRECTED,
    "Phase 1: the printed rates fit the data": FAILS,
    "Phase 1: β and α": FAILS,
    "Phase 1: the model foresees control": FAILS,
    "Phase 2: β and α": FAILS,
    "Phase 2: quarantine peaks": FAILS,
    "Phase 2: suspected cases and removals": FAILS,
    "Phase 2: the data jump": REPRODUCES,
    "Phase 3: β and α": FAILS,
    "Phase 3: η": UNCHECKED,
    "Phase 3: the model's epidemic ends": FAILS,
    "The real outbreak ended": REPRODUCES,
    "Hubei's cases and deaths": REPRODUCES,
    "The larger models fit worse": UNCHECKED,
    "The starting compartments add up to the population": REPRODUCES,
    "Share infected in 180 days, %": CORRECTED,
    "Deaths in 180 days": CORRECTED,
    "An accounting practice spreads like an infection": UNCHECKED,
}


def test_every_verdict():
    rows = em.claims("zhao2021")
    names = [claim.rsplit(" (", 1)[0] for claim in rows["claim"]]
    assert list(zip(names, rows["verdict"], strict=True)) == list(VERDICTS.items())
