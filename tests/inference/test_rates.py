import re

import numpy as np
import pandas as pd
import pytest

import epimodels as em

N = 762_062


@pytest.fixture
def dakota():
    return em.load_cases("north_dakota").astype(float)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("form", ["sir", "seir"])
def test_the_rates_that_made_the_data_come_back(request, form, seed):
    model = request.getfixturevalue(form)
    names = ["beta", "sigma", "gamma"] if form == "seir" else ["beta", "gamma"]
    rates = pd.DataFrame(np.random.default_rng(seed).uniform(0.05, 0.5, (40, len(names))))
    rates.columns = names
    model = model.with_values({"E": 3} if form == "seir" else {})
    run = em.simulate_daily(model, 40, rates=rates)
    found = em.daily_rates(run, run.iloc[0].sum())
    np.testing.assert_allclose(found.table[names], rates, rtol=1e-9)
    np.testing.assert_allclose(found.replay(), run, rtol=1e-9, atol=1e-9)
    assert found.problems.empty


def test_negative_rates_are_reported_and_still_replay_the_data():
    found = em.daily_rates(em.load_cases("us"), 329_227_746)
    negative = found.problems.query("kind == 'negative'")
    assert {"2020-03-12", "2020-04-13"} <= set(negative["date"].astype(str))
    assert (found.replay() - found.counts).abs().max(axis=None) < 1e-3
    assert "gamma is -0.012" in repr(found)


def test_days_without_cases_have_no_rates_and_the_replay_starts_again():
    cases = pd.DataFrame(
        {"cases": [0, 0, 4, 6, 6, 6, 9, 12], "recovered": [0, 0, 0, 1, 6, 6, 6, 7]}
    )
    found = em.daily_rates(cases, 100)
    assert found.table["gamma"].isna().tolist() == [1, 1, 0, 0, 1, 1, 0]
    assert found.problems[["date", "kind"]].to_numpy().tolist() == [[0, "zero"], [4, "zero"]]
    np.testing.assert_allclose(found.replay(), found.counts, atol=1e-12)


def test_short_gaps_are_bridged_and_long_ones_are_not(dakota):
    holed = dakota.drop(dakota.index[[10, 11, 12, *range(50, 54)]])
    found = em.daily_rates(holed, N)
    assert found.table["beta"].isna().to_numpy().nonzero()[0].tolist() == [49, 50, 51, 52, 53]
    assert ["bridged" in text for text in found.problems["detail"]] == [True, False]
    assert found.observed.index.equals(holed.index)
    np.testing.assert_allclose(np.diff(found.counts["R"].iloc[9:14], 2), 0, atol=1e-9)
    np.testing.assert_allclose(found.replay(), found.counts)
    assert em.daily_rates(holed, N, bridge=0).table["beta"].isna().sum() == 9
    assert em.daily_rates(holed, N, bridge=4).table["beta"].notna().all()


def test_more_recoveries_than_cases_is_reported(dakota):
    dakota.iloc[30, 1] = 10_000
    found = em.daily_rates(dakota, N)
    assert found.problems["date"].tolist() == [dakota.index[30]]
    assert found.table["beta"].isna().sum() == 2


