import json
import os

import numpy as np
import pytest

from epimodels.sensitivity import checkpoint, sobol

RANGES = {"a": (0, 1), "b": (1, 2), "c": (0, 3)}


class Study:
    """A function that counts its runs, and can be interrupted after some of them."""

    def __init__(self, stop_after=np.inf, power=2.0, fingerprint=None):
        self.runs, self.stop_after = 0, stop_after
        self.power, self.fingerprint = power, fingerprint

    def __call__(self, x):
        if self.runs >= self.stop_after:
            raise KeyboardInterrupt
        self.runs += len(x)
        return np.column_stack([np.ones(len(x)), x.a * x.b**self.power + x.c])


@pytest.fixture
def path(tmp_path):
    """The checkpoint of a study that was interrupted after 512 of 1,000 base samples."""
    path = tmp_path / "study.state"
    with pytest.raises(KeyboardInterrupt):
        sobol(Study(stop_after=4000), RANGES, 1000, checkpoint=path)
    return path


def refused(path, message, **changes):
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        sobol(**{"f": Study(), "ranges": RANGES, "n": 1000, **changes}, checkpoint=path)
    assert path.read_bytes() == before


def rewrite(path, **changes):
    with np.load(path) as archive:
        arrays = dict(archive)
    with path.open("wb") as file:
        np.savez(file, **{**arrays, **{name: how(arrays[name]) for name, how in changes.items()}})


def test_resuming_repeats_no_work_and_gives_the_same_numbers(path):
    unbroken = sobol(Study(), RANGES, 1000)
    for samples_left in (488, 0):
        f = Study()
        resumed = sobol(f, RANGES, 1000, checkpoint=str(path))
        assert f.runs == 32 + 8 * samples_left
        for name in ("first", "total", "second", "second_margin", "convergence", "constant"):
            assert getattr(resumed, name).equals(getattr(unbroken, name))
    assert os.listdir(path.parent) == [path.name]


def test_it_is_saved_along_the_way(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "SAVE_SECONDS", 0)
    path, saved = tmp_path / "study", []

    def f(x):
        if path.exists():
            with np.load(path) as archive:
                saved.append(int(archive["chunks"]))
        return x.a

    sobol(f, RANGES, 512, checkpoint=path)
    assert saved == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"n": 2000}, "its n had 1000 where this has 2000"),
        ({"seed": 1}, "its seed had 0 where this has 1"),
        ({"ranges": {**RANGES, "b": (1, 3)}}, r"ranges had \['b', 1.0, 2.0\]"),
        ({"ranges": {**RANGES, "d": (1, 3)}}, "ranges had 3 entries"),
        ({"ranges": dict(reversed(RANGES.items()))}, "ranges"),
        ({"f": Study(power=2.00001)}, "function now gives other values"),
        ({"f": Study(fingerprint="v2")}, "fingerprint"),
        ({"f": lambda x: x.a}, "outputs"),
    ],
)
def test_another_study_is_refused(path, changes, message):
    refused(path, f"another study.*{message}", **changes)


@pytest.mark.parametrize("content", [b"", b"my thesis", b"PK\x03\x04 cut short"])
def test_other_files_are_left_alone(path, content):
    path.write_bytes(content)
    refused(path, "not a Sobol' checkpoint")


def test_other_archives_are_left_alone(tmp_path):
    for arrays in ({"x": [1]}, {"header": "[]"}, {"header": np.array([{}], dtype=object)}):
        np.savez(tmp_path / "mine.npz", **arrays)
        refused(tmp_path / "mine.npz", "not a Sobol' checkpoint")


def test_damage_is_noticed(path):
    content = bytearray(path.read_bytes())
    content[content.index(b"sums.npy") + 400] ^= 1
    path.write_bytes(content)
    refused(path, "damaged")


def test_another_format_version_is_refused(path):
    rewrite(path, header=lambda text: json.dumps({**json.loads(str(text)), "version": 99}))
    refused(path, "format version 99")


def test_another_sampler_is_refused(path):
    rewrite(path, points=lambda points: points[::-1])
    refused(path, "draws other points")


def test_a_failed_write_keeps_the_old_file(path, monkeypatch):
    def disk_full(file, **arrays):
        file.write(b"half")
        raise OSError("No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr(np, "savez", disk_full)
    with pytest.raises(OSError, match="No space"):
        sobol(Study(), RANGES, 1000, checkpoint=path)
    assert path.read_bytes() == before
    assert os.listdir(path.parent) == [path.name]


def test_a_file_that_takes_the_name_midway_is_left_alone(path):
    def f(x):
        if len(x) > 32:
            path.write_text("my thesis")
        return Study()(x)

    with pytest.raises(ValueError, match="not a Sobol' checkpoint"):
        sobol(f, RANGES, 1000, checkpoint=path)
    assert path.read_text() == "my thesis"


def test_a_bad_path_fails_before_the_study(tmp_path):
    for path, message in [
        (tmp_path / "missing" / "study", "cannot be written"),
        (tmp_path, "not a Sobol' checkpoint"),
        (True, "must be the path"),
    ]:
        f = Study()
        with pytest.raises(ValueError, match=message):
            sobol(f, RANGES, 1000, checkpoint=path)
        assert f.runs == 32
