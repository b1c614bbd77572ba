"""Claims about the algebra, the five stages and the fit."""

from collections.abc import Callable
from functools import partial

import sympy as sp

from ...model import Model
from ...simulation.adaptive import simulate
from ...symbolic import characteristic_polynomial, r0, r0_value, stability, transfer_function
from ..ledger import Claim, Finding
from .declaration import PRINTED_R0, RATES, STAGES, model, printed_model
from .scores import LAST_TRAINING_DAY, SERIES, correlation, observed

REPAIRED = "a tenth of f₂ in stages 3 to 5, r₃ = 0.21981 in stage 2, and 16 first cases"
CLOSE_FIT = 0.1  # our reading of "the curves follow the data"
_X, _S = sp.symbols("x S")
_claim = partial(Claim, part="model")


def _printed_parts(x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The numerator and denominator of G, as under Eq. 4."""
    r1, r2, r3, a, b, c, d, g, f1, f2 = sp.symbols(RATES)
    top = r1 * (x + f1 + f2) * (x + d + g) + a * d * r3
    top += a * r2 * (x + f1 + f2) + b * r3 * (x + d + g)
    return top, (x + f1 + f2) * (x + a + b + c) * (x + d + g)


def _identical(*differences: sp.Expr) -> Finding:
    same = all(sp.cancel(sp.together(difference)) == 0 for difference in differences)
    return Finding(same, "the same formula" if same else "another formula")


def _polynomial() -> Finding:
    top, bottom = _printed_parts(_X)
    found = characteristic_polynomial(model, {"A": 0, "A_D": 0, "I": 0}, variable="x")
    return _identical(
        found - _X**3 * (bottom - _S * top), transfer_function(model, variable="x") - top / bottom
    )


def _r0_formula() -> Finding:
    top, bottom = _printed_parts(sp.Integer(0))
    return _identical(r0(model) - top / bottom)


def _stability(threshold: Callable[[float], float]) -> Finding:
    """Hold a condition against the eigenvalues, on both sides of the true threshold."""
    day, shares = STAGES[-1], (0.1, 0.3, 0.31, 0.5, 1.0)
    limit = threshold(r0_value(model, day))
    right = sum(stability(model, {"S": s}, day=day).stable == (s < limit) for s in shares)
    return Finding(right == len(shares), f"S < {limit:.4f} is right at {right} of {len(shares)}")


def _r0(version: Model, *stages: int) -> Callable[[], list[float]]:
    return lambda: [r0_value(version, STAGES[stage - 1]) for stage in stages]


def _printed_r0(*stages: int) -> str:
    return "; ".join(str(PRINTED_R0[stage - 1]) for stage in stages)


def _follows_data(version: Model) -> Finding:
    day = LAST_TRAINING_DAY
    ratios = simulate(version, day).loc[day, SERIES] / observed().loc[day]
    shown = "; ".join(f"{ratio:.2f}" for ratio in ratios)
    return Finding(bool((abs(ratios - 1) <= CLOSE_FIT).all()), f"{shown} times the data")


CLAIMS = [
    _claim(
        "The Jacobian's characteristic polynomial, and the transfer function G",
        "Eq. 4",
        "λ³ (D − S N), and G = N/D",
        _polynomial,
    ),
    _claim(
        "The formula for R₀",
        "Eq. 5",
        "G(0)",
        _r0_formula,
        basis="it must equal the largest eigenvalue of the next-generation matrix",
    ),
    _claim(
        "When the infection-free state is stable",
        "before Eq. 5",
        "S < G(0)",
        lambda: _stability(lambda gain: gain),
        corrected=lambda: _stability(lambda gain: 1 / gain),
        correction="S < 1/G(0)",
        basis="eigenvalues in stage 5, at five values of S",
    ),
    _claim(
        "R₀ in stage 1",
        "Parameter Estimation",
        _printed_r0(1),
        _r0(printed_model, 1),
        reason="The printed number is a third of what Eq. 5 gives. We do not know why.",
    ),
    _claim(
        "R₀ in stage 2",
        "Parameter Estimation",
        _printed_r0(2),
        _r0(printed_model, 2),
        corrected=_r0(model, 2),
        correction="r₃ = 0.21981, not 0.27981 (an inference)",
        reason="The printed number is then a third of ours, as in stage 1.",
    ),
    _claim(
        "R₀ in stages 3, 4 and 5",
        "Parameter Estimation",
        _printed_r0(3, 4, 5),
        _r0(printed_model, 3, 4, 5),
        corrected=_r0(model, 3, 4, 5),
        correction="a tenth of the printed f₂",
    ),
    _claim(
        "R₀ in stage 3, as the text repeats it",
        "Simulation Results",
        "1.4888",
        _r0(model, 3),
        reason="The sentence gives the value of stage 4. Ours uses the repaired f₂.",
    ),
    _claim(
        "The printed rates fit the data",
        "Fig. 2",
        "I, R and D follow the data",
        lambda: _follows_data(printed_model),
        corrected=lambda: _follows_data(model),
        correction=REPAIRED,
        basis=f"each within {CLOSE_FIT:.0%} of the data on day {LAST_TRAINING_DAY}",
    ),
    _claim(
        "Correlation with the data of I, R and D, %",
        "Fig. 2",
        "98.85; 99.84; 99.54",
        lambda: correlation(simulate(printed_model, LAST_TRAINING_DAY)),
        corrected=lambda: correlation(simulate(model, LAST_TRAINING_DAY)),
        correction=REPAIRED,
        atol=0.1,
        basis="the doubt over r₃ in stage 2 alone moves the scores of I and D by more",
    ),
    _claim(
        "Deaths worldwide by 19 January 2021",
        "Introduction",
        "20,570,050",
        reason="We hold no world data. It is over a fifth of the 96,158,807 cases in the same "
        "sentence, so it probably has a digit too many. No result depends on it.",
    ),
]
