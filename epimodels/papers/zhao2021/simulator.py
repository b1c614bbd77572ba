"""The SEIHD simulator of Zhao and Jiang (2021), and their management-accounting analogy.

The paper prints the simulator's settings (Tables 3 to 5) but no equations for either model.
These are our readings of its words.
"""

import pandas as pd

from ...model import Flow, Model

DAYS = 180

# Table 4's t and alpha are gamma and c0 here: t is the time, and alpha a rate in the Hubei models.
seihd = Model(
    flows=[
        Flow("S", "E", "b*S*(I + w*E)/P", infection=True),
        Flow("E", "I", "o*E"),
        Flow("I", "H", "c*r*I"),
        Flow("I", "D", "(1 - c)*r*I"),
        Flow("H", "S", "mu*H"),
    ],
    infected=["E", "I"],
    parameters={
        "h": 0.4,
        "o": 0.2,
        "gamma": 0.1,
        "c0": 0.9,
        "mu": 0.0,
        "K1": 0.62,
        "K2": 1.10,
        "K3": 1.05,
        "w": 1.0,
        "P": 8_000_000,
    },
    initial={"S": 7_999_970, "E": 25, "I": 5},
    definitions={"b": "h*(1 - K1)", "r": "K2*gamma", "c": "min(K3*c0, 1)"},
    disease_free={"S": "P"},
    labels={
        "S": "susceptible",
        "E": "exposed",
        "I": "diagnosed",
        "H": "cured",
        "D": "dead",
        "h": "transmission",
        "o": "end of incubation",
        "gamma": "removal",
        "c0": "share cured",
        "mu": "loss of immunity",
        "K1": "isolation",
        "K2": "hospital capacity",
        "K3": "gain in cures",
        "w": "infectiousness of E",
        "P": "population",
    },
)

_natural = seihd.with_values(K1=0, K2=1, K3=1)
_contacts_kept = seihd.replace(definitions={**seihd.definitions, "b": "h*K1"})

READINGS = {
    "No measures; I infects": _natural.with_values(w=0),
    "No measures; E and I infect": _natural,
    "b = h K1; I infects": _contacts_kept.with_values(w=0),
    "b = h K1; I infects; no K2": _contacts_kept.with_values(w=0, K2=1),
    "b = h K1; E and I infect": _contacts_kept,
    "b = h (1 - K1); I infects": seihd.with_values(w=0),
    "b = h (1 - K1); E and I infect": seihd,
}


def toll(run: pd.DataFrame) -> pd.DataFrame:
    """On each row of a run of the simulator: the per cent who have left S, and the dead.

    While immunity lasts (mu = 0), those who have left S are all who were ever infected.
    """
    everyone = run[list(seihd.compartments)].sum(axis=1)
    return pd.DataFrame({"infected, %": 100 * (1 - run["S"] / everyone), "dead": run["D"]})


# Shares of a firm's staff. The values are an illustration: the paper gives none.
accounting = Model(
    flows=[
        Flow("S", "I", "beta*S*I", infection=True),
        Flow("I", "R", "alpha*I"),
        Flow("S", "R", "theta*S"),
    ],
    infected=["I"],
    parameters={"beta": 0.5, "alpha": 0.08, "theta": 0.05},
    initial={"S": 0.99, "I": 0.01},
    labels={
        "S": "neutral",
        "I": "supporters",
        "R": "opponents",
        "beta": "persuasion",
        "alpha": "loss of support",
        "theta": "direct rejection",
    },
)
