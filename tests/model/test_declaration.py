import math
import pickle

import pandas as pd
import pytest

import epimodels as em
from epimodels.model.lifting import expand_names, lift


@pytest.fixture
def lockdown(sir):
    return sir.with_values(beta=em.Steps({0: 0.3, 30: 0.1, 60: "0.1 + t/1000"}))


def test_a_model_is_immutable_hashable_and_picklable(lockdown):
    with pytest.raises(AttributeError):
        lockdown.flows = ()
    with pytest.raises(TypeError):
        lockdown.parameters["gamma"] = 1
    copy = pickle.loads(pickle.dumps(lockdown))
    assert copy == lockdown
    assert hash(copy) == hash(lockdown)
    assert copy != lockdown.with_values(gamma=0.2)


def test_repr_reads_as_the_declaration(sir):
    assert "        Flow('S', 'I', 'beta*S*I/N', infection=True),\n" in repr(sir)
    assert "    parameters={'beta': 0.3, 'gamma': 0.1},\n" in repr(sir)


def test_stages_switch_days_and_initial_values_have_names(lockdown):
    assert list(lockdown.values) == ["gamma", "beta@0", "beta@30", "t@30", "t@60", "S", "I", "R"]
    changed = lockdown.with_values({"beta@30": 0.05, "t@30": 20}, I=5)
    assert [changed.parameters_on(d)["beta"] for d in (19.9, 20, 100)] == [0.3, 0.05, 0.2]
    assert changed.initial["I"] == 5
    assert lockdown.parameters_on(20)["beta"] == 0.3


def test_lifting_changes_no_result(lockdown):
    names = ["beta@30", "t@60", "I", "gamma"]
    lifted, places = lift(lockdown, names)
    assert [list(lifted.constants.values())[i] for i in places] == [0.1, 60, 1, 0.1]
    pd.testing.assert_frame_equal(em.simulate(lifted, 90), em.simulate(lockdown, 90))
    assert expand_names(lockdown, "beta") == ["beta@0", "beta@30"]


def test_replacing_the_flows_updates_the_compartments(sir):
    sird = sir.replace(flows=[*sir.flows, em.Flow("I", "D", "0.01*I")])
    assert sird.compartments == ("S", "I", "R", "D")
    assert sird.replace(flows=sir.flows) == sir


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"flows": []}, "at least one flow"),
        ({"infected": "I"}, "must be a list"),
        ({"infected": ["R"]}, "S->I is marked as an infection"),
        ({"initial": {"s": 1}}, "Did you mean 'S'"),
        ({"initial": {"S": -1}}, "S is negative"),
        ({"initial": {"S": "N - 1"}}, "changes during a run"),
        ({"parameters": {"beta": 1}}, "rate of I->R.*unknown name 'gamma'"),
        ({"parameters": {"beta": math.nan, "gamma": 1}}, "beta must be finite"),
        ({"parameters": {"beta": "1", "gamma": 1}}, "beta must be a number or Steps"),
        ({"parameters": {"beta": 1, "gamma": 1, "N": 1}}, "'N' is declared twice"),
        ({"parameters": {"t": 1}}, "stands for time"),
        ({"definitions": {"N": "M", "M": "N"}}, "circle"),
        ({"definitions": {"N": "2**M", "M": "10**100"}}, "exponent"),
        ({"impulses": [em.Impulse(-1, "I", 1)]}, "before the start"),
        ({"impulses": [em.Impulse(1, "X", 1)]}, "unknown compartment 'X'"),
    ],
)
def test_mistakes_are_named(sir, parts, message):
    with pytest.raises(em.ModelError, match=message):
        sir.replace(**parts)


def test_definitions_cannot_swell_without_limit(sir):
    chain = {f"x{i + 1}": f"x{i}*(x{i} + S)" for i in range(60)}
    with pytest.raises(em.ModelError, match="more than 2,000 terms"):
        sir.replace(definitions={"N": "x60", "x0": "I", **chain})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"gama": 1}, "Did you mean 'gamma'"),
        ({"beta@31": 1}, "Did you mean 'beta@30'"),
        ({"t@30": 70}, "must rise"),
        ({"N": 5}, "is a definition"),
        ({"beta": em.Steps({0: "S"})}, "depends on S"),
    ],
)
def test_wrong_values_are_named(lockdown, values, message):
    with pytest.raises(em.ModelError, match=message):
        lockdown.with_values(values)


def test_steps_start_on_day_zero():
    assert list(em.Steps(pd.Series({5: 2.0, 0: 1.0}))) == [0, 5]
    with pytest.raises(em.ModelError, match="start on day 0"):
        em.Steps({3: 1})