SPELLINGS = {
    "tracking project": lambda t: t.set_axis(["positive", "recovered", "death"], axis=1).assign(
        positiveincrease=1, deathconfirmed=2, totaltestresults=3
    ),
    "totals": lambda t: t.set_axis(
        ["total_cases", "Total Recoveries", "cumulative deaths"], axis=1
    ),
    "active": lambda t: t.assign(active=t.eval("confirmed - recovered - deaths")).iloc[:, 1:],
    "no recoveries": lambda t: t.assign(recovered=np.nan, I=t.eval("confirmed-recovered-deaths")),
    "removed": lambda t: pd.DataFrame({"cases": t.confirmed, "removed": t.recovered + t.deaths}),
    "daily": lambda t: t.diff().fillna(t).add_prefix("new_"),
    "newest first": lambda t: t[::-1],
    "with a clock": lambda t: t.set_axis((t.index + pd.Timedelta("17h")).tz_localize("UTC")),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_same_counts_under_other_names_give_the_same_rates(dakota, spelling):
    expected = em.daily_rates(dakota, N).table
    pd.testing.assert_frame_equal(em.daily_rates(SPELLINGS[spelling](dakota), N).table, expected)


def test_columns_can_be_named(dakota):
    renamed = dakota.set_axis(["fälle", "genesen", "tote"], axis=1)
    columns = {"confirmed": "fälle", "recovered": "genesen", "deaths": "tote"}
    found = em.daily_rates(renamed, N, columns=columns)
    pd.testing.assert_frame_equal(found.table, em.daily_rates(dakota, N).table)


def test_without_recoveries_a_case_is_active_for_a_stated_time(dakota):
    cases = dakota[["confirmed", "deaths"]]
    with pytest.raises(ValueError, match="infectious_days=14"):
        em.daily_rates(cases, N)
    found = em.daily_rates(cases, N, infectious_days=10)
    expected = cases["confirmed"].diff().rolling(10).sum().dropna()
    np.testing.assert_allclose(found.counts["I"], expected)
    assert "active for 10 days" in repr(found)
    assert found.problems.empty


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda t: t[["deaths"]], {}, "Two of these are needed"),
        (lambda t: t.assign(recovered=0), {}, "no recoveries"),
        (lambda t: t.assign(cases=t.confirmed), {}, "Several columns"),
        (lambda t: t.diff(), {}, "no running total.*new_confirmed"),
        (lambda t: t * 100, {}, "population of 762,062 is less"),
        (lambda t: t.assign(deaths="many"), {}, "other than numbers"),
        (lambda t: t.assign(deaths=np.inf), {}, "infinite"),
        (lambda t: pd.concat([t, t]), {}, "2020-04-12 twice"),
        (lambda t: t.set_axis(t.index.astype(str)), {}, "indexed by date"),
        (lambda t: t[:1], {}, "two days"),
        (lambda t: t[:0], {}, "empty"),
        (lambda t: t.to_numpy(), {}, "must be a table"),
        (lambda t: t, {"columns": {"confirmd": "deaths"}}, "Did you mean 'confirmed'"),
        (lambda t: t, {"columns": {"deaths": "dead"}}, "unknown column 'dead'"),
        (lambda t: t, {"infectious_days": 0}, "infectious_days must"),
        (lambda t: t, {"population": -1}, "above zero"),
    ],
)
def test_a_table_that_will_not_do_gets_a_clear_error(dakota, change, options, words):
    with pytest.raises(ValueError, match=words):
        em.daily_rates(change(dakota), **{"population": N, **options})


def test_a_total_that_drops_to_zero_counts_as_not_reported(dakota):
    wiped, blank = dakota.copy(), dakota.copy()
    wiped.iloc[100], blank.iloc[100] = 0, np.nan
    found = em.daily_rates(wiped, N)
    pd.testing.assert_frame_equal(found.table, em.daily_rates(blank, N).table)
    assert "'recovered' drops to 0 on 1 day(s)" in repr(found)


def weekly(cases):
    return cases.iloc[::7]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (weekly, r"and \d+ more: no usable counts on 6 day\(s\): no rates \(bridge=6"),
        (lambda t: weekly(t).asfreq("D").ffill(), r"no count changes on \d+ days"),
        (lambda t: t.assign(recovered=t.recovered.clip(upper=80_000)), r"no recoveries on \d+"),
        (lambda t: t.diff().add_prefix("new_").loc["2020-06":], "must go back to the first case"),
        (
            lambda t: t.diff().fillna(t).add_prefix("new_").drop(t.index[50]),
            r"lacks 1 day\(s\): taken to be in the next report",
        ),
    ],
)
def test_a_file_that_is_not_what_it_seems_gets_a_note(dakota, change, words):
    assert re.search(words, repr(em.daily_rates(change(dakota), N)))


def test_rising_weekly_counts_do_not_pass_quietly_for_a_total(dakota):
    new = weekly(dakota).loc["2020-06":"2020-11-15", "confirmed"].diff().rename("cases")
    try:
        said = repr(em.daily_rates(new, N, infectious_days=10, bridge=6))
    except ValueError as error:
        said = str(error)
    assert "new_confirmed" in said
