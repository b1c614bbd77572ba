import numpy as np
import pandas as pd
import pytest
from scipy.integrate import trapezoid
from scipy.linalg import expm
from scipy.special import lambertw

import epimodels as em
from epimodels.papers.ledger import CORRECTED, FAILS, REPRODUCES, UNCHECKED

sun = em.papers.sun2022
INFECTED = ["A", "A_D", "I"]

VERDICTS = [
    ("The Jacobian's characteristic polynomial", REPRODUCES),
    ("The formula for R₀", REPRODUCES),
    ("When the infection-free state is stable", CORRECTED),
    ("R₀ in stage 1", FAILS),
    ("R₀ in stage 2", FAILS),
    ("R₀ in stages 3, 4 and 5", CORRECTED),
    ("R₀ in stage 3, as the text repeats it", FAILS),
    ("The printed rates fit the data", CORRECTED),
    ("Correlation with the data", CORRECTED),
    ("Deaths worldwide", UNCHECKED),
    ("Accuracy of I, R and D", CORRECTED),
    ("Peaks of A, A_D and I", CORRECTED),
    ("Days of the peaks", FAILS),
    ("S on day 1,560", CORRECTED),
    ("Days on which A, A_D and I drop to 0%", UNCHECKED),
    ("The highest “attack rate”", CORRECTED),
    ("Directions of the sweeps", REPRODUCES),
    ("The rates whose sweeps matter most", REPRODUCES),
    ("r₁ has more effect than r₃", FAILS),
    ("The three strategies help", REPRODUCES),
    ("The effect of faster recovery, g", FAILS),
    ("Least squares yields the printed rates", FAILS),
    ("The eFAST indices", FAILS),
    ("The five rates with the largest total indices", REPRODUCES),
    ("The rates whose total index is above 0.5", FAILS),
]


@pytest.fixture(scope="module")
def run():
    return sun.long_run()


def offspring(rates):
    """The infections that one person in A, A_D or I goes on to cause. The first is Eq. 5."""
    p = pd.Series(rates)
    ill = p.r3 / (p.f1 + p.f2)
    diagnosed = (p.r2 + p.d * ill) / (p.d + p.g)
    return np.array([(p.r1 + p.a * diagnosed + p.b * ill) / (p.a + p.b + p.c), diagnosed, ill])


def controlled(**factors):
    return sun.controlled_model.with_values(factors)


def test_every_verdict():
    for row, (words, verdict) in zip(em.claims("sun2022").itertuples(), VERDICTS, strict=True):
        assert (row.claim[: len(words)], row.verdict) == (words, verdict)


def test_the_repaired_rates_give_the_printed_r0_or_three_times_it():
    for day, printed, factor in zip(sun.STAGES, sun.PRINTED_R0, (3, 3, 1, 1, 1), strict=True):
        found = em.r0_value(sun.model, day)
        assert found == pytest.approx(offspring(sun.model.parameters_on(day))[0])
        assert round(found / factor, 4) == printed


def test_the_first_month_is_the_matrix_exponential(run):
    p = pd.Series(sun.model.parameters_on(0))
    block = np.array(
        [[p.r1 - p.a - p.b - p.c, p.r2, p.r3], [p.a, -p.d - p.g, 0], [p.b, p.d, -p.f1 - p.f2]]
    )
    linear = expm(29 * block) @ [0, 0, 16 / sun.POPULATION]
    assert run.loc[30, INFECTED].to_numpy() == pytest.approx(linear, rel=1e-4)


def test_nobody_is_lost(run):
    assert run.loc[1:, list(sun.model.compartments)].sum(axis=1).to_numpy() == pytest.approx(1)


def test_the_long_run_ends_at_the_final_size(run):
    weights, now = offspring(sun.model.parameters_on(250)), run.loc[250]
    r0 = weights[0]
    never = -lambertw(-r0 * now.S * np.exp(-r0 * now.S - weights @ now[INFECTED])).real / r0
    assert run.S.iloc[-1] == pytest.approx(never, rel=1e-5)


