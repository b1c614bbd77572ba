"""The explorer in a kernel: its controls, its readout and what it refuses."""

import re

import ipywidgets as ipw
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import epimodels as em
from epimodels.display.explore import widgets
from epimodels.display.explore.text import formula, number
from epimodels.display.explore.view import grid_step

LOCKDOWN = em.Steps({0: 0.3, 30: 0.05, 60: 0.2})
LINES = pd.DataFrame({"forecast": [1.0, 2.0]})
DATED = pd.DataFrame({"I": [1.0, np.nan, 3.0]}, pd.date_range("2020-03-02", periods=3))
real_chart = widgets._chart


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    """Drawing is most of the cost, so only the test of the figure pays it."""
    monkeypatch.setattr(widgets, "_chart", lambda *_: "")


def text(html):
    return re.sub("<.*?>", "", html)


def tiles(explorer, title):
    return [(value, note) for name, value, note in explorer._scene.readout if text(name) == title]


def html(explorer):
    return explorer._repr_mimebundle_()["text/html"]


def test_it_is_a_real_widget_with_a_twin_that_never_varies(sir):
    explorer = em.explore(sir, 100, beta=(0, 1))
    assert isinstance(explorer.sliders["beta"], ipw.FloatSlider)
    assert "application/vnd.jupyter.widget-view+json" in explorer._repr_mimebundle_()
    assert html(explorer) == html(em.explore(sir, 100, beta=(0, 1)))
    assert "//" not in re.sub(r"(^|\s)// .*", "", html(explorer))  # no address of any kind


def test_a_slider_moves_the_readout_to_the_closed_forms(sir):
    explorer = em.explore(sir, 400, beta=(0, 1))
    explorer.sliders["beta"].value = 0.2
    final = brentq(lambda z: 1000 - z - 999 * np.exp(-z / 500), 1, 1000)
    expected = [2, 1000 - 500 * (1 + np.log(999 / 500)), final]
    shown = re.findall('em-figure">(.*?)<', explorer._display.value)
    assert list(map(float, shown)) == pytest.approx(expected, rel=1e-3)
    assert explorer.model == sir.with_values(beta=0.2)


def test_every_control_redraws_the_figure_and_reset_restores_it(sir, monkeypatch):
    monkeypatch.setattr(widgets, "_chart", real_chart)
    explorer = em.explore(sir, 50, beta=(0, 1), observed=DATED, start="2020-03-01")
    seen = [explorer._display.value]
    for control, value in [(explorer._log, True), (explorer.curves["S"], True)]:
        control.value = value
        seen.append(explorer._display.value)
    explorer.reset()
    assert len(set(seen)) == 3
    assert explorer._display.value == seen[0]
    assert 'alt="People over time: I."' in seen[0]


def test_sliders_start_at_and_reset_to_the_exact_values(sir):
    explorer = em.explore(sir.with_values(beta=1 / 3), 10, beta=(0, 1))
    explorer.sliders["beta"].value = 0.33
    assert explorer.values == {"beta": 0.33}
    for sent, meant in [(0.34, 0.34), (0.33, 1 / 3), (0.32, 0.32)]:  # as from a browser
        explorer.sliders["beta"].set_state({"value": sent})
        assert explorer.values == {"beta": meant}
    explorer.reset()
    assert explorer.values == {"beta": 1 / 3}


def test_stages_switch_days_and_initial_values(sir):
    ranges = {"beta": (0, 1), "beta@30": (0, 0.1), "t@60": (0, 90), "I": (0, 9)}
    explorer = em.explore(sir.with_values(beta=LOCKDOWN), 100, ranges, curves=["I", "S->I"])
    assert explorer.sliders["beta@30"].max == 0.1
    for name, value in {"beta@30": 0.08, "t@60": 45, "I": 4}.items():
        explorer.sliders[name].value = value
    model = sir.with_values(beta=em.Steps({0: 0.3, 30: 0.08, 45: 0.2}), I=4)
    assert explorer.model == model
    table = em.simulate(model, 100, flows=True)
    for name in ("I", "S->I"):
        np.testing.assert_allclose(explorer._scene.lines[name][1, 1:], table[name][1:], rtol=1e-6)
    assert tiles(explorer, "R0") == [
        (f"{em.r0_value(model, day):.2f}", f"at the rates of day {day}") for day in (0, 30, 45)
    ]


def test_a_failing_run_is_reported_and_can_be_undone(sir):
    explorer = em.explore(sir.with_values(beta=LOCKDOWN), 100, {"t@30": (0, 90)})
    explorer.sliders["t@30"].value = 70
    assert "comes before the last one" in explorer._display.value
    assert not explorer._scene.lines
    explorer.reset()
    assert "comes before" not in explorer._display.value


