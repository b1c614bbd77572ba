import numpy as np
import pytest
import sympy as sp

import epimodels as em
from epimodels.course.checks import Formula, Number, answer_key

KEY = answer_key()


@pytest.mark.parametrize("label", KEY)
def test_each_check_takes_the_right_answer_and_rejects_wrong_ones(label):
    entry = KEY[label]
    if isinstance(entry, Formula):
        right = entry.expected()
        wrong = [right * sp.Rational(101, 100), right + 1, 0]
        wrong += [right.xreplace({s: 2 * s}) for s in right.free_symbols]
    else:
        right = np.asarray(entry.compute(), float)
        wrong = [right * 1.25, right * 0.8, -right, *(slip() for slip in entry.slips.values())]
    assert repr(em.check(label, right)) == "Right."
    for answer in wrong:
        assert repr(em.check(label, answer)).startswith("Not yet. "), answer


@pytest.mark.parametrize(
    "answer",
    [
        "(beta - gamma)/beta",
        "1 - γ*β^-1",
        1 - sp.Symbol("gamma", positive=True) / sp.Symbol("beta"),
    ],
)
def test_an_equivalent_formula_counts(answer):
    assert Formula("1 - gamma/beta", "Think.").fault(answer) == ""


@pytest.mark.parametrize(
    ("answer", "reply"),
    [
        ("1 - beta/gamma", "Hint: Think."),
        ("1 - gamma/b", "does not involve b"),
        ("print('x')", "print is no function"),
        ([1], "Give a formula"),
    ],
)
def test_a_wrong_formula_gets_a_reply(answer, reply):
    assert reply in Formula("1 - gamma/beta", "Think.").fault(answer)


def test_replies_to_numbers():
    entry = Number(lambda: 2 / 3, "Think.", slips={"That is the rest.": lambda: 1 / 3})
    assert [entry.fault(answer) for answer in (0.667, "2/3", sp.Rational(2, 3))] == ["", "", ""]
    assert entry.fault(0.333) == "That is the rest."
    assert "percentage" in entry.fault(66.7)
    assert "one number" in entry.fault([1, 2])
    assert entry.fault(float("nan")) == entry.fault(0.6) == "Hint: Think."


def test_no_answer_and_no_such_exercise():
    label = next(iter(KEY))
    assert not em.check(label, ...)
    with pytest.raises(ValueError, match=f"Did you mean '{label}'"):
        em.check(label + "x", 1)
