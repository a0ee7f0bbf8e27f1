"""What release 0.1.0 wrote, in tests/data/release-1: its files keep their keys, columns and numbers, and its
checkpoints resume. Later releases may add keys, and columns at the end."""
import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

DATA = Path(__file__).resolve().parents[1] / "data"
STORED = DATA / "release-1"
CASES = json.loads((STORED / "cases.json").read_text())
# These depend on the machine, on the solver's path or on the wording. Only their kind must stay.
VARYING = {"version", "seconds", "peak_memory_bytes", "forecast_memory_bytes", "ranks", "groups", "warnings", "method",
           "iterations", "steps", "residual", "advice"}


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    for name in "twist.geom", "points.txt":
        shutil.copy(DATA / name, tmp_path)


def assert_keeps(found, stored, key="", varying=False):
    varying = varying or key in VARYING
    assert type(found) is type(stored), key
    if isinstance(stored, dict):
        for name, value in stored.items():
            assert_keeps(found[name], value, name, varying)
    elif varying:
        return
    elif isinstance(stored, list):
        for one, other in zip(found, stored, strict=True):
            assert_keeps(one, other, key)
    else:
        assert found == (pytest.approx(stored, rel=1e-6, abs=1e-8) if isinstance(stored, float) else stored), key


def assert_same_table(found, stored):
    new, old = (np.genfromtxt(path, delimiter=",", names=True, ndmin=1) for path in (found, stored))
    assert new.dtype.names[:len(old.dtype.names)] == old.dtype.names
    if stored.name != "convergence.csv":
        for name in set(old.dtype.names) - VARYING:
            assert new[name] == pytest.approx(old[name], rel=1e-6, abs=1e-8, nan_ok=True), name


def assert_same_values(found, stored, name):
    found, stored = np.asarray(found), np.asarray(stored)
    assert found.shape == stored.shape and found.dtype.kind == stored.dtype.kind, name
    if name not in VARYING:
        assert np.all(found == stored) if stored.dtype.kind == "S" else np.allclose(found, stored, 1e-6, 1e-8), name


def assert_same_group(found, stored):
    for name, value in stored.attrs.items():
        assert_same_values(found.attrs[name], value, name)
    for name, item in stored.items():
        if isinstance(item, h5py.Group):
            assert_same_group(found[name], item)
        else:
            assert_same_values(found[name][()], item[()], name)


def assert_same_file(found, stored):
    if stored.suffix == ".json":
        assert_keeps(json.loads(found.read_text()), json.loads(stored.read_text()))
    elif stored.suffix == ".csv":
        assert_same_table(found, stored)
    elif stored.suffix == ".h5":
        with h5py.File(found) as new, h5py.File(stored) as old:
            assert_same_group(new, old)
    else:
        assert found.read_text() == stored.read_text()


@pytest.mark.parametrize("name", CASES["results"])
def test_result_files_keep_their_keys_columns_and_numbers(sundog, name):
    run = sundog(CASES["common"], CASES["results"][name], "-output out", status=3 if name == "unconverged" else 0)
    assert {path.name for path in run.folder.iterdir()} >= {path.name for path in (STORED / "results" / name).iterdir()}
    for stored in (STORED / "results" / name).iterdir():
        assert_same_file(run.folder / stored.name, stored)


# The sweep has two points finished and the third in its second polarization; the average has eight directions done.
@pytest.mark.parametrize("name, ranks", [("sweep", 1), ("average", 2), ("iterate", 1), ("iterate", 3)])
def test_checkpoints_resume_to_the_same_results(sundog, name, ranks):
    stored = STORED / "checkpoints" / name
    shutil.copytree(stored, sundog.folder / "out/checkpoint", ignore=shutil.ignore_patterns("*.json", "*.csv"))
    run = sundog(CASES["checkpoints"][name], "-output out", ranks=ranks)
    assert "Resuming" in run.stdout
    for file in "summary.json", "mueller.csv":
        assert_same_file(run.folder / file, stored / file)


# Each has one point finished and the other begun.
@pytest.mark.parametrize("name, options", json.loads((DATA / "checkpoints-2/cases.json").read_text()).items())
def test_checkpoints_of_the_second_format_resume(sundog, name, options):
    stored = DATA / "checkpoints-2" / name
    shutil.copytree(stored, sundog.folder / "out/checkpoint", ignore=shutil.ignore_patterns("*.csv"))
    run = sundog("-shape_file twist.geom -voxel_size 0.05 -material 1.5+0.02i,1.3 -ntheta 2 -phi 30 -ksp_rtol 1e-8",
                 options, "-output out", ranks=2)
    assert "1 of 2 points are finished" in run.stdout
    for file in "cross_sections.csv", "mueller.csv":
        assert_same_file(run.folder / file, stored / file)
