"""R0 and its relatives, against formulas worked by hand."""

import numpy as np
import pytest
import sympy as sp

import epimodels as em
from epimodels.model.lifting import lift
from epimodels.symbolic.algebra import number, values_on


def test_formula_and_value_match_the_hand_result(known):
    model, expected = known
    formula, values = em.r0(model), values_on(model, 2)
    assert em.r0_value(model, 2) == pytest.approx(number(expected, values), rel=1e-12)
    moved = {x: value * (1 + 0.01 * i) for i, (x, value) in enumerate(values.items())}
    for point in (values, moved):
        assert number(formula, point) == pytest.approx(number(expected, point), rel=1e-12)


def test_threshold_agrees_with_the_jacobian(known):
    model, _ = known
    growth = em.stability(model).growth_rate
    assert (growth > 0) == (em.r0_value(model) > 1)
    if growth > 0:
        at = values_on(model) | {sp.Symbol("x"): growth}
        assert number(em.transfer_function(model), at) == pytest.approx(1)


@pytest.mark.parametrize(
    "name, text",
    [
        ("sir", "beta/gamma"),
        ("N a parameter", "beta/gamma"),
        ("births balance deaths", "beta*sigma/((gamma + mu)*(mu + sigma))"),
        ("relapse", "beta*(mu + r)/(mu*(gamma + mu + r))"),
        ("two entry states", "beta*p/gamma + beta*e*(1 - p)/d"),
        ("host and vector", "sqrt(a**2*b*c*m/(1000*gamma*mu**2))"),
        ("strains", "Max(b/g, beta/gamma)"),
        ("limited beds", "beta/(gamma + k)"),
        ("decimals", "0.111/(g + 0.05)"),
    ],
)
def test_written_as_a_person_would(zoo, name, text):
    assert str(em.r0(zoo[name])) == text


def test_twelve_compartments_give_the_four_published_routes():
    model = em.papers.hanthanan2021.model
    routes = em.r0_routes(model)
    assert set(sp.Add.make_args(em.r0(model))) == set(routes.values())
    found = {name: number(term, values_on(model)) for name, term in routes.items()}
    expected = {"A_U": 0.7503, "I_U": 1.5607, "I_M": 0.2720, "I_H": 0.4719}
    assert found == pytest.approx(expected, abs=5e-5)
    assert not routes["I_H"].has(sp.Symbol("theta"))  # the two ways into hospital are merged


def test_transfer_function_is_that_of_sun():
    model = em.papers.sun2022.model
    x, r1, r2, r3, a, b, c, d, g, f1, f2 = sp.symbols("x r1 r2 r3 a b c d g f1 f2")
    below = (x + f1 + f2) * (x + a + b + c) * (x + d + g)
    above = r1 * (x + f1 + f2) * (x + d + g) + a * d * r3 + a * r2 * (x + f1 + f2)
    above += b * r3 * (x + d + g)
    assert sp.cancel(em.transfer_function(model) - above / below) == 0
    polynomial = em.characteristic_polynomial(model, {"A": 0, "A_D": 0, "I": 0})
    assert sp.expand(polynomial - x**3 * (below - sp.Symbol("S") * above)) == 0


def test_next_generation_matrices(seir):
    found, (beta, sigma, gamma) = em.next_generation(seir), sp.symbols("beta sigma gamma")
    assert found.infected == ("E", "I")
    assert found.F.tolist() == [[0, beta], [0, 0]]
    assert found.V.tolist() == [[sigma, 0], [-sigma, gamma]]
    assert found.K.tolist() == (found.F * found.V.inv()).tolist()
    assert r"\frac{\beta}{\gamma}" in found._repr_latex_()


def test_lifted_initial_values_stay_symbols(zoo):
    lifted, _ = lift(zoo["mass action"], ["S"])
    assert em.next_generation(lifted).F[0, 0] == lifted.expression("beta*(value0 + 1)")


def test_steps_and_impulses(sir):
    model = sir.replace(impulses=[em.Impulse(0, "I", 500)])
    model = model.with_values(beta=em.Steps({0: 0.3, 30: "0.2*exp(30 - t)"}))
    assert str(em.r0(model)) == "beta/gamma"
    assert [em.r0_value(model, d) for d in (29, 30, 31)] == pytest.approx([3, 2, 2 / np.e])


def test_zero_rates(sir, zoo):
    assert em.r0_value(sir.with_values(beta=0)) == 0
    assert em.r0_value(zoo["two entry states"].with_values(p=1, d=0)) == pytest.approx(5)
    assert em.r0_value(zoo["vaccination and waning"].with_values(v=0, w=0)) == pytest.approx(5)
    assert str(em.r0(sir.with_values(gamma=0))) == "beta/gamma"


def groups(build, n, contact):
    flows = "; ".join(
        f"S{i}>I{i}! S{i}*({' + '.join(f'{contact(i, j)}*I{j}' for j in range(n))}); I{i}> g*I{i}"
        for i in range(n)
    )
    names = {name for i in range(n) for j in range(n) for name in contact(i, j).split("*")}
    rates = {name: 0.1 + 0.03 * k**2 for k, name in enumerate(sorted(names - {"0"}))}
    infected = " ".join(f"I{i}" for i in range(n))
    return build(flows, infected, {f"S{i}": i + 1 for i in range(n)}, g=0.2, **rates)


