"""The model of Sun, Long and Liu (2022), with its rates as printed and as repaired.

States are shares of the population, and time is the paper's day number. Day 0 is
21 February 2020, when nobody is infected; the first cases arrive on day 1.
"""

import datetime

from ...model import Flow, Impulse, Model, Steps

POPULATION = 300_000_000
START = datetime.date(2020, 2, 21)
STAGES = (0, 50, 100, 200, 250)  # the day on which each stage's rates take over

PRINTED_RATES = {
    "r1": (0.049477, 0.049477, 0.049477, 0.049477, 0.049477),
    "r2": (1.3392e-5, 1.3392e-5, 1.3392e-3, 1.3392e-3, 1.3392e-3),
    "r3": (0.27981, 0.27981, 0.0131, 0.0131, 0.0281),
    "a": (0.23686, 0.13686, 0.13686, 0.13686, 0.13686),
    "b": (0.71424, 0.009424, 0.008424, 0.004424, 0.00424),
    "c": (0.0233352, 0.007352, 0.0053352, 0.0053352, 0.0123352),
    "d": (0.79452, 0.007452, 0.003052, 0.003052, 0.0138),
    "g": (0.0040538, 0.0018538, 0.0018538, 0.003538, 0.00538),
    "f1": (0.0061802, 0.0061802, 0.0061802, 0.006, 0.0062),
    "f2": (0.009, 0.003, 0.0047, 0.003, 0.0032),
}
RATES = tuple(PRINTED_RATES)
PRINTED_R0 = (6.0064, 6.2908, 1.8003, 1.4888, 3.2698)

# The paper gives no initial state, so this starts from the 34 cases of its first row of data.
printed_model = Model(
    flows=[
        Flow("S", "A", "S*(r1*A + r2*A_D + r3*I)", infection=True),
        Flow("A", "A_D", "a*A"),
        Flow("A", "I", "b*A"),
        Flow("A", "R", "c*A"),
        Flow("A_D", "I", "d*A_D"),
        Flow("A_D", "R", "g*A_D"),
        Flow("I", "R", "f1*I"),
        Flow("I", "D", "f2*I"),
    ],
    infected=["A", "A_D", "I"],
    parameters={
        **{
            name: Steps(dict(zip(STAGES, values, strict=True)))
            for name, values in PRINTED_RATES.items()
        },
        "I1": 34,
        "N": POPULATION,
    },
    initial={"S": "1 - I1/N"},
    disease_free={"S": 1},
    impulses=[Impulse(1, "I", "I1/N")],
    labels={
        "S": "susceptible",
        "A": "no symptoms, undiagnosed",
        "A_D": "no symptoms, diagnosed",
        "I": "with symptoms",
        "R": "recovered",
        "D": "dead",
        "r1": "transmission, undiagnosed",
        "r2": "transmission, diagnosed",
        "r3": "transmission, with symptoms",
        "a": "diagnosis",
        "b": "onset, undiagnosed",
        "c": "recovery, undiagnosed",
        "d": "onset, diagnosed",
        "g": "recovery, diagnosed",
        "f1": "recovery, with symptoms",
        "f2": "death",
        "I1": "cases on day 1",
        "N": "population",
    },
)

# A tenth of f2 gives the printed R0 of stages 3 to 5. The digit in r3 is an inference from the
# R0 of stage 2. Sixteen first cases is the whole number that minimises the paper's objective.
REPAIRS = {"f2@100": 0.00047, "f2@200": 0.0003, "f2@250": 0.00032, "r3@50": 0.21981, "I1": 16}

model = printed_model.with_values(REPAIRS)
