"""A model that has no R0, or whose R0 would mislead, gets an error that names the cause."""

import pytest

import epimodels as em

SIR = "S>I! b*S*I; I>R g*I"
MISTAKES = [
    ("S>I b*S*I; I>R g*I", "I", "No flow is marked"),
    ("S>I b*S*I; I>R g*I", "", "No flow is marked"),
    (SIR + "; S>A b*S*I; A>R g*A", "I A", "S->A.*infection=True"),
    (SIR + "; >I g*I", "I", "->I.*infection=True"),
    ("S>E! b*S*I; E>I! g*E; I>R g*I", "E I", "E->I.*counted twice"),
    ("S>E! b*S*I; E>I g*E; I>R g*I", "E", "comes from I, by the flow S->E"),
    ("S>I! b*S*(I + A); I>A g*I; A>R g*A", "I", "comes from A"),
    (SIR + "; R>I g*R", "I", "comes from R, by the flow R->I"),
    (SIR + "; >I g", "I", "->I moves 0.1 a day.*imported"),
    ("S>I! b*S*(I + 1); I>R g*I", "I", "S->I moves.*imported"),
    ("S>I! b*S*I; R>S g*R", "I", "Nobody ever leaves I"),
    (SIR + "; R>I g*R", "I R", "Nobody ever leaves I and R"),
    ("S>E! b*S*I; E>R g*E; I>R g*I", "E I", "would be 0"),
    ("S>I! b*S*I**2; I>R g*I", "I", "would be 0"),
    ("S>E! b*S*I; E>I g*E; I>R g*E", "E I", "I->R takes people from I even when"),
    ("S>I! b*S*sqrt(I); I>R g*I", "I", "S->I.*no finite slope"),
    ("S>I! b*S*I/R; I>R g*I", "I", "S->I.*no finite slope"),
    ("S>E! b*S*min(E, I); E>I g*E; I>R g*I", "E I", "corner"),
    ("S>I! b*S*I; I>R g*I**2", "I", "V has no"),
    (SIR + "; T>I! b*T*I", "I", "S and T.*disease_free="),
    (SIR + "; S>V g*S; V>I! b*V*I/5", "I", "S and V.*disease_free="),
    (SIR + "; >S g", "I", "disease_free="),
    (SIR + "; >S b*S; S> g*S", "I", "disease_free="),
]


@pytest.mark.parametrize("derive", [em.r0, em.r0_value])
@pytest.mark.parametrize("flows, infected, message", MISTAKES)
def test_mistake_is_named(build, derive, flows, infected, message):
    with pytest.raises(em.ModelError, match=message):
        derive(build(flows, infected, b=0.001, g=0.1))


@pytest.mark.parametrize(
    "values, message",
    [
        ({"gamma": 0}, "never leaves I"),
        ({"gamma": -0.1}, "I->R.*negative"),
        ({"beta": -0.3}, "S->I.*negative"),
        ({"S": 0, "I": 0}, "disease_free="),
    ],
)
def test_bad_value_is_named(sir, values, message):
    with pytest.raises(em.ModelError, match=message):
        em.r0_value(sir.with_values(values))


def test_formula_is_refused_for_a_negative_rate(sir):
    with pytest.raises(em.ModelError, match="I->R.*negative"):
        em.r0(sir.with_values(gamma=-0.1))


@pytest.mark.parametrize(
    "state, message",
    [
        ({"R": 1000}, "would be 0"),
        ({"S": 999, "I": 1}, "I is infected"),
        ({"S": -1}, "value of S"),
        ({"S": "1000*max(gamma - 1, 0)", "R": 1}, "nobody to infect"),
    ],
)
def test_bad_declared_state_is_named(sir, state, message):
    with pytest.raises(em.ModelError, match=message):
        em.r0_value(sir.replace(disease_free=state))


def test_imports_matter_only_while_they_last(build):
    model = build(SIR + "; >I m", "I", b=0.001, g=0.1, m=em.Steps({0: 0, 10: 2, 20: 0}))
    assert em.r0_value(model, 25) == pytest.approx(10)
    for derive in (em.r0, lambda model: em.r0_value(model, 15)):
        with pytest.raises(em.ModelError, match="imported"):
            derive(model)


def test_effective_number_names_a_missing_compartment(build):
    model = build("S>I! b*S*(I + A); I>A g*I; A>R g*A", "I", b=0.001, g=0.1)
    with pytest.raises(em.ModelError, match="comes from A"):
        em.r_effective(model, em.simulate(model, 2))


@pytest.mark.parametrize(
    "derive", [em.equations, em.jacobian, em.equilibria, em.disease_free, em.stability, em.r0]
)
def test_a_model_is_needed(derive):
    with pytest.raises(em.ModelError, match="A Model is needed"):
        derive("sir")