def test_r0_is_for_the_first_and_last_days_or_those_asked_for(sir):
    model = sir.with_values(beta=LOCKDOWN)
    assert tiles(em.explore(model, 100, gamma=(0, 1)), "R0") == [
        ("3.00", "at the rates of day 0"),
        ("2.00", "at the rates of day 100"),
    ]
    asked = em.explore(model, 100, gamma=(0, 1), r0_day=31, start="2020-03-01")
    assert tiles(asked, "R0") == [("0.50", "at the rates of 1 Apr 2020")]


def test_a_stage_that_two_parameters_share_gets_one_r0(sir):
    model = sir.with_values(beta=em.Steps({0: 0.3, 30: 0.1}), gamma=em.Steps({0: 0.1, 30: 0.2}))
    shown = tiles(em.explore(model, 100, gamma=(0, 1)), "R0")
    assert [value for value, _ in shown] == ["3.00", "0.50"]


def test_r0_stays_right_when_a_slider_leaves_a_special_value(sir):
    fixed = sir.replace(definitions={}, parameters={"N": 1000, **sir.parameters})
    explorer = em.explore(fixed, 10, N=(500, 2000))
    explorer.sliders["N"].value = 2000
    assert tiles(explorer, "R0")[0][0] == "1.50"


def test_a_model_with_no_r0_keeps_the_rest_of_its_readout(sir):
    explorer = em.explore(sir.replace(flows=[*sir.flows, em.Flow(None, "I", "0.5")]), 10)
    assert [text(tile[0]) for tile in explorer._scene.readout] == ["Peak of I", "Final size"]


@pytest.mark.parametrize(
    ("others", "title"),
    [
        ([em.Flow(None, "W", "9*I"), em.Flow("W", None, "W")], "Final size"),
        (
            [em.Flow("U", "W", "U*I/99", infection=True), em.Flow("W", "U", "W")],
            "Final size, S → I",
        ),
    ],
)
def test_germs_and_vectors_are_not_counted_as_people(others, title):
    flows = [em.Flow("S", "I", "S*W/9000", infection=True), em.Flow("I", "R", "0.2*I"), *others]
    initial = {"S": 999, "I": 1, "W": 50} | {f.source: 500 for f in others if f.infection}
    model = em.Model(flows, infected=["I", "W"], initial=initial)
    explorer, run = em.explore(model, 30), em.simulate(model, 30)
    [(peak, _)], [(final, note)] = tiles(explorer, "Peak of I"), tiles(explorer, title)
    assert float(peak) == pytest.approx(run["I"].max(), rel=1e-3)
    assert float(final) == pytest.approx(1000 - run["S"][30], rel=1e-3)
    assert float(note.split("%")[0]) == pytest.approx(float(final) / 10, abs=0.06)


def test_the_readout_asks_for_a_missing_disease_free_state(sir):
    model = sir.replace(flows=[*sir.flows, em.Flow("R", "I", "R*I/9000", infection=True)])
    assert tiles(em.explore(model, 10), "R0") == [("–", "the model needs disease_free")]
    assert tiles(em.explore(model, 10, r0_day=[]), "R0") == []
    assert tiles(em.explore(model.replace(disease_free={"S": 1000}), 10), "R0")[0][0] == "3.00"


def test_a_model_with_no_infection_still_gets_sliders():
    explorer = em.explore(em.Model([em.Flow("A", "B", "0.1*A")], initial={"A": 5}), 10, final="A")
    assert list(explorer.sliders) == ["A"]
    assert [tile[1] for tile in explorer._scene.readout] == [number(5 / np.e)]


def test_final_size_counts_imports_but_not_relapses_or_the_immune(sir):
    model = sir.replace(
        flows=[*sir.flows, em.Flow("R", "I", "0.01*R")],
        impulses=[em.Impulse(5, "I", 7), em.Impulse(500, "I", 100)],
    ).with_values(R=200)
    count = 1007 - em.simulate(model, 40)["S"].iloc[-1]
    assert tiles(em.explore(model, 40), "Final size") == [
        (number(count), f"{100 * count / 1207:.3g}% infected by day 40")
    ]


def test_with_reinfection_the_final_size_is_not_called_a_share(sir):
    sirs = sir.replace(flows=[*sir.flows, em.Flow("R", "S", "0.05*R")])
    assert tiles(em.explore(sirs, 300), "Final size")[0][1] == "infections by day 300"


