import math

import numpy as np
import pytest

import epimodels as em
from epimodels.papers.ledger import CORRECTED, FAILS, REPRODUCES, UNCHECKED

paper = em.papers.hanthanan2021
model = paper.model

VERDICTS = {
    "model": {
        "New infections among the masked": CORRECTED,
        "The net outflow from I_M": CORRECTED,
        "The matrices F and V": CORRECTED,
        "The formula for R₀": CORRECTED,
        "β on day 0": REPRODUCES,
        "R₀ on day 0": REPRODUCES,
        "The printed values fit the deaths": REPRODUCES,
        "The five levels": REPRODUCES,
        "The other nine fitted constants": UNCHECKED,
    },
    "sensitivity": {
        "Inputs, and millions of runs": FAILS,
        "Deaths are monotone": REPRODUCES,
        "The PRCC is Spearman's": FAILS,
        "The influential inputs": CORRECTED,
        "Influential inputs that raise": REPRODUCES,
        "Influential inputs that lower": CORRECTED,
        "The inward efficiency": REPRODUCES,
        "First-order and total indices have settled": REPRODUCES,
        "First-order index of sigma": REPRODUCES,
        "First-order index of C_beta, as a rule": REPRODUCES,
        "The first-order index of C_beta dips": REPRODUCES,
        "The total indices of C_beta and eta_A": REPRODUCES,
        "The first-order index of eps_o": REPRODUCES,
        "C_beta with eps_o": REPRODUCES,
        "C_beta with sigma": FAILS,
        "A like peak": FAILS,
        "The other twelve": CORRECTED,
        "First-order share of C_beta, eta_A and eta_H": FAILS,
        "First-order share of distancing": FAILS,
        "Further share of distancing": REPRODUCES,
        "The leading interventions": REPRODUCES,
    },
}


@pytest.fixture(scope="module")
def run():
    return em.simulate(model, paper.LAST_DAY, outputs=["beta", "theta"])


@pytest.mark.parametrize("part", VERDICTS)
def test_every_verdict(part):
    rows = em.claims("hanthanan2021", part=part).itertuples()
    for row, (words, verdict) in zip(rows, VERDICTS[part].items(), strict=True):
        assert (row.claim[: len(words)], row.verdict) == (words, verdict)


def test_the_rates_follow_eqs_16_to_18(run):
    def beta(t):
        level = 0.225 + 0.659 * math.exp(-0.179 * (np.clip(t, 27.5, 97.98) - 27.5))
        level += 0.097 * (1 - math.exp(-13.53 * (np.clip(t, 97.98, 127.6) - 97.98)))
        level += 0.5671 * math.exp(-0.179 * (t - 127.6)) if t > 127.6 else 0
        return level + 0.10658 * (1 - math.exp(-13.53 * max(t - 222.1, 0)))

    assert run["beta"].tolist() == pytest.approx([beta(t) for t in run.index], rel=1e-12)
    assert run["theta"][[0, 97, 98, 409]].tolist() == [0.1098, 0.1098, 0.847, 0.847]


def test_deaths_match_a_separate_solution(run):
    """Eqs. 4-15 solved apart from this library, by DOP853 restarted at each switch."""
    expected = {30: 5780.5, 99: 112_974.3, 199: 196_857.1, 270: 261_605.0, 409: 1_563_665}
    assert run["D"][list(expected)].tolist() == pytest.approx(list(expected.values()), rel=1e-5)


def test_nobody_is_lost(run):
    assert run[list(model.compartments)].sum(axis=1).to_numpy() == pytest.approx(328.2e6, rel=1e-9)


def test_fear_keeps_a_fixed_number_masked_for_each_death(run):
    assert run["S_M"][199] / run["D"][199] == pytest.approx(4.8 / 0.54, rel=0.02)


def test_without_transmission_the_first_cases_die_in_their_known_shares():
    icu = 0.0225 / (0.0225 + 0.1)
    hospital = (0.015 + 0.083 * icu) / (0.015 + 0.083 + 0.125)
    ill = (0.015 + 0.2 * hospital) / (0.015 + 0.2 + 0.1)
    expected = 1 + 169 * ill + (440 + 877) * 0.0075 / (0.0075 + 0.13978)
    assert em.simulate(model.with_values(C_beta=0), 300)["D"][300] == pytest.approx(expected)


def test_the_ranges_are_those_of_section_4_3():
    assert len(paper.RANGES) == 20
    for name, span in paper.RANGES.items():
        shares = (0.9, 1.1) if name in ("C_beta", "C_theta") else (0.75, 1.25)
        assert np.divide(span, model.values[name]) == pytest.approx(shares)


def test_the_mean_of_reported_deaths_is_centred():
    data, total = paper.observed(), em.load_cases("us")["deaths"]
    assert (data.index[0], data.index[-1]) == (0, 315)
    week = total["2020-11-29"] - total["2020-11-22"]
    assert data.loc[paper.LAST_FITTED_DAY, "daily(D)"] == pytest.approx(week / 7)


def test_the_death_rate_adds_up_to_the_deaths():
    run = em.simulate(paper.with_death_rate(model), 270, outputs=["deaths"])
    assert np.trapezoid(run["deaths"]) == pytest.approx(run["D"][270] - 1, rel=1e-4)


def test_the_refit_does_not_lean_on_the_printed_levels_and_its_tolerance_is_measured():
    found = paper.refit(model.with_values(b1=0.2, b2=0.5, b3=0.05, b4=0.3, b5=0.05)).values
    assert found == pytest.approx({name: model.values[name] for name in found}, rel=0.03)
    later = paper.observed()["daily(D)"].shift().loc[1 : paper.LAST_FITTED_DAY]
    moved = em.fit(model, later, dict.fromkeys(found, (0, 1)), starts=1, progress=False).values
    assert round(max(abs(moved[name] / found[name] - 1) for name in found), 2) == 0.05
