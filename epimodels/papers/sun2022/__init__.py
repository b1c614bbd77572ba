"""Sun, Long and Liu (2022): six compartments and five stages for the United States."""

from .declaration import POPULATION, RATES, STAGES, START, model, printed_model

__all__ = ["POPULATION", "RATES", "STAGES", "START", "model", "printed_model"]