@pytest.mark.parametrize("value", [0, 1e-9, 0.04, 0.3, 0.95, 1, 7.5, -0.2])
def test_chosen_ranges_hold_the_value_and_leave_the_population_alone(sir, value):
    model = sir.replace(definitions={}, parameters={"N": 1000, "beta": 0.3, "gamma": value})
    sliders = em.explore(model, 2).sliders
    assert list(sliders) == ["beta", "gamma"]
    assert sliders["gamma"].min <= value == sliders["gamma"].value < sliders["gamma"].max


def test_a_name_that_clashes_with_an_option_goes_in_the_dictionary():
    values = {"peak": 0.1, "lambda": 0.2}
    model = em.Model([em.Flow("A", "B", "peak*lambda*A")], parameters=values, initial={"A": 1})
    assert em.explore(model, 5, dict.fromkeys(values, (0, 1))).values == values
    with pytest.raises(ValueError, match="peak is an option"):
        em.explore(model, 5, peak=(0, 1))


def test_observations_are_placed_by_date_or_day_without_gaps(sir):
    for table in (DATED, DATED.set_axis([1, 2, 3])[::-1], DATED["I"].astype("Int64")):
        view = em.explore(sir, 9, observed=table, start="2020-03-01")._view
        assert view.observed["I"].tolist() == [[1, 3], [1, 3]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bta": (0, 1)}, "Did you mean 'beta'"),
        ({"beta": 0.5}, "must be a pair"),
        ({"beta": (0, (1, 2))}, "must be a number"),
        ({"beta": (1, 0)}, "must rise"),
        ({"beta": (0, np.inf)}, "must be finite"),
        ({"beta": (0.5, 1)}, "outside its range"),
        ({"N": (0, 1)}, "N is a definition"),
        ({"ranges": ["beta"]}, "must be a dictionary"),
        ({"ranges": {3: (0, 1)}}, "unknown value 3"),
        ({"curves": ["S->R"]}, "unknown flow"),
        ({"curves": ["alert(1)"]}, "unknown function"),
        ({"curves": [1]}, "list of names"),
        ({"days": 0}, "at least 1"),
        ({"r0_day": -1}, "0 or later"),
        ({"start": "March"}, "must be a date"),
        ({"labels": {"bta": "contacts"}}, "In labels: unknown"),
        ({"observed": DATED}, "indexed by date"),
        ({"observed": DATED, "start": "2021-03-01"}, "No observation"),
        ({"observed": LINES}, "observed has a column 'forecast'"),
        ({"observed": pd.DataFrame({"I": ["many"]})}, "must hold numbers"),
        ({"observed": [1, 2]}, "must be a DataFrame"),
    ],
)
def test_mistakes_are_named(sir, options, message):
    with pytest.raises(ValueError, match=message):
        em.explore(sir, **{"days": 10, **options})


def test_names_are_typeset():
    assert text(formula("beta*A_D/N - 2*lambda_1")) == "β\u2009AD/N − 2\u2009λ1"
    assert '<span class="em-sub"><i>β</i></span>' in formula("C_beta")
    assert text(formula("S->E")) == "S → E"
    assert text(formula("contact_rate")) == "contact_rate"
    assert text(formula("I*1e-3")) == "I × 1e-3"


def test_steps_are_round_and_cross_the_range_in_100_to_250_moves():
    for width in [1, 0.3, 1e-8, *10 ** np.random.default_rng(0).uniform(-9, 9, 100)]:
        step = grid_step(0, width)
        assert 99.9 < width / step < 250.1
        assert f"{step:e}"[:8] in ("1.000000", "2.000000", "5.000000")


def test_frames_follow_their_slider():
    frames = [em.Frame(f"<{k}>", k * LINES, readout={"Error": f"{k}%"}) for k in (1, 2, 3)]
    explorer = em.explore_frames(frames, label="Origin", first=-1)
    assert tiles(explorer, "Error") == [("3%", "")]
    explorer.sliders["Origin"].value = 1
    assert tiles(explorer, "Error") == [("2%", "")]
    assert "&lt;2&gt;" in explorer._headings["Origin"].value
    assert explorer._view.limits == pytest.approx((0, 6.3))


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        (LINES, {}, "Frame objects"),
        (em.Frame("b", DATED), {}, "by date and others by day"),
        (em.Frame("b", LINES, bands={"forecast": (1, 2)}), {}, "pair of Series"),
        (em.Frame("b", LINES), {"first": 2}, "first must be"),
        (em.Frame("b", LINES), {"limits": (2, 1)}, "must rise"),
    ],
)
def test_mistakes_in_frames_are_named(second, options, message):
    with pytest.raises(ValueError, match=message):
        em.explore_frames([em.Frame("a", LINES), second], label="Origin", **options)
