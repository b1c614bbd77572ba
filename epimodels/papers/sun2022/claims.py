"""What Sun, Long and Liu (2022) report, in the order of our three chapters."""

from . import claims_estimation, claims_forecast, claims_model

CLAIMS = [*claims_model.CLAIMS, *claims_forecast.CLAIMS, *claims_estimation.CLAIMS]
