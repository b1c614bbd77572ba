"""Chen et al.: the model against closed forms and printed values, and every verdict."""

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm

import epimodels as em
from epimodels.papers import chen2022 as chen
from epimodels.papers.chen2022.claims import CLAIMS
from epimodels.papers.ledger import CORRECTED, FAILS, REPRODUCES, UNCHECKED

VERDICTS = {
    "The formula for R₀": REPRODUCES,
    "R₀ in the five stages": REPRODUCES,
    "The model follows": CORRECTED,
    "Each stage's mean squared error": CORRECTED,
    "The search gives five stages": FAILS,
    "Least squares gives the printed rates": FAILS,
    "Least squares gives the printed R₀": FAILS,
    "The 95% intervals": UNCHECKED,
    "The interval of R₀ in stage 5": CORRECTED,
    "The share of cases over 50": UNCHECKED,
    "Self-healing is linear": REPRODUCES,
    "The correlation": REPRODUCES,
    "The test index": FAILS,
    "Tests from 5 to 9 April": CORRECTED,
    "Those tests' share": REPRODUCES,
    "β₁ against": REPRODUCES,
    "β₂ against": REPRODUCES,
    "Confirmation is linear": REPRODUCES,
    "More testing stops helping": REPRODUCES,
    "Three policies share": REPRODUCES,
    "Final reported cases": CORRECTED,
    "Cases saved at κ = 0.68": FAILS,
    "Cases saved at κ = 0.51": CORRECTED,
    "Days by which": CORRECTED,
    "The policies with R₀ = 0.8": REPRODUCES,
    "One policy reports more": REPRODUCES,
    "The same, with κ and χ swapped": CORRECTED,
    "That pair shows": FAILS,
    "The map": REPRODUCES,
}


def claim(opening):
    (found,) = [each for each in CLAIMS if each.claim.startswith(opening)]
    return found


@pytest.mark.parametrize(("opening", "verdict"), VERDICTS.items())
def test_verdict(opening, verdict):
    assert claim(opening).outcome[1] == verdict


def test_every_claim_is_pinned():
    assert len(CLAIMS) == len(VERDICTS)


@pytest.mark.parametrize(
    ("rule", "model"), [("printed", chen.printed_model), ("inferred", chen.model)]
)
def test_stage_1_is_a_sum_of_matrix_exponentials(rule, model):
    """While S is nearly N the model is linear, so each imported case adds its own outbreak."""
    b1, b2, g, d = chen.printed_stages().loc[1, list(chen.RATES)]
    block = np.array([[b1 - 0.2, b2, 0], [0.2, -g - d, 0], [0, g, 0]])
    cases = chen.imported_cases()
    expected = sum(
        expm(block * (58 - day))[:, "EID".index(target)]
        for day, target in zip(cases["arrival"], cases[rule], strict=True)
    )
    run = em.simulate(model, 58)
    assert run.loc[58, ["E", "I", "D"]].tolist() == approx(expected, rel=2e-4)
    assert run.loc[58].sum() == approx(126e6 + 21, abs=0.01)


def test_the_counts_are_those_of_the_bulletins():
    assert chen.observed().loc[[58, 70, 81, 90, 96], "D"].tolist() == [269, 794, 1349, 3191, 5902]
    assert chen.observed(revised=True).loc[[96, 146], "D"].tolist() == [6847, 16973]


@pytest.mark.parametrize("number", range(1, 6))
def test_a_stage_on_its_own_follows_the_whole_run(number):
    stage, seen = chen.one_stage(number)
    run = em.simulate(stage, seen.index[-1])
    assert ((run["D"] - seen["D"]) ** 2).mean() == approx(chen.stage_errors()[number], rel=1e-5)


def test_the_first_stage_of_the_search_is_the_longest_under_its_ceiling():
    found, stage = chen.stage_search(), chen.one_stage(1)[0]
    longer = chen.observed().loc[: found.ends[0] + 1]
    beyond = em.fit(stage, longer, {"beta1": (0, 1), "gamma": (0, 1)})
    assert found.table["MSE"][1] <= 50 < beyond.rmse["D"] ** 2


def test_the_test_index_of_one_stage_by_hand():
    run = em.simulate(chen.model, 70)
    to_find = run["I"][70] + run["R"][70] - run["R"][58] + 794 - 269
    assert chen.pcr_index()["chi"][2] == approx((12_239 - 5_690) / to_find / 12)


def test_the_regressions_recover_coefficients_from_exact_rates():
    table = chen.printed_stages()
    exact = chen.outcomes(table["kappa"], table["chi"], rho=table["rho"])
    for name, found in chen.regress(exact).items():
        assert found == approx(chen.COEFFICIENTS[name], rel=1e-5)


@pytest.mark.parametrize("policy", [*chen.POLICIES, (1, 0.05), (0.85, 0.15), (0, 0.3)])
def test_the_final_size_formula_agrees_with_a_long_run(policy):
    model = chen.policy_model(*policy)
    end, found = em.simulate(model, 3000).iloc[-1], chen.outcomes(*policy).iloc[0]
    assert [found["reported"], found["infected"]] == approx([end["D"], end["D"] + end["R"]], 1e-6)
    assert found["R0"] == approx(em.r0_value(model))


def test_the_allowances_are_what_rounding_can_do():
    nudges = dict(zip(chen.RATES, [5e-5, 5e-5, -5e-5, -5e-5], strict=True))
    values = chen.model.values
    nudged = chen.model.with_values(
        {f"{n}@{day}": values[f"{n}@{day}"] + by for n, by in nudges.items() for day in chen.STAGES}
    )
    high, base = (chen.outcomes(0.68, 0.3005, history=m).reported[0] for m in (nudged, chen.model))
    assert claim("Final reported cases").rtol == approx(high / base - 1, rel=0.05)
    totals = chen.outcomes(0.51, [0.126, 0.1265])["reported"]
    assert claim("Cases saved at κ = 0.51").atol == approx(totals[0] - totals[1], rel=0.05)
    assert claim("Tests from").atol == -em.load_cases("japan")["tested"].diff()["2020-03-19"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: chen.one_stage(0), "numbered 1 to 5"),
        (lambda: chen.one_stage("2"), "numbered 1 to 5"),
        (lambda: chen.policy_model(-1), "kappa must be"),
        (lambda: chen.outcomes(1, [0.1, np.nan]), "chi must be"),
        (lambda: chen.outcomes(1, 0.1, rho=46.8), "rho is a share"),
        (lambda: chen.regress(chen.printed_stages().head(3)), "four rows"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
