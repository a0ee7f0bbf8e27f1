"""Fixtures for the tests of the command line.

    def test_sphere(sundog):
        run = sundog("-shape sphere -shape_radius 1 -wavenumber 1 -material 1.5", ranks=2)
        assert run.result["Qext"] > 0 and run.table("mueller")["s11"][0] > 0
"""
import json
import os
import re
import shlex
import signal
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = (ROOT / os.environ.get("SUNDOG", "build/sundog")).resolve()
ENVIRONMENT = dict(entry.split("=", 1) for entry in
                   subprocess.check_output([ROOT / "tests/with-mpi", "env", "-0"], text=True).split("\0")[:-1])
# What Open MPI 5 and later add when a rank's status is not 0, and cannot be told to leave out.
LAUNCHER_NOTE = re.compile(r"^-{70,}\n+(prterun detected that one|prterun has exited|MPI_ABORT was).*?^-{70,}\n\0?"
                           r"|^\[\S+\] PMIX ERROR: PMIX_ERR_UNREACH in [^\n]*\n", re.MULTILINE | re.DOTALL)


class Process(subprocess.Popen):
    def communicate(self, *arguments, **options):
        stdout, stderr = super().communicate(*arguments, **options)
        return stdout, stderr and LAUNCHER_NOTE.sub("", stderr)


@dataclass
class Run:
    status: int
    stdout: str
    stderr: str
    folder: Path  # of its result files

    @property
    def output(self):
        return self.stdout + self.stderr

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    @property
    def results(self):
        return self.summary["results"]

    @property
    def result(self):
        (only,) = self.results
        return only

    def table(self, name):
        """NAME.csv as an array of rows whose columns go by their names."""
        return np.genfromtxt(self.folder / f"{name}.csv", delimiter=",", names=True, ndmin=1)


def words_of(arguments):
    """Strings are split as a shell would; paths and numbers are one word each."""
    return [word for item in arguments for word in (shlex.split(item) if isinstance(item, str) else [str(item)])]


class Sundog:
    """Runs the program in a test's own folder."""
    program = PROGRAM

    def __init__(self, folder):
        self.folder = folder
        self.processes = []

    def start(self, *arguments, ranks=1, env=None, before=None, **popen):
        """Starts it with just these arguments, as the leader of a process group.

        `before` is a shell command, such as a ulimit, that each rank runs first.
        """
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        shell = ["sh", "-c", f'{before} && exec "$@"', "sh"] if before else []
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = Process(
            [*launcher, *shell, str(PROGRAM), *words_of(arguments)], cwd=self.folder, text=True, errors="replace",
            env={**ENVIRONMENT, **os.environ, **(env or {})}, start_new_session=True, **{**streams, **popen})
        self.processes.append(process)
        return process

    def __call__(self, *arguments, status=0, output=True, timeout=120, **start):
        """Runs it to the end and checks its status, unless that is None.

        Results go to the folder of -output, or to a new one if there is no -output and `output` is true.
        """
        words = words_of(arguments)
        folder = words[words.index("-output") + 1] if "-output" in words[:-1] else f"out{len(self.processes)}"
        if output and not {"-output", "-dry_run"} & set(words):
            words = ["-output", folder, *words]
        process = self.start(shlex.join(words), **start)
        stdout, stderr = process.communicate(timeout=timeout)
        run = Run(process.returncode, stdout, stderr, self.folder / folder)
        assert status in (None, run.status), f"status {run.status} from {shlex.join(words)}\n{run.output}"
        return run

    def refusal(self, *arguments, **options):
        """Runs it on bad input, and returns the one line that it must print."""
        run = self(*arguments, status=2, **{"output": False, **options})
        (line,) = run.stderr.splitlines()
        return line

    def stop_all(self):
        for process in self.processes:
            if process.poll() is None:
                process.terminate()  # mpirun passes this on to its ranks
                try:
                    process.communicate(timeout=5)
                except subprocess.TimeoutExpired:
                    os.killpg(process.pid, signal.SIGKILL)
                    process.wait()


@pytest.fixture
def sundog(tmp_path):
    runner = Sundog(tmp_path)
    yield runner
    runner.stop_all()


@pytest.fixture(scope="session")
def root():
    """The top of the source tree."""
    return ROOT


@pytest.fixture(scope="session")
def twist():
    """The options that all cases of tests/data/twist.json share; the materials are not among them."""
    return shlex.join(["-shape_file", str(ROOT / "tests/data/twist.geom"), "-voxel_size", repr(1 / 18),
                       "-wavelength", "1", "-ntheta", "6", "-phi", "90"])


@pytest.fixture(scope="session")
def public_files():
    """The folder of other people's shape and material files, which the project may not hold."""
    folder = os.environ.get("SUNDOG_PUBLIC_FILES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("SUNDOG_PUBLIC_FILES names no folder")
    return Path(folder)
