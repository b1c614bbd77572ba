import random

import pytest
import sympy as sp

from epimodels import ModelError
from epimodels.model.expressions import parse

NAMES = {n: sp.Symbol(n) for n in ("S", "I", "E", "N", "Q", "beta", "gamma", "lambda", "β", "A_D")}


def read(text):
    return parse(text, NAMES, "The rate")


@pytest.mark.parametrize(
    ("name", "tex"),
    [("I", "I"), ("E", "E"), ("gamma", r"\gamma"), ("lambda", r"\lambda"), ("A_D", "A_{D}")],
)
def test_names_that_sympy_or_python_reserve_are_ordinary(name, tex):
    assert read(f"2*{name}") == 2 * sp.Symbol(name)
    assert sp.latex(read(name)) == tex


@pytest.mark.parametrize(
    ("text", "value"),
    [("-2**2", -4), ("2^3^2", 512), ("8/2/2", 2), ("2**-1", 0.5), ("1 - -1", 2), ("1.e1+.5", 10.5)],
)
def test_precedence(text, value):
    assert float(read(text)) == value


def test_random_arithmetic_agrees_with_python():
    rng = random.Random(0)

    def build(depth):
        if not depth:
            name = rng.choice(["S", "β", "2.5"])
            return name, {"S": 1.7, "β": 0.3, "2.5": 2.5}[name]
        (a, x), (b, y) = build(depth - 1), build(rng.randrange(depth))
        return rng.choice(
            [
                (f"({a} + {b})", x + y),
                (f"({a} - {b})", x - y),
                (f"{a}*{b}", x * y),
                (f"{a}/(1 + ({b})**2)", x / (1 + y**2)),
                (f"max({a}, {b})", max(x, y)),
            ]
        )

    for text, value in (build(3) for _ in range(40)):
        assert float(read(text).subs({NAMES["S"]: 1.7, NAMES["β"]: 0.3})) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bta*S", "Did you mean 'beta'"),
        ("s*I", "Did you mean 'S'"),
        ("beta S", r"\* is missing before 'S'"),
        ("beta(S + I)", "beta is no function"),
        ("open('x')", "unknown function 'open'"),
        ("S.real", "does not belong"),
        ("__import__", "does not belong"),
        ("S > I", "does not belong"),
        ("", "ends too early"),
        ("(S", r"'\)' is missing"),
        ("S/0", "no finite real"),
        ("sqrt(-1)", "no finite real"),
        ("1e999", "no finite real"),
        ("exp(exp(exp(99)))", "no finite real"),
        ("exp(S, I)", "takes one value"),
        ("9**9**9", "exponent"),
        ("(S**100)**100", "exponent"),
        ("exp(10**99*log(2))", "exponent"),
        ("(" * 21 + "S" + ")" * 21, "nested more than 20"),
        ("S+" * 600 + "S", "limit is 1,000"),
    ],
)
def test_refusals_name_their_cause(text, message):
    with pytest.raises(ModelError, match=message):
        read(text)
