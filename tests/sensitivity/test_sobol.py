import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from epimodels.sensitivity import saltelli, sobol

ORDERS = ["first", "total", "second"]
SQUARE = {"a": (0, 1), "b": (0, 1)}


@pytest.mark.parametrize("n", [2**15, 30_011])
def test_known_indices(known, n):
    result = sobol(known.f, known.ranges, n)
    for order in ORDERS:
        assert_allclose(getattr(result, order).loc[0], getattr(known, order), atol=0.005)


def test_agrees_with_salib(known, problem):
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    x = pd.DataFrame(sample(problem, 2**13, seed=1), columns=problem["names"])
    theirs = analyze(problem, np.asarray(known.f(x)), num_resamples=2, seed=1)
    ours = sobol(known.f, known.ranges, 2**14)
    assert_allclose(ours.first.loc[0], theirs["S1"], atol=0.01)
    assert_allclose(ours.total.loc[0], theirs["ST"], atol=0.01)
    assert_allclose(ours.second.loc[0], theirs["S2"][np.triu_indices(x.shape[1], 1)], atol=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_random_quadratics(seed):
    rng = np.random.default_rng(seed)
    slopes, pairs = rng.normal(size=5), np.triu(rng.normal(size=(5, 5)), 1)
    low, width = rng.normal(size=5), rng.uniform(0.1, 9, size=5)

    def f(x):
        z = ((x.to_numpy() - low) / width - 0.5) * np.sqrt(12)  # mean 0, variance 1
        return z @ slopes + ((z @ pairs) * z).sum(axis=1)

    result = sobol(f, {f"x{i}": (low[i], low[i] + width[i]) for i in range(5)}, 2**14, seed)
    variance = (slopes**2).sum() + (pairs**2).sum()
    for order, parts in [("first", slopes**2), ("second", pairs[np.triu_indices(5, 1)] ** 2)]:
        margin = getattr(result, f"{order}_margin").loc[0]
        assert (margin < 0.02).all()
        assert (abs(getattr(result, order).loc[0] - parts / variance) < 2 * margin).all()


def test_intervals_cover_about_95_percent(ishigami):
    results = [sobol(ishigami.f, ishigami.ranges, 250, seed) for seed in range(60)]
    for order in ORDERS:
        errors = np.array([getattr(r, order).loc[0] - getattr(ishigami, order) for r in results])
        margins = np.array([getattr(r, f"{order}_margin").loc[0] for r in results])
        assert (abs(errors) <= margins).mean() > 0.89
        assert (abs(errors) <= margins / 2).mean() < 0.8


def test_skewed_output_with_a_large_mean(product):
    c = np.array([6.0, 4, 3, 1])
    mean, square = np.expm1(c) / c, np.expm1(2 * c) / (2 * c)
    case = product(lambda x: 1e12 + np.exp(x.to_numpy() @ c), square / mean**2 - 1)
    result = sobol(case.f, case.ranges, 2**16)
    for order in ORDERS:
        assert_allclose(getattr(result, order).loc[0], getattr(case, order), atol=0.01)


@pytest.mark.parametrize(("shift", "factor"), [(1e11, 1), (0, 1e-200), (0, -1e200)])
def test_units_do_not_matter(ishigami, shift, factor):
    plain = sobol(ishigami.f, ishigami.ranges, 256)
    moved = sobol(lambda x: shift + factor * ishigami.f(x), ishigami.ranges, 256)
    for order in ORDERS:
        assert_allclose(getattr(moved, order), getattr(plain, order), atol=1e-5)


def test_an_idle_input_gets_exactly_zero():
    result = sobol(lambda x: np.exp(x.a), SQUARE, 100)
    assert result.total.loc[0, "b"] == result.first.loc[0, "b"] == result.second.iloc[0, 0] == 0
    assert result.first.loc[0, "a"] == pytest.approx(1)


def test_one_input_has_no_pairs():
    result = sobol(lambda x: x.a, {"a": (0, 1)}, 16)
    assert result.total.loc[0, "a"] == pytest.approx(1)
    assert result.second.shape == (1, 0)


def test_many_outputs_match_one_at_a_time():
    powers = np.arange(1, 12)
    together = sobol(lambda x: np.power.outer((x.a + x.b**2).to_numpy(), powers), SQUARE, 100)
    for row in (0, 5, 10):
        alone = sobol(lambda x, row=row: (x.a + x.b**2) ** powers[row], SQUARE, 100)
        for order in ORDERS:
            assert_allclose(getattr(together, order).loc[row], getattr(alone, order).loc[0])


def test_the_convergence_record_holds_the_smaller_studies(ishigami):
    result = sobol(ishigami.f, ishigami.ranges, 1000)
    assert list(result.convergence.index.unique("n")) == [64, 128, 256, 512, 1000]
    smaller = sobol(ishigami.f, ishigami.ranges, 256)
    assert_allclose(result.convergence.loc[256, "total"], smaller.total)
    assert_allclose(result.convergence.loc[1000, "first_margin"], result.first_margin)


def test_the_size_of_chunks_does_not_matter(ishigami, monkeypatch):
    whole = sobol(ishigami.f, ishigami.ranges, 333)
    monkeypatch.setattr(saltelli, "MOST_RUNS", 32)
    assert_allclose(sobol(ishigami.f, ishigami.ranges, 333).second, whole.second)


@pytest.mark.parametrize("n", [16, 17, 64, 65, 1000, 4097, 1_000_000])
@pytest.mark.parametrize(("inputs", "outputs"), [(1, 1), (20, 410), (50, 3000)])
def test_the_plan_uses_each_point_once(n, inputs, outputs):
    reached = [0] * saltelli.REPLICATES
    for chunk in saltelli.plan(n, inputs, outputs):
        assert (chunk.after - chunk.before) * (2 * inputs + 2) * outputs <= saltelli.MOST_VALUES
        for replicate, start, stop in chunk.pieces:
            assert reached[replicate] == start < stop
            reached[replicate] = stop
    assert sum(reached) == chunk.after == n
    assert max(reached) - min(reached) <= 1


def test_runs_are_counted():
    sizes = []
    result = sobol(lambda x: sizes.append(len(x)) or x.a, SQUARE, 777)
    assert result.runs == 777 * 6 == sum(sizes[1:])


def test_memory_does_not_grow_with_n(monkeypatch):
    monkeypatch.setattr(saltelli, "MOST_VALUES", 500_000)

    def peak(n):
        tracemalloc.start()
        sobol(lambda x: np.outer(x.a + x.b, np.arange(200)), SQUARE, n)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    sobol(lambda x: x.a, SQUARE, 16)  # imports
    assert peak(2**13) < 1.2 * peak(2**10)


def test_an_event_seen_once_has_an_infinite_margin():
    seen = []
    sobol(lambda x: seen.append(x.a.max()) or x.a, SQUARE, 64)
    result = sobol(lambda x: x.a >= max(seen), SQUARE, 64)
    assert not result.constant[0]
    assert result.total_margin.loc[0, "a"] == np.inf


def test_overflow_is_an_error():
    with pytest.raises(ValueError, match="too many powers of ten"):
        sobol(lambda x: np.where(x.a > 0.9999, 1e300, x.a), SQUARE, 2**15)
