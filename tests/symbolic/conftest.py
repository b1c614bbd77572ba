"""Models as students write them, in a shorthand: ``S>I! rate`` is a flow marked as an infection."""

import pytest

import epimodels as em


def build(flows, infected, initial=None, definitions=None, disease_free=None, **parameters):
    declared = []
    for line in flows.split(";"):
        ends, rate = line.split(maxsplit=1)
        source, target = ends.rstrip("!").split(">")
        declared.append(em.Flow(source or None, target or None, rate.strip(), ends.endswith("!")))
    initial = {"S": 999, "I": 1} if initial is None else initial
    return em.Model(declared, infected.split(), parameters, initial, definitions, disease_free)


def deaths(names):
    return "".join(f"; {name}> mu*{name}" for name in names.split())


SIR = "S>I! beta*S*I/N; I>R gamma*I"
SEIR = "S>E! beta*S*I/N; E>I sigma*E; I>R gamma*I"
RATES = {"beta": 0.5, "gamma": 0.1}
N3, N4 = {"N": "S + I + R"}, {"N": "S + E + I + R"}

# Each model with its R0, worked by hand.
ZOO = {
    "sir": (build(SIR, "I", None, N3, **RATES), "beta/gamma"),
    "N a parameter": (build(SIR, "I", N=1000, **RATES), "beta/gamma"),
    "N not the population": (build(SIR, "I", N=4000, **RATES), "1000*beta/(gamma*N)"),
    "S in terms of N": (build(SIR, "I", {"S": "N - 1", "I": 1}, N=50, **RATES), "beta/gamma"),
    "some immune": (build(SIR, "I", {"S": 6, "I": 1, "R": 3}, N3, **RATES), "beta/gamma"),
    "declared by N": (build(SIR, "I", None, N3, {"S": "N/2", "R": "N/2"}, **RATES), "beta/gamma/2"),
    "mass action": (build("S>I! beta*S*I; I>R gamma*I", "I", **RATES), "1000*beta/gamma"),
    "no S": (
        build(">I! beta*(N - I - R)*I/N; I>R gamma*I", "I", {"I": 1}, N=100, **RATES),
        "beta/gamma",
    ),
    "sirs": (build(SIR + "; R>S w*R", "I", None, N3, w=0.01, **RATES), "beta/gamma"),
    "counter": (build(SIR + "; >C beta*S*I/N", "I", None, N3, **RATES), "beta/gamma"),
    "births balance deaths": (
        build(SEIR + "; >S mu*N" + deaths("S E I R"), "E I", None, N4, sigma=0.2, mu=0.01, **RATES),
        "beta*sigma/((sigma + mu)*(gamma + mu))",
    ),
    "equal birth and death rates": (
        build(SIR + "; >S b*N" + deaths("S I R"), "I", None, N3, b=0.01, mu=0.01, **RATES),
        "beta/(gamma + mu)",
    ),
    "recruitment": (
        build("S>I! beta*S*I; I>R gamma*I; >S b" + deaths("S I R"), "I", b=2, mu=0.01, **RATES),
        "beta*b/(mu*(gamma + mu))",
    ),
    "the dead counted": (
        build(SIR + "; >S b; S>D mu*S; I>D mu*I; R>D mu*R", "I", None, N3, b=2, mu=0.01, **RATES),
        "beta/(gamma + mu)",
    ),
    "births switched off": (
        build(SIR + "; >S b" + deaths("S I R"), "I", None, N3, b=0, mu=0, **RATES),
        "beta/(gamma + mu)",
    ),
    "logistic births": (
        build("S>I! beta*S*I; I> gamma*I; >S r*S; S> r*S**2/K", "I", r=0.1, K=3, **RATES),
        "beta*K/gamma",
    ),
    "vaccination at birth": (
        build(
            SIR + "; >S (1 - p)*mu*N; >R p*mu*N" + deaths("S I R"),
            *("I", None, N3),
            **RATES | {"p": 0.6, "mu": 0.01},
        ),
        "beta*(1 - p)/(gamma + mu)",
    ),
    "vaccination and waning": (
        build(SIR + "; S>V v*S; V>S w*V", "I", N=1000, v=0.02, w=0.01, **RATES),
        "beta*w/(gamma*(v + w))",
    ),
    "vaccination for life": (build(SIR + "; S>V v*S", "I", N=1000, v=0.02, **RATES), "beta/gamma"),
    "leaky vaccine": (
        build(
            SIR + "; V>I! e*beta*V*I/N; S>V v*S; V>S w*V; >S b" + deaths("S V I R"),
            *("I", None, {"N": "S + V + I + R"}),
            **RATES | {"e": 0.2, "v": 0.02, "w": 0.01, "b": 3, "mu": 0.005},
        ),
        "beta*(w + mu + e*v)/((gamma + mu)*(v + w + mu))",
    ),
    "relapse": (
        build(
            SIR + "; R>I r*R; >S mu*N" + deaths("S I R"), "I R", None, N3, r=0.05, mu=0.02, **RATES
        ),
        "beta*(mu + r)/(mu*(gamma + mu + r))",
    ),
    "two entry states": (
        build(
            "S>I! p*f*S; S>A! (1 - p)*f*S; I>R gamma*I; A>R d*A",
            *("I A", None, {"f": "beta*(I + e*A)/(S + I + A + R)"}),
            **RATES | {"p": 0.6, "e": 0.5, "d": 0.2},
        ),
        "beta*p/gamma + beta*e*(1 - p)/d",
    ),
    "two groups": (
        build(
            "S>I! S*(a*I + b*J); T>J! T*(c*I + d*J); I>R g*I; J>Q g*J",
            *("I J", {"S": 1, "T": 1}),
            a=0.3,
            b=0.1,
            c=0.05,
            d=0.2,
            g=0.1,
        ),
        "(a + d + sqrt((a - d)**2 + 4*b*c))/(2*g)",
    ),
    "host and vector": (
        build(
            "S>I! a*b*S*Y/N; I>R gamma*I; X>Y! a*c*X*I/N; >X m" + deaths("X Y"),
            *("I Y", None, N3),
            a=0.3,
            b=0.5,
            c=0.4,
            m=200,
            mu=0.1,
            gamma=0.1,
        ),
        "sqrt(a**2*b*c*m/(1000*gamma*mu**2))",
    ),
    "strains": (
        build(SIR + "; S>J! b*S*J/N; J>R g*J; I>J! b*I*J/N", "I J", N=1000, b=0.9, g=0.3, **RATES),
        "max(beta/gamma, b/g)",
    ),
    "vertical transmission": (
        build(
            SIR + "; >I! p*mu*I; >S mu*(N - p*I)" + deaths("S I R"),
            *("I", None, N3),
            **RATES | {"p": 0.3, "mu": 0.02},
        ),
        "(beta + p*mu)/(gamma + mu)",
    ),
    "water": (
        build("S>I! beta*S*W/(K + W); I>R gamma*I; >W k*I; W> d*W", "I W", K=9, k=2, d=3, **RATES),
        "1000*beta*k/(K*gamma*d)",
    ),
    "saturating": (
        build("S>I! beta*S*I/(1 + a*I)/N; I>R gamma*I", "I", None, N3, a=0.1, **RATES),
        "beta/gamma",
    ),
    "exponential": (
        build("S>I! S*(1 - exp(-beta*I/N)); I>R gamma*I", "I", None, N3, **RATES),
        "beta/gamma",
    ),
    "limited beds": (
        build(
            SIR + "; I>R min(k*I, c); I>R d*max(I - c, 0)", "I", None, N3, k=1, c=5, d=1, **RATES
        ),
        "beta/(gamma + k)",
    ),
    "no beds": (
        build(SIR + "; I>R min(k*I, c)", "I", None, N3, k=1, c=0, **RATES),
        "beta/gamma",
    ),
    "tied at zero": (
        build("S>I! beta*S*I/N; I>R max(gamma*I, k*I)", "I", None, N3, k=0.2, **RATES),
        "beta/max(gamma, k)",
    ),
    "decimals": (
        build(
            "S>E! 0.37*S*I/N; E>I 0.3*s*E; E>R 0.7*s*E; I>R (g + 0.05)*I", "E I", None, N4, s=1, g=2
        ),
        "0.111/(g + 0.05)",
    ),
    "seasons": (
        build("S>I! beta*(1 + cos(t)/2)*S*I/N; I>R gamma*I", "I", None, N3, **RATES),
        "beta*(1 + cos(t)/2)/gamma",
    ),
}


@pytest.fixture(name="build")
def build_fixture():
    return build


@pytest.fixture
def zoo():
    return {name: model for name, (model, _) in ZOO.items()}


@pytest.fixture(params=ZOO)
def known(request):
    """A model, and its R0 in sympy."""
    model, text = ZOO[request.param]
    return model, model.expression(text, expand=False)
