"""Answers to the exercises on thresholds."""

import numpy as np
from scipy.optimize import brentq

from ..checks import Formula, Number

BETA, ETA, SIGMA, GAMMA, Q = 0.4, 0.5, 0.25, 0.2, 0.05  # the chapter's town


def _leading(beta: float = BETA, q: float = Q) -> float:
    """The largest eigenvalue of the Jacobian's infected block."""
    return np.linalg.eigvals([[beta * ETA - SIGMA, beta], [SIGMA, -GAMMA - q]]).real.max()


def _r0_for_growth(rate: float) -> float:
    beta = brentq(lambda beta: _leading(beta) - rate, 0, 10)
    return beta * (ETA / SIGMA + 1 / (GAMMA + Q))


ANSWERS = {
    "thresholds-isolation": Number(
        lambda: brentq(lambda q: _leading(q=q), 0, 100),
        hint="Only one of the two routes depends on q. How much room does the other leave below 1?",
        slips={
            "That would do if E infected nobody. Count both routes.": lambda: BETA - GAMMA,
            "That is the whole rate of leaving I, recovery included.": lambda: (
                BETA / (1 - BETA * ETA / SIGMA)
            ),
        },
    ),
    "thresholds-deaths": Formula(
        "beta*sigma/((sigma + mu)*(gamma + mu))",
        hint="Death is a second way out of both E and I. What share of those in E reach I alive?",
    ),
    "thresholds-silent": Formula(
        "beta*(1 - p)/gamma + beta*eta*p/delta",
        hint="For each route, multiply its chance, its rate of infecting and its mean stay.",
    ),
    "thresholds-doubling": Number(
        lambda: _r0_for_growth(np.log(2) / 3),
        hint="Turn the doubling time into a growth rate r, then find the beta for which G(r) = 1.",
        slips={
            "The growth rate is log(2) over the doubling time.": lambda: _r0_for_growth(1 / 3),
        },
    ),
    "thresholds-relapse": Formula(
        "beta*(rho + mu)/(mu*(gamma + rho + mu))",
        hint="A relapse is no new infection, so it belongs in V. Then V is not triangular.",
    ),
}
