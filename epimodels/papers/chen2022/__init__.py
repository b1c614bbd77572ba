"""Chen et al. (2022): five stages of Japan's first 96 days, and testing against isolation."""

from .declaration import (
    CEILINGS,
    RATES,
    STAGES,
    START,
    imported_cases,
    model,
    printed_model,
    printed_stages,
)
from .estimation import NARROW, WIDE, observed, one_stage, refit, stage_errors, stage_search
from .regressions import COEFFICIENTS, pcr_index, regress
from .scenarios import POLICIES, outcomes, policy_model

__all__ = [
    "CEILINGS",
    "COEFFICIENTS",
    "NARROW",
    "POLICIES",
    "RATES",
    "STAGES",
    "START",
    "WIDE",
    "imported_cases",
    "model",
    "observed",
    "one_stage",
    "outcomes",
    "pcr_index",
    "policy_model",
    "printed_model",
    "printed_stages",
    "refit",
    "regress",
    "stage_errors",
    "stage_search",
]
