"""What the benchmark scripts share: running programs, and printing tables."""
import json
import math
import os
import random
import re
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional, Sequence

RUNS = Path(__file__).resolve().parent
ROOT = RUNS.parent
PROGRAM = Path(os.environ.get("SUNDOG", ROOT / "build/sundog")).resolve()
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
STOP_AT_ONCE = {"OMPI_MCA_odls_base_sigkill_timeout": "0"}

OBLIQUE = "-direction 0.6,0.5,0.62"
PRISM = "-shape hexprism -wavenumber 1 -voxels_per_wavelength 10 -volume_correction false"
PLATE = f"{PRISM} -shape_radius 30 -shape_length 3 -material 1.6 -direction 1,0,0"
CUBE = "-shape box -shape_sides 30,30,30 -grid 100 -wavenumber 1 -material 1.313 -polarizability fcd -interaction fcd"


@dataclass
class Run:
    seconds: float  # of the whole process, mpirun included
    output: str
    files: dict[str, str]  # what it wrote, by name

    @property
    def summary(self) -> dict[str, Any]:
        return dict(json.loads(self.files["summary.json"]))

    @property
    def result(self) -> dict[str, Any]:
        return dict(self.summary["results"][0])

    def event(self, name: str) -> tuple[int, float]:
        """How often an event of -log_view happened, and its seconds in all."""
        found = re.search(rf"^{name} +(\d+) +\S+ +(\S+)", self.output, re.MULTILINE)
        return (int(found[1]), float(found[2])) if found else (0, 0.0)


def launch(words: Sequence[str], ranks: int, limit: Optional[float] = None, mpi: Sequence[str] = (),
           inputs: Sequence[Path] = ()) -> Optional[Run]:
    """Runs a program in a new folder; gives None if it takes longer than the limit."""
    crowded = ["--oversubscribe"] if ranks > (os.cpu_count() or 1) else []
    with tempfile.TemporaryDirectory() as folder:
        for path in inputs:
            Path(folder, path.name).symlink_to(path)
        start = time.perf_counter()
        process = subprocess.Popen(["mpirun", "-n", str(ranks), *crowded, *mpi, *words], cwd=folder, text=True,
                                   env={**os.environ, **AS_ROOT, **STOP_AT_ONCE}, stdin=subprocess.DEVNULL,
                                   stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        try:
            output = process.communicate(timeout=limit)[0]
        except subprocess.TimeoutExpired:
            process.terminate()
            process.communicate()
            return None
        seconds = time.perf_counter() - start
        files = [path for path in Path(folder).glob("out/*") if path.is_file() and path.stat().st_size < 1e6]
        return Run(seconds, output, {path.name: path.read_text(errors="replace") for path in files})


def try_sundog(options: str, ranks: int = 2, limit: Optional[float] = None, mpi: Sequence[str] = (),
               program: Path = PROGRAM) -> Optional[Run]:
    return launch([str(program), *shlex.split(options), "-output", "out"], ranks, limit, mpi)


def sundog(options: str, ranks: int = 2, mpi: Sequence[str] = (), program: Path = PROGRAM) -> Run:
    """A run that must leave results, converged or not."""
    run = try_sundog(options, ranks, mpi=mpi, program=program)
    if not run or "summary.json" not in run.files:
        sys.exit(f"sundog {options}\n{run.output if run else ''}")
    return run


def fastest(options: str, repeats: int, ranks: int = 2) -> Run:
    return min((sundog(options, ranks) for _ in range(repeats)), key=lambda run: run.seconds)


def write_aggregate(path: Path, spheres: int, straightness: float) -> None:
    """Unit spheres, each touching an earlier one: a recent one, if it is to be open."""
    generator = random.Random(spheres)
    centres = [(0.0, 0.0, 0.0)]
    while len(centres) < spheres:
        parent = centres[-1] if generator.random() < straightness else generator.choice(centres)
        step = [generator.gauss(0, 1) for _ in range(3)]
        x, y, z = (p + 1.95 * s / math.hypot(*step) for p, s in zip(parent, step))
        if all(math.dist((x, y, z), other) > 1.9 for other in centres):
            centres.append((x, y, z))
    path.write_text("".join(f"{x} {y} {z} 1\n" for x, y, z in centres))


def heading(*names: str) -> None:
    """Starts a Markdown table."""
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)
