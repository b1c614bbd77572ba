"""Zhao and Jiang (2021): three small models for Hubei, and a simulator of a closed town.

`model` is the largest of the three, SEIQLR, at the printed rates of phase 3.
"""

from .counts import PHASES, observed
from .declaration import RANGES, misprinted_seiqlr, misprinted_seiqr, model, seiqlr, seiqr, sir
from .simulator import READINGS, accounting, seihd, toll

__all__ = [
    "PHASES",
    "RANGES",
    "READINGS",
    "accounting",
    "misprinted_seiqlr",
    "misprinted_seiqr",
    "model",
    "observed",
    "seihd",
    "seiqlr",
    "seiqr",
    "sir",
    "toll",
]
