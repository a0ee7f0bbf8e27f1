"""Fixtures for the tests of the Python package, which they import from the build folder."""
import os
import shlex
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = (ROOT / os.environ.get("SUNDOG", "build/sundog")).resolve()

sys.path.insert(0, str(PROGRAM.parent / "python"))
os.environ.update(PYTHONPATH=sys.path[0], MPLBACKEND="agg")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts out deaf to Ctrl-C


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTEST_CURRENT_TEST")


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def bead():
    """The keywords of a run that takes milliseconds."""
    return dict(shape="sphere", shape_radius=0.05, grid=8, material=1.5 + 0.1j, wavelength=1, ksp_rtol=1e-9)


@pytest.fixture
def long_run():
    """Those of one that takes thousands of steps. Tests stop it."""
    return dict(shape="ellipsoid", shape_radii=(0.2, 0.25, 0.3), material=2.5, grid=24, direction=(1, 2, 3),
                wavelength="1:2:200", pc_type="none", ksp_rtol=1e-10, ntheta=2)


@pytest.fixture
def program():
    """Runs the program into a folder, and loads that."""
    import sundog

    def run(words):
        subprocess.run([PROGRAM, *shlex.split(words), "-output", "by-program"], check=True, capture_output=True)
        return sundog.load("by-program")
    return run


@pytest.fixture
def script():
    """Starts a script, under mpirun if there are ranks. What a test leaves running is ended."""
    processes = []

    def start(text, ranks=0, **options):
        Path("script.py").write_text("import numpy as np, sundog\n" + textwrap.dedent(text))
        launcher = ["mpirun", "-n", str(ranks)] if ranks else []
        streams = dict(stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        processes.append(subprocess.Popen([*launcher, sys.executable, "-u", "script.py"], text=True,
                                          start_new_session=True, **{**streams, **options}))
        return processes[-1]

    yield start
    for process in processes:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGTERM)
            process.communicate(timeout=30)


@pytest.fixture
def descendants():
    """The numbers of the live processes that a process has started, and that those have."""
    def find(ancestor):
        parents = {}
        for path in Path("/proc").glob("[0-9]*/stat"):
            try:
                state, parent = path.read_text().rsplit(")", 1)[1].split()[:2]
            except OSError:
                continue
            if state != "Z":
                parents[int(path.parent.name)] = int(parent)
        found = [ancestor]
        for number in found:
            found += [child for child, parent in parents.items() if parent == number]
        return found[1:]
    return find


@pytest.fixture
def assert_same():
    """Two results have the same arrays, with the same types, units and axes."""
    def check(one, other, rtol=0.0, but=()):
        names = [name for name in one if not name.startswith(but)]
        assert sorted(names) == sorted(name for name in other if not name.startswith(but))
        for name in names:
            first, second = np.asarray(one[name]), np.asarray(other[name])
            assert (first.dtype.kind, first.shape, one.unit(name), one.axes(name)) == (
                second.dtype.kind, second.shape, other.unit(name), other.axes(name)), name
            if first.dtype.kind in "fc":
                scale = np.abs(first[np.isfinite(first)]).max(initial=1e-3)
                np.testing.assert_allclose(first, second, rtol, rtol * scale, err_msg=name)
            else:
                assert (first == second).all(), name
    return check
