"""What Zhao and Jiang (2021) report, in the order of our two chapters."""

from . import claims_hubei, claims_simulator

CLAIMS = [*claims_hubei.CLAIMS, *claims_simulator.CLAIMS]