def test_the_last_stage_continues_the_whole_model(run):
    rest = em.simulate(sun.last_stage(), 400)
    assert rest.loc[400].to_dict() == pytest.approx(run.loc[650, rest.columns].to_dict())


def test_the_compiled_outcomes_match_the_adaptive_solver():
    low, high = np.array(list(sun.SWEEPS.values())).T
    sample = pd.DataFrame(np.random.default_rng(0).uniform(low, high, (4, 10)), columns=sun.RATES)
    found = sun.outcomes(sample)
    for row, rates in sample.iterrows():
        exact = sun.long_run(sun.model.with_values(rates.add_suffix("@250")))
        assert found.loc[row].tolist() == pytest.approx([exact.I.max(), exact.D.iloc[-1]], rel=1e-3)


def test_sixteen_is_the_best_whole_number_of_first_cases():
    assert min(range(13, 20), key=lambda n: sun.objective(sun.model.with_values(I1=n))) == 16


def test_the_allowances_have_the_sizes_that_their_bases_say(run):
    rounded = sun.accuracy(run) - sun.accuracy(em.simulate(sun.model.with_values(I1=15.86), 324))
    assert rounded.abs().max() == pytest.approx(0.5, abs=0.05)

    one_more = sun.long_run(sun.model.with_values(I1=17))
    assert (run[INFECTED].idxmax() - one_more[INFECTED].idxmax()).max() == 6

    later = {f"t@{day}": day + 1 for day in sun.STAGES[1:]}
    euler = em.simulate_daily(sun.model.with_values(later, I1=34), 700)
    assert 100 * (euler.I.max() - run.I.max()) == pytest.approx(0.05, abs=0.005)

    other = em.simulate(sun.model.with_values({"r3@50": 0.27981}, I1=11), 284)
    assert (sun.correlation(run) - sun.correlation(other))[["I", "D"]].abs().min() > 0.1


def test_a_sweep_leaves_the_first_four_stages_alone(run):
    curves = sun.sweep_runs("f1")["I"]
    assert curves.loc[250].to_numpy() == pytest.approx(run.I[250])
    assert curves.max().is_monotonic_decreasing


def test_changing_a_sweep_does_not_change_the_next():
    spoilt = sun.sweep_runs("g")
    spoilt.iloc[:] = 0
    assert sun.sweep_runs("g")["S"].iloc[0].min() > 0.99


def test_measures_change_nothing_until_they_start(run):
    pd.testing.assert_frame_equal(sun.long_run(controlled()), run, rtol=1e-6)
    late = sun.long_run(controlled(k_r=0, start=400))
    assert late.I[400] == pytest.approx(run.I[400])
    only_the_diagnosed = 0.0013392 * trapezoid(late.A_D.loc[400:500])
    assert np.log(late.S[400] / late.S[500]) == pytest.approx(only_the_diagnosed, rel=1e-3)


def test_each_factor_acts_on_its_own_rates():
    before = pd.Series(sun.model.parameters_on(250))[list(sun.RATES)]
    after = pd.Series(controlled(k_r=2, k_d=3, k_g=5, k_f=7).parameters_on(250))[before.index]
    assert (after / before).tolist() == pytest.approx([2, 1, 2, 1, 1, 1, 3, 5, 7, 1])


def test_what_the_sliders_for_the_strategies_show(run):
    ends = {"k_r": 0, "k_d": 0, "k_g": 4, "k_f": 4}
    enough = [k for k, end in ends.items() if em.r0_value(controlled(**{k: end}), 250) < 1]
    assert enough == ["k_r", "k_d"]
    too_late = sun.long_run(controlled(**ends, start=700))
    assert too_late.I.max() == pytest.approx(run.I.max())
    assert too_late.D.iloc[-1] < 0.7 * run.D.iloc[-1]


def test_an_unknown_rate_is_named():
    with pytest.raises(ValueError, match="f3"):
        sun.sweep_runs("f3")


@pytest.mark.parametrize("score", [sun.accuracy, sun.correlation])
def test_a_score_refuses_a_run_with_missing_days_or_columns(score, run):
    for partial in (run.loc[:200], run[["I", "R"]]):
        with pytest.raises(ValueError, match="every day number"):
            score(partial)
