"""Intervals match closed forms, and cover a known truth as often as they claim."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import brentq

import epimodels as em

# Observed as "a + b*t", this is a straight line, for which everything is known exactly.
LINE = em.Model([em.Flow(None, "X", "a")], parameters={"a": 5, "b": 1})
FREE = {"a": (-100, 100), "b": (-100, 100)}


@pytest.fixture(scope="module")
def line():
    y = 10 + 2 * np.arange(30) + np.random.default_rng(0).normal(0, 3, 30)
    return em.fit(LINE, pd.DataFrame({"a + b*t": y}), FREE), stats.linregress(np.arange(30), y)


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_the_profile_of_a_line_gives_students_interval(line, level):
    result, exact = line
    table, t = result.intervals("profile", level=level), stats.t.ppf((1 + level) / 2, 28)
    assert (table["estimate"] - table["low"]).tolist() == approx(
        [t * exact.intercept_stderr, t * exact.stderr], rel=1e-3
    )
    assert table.loc["b", "high"] == approx(exact.slope + t * exact.stderr, rel=1e-4)
    assert table["note"].tolist() == ["", ""]


def test_a_profile_can_be_read_at_chosen_values_and_drawn(line):
    result, exact = line
    curve = result.profile("b", exact.slope + exact.stderr * np.array([-2, 1, 3]))
    assert curve["rise"].tolist() == approx([4, 1, 9], rel=1e-3)
    assert list(curve) == ["loss", "rise", "a"]
    drawn = result.plot_profiles().figure.axes[1].lines
    assert drawn[1].get_ydata()[0] == approx(stats.t.ppf(0.975, 28) ** 2)
    assert set(drawn[0].get_xdata()) <= set(result.profile("b").index)


def test_the_bootstrap_of_a_line_has_its_standard_errors(line):
    result, exact = line
    draws = result.bootstrap(200)
    assert draws.std().tolist() == approx([exact.intercept_stderr, exact.stderr], rel=0.15)


def test_the_bootstrap_is_seeded_and_carries_derived_quantities(line):
    derived = {"twice": "2*b", "thrice": lambda model: 3 * model.parameters["b"]}
    first, again, other = (line[0].intervals(samples=5, seed=s, derived=derived) for s in (0, 0, 1))
    assert first.equals(again) and not first.equals(other)
    numbers = first.drop(columns="note")
    assert numbers.loc["twice"].tolist() == approx(2 * numbers.loc["b"].to_numpy())
    assert numbers.loc["thrice"].tolist() == approx(3 * numbers.loc["b"].to_numpy())


def test_a_poisson_profile_is_the_likelihood_ratio_interval():
    counts = pd.DataFrame({"a": [1, 0, 1, 1, 0, 0, 1, 0, 0, 0] * 2})
    table = em.fit(LINE, counts, {"a": (0, 9)}, loss="poisson").intervals("profile")

    def excess(a):
        return 2 * (20 * a - 8 + 8 * np.log(0.4 / a)) - stats.t.ppf(0.975, 19) ** 2

    expected = [brentq(excess, 0.01, 0.4), brentq(excess, 0.4, 9)]
    assert table.loc["a", ["low", "high"]].tolist() == approx(expected, rel=0.01)


def test_overdispersed_counts_widen_both_intervals():
    counts = pd.DataFrame({"a": 9 * np.random.default_rng(0).poisson(20, 100)})
    result = em.fit(LINE, counts, {"a": (0, 900)}, loss="poisson")
    error = counts["a"].sem()
    assert "times as much as Poisson" in repr(result)
    assert result.bootstrap(100)["a"].std() == approx(error, rel=0.2)
    table = result.intervals("profile")
    assert table.loc["a", "high"] - table.loc["a", "low"] == approx(2 * 1.98 * error, rel=0.02)


def covers(result, name, truth, **options):
    row = result.intervals(**options).loc[name]
    return row["low"] <= truth <= row["high"]


def test_daily_counts_cover_the_truth_and_running_totals_do_not(sir):
    daily = em.simulate(sir, 40, flows=True)["S->I"].loc[1:]
    hits, warned = np.zeros(2), np.zeros(2)
    for seed in range(40):
        counts = pd.Series(np.random.default_rng(seed).poisson(daily), daily.index)
        fits = [
            em.fit(sir, {"S->I": counts}, {"beta": (0, 1)}, loss="poisson"),
            em.fit(sir, {"total(S->I)": counts.cumsum()}, {"beta": (0, 1)}),
        ]
        hits += [covers(fit, "beta", 0.3, method="profile", level=0.8) for fit in fits]
        warned += ["too narrow" in repr(fit).replace("\n ", "") for fit in fits]
    low, high = stats.binom.interval(0.99, 40, 0.8)
    assert hits[1] < low <= hits[0] <= high
    assert warned[0] <= 2 and warned[1] >= 36


@pytest.mark.parametrize("loss", ["log", "relative"])
def test_the_bootstrap_follows_noise_that_grows_with_the_curve(loss):
    days = np.arange(40)
    y = np.exp(0.2 * days + np.random.default_rng(0).normal(0, 0.05, 40))
    result = em.fit(LINE.with_values(b=0.21), {"exp(b*t)": y}, {"b": (0, 1)}, loss=loss)
    error = np.sqrt(result.loss / 39 / (days @ days))
    assert result.bootstrap(100)["b"].std() == approx(error, rel=0.2)


def test_the_bootstrap_covers_the_truth():
    hits = 0
    for seed in range(30):
        counts = {"a": np.random.default_rng(seed).poisson(5, 20)}
        result = em.fit(LINE, counts, {"a": (0, 50)}, loss="poisson", starts=1)
        hits += covers(result, "a", 5, level=0.6, samples=20, seed=seed)
    low, high = stats.binom.interval(0.99, 30, 0.6)
    assert low <= hits <= high


@pytest.mark.parametrize("method", ["bootstrap", "profile"])
def test_an_inseparable_pair_never_looks_certain(method):
    seen = {"a + b": np.random.default_rng(0).normal(6, 0.1, 12)}
    table = em.fit(LINE, seen, {"a": (0, 6), "b": (0, 6)}).intervals(method, samples=10)
    assert table[["low", "high"]].to_numpy() == approx(np.array([[0, 6], [0, 6]]), abs=0.1)
    assert table["note"].str.contains("not determined").all()


def test_a_derived_quantity_inherits_the_doubt():
    seen = {"a + b": np.random.default_rng(0).normal(6, 0.1, 12)}
    result = em.fit(LINE, seen, {"a": (0, 6), "b": (0, 6)})
    table = result.intervals(samples=20, derived={"sum": "a + b", "gap": "a - b"})
    widths = table["high"] - table["low"]
    assert widths["sum"] < 0.2 and widths["gap"] > 3


def test_an_interval_cut_by_a_bound_says_so(line):
    result = em.fit(LINE, line[0].observed, FREE | {"b": (0, line[1].slope + 0.01)})
    notes = result.intervals("profile")["note"]
    assert notes.tolist() == ["", "reaches a bound"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.intervals("profil"), "Did you mean 'profile'"),
        (lambda fit: fit.intervals(level=95), "between 0 and 1"),
        (lambda fit: fit.intervals(samples=1), "samples must be"),
        (lambda fit: fit.intervals(derived={"a": "b"}), "new names"),
        (lambda fit: fit.intervals("profile", derived={"c": "b"}), "need method='bootstrap'"),
        (lambda fit: fit.profile("c"), "unknown free value"),
        (lambda fit: fit.profile("b", [500]), "within its bounds"),
    ],
)
def test_bad_input_names_its_cause(line, call, message):
    with pytest.raises(ValueError, match=message):
        call(line[0])


def test_a_switch_day_in_noisy_counts_ends_in_the_lowest_of_its_daily_dips(sir):
    reports = em.load_cases("japan_revised")["confirmed"].diff()["2020-03-15":].rename("S->I")
    model = sir.replace(
        parameters={"beta": em.Steps({0: 0.3, 40: 0.1}), "gamma": 0.2, "N": 1e8},
        definitions={},
        initial={"S": 1e8, "I": 5},
    )
    free = {"beta": (0, 1), "t@40": (5, 70), "I": (1, 5000)}
    result = em.fit(model, reports, free, loss="poisson", start="2020-03-14")
    losses = result.profile("t@40", np.arange(27.5, 38))["loss"]
    assert result.loss <= losses.min()
    assert result.values["t@40"] == pytest.approx(losses.idxmin(), abs=0.5)


@pytest.mark.parametrize("method", ["bootstrap", "profile"])
def test_intervals_can_be_asked_for_by_name(method):
    model = em.Model([em.Flow(None, "X", "a + b*t")], parameters={"a": 1, "b": 1})
    seen = pd.DataFrame({"->X": [3.0, 9, 4, 7, 12, 9]}, index=range(1, 7))
    result = em.fit(model, seen, {"a": (-50, 50), "b": (-50, 50)})
    whole = result.intervals(method, samples=10)
    pd.testing.assert_frame_equal(result.intervals(method, names="b", samples=10), whole[1:])
    with pytest.raises(ValueError, match="unknown free value 'c'"):
        result.intervals(method, names=["c"])
