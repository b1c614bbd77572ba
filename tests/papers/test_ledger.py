import math

import pytest

import epimodels as em
from epimodels.papers.ledger import CORRECTED, FAILS, REPRODUCES, UNCHECKED, Claim, Finding


@pytest.mark.parametrize(
    ("printed", "value", "verdict"),
    [
        ("1.80", 1.8049, REPRODUCES),
        ("1.80", 1.8051, FAILS),
        ("1.8000", 1.8001, FAILS),
        ("1,200; -0.5", [1200.4, -0.54], REPRODUCES),
        ("1,200; -0.5", [1200.4, 0.5], FAILS),
        ("1", math.nan, FAILS),
        ("it rises", Finding(False, "it falls"), FAILS),
    ],
)
def test_the_verdict_follows_from_the_printed_digits(printed, value, verdict):
    assert Claim("x", "Eq. 1", printed, lambda: value).outcome[1] == verdict


def test_a_correction_counts_only_if_it_is_needed_and_works():
    def outcome(plain, repaired):
        fix = {"corrected": lambda: repaired, "correction": "halve it"}
        return Claim("x", "Eq. 1", "2.0", lambda: plain, **fix).outcome

    assert outcome(2, 9) == ("2.0", REPRODUCES, "")
    assert outcome(4, 2) == ("2.0 (uncorrected: 4.0)", CORRECTED, "Correction: halve it.")
    assert outcome(6, 3)[1:] == (FAILS, "Correction tried: halve it.")


def test_a_tolerance_is_shown_with_its_basis():
    claim = Claim("x", "Fig. 2", "118,157", lambda: 117909.3, rtol=0.01, basis="rounded inputs")
    assert claim.outcome == ("117,900", REPRODUCES, "Allowed difference: 1% (rounded inputs).")
    with pytest.raises(ValueError, match="needs its basis"):
        Claim("x", "Fig. 2", "1", lambda: 1, rtol=0.1)


def test_a_claim_without_code_cannot_be_checked():
    assert Claim("x", "Fig. 2", "1", reason="No data.").outcome[1:] == (UNCHECKED, "No data.")


def test_an_unknown_paper_gets_the_nearest_name():
    with pytest.raises(ValueError, match="Did you mean 'sun2022'"):
        em.claims("sun")
