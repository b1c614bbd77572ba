"""The SEIDR model of Chen et al. (2022), with its Tables 1 and 2.

States are head counts, and day 0 is 6 January 2020. The paper works in shares and gives no
population, so the 126 million is our choice.
"""

import datetime
from collections import Counter

import pandas as pd

from ...model import Flow, Impulse, Model, Steps

POPULATION = 126_000_000
START = datetime.date(2020, 1, 6)
STAGES = (0, 58, 70, 81, 90)  # the day on which each stage's rates take over
LAST_DAY = 96
RATES = ("beta1", "beta2", "gamma", "delta")
CEILINGS = (50, 50, 50, 100, 100)  # on each stage's mean squared error

# Table 1, in days from START: arrival, first symptoms and report, by the case's number.
_CASES = {
    1: (0, -3, 9),
    2: (13, 8, 18),
    3: (12, 15, 19),
    4: (16, 17, 20),
    5: (6, 16, 22),
    6: (14, 16, 22),
    7: (15, 20, 22),
    8: (6, 14, 23),
    9: (23, 23, 24),
    10: (7, 19, 24),
    11: (14, 18, 24),
    12: (16, 17, 24),
    13: (11, 14, 25),
    14: (25, 25, 25),
    15: (25, 25, 25),
    17: (15, 25, 29),
    18: (24, 26, 29),
    19: (16, 20, 29),
    20: (15, 18, 30),
    21: (4, 18, 30),
    24: (24, 33, 36),
    25: (23, 32, 36),
}

# Table 2, stage by stage: the estimates, then the low and the high ends of their intervals.
_TABLE_2 = {
    "beta1": (
        (0.1600, 0.1535, 0.2360, 0.2608, 0.3016),
        (0.1573, 0.1196, 0.1894, 0.1750, 0.2018),
        (0.1967, 0.1839, 0.2896, 0.2618, 0.3593),
    ),
    "beta2": (
        (0.4700, 0.3831, 0.4517, 0.3052, 0.3739),
        (0.4632, 0.3700, 0.4028, 0.2898, 0.2949),
        (0.4872, 0.4698, 0.6353, 0.6730, 0.9019),
    ),
    "gamma": (
        (0.1073, 0.1110, 0.0424, 0.0554, 0.0327),
        (0.0979, 0.0970, 0.0355, 0.0351, 0.0212),
        (0.1791, 0.2150, 0.1043, 0.1546, 0.0978),
    ),
    "delta": (
        (0.4954, 0.5485, 0.6244, 0.7443, 0.6906),
        (0.4841, 0.4745, 0.5385, 0.7067, 0.6900),
        (0.7275, 0.7461, 0.9997, 0.7500, 0.7500),
    ),
    "R0": (
        (1.5800, 1.3485, 1.8572, 1.6859, 2.0248),
        (1.4890, 1.1499, 1.6758, 1.5619, 1.5341),
        (1.5967, 1.4099, 1.9735, 1.7983, 2.3994),
    ),
}
_RHO = (0.6552, 0.6390, 0.4951, 0.3870, 0.4229)  # Eq. 10
_CHI = (0.1445, 0.1720, 0.0854, 0.0465, 0.0712)  # Eq. 13
_KAPPA = (1, 0.85, 0.85, 0.85, 0.85)  # Sec. 3.3; the first is our inference


def printed_stages() -> pd.DataFrame:
    """What the paper prints for each stage: Table 2, and Eqs. 10 and 13.

    The columns are the days ``from`` and ``to``; the four rates and ``R0``, each with the ends of
    its 95% interval (``gamma_low``, ``gamma_high``); the share ``rho`` of cases over 50; the test
    index ``chi``; and the isolation factor ``kappa``, whose 1 in stage 1 is an inference.

    Examples
    --------
    >>> printed_stages().loc[2, ["from", "to", "R0"]].tolist()
    [58.0, 70.0, 1.3485]
    """
    columns: dict[str, tuple[float, ...]] = {"from": STAGES, "to": (*STAGES[1:], LAST_DAY)}
    for name, (estimate, low, high) in _TABLE_2.items():
        columns |= {name: estimate, f"{name}_low": low, f"{name}_high": high}
    columns |= {"rho": _RHO, "chi": _CHI, "kappa": _KAPPA}
    return pd.DataFrame(columns, pd.RangeIndex(1, len(STAGES) + 1, name="stage"))


def imported_cases() -> pd.DataFrame:
    """Table 1: the days of each imported case's ``arrival``, ``symptoms`` and ``report``.

    ``printed`` is the compartment that Sec. 2.2 sends the case to: D if reported on arrival, E if
    symptoms came later, and otherwise I. (Case 9 fell ill on arrival, and fits no clause.)
    ``inferred`` has I in place of E, which is what reproduces the paper's results.

    Examples
    --------
    >>> imported_cases()["printed"].value_counts().to_dict()
    {'E': 17, 'I': 3, 'D': 2}
    """
    columns = ["arrival", "symptoms", "report"]
    cases = pd.DataFrame(list(_CASES.values()), pd.Index(list(_CASES), name="case"), columns)
    cases["printed"] = [
        "D" if report == arrival else "E" if symptoms > arrival else "I"
        for arrival, symptoms, report in _CASES.values()
    ]
    cases["inferred"] = cases["printed"].replace("E", "I")
    return cases


def _impulses(rule: str) -> list[Impulse]:
    """Eqs. 3-5, for every case but the first, who is the initial state."""
    later = imported_cases().query("arrival > 0")
    arrivals = Counter(zip(later["arrival"], later[rule], strict=True))
    return [Impulse(day, target, count) for (day, target), count in sorted(arrivals.items())]


model = Model(
    flows=[
        Flow("S", "E", "(beta1*E + beta2*I)*S/N", infection=True),
        Flow("E", "I", "mu*E"),
        Flow("I", "D", "gamma*I"),
        Flow("I", "R", "delta*I"),
    ],
    infected=["E", "I"],
    parameters={
        **{name: Steps(dict(zip(STAGES, _TABLE_2[name][0], strict=True))) for name in RATES},
        "mu": 0.2,
        "N": POPULATION,
    },
    initial={"S": "N - 1", "I": 1},
    disease_free={"S": "N"},
    impulses=_impulses("inferred"),
    labels={
        "S": "susceptible",
        "E": "exposed",
        "I": "infected, not yet found",
        "D": "documented",
        "R": "recovered, never found",
        "beta1": "transmission from E",
        "beta2": "transmission from I",
        "mu": "end of incubation",
        "gamma": "confirmation",
        "delta": "self-healing",
        "N": "population",
    },
)

printed_model = model.replace(impulses=_impulses("printed"))
