"""Functions whose indices are known exactly."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest


@pytest.fixture
def ishigami():
    a, b, pi = 7, 0.1, np.pi
    v1, v2, v13 = (1 + b * pi**4 / 5) ** 2 / 2, a**2 / 8, 8 * b**2 * pi**8 / 225
    variance = v1 + v2 + v13
    return SimpleNamespace(
        f=lambda x: np.sin(x.x1) + a * np.sin(x.x2) ** 2 + b * x.x3**4 * np.sin(x.x1),
        ranges=dict.fromkeys(["x1", "x2", "x3"], (-pi, pi)),
        first=np.array([v1, v2, 0]) / variance,
        total=np.array([v1 + v13, v2, v13]) / variance,
        second=np.array([0, v13, 0]) / variance,
    )


@pytest.fixture
def product():
    """Build the known answers for a product of factors with mean 1 and variances `v`."""

    def build(f, v):
        variance = np.prod(1 + v) - 1
        return SimpleNamespace(
            f=f,
            ranges={f"x{i}": (0, 1) for i in range(len(v))},
            first=v / variance,
            total=v / (1 + v) * (1 + variance) / variance,
            second=np.array([p * q for p, q in combinations(v, 2)]) / variance,
        )

    return build


@pytest.fixture
def g_function(product):
    a = np.array([0, 1, 4.5, 9, 99, 99])
    return product(
        lambda x: ((abs(4 * x.to_numpy() - 2) + a) / (1 + a)).prod(axis=1), 1 / (3 * (1 + a) ** 2)
    )


@pytest.fixture(params=["ishigami", "g_function"])
def known(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def problem(known):
    """The same ranges, as SALib takes them."""
    names, bounds = list(known.ranges), [list(ends) for ends in known.ranges.values()]
    return {"num_vars": len(names), "names": names, "bounds": bounds}
