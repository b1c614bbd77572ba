"""Time `fit` against solve_ivp and least_squares written by hand.

Run it with ``python tests/benchmarks/fitting.py``. The job is an SEIR model with four unknowns
(three rates and the initial number of infectious people), fitted to 100 days of noisy I and R.
Every method has the same data, start and bounds. `fit` declares and compiles its model inside
the timing. Times are CPU times: medians over the data sets, on which the methods take turns.
The error is the largest relative distance of any estimate from a very accurate fit's.
"""

import time
from functools import partial

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

import epimodels as em
from epimodels.model.system import compiled

DAYS = np.arange(101)
TRUTH = {"beta": 0.5, "sigma": 0.2, "gamma": 0.1, "I": 10}
START = {"beta": 0.8, "sigma": 0.3, "gamma": 0.2, "I": 5}
FREE = {"beta": (0, 2), "sigma": (0, 1), "gamma": (0, 1), "I": (0, 100)}
DATA_SETS = 3


def seir(values):
    return em.Model(
        flows=[
            em.Flow("S", "E", "beta*S*I/N"),
            em.Flow("E", "I", "sigma*E"),
            em.Flow("I", "R", "gamma*I"),
        ],
        parameters={name: values[name] for name in ("beta", "sigma", "gamma")},
        initial={"S": 99_990, "I": values["I"]},
        definitions={"N": "S + E + I + R"},
    )


def with_library(observed):
    compiled.cache_clear()
    return np.array(list(em.fit(seir(START), observed, FREE).values.values()))


def by_hand(observed, search=None, **solver):
    data = observed.to_numpy().T

    def slopes(t, state, beta, sigma, gamma):
        s, e, i, r = state
        new = beta * s * i / (s + e + i + r)
        return [-new, new - sigma * e, sigma * e - gamma * i, gamma * i]

    def residuals(x):
        run = solve_ivp(slopes, (0, 100), [99_990, 0, x[3], 0], t_eval=DAYS, args=x[:3], **solver)
        return (run.y[2:] - data).ravel()

    bounds = np.transpose(list(FREE.values()))
    return least_squares(residuals, list(START.values()), bounds=bounds, **search or {}).x


METHODS = {
    "em.fit": with_library,
    "by hand, RK45, scipy's defaults": by_hand,
    "by hand, RK45, rtol 1e-6": partial(by_hand, rtol=1e-6),
    "by hand, LSODA, rtol 1e-8": partial(by_hand, method="LSODA", rtol=1e-8),
}


def main():
    curves, rows = em.simulate(seir(TRUTH), 100)[["I", "R"]], []
    tight = {"jac": "3-point", "ftol": 1e-13, "xtol": 1e-13, "x_scale": "jac"}
    for method in METHODS.values():  # imports are not timed
        method(curves)
    for seed in range(DATA_SETS):
        observed = curves * np.random.default_rng(seed).lognormal(0, 0.02, curves.shape)
        exact = by_hand(observed, tight, method="DOP853", rtol=1e-12, atol=1e-12)
        for name, method in METHODS.items():
            began = time.process_time()
            error = np.abs(method(observed) / exact - 1).max()
            rows.append(
                {"method": name, "ms": 1000 * (time.process_time() - began), "error": error}
            )
    table = pd.DataFrame(rows).groupby("method", sort=False).agg({"ms": "median", "error": "max"})
    table["time / em.fit's"] = table["ms"] / table.loc["em.fit", "ms"]
    print(table.to_string(formatters=["{:.0f}".format, "{:.0e}".format, "{:.2f}".format]))


if __name__ == "__main__":
    main()
