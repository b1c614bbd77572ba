"""Claims about the equations, the reproduction number and the fit."""

from functools import partial

import sympy as sp

from ...simulation.adaptive import simulate
from ...symbolic import equations, next_generation, r0, r0_value
from ..ledger import Claim, Finding
from .deaths import LAST_FITTED_DAY, observed, refit
from .declaration import model

CLOSE_FIT = 0.1  # our reading of "the model matches the data"
_claim = partial(Claim, part="model")
_UNSCALED = {"C_beta": 1, "C_theta": 1}  # the appendix comes before these two are brought in
beta, theta, sigma, f, phi, nu, eps_i, eps_o = sp.symbols("beta theta sigma f phi nu eps_i eps_o")
eta_A, eta_H, gamma_I, gamma_A, gamma_H = sp.symbols("eta_A eta_H gamma_I gamma_A gamma_H")
delta_I, delta_A, delta_H = sp.symbols("delta_I delta_A delta_H")
S_U, S_M, E_M, I_U, I_M, force = sp.symbols("S_U S_M E_M I_U I_M force")
_K2, _K3, _KA = delta_I + gamma_I + phi, delta_H + gamma_H + nu, delta_A + gamma_A


def _identical(*differences: sp.Expr) -> Finding:
    same = all(sp.cancel(difference.subs(_UNSCALED)) == 0 for difference in differences)
    return Finding(same, "the same formula" if same else "another formula")


def _masked_infections(source: sp.Symbol) -> Finding:
    return _identical(equations(model)["E_M"] - (1 - eps_i) * force * source + sigma * E_M)


def _transitions(mover: sp.Symbol) -> Finding:
    """The row of I_M in Eq. A2, in which theta multiplies `mover`."""
    printed = -(1 - f) * sigma * E_M + _K2 * I_M - theta * mover
    return _identical(equations(model)["I_M"] + printed)


def _matrices(last_term: sp.Symbol) -> Finding:
    """Eqs. A4 and A5, with `last_term` as the last term of k1."""
    out = 1 - eps_o
    F = sp.zeros(7)
    F[0, :] = beta * sp.Matrix([[0, 0, 1, out, eta_A, eta_A * out, eta_H * out]])
    V = sp.diag(sigma, sigma, _K2 + last_term, _K2, _KA, _KA, _K3)
    V[2, 0] = V[3, 1] = -(1 - f) * sigma
    V[4, 0] = V[5, 1] = -f * sigma
    V[3, 2] = -theta
    V[6, 2] = V[6, 3] = -phi
    found = next_generation(model)
    return _identical(*(found.F - F), *(found.V - V))


def _formula(factor: sp.Expr) -> Finding:
    """Eq. A6, with `factor` in its second term."""
    printed = beta * (
        eta_A * f / _KA
        + factor * (1 - f) / (_K2 + theta)
        + theta * (1 - eps_o) * (1 - f) / (_K2 * (_K2 + theta))
        + eta_H * phi * (1 - eps_o) * (1 - f) / (_K3 * _K2)
    )
    holds, words = _identical(r0(model) - printed)
    return Finding(holds, f"{words}, which gives {printed.subs(model.parameters_on(0)):.4f}")


def _follows_data() -> Finding:
    deaths, data = simulate(model, LAST_FITTED_DAY)["D"], observed().loc[:LAST_FITTED_DAY]
    daily, mean = deaths.diff(), data["daily(D)"]
    ratio = deaths.iloc[-1] / data["D"].iloc[-1]
    rmse = ((daily - mean) ** 2).mean() ** 0.5
    missed = rmse**2 / mean.loc[1:].var()
    return Finding(
        abs(ratio - 1) <= CLOSE_FIT and missed <= CLOSE_FIT,
        f"{deaths.iloc[-1]:,.0f} deaths by 26 November, {ratio:.2f} times the data; "
        f"daily correlation {daily.corr(mean):.3f}, RMSE {rmse:.0f}",
    )


CLAIMS = [
    _claim(
        "New infections among the masked",
        "Eq. 3",
        "in proportion to S_U",
        lambda: _masked_infections(S_U),
        corrected=lambda: _masked_infections(S_M),
        correction="S_M in place of S_U",
        basis="it must agree with Eqs. 5 and 7",
    ),
    _claim(
        "The net outflow from I_M",
        "Eq. A2",
        "θ multiplies I_M",
        lambda: _transitions(I_M),
        corrected=lambda: _transitions(I_U),
        correction="the term is −θ I_U",
        basis="it must agree with Eq. 9",
    ),
    _claim(
        "The matrices F and V",
        "Eqs. A4 and A5",
        "7 by 7, with k₁ = k₂ + δ",
        lambda: _matrices(sp.Symbol("delta")),
        corrected=lambda: _matrices(theta),
        correction="k₁ = k₂ + θ, since the model has no plain δ",
    ),
    _claim(
        "The formula for R₀",
        "Eq. A6",
        "four terms",
        lambda: _formula(theta * (1 - eps_o)),
        corrected=lambda: _formula(sp.Integer(1)),
        correction="the second term is β(1 − f)/k₁, without the factor θ(1 − εₒ)",
        basis="it must equal the largest eigenvalue of the next-generation matrix",
    ),
    _claim("β on day 0", "Appendix A", "0.8840", lambda: model.parameters_on(0)["beta"]),
    _claim("R₀ on day 0", "Appendix A", "3.0549", lambda: r0_value(model)),
    _claim(
        "The printed values fit the deaths",
        "Table 3 and Fig. 3",
        "the model matches daily and total deaths",
        _follows_data,
        basis=f"the total is within {CLOSE_FIT:.0%} of the data, and under {CLOSE_FIT:.0%} of "
        "the variance of the 7-day mean is missed",
        reason="Our counts are those of Sun et al. The paper's Introduction has 263,454 deaths.",
    ),
    _claim(
        "The five levels of the transmission rate, refitted",
        "Table 3",
        "0.225; 0.659; 0.097; 0.5671; 0.10658",
        lambda: list(refit(model).values.values()),
        rtol=0.05,
        digits=3,
        basis="our source of deaths is not theirs, and dating the reports one day later moves "
        "a level by that much",
        reason="The other fitted values are held as printed.",
    ),
    _claim(
        "The other nine fitted constants, and five initial values",
        "Table 3",
        "such as λ₃ = 0.0388 and R(0) = 2,014",
        reason="Deaths do not determine them all: λ₃ and R(0) have almost no effect, and θ₂ "
        "trades against the transmission rate. The paper gives no bounds or starting values.",
    ),
]
