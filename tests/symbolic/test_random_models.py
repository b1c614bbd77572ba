"""Seeded random models: the formula, the number and a simulation must tell one story."""

import numpy as np
import pytest

import epimodels as em
from epimodels.symbolic.algebra import number, values_on


def random_model(seed):
    """A model of one or two groups, with its F and V assembled here, apart from the library."""
    rng = np.random.default_rng(seed)
    n, flows, rates = rng.integers(2, 6), [], {"scale": 1.0}
    F, V = np.zeros((2, n, n))

    def rate(low, high):
        rates[name := f"k{len(rates)}"] = rng.uniform(low, high)
        return name, rates[name]

    for j in range(n):
        for i in [None, *range(n)]:  # out, one step on, and some jumps either way
            if i is None or i == j + 1 or (i != j and rng.random() < 0.2):
                name, value = rate(0.1, 0.5)
                flows.append(em.Flow(f"I{j}", "R" if i is None else f"I{i}", f"{name}*I{j}"))
                V[j, j] += value
                if i is not None:
                    V[i, j] -= value
    sizes = {"S0": 6e11, "S1": 4e11}
    entries = [0, rng.integers(n)][: rng.integers(1, 3)]
    for group, entry in zip(sizes, entries, strict=False):
        for j in {n - 1, *rng.integers(n, size=2).tolist()}:
            name, value = rate(0.1, 1)
            flows.append(em.Flow(group, f"I{entry}", f"scale*{name}*{group}*I{j}/N", True))
            F[entry, j] += value * sizes[group] / 1e12
    infected = [f"I{j}" for j in range(n)]
    model = em.Model(
        flows,
        infected,
        rates,
        sizes | dict.fromkeys(infected, 1e-6),
        {"N": " + ".join(names := [*sizes, *infected, "R"])},
        sizes,
        compartments=names,
    )
    return model, max(abs(np.linalg.eigvals(F @ np.linalg.inv(V))))


@pytest.mark.parametrize("seed", range(25))
def test_formula_number_and_growth_agree(seed):
    model, expected = random_model(seed)
    assert em.r0_value(model) == pytest.approx(expected, rel=1e-10)
    assert number(em.r0(model), values_on(model)) == pytest.approx(expected, rel=1e-10)
    for target in (0.95, 1.05):
        tuned = model.with_values(scale=target / expected)
        assert em.r0_value(tuned) == pytest.approx(target)
        infected = em.simulate(tuned, 200)[list(model.infected)].sum(axis=1)
        growth = np.log(infected[200] / infected[150]) / 50
        assert (growth > 0) == (target > 1)
        assert growth == pytest.approx(em.stability(tuned).growth_rate, rel=1e-3)
