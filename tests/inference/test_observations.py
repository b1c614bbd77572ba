"""A user's own series: weekly reports, and columns that are not what their names say."""

import pandas as pd
import pytest
from pytest import approx

import epimodels as em

RATES = {"beta": (0, 2), "gamma": (0, 1)}
START = "2021-01-03"  # a Sunday


@pytest.fixture
def new(sir):
    return em.simulate(sir, 84, flows=True, start=START)["S->I"].iloc[1:]


@pytest.mark.parametrize("name", ["weekly(S->I)", "weekly(I + R)"])
def test_weekly_counts_from_a_file_give_the_daily_rates(sir, new, tmp_path, name):
    new.resample("W").sum().rename("Cases").to_csv(tmp_path / "town.csv")
    cases = em.read_cases(tmp_path / "town.csv").rename(columns={"cases": name})
    result = em.fit(sir.with_values(beta=0.5, gamma=0.2), cases, RATES, start=START)
    assert result.values == approx({"beta": 0.3, "gamma": 0.1}, rel=1e-5)
    assert result.notes == []
    assert result.plot().ax.get_title().endswith("each week")


def test_daily_and_weekly_series_can_be_fitted_together(sir, new):
    both = pd.DataFrame({"S->I": new, "weekly(S->I)": new.resample("W").sum()})
    result = em.fit(sir.with_values(beta=0.5), both, {"beta": (0, 2)}, start=START)
    assert max(result.rmse.values()) < 1e-4


def test_stages_of_weekly_counts_must_end_with_a_week(sir, new):
    weeks = new.resample("W").sum().rename("weekly(S->I)")
    stages = em.fit_stages(sir, weeks, {"beta": (0, 2)}, [42], start=START)
    assert [fit.values["beta"] for fit in stages.fits] == approx([0.3, 0.3], rel=1e-5)
    with pytest.raises(ValueError, match="inside the period .* on 2021-02-14"):
        em.fit_stages(sir, weeks, {"beta": (0, 2)}, [40], start=START)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda new: new.resample("W").sum(), "name it weekly(S->I)"),
        (lambda new: new.resample("W").sum().rename("weekly(S->I)"), "Days 0 to 6"),
        (lambda new: new.cumsum()[20:].rename("total(S->I)"), "counts from 0 on day 0"),
        (lambda new: new.rename("total(S->I)"), "it often falls"),
        (lambda new: new.cumsum().rename("R"), "gives exactly 0 for R"),
    ],
)
def test_a_series_that_belies_its_name_gets_a_note(sir, new, change, words):
    result = em.fit(sir, change(new), {"beta": (0.2, 0.4)}, loss="log", starts=1)
    assert any(words in note for note in result.notes)


def test_errors_name_the_date_and_show_how_to_rename(sir, new):
    with pytest.raises(ValueError, match=r"rename\(columns=\{'cases': 'S->I'\}\)"):
        em.fit(sir, new.rename("cases"), RATES)
    new["2021-02-01"] = -3
    with pytest.raises(ValueError, match="-3 on 2021-02-01"):
        em.fit(sir, new, RATES, loss="poisson")
