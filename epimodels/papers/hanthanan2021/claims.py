"""What Hanthanan Arachchilage and Hussaini (2021) report, in the order of our two chapters."""

from . import claims_model, claims_sensitivity

CLAIMS = [*claims_model.CLAIMS, *claims_sensitivity.CLAIMS]