@pytest.mark.parametrize(
    "contact",
    [
        lambda i, j: f"a{i}*a{j}",  # proportionate mixing
        lambda i, j: f"a{i}" if j == (i + 1) % 4 else "0",  # a ring
        lambda i, j: f"a{i}{j}" if (i == 0) != (j == 0) else "0",  # one vector, three hosts
        lambda i, j: f"a{i}{j}" if 0 in (i, j) else "0",  # a core group
    ],
)
def test_four_groups_with_a_closed_form(build, contact):
    model = groups(build, 4, contact)
    assert number(em.r0(model), values_on(model)) == pytest.approx(em.r0_value(model))


def test_three_free_groups_have_a_number_but_no_formula(build):
    model = groups(build, 3, lambda i, j: f"c{i}{j}")
    with pytest.raises(em.NoClosedFormError, match="I0, I1 and I2.*r0_value"):
        em.r0(model)
    K = np.array(em.next_generation(model).K.xreplace(values_on(model)), float)
    assert em.r0_value(model) == pytest.approx(max(abs(np.linalg.eigvals(K))))
    assert em.elasticities(model)["g"] == pytest.approx(-1)


def test_routes_are_refused_where_r0_is_no_sum(zoo):
    for name in ("two groups", "strains", "host and vector"):
        with pytest.raises(em.NoClosedFormError, match="no sum"):
            em.r0_routes(zoo[name])


@pytest.mark.parametrize("name", ["relapse", "recruitment", "two groups", "strains", "decimals"])
def test_elasticities_by_formula_and_by_difference(zoo, name):
    model = zoo[name]
    formulas = em.elasticities(model, formulas=True)
    expected = {name: number(formula, values_on(model)) for name, formula in formulas.items()}
    assert em.elasticities(model).to_dict() == pytest.approx(expected, abs=1e-8)


def test_elasticities_at_the_edges(sir, zoo):
    assert em.elasticities(sir).to_dict() == {"beta": 1, "gamma": -1}
    assert em.elasticities(zoo["two entry states"].with_values(p=1))["p"] == pytest.approx(0.75)
    with pytest.raises(em.ModelError, match="R0 is 0"):
        em.elasticities(sir.with_values(beta=0))


def test_effective_number_follows_susceptibles_and_steps(seir):
    model = seir.with_values(beta=em.Steps({0: 0.5, 30: 0.2}))
    run = em.simulate(model, 60, start="2020-03-01")
    expected = np.where(np.arange(61) < 30, 5, 2) * run["S"] / 1000
    found = em.r_effective(model, run)
    assert found.index.equals(run.index)
    np.testing.assert_allclose(found, expected, rtol=1e-9)


def test_effective_number_starts_from_r0(known):
    model, _ = known
    state = {name: number(v, values_on(model)) for name, v in em.disease_free(model).items()}
    run = em.simulate(model.with_values(state), 0)
    assert em.r_effective(model, run)[0] == pytest.approx(em.r0_value(model))


@pytest.mark.parametrize("name", ["saturating", "exponential", "limited beds", "no S"])
def test_effective_number_of_one_compartment_is_inflow_over_outflow(zoo, name):
    model = zoo[name]
    run = em.simulate(model, 40, outputs=[flow.rate for flow in model.flows])
    inflow, *outflows = (run[flow.rate] for flow in model.flows)
    np.testing.assert_allclose(em.r_effective(model, run), inflow / sum(outflows), rtol=1e-9)


def test_effective_number_leaves_out_imports(build):
    model = build("S>I! (b*I + e)*S; >I m; I>R g*I", "I", b=3e-4, e=0.01, m=2, g=0.1)
    run = em.simulate(model, 20)
    np.testing.assert_allclose(em.r_effective(model, run), 3e-3 * run["S"])


def test_effective_number_needs_a_whole_run(sir):
    run = em.simulate(sir, 3)
    for table, message in [
        (100, "table of a run"),
        (run[["I"]], "no column for S and R"),
        (run.mask(run > 998.9), "Row 0 has a gap"),
    ]:
        with pytest.raises(em.ModelError, match=message):
            em.r_effective(sir, table)


def test_a_factor_that_two_groups_share_stands_outside_the_root(zoo):
    assert str(em.r0(zoo["two groups"])) == "(a + d + sqrt(4*b*c + (a - d)**2))/(2*g)"


def test_a_negative_factor_stays_inside_the_root(build):
    flows = "S>I! k*S*(a*I + b*J); T>J! k*T*(b*I + d*J); I>R g*I; J>Q g*J"
    model = build(flows, "I J", {"S": 1, "T": 1}, k=-1, a=-0.3, b=-0.1, d=-0.2, g=0.1)
    assert float(em.r0(model).subs(model.constants)) == pytest.approx(em.r0_value(model))
