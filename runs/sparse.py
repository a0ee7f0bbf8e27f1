"""The sparse product beside the box's: on real particles, as a particle grows, and as `auto` chooses."""
import math
import os
import random
import re
import tempfile
from pathlib import Path
from typing import Iterator

from harness import OBLIQUE, RUNS, Run, fastest, heading, row, sundog, try_sundog, write_aggregate

SNOW = "-voxel_size 50um -frequency 94GHz -material 1.78+0.003i"
FLAKE = f"-shape_file {RUNS / 'flake.geom'} {SNOW}"
SOOT = Path(os.environ.get("SUNDOG_PUBLIC_FILES", "")).resolve() / "fracval_N100.dat"
FRESH_SEED = 2  # no rule was fitted to its particles


def largest_gap(one: Run, other: Run) -> float:
    return max(abs(float(one.result[key] / other.result[key]) - 1) for key in ("Cext", "Cabs", "Csca", "Cback"))


def megabytes(run: Run) -> float:
    return float(run.summary["peak_memory_bytes"]) / 1e6


def beside_the_box() -> None:
    cases = {"bigflake": f"-shape_file {RUNS / 'bigflake.geom'} {SNOW}"}
    if SOOT.exists():
        cases["soot"] = (f"-shape cluster -shape_spheres {SOOT} -shape_unit 1nm -voxel_size 4nm -wavelength 550nm "
                         "-material 1.95+0.79i")
    heading("Particle", "Grid", "Voxels", "Box, s", "Sparse, s", "Ratio", "Box, MB", "Sparse, MB", "Ratio",
            "Results differ")
    for name, options in cases.items():
        box, sparse = sundog(f"{options} {OBLIQUE} -product box"), fastest(f"{options} {OBLIQUE}", 3)
        row(name, " x ".join(map(str, box.result["grid"])), box.result["dipoles"], f"{box.seconds:.1f}",
            f"{sparse.seconds:.2f}", f"{box.seconds / sparse.seconds:.1f}", f"{megabytes(box):.0f}",
            f"{megabytes(sparse):.0f}", f"{megabytes(box) / megabytes(sparse):.1f}", f"{largest_gap(sparse, box):.0e}")


def growth() -> None:
    """A product's time is the mean of the rough and exact ones of a whole solve."""
    heading("Voxels", "Grid", "Run, s", "A product, µs a voxel", "MB", "kB a voxel", "One rank over two")
    with tempfile.TemporaryDirectory() as folder:
        for spheres in 375, 3750:
            write_aggregate(Path(folder, "spheres"), spheres, 0.995)
            options = (f"-shape cluster -shape_spheres {folder}/spheres -shape_unit 200um {SNOW} -frequency 35GHz "
                       f"-boundary staircase {OBLIQUE} -log_view")
            two, one = fastest(options, 2), sundog(options, 1)
            voxels, (products, seconds) = two.result["dipoles"], two.event("MatMult")
            row(voxels, " x ".join(map(str, two.result["grid"])), f"{two.seconds:.1f}",
                f"{1e6 * seconds / products / voxels:.2f}", f"{megabytes(two):.0f}",
                f"{1e3 * megabytes(two) / voxels:.1f}", f"{one.event('MatMult')[1] / seconds:.2f}")


def sparse() -> None:
    beside_the_box()
    growth()


def flake_average(baseline: Path) -> None:
    options = f"{FLAKE} -average random"
    old, new = sundog(options, program=baseline), sundog(options)
    s11 = [[float(line.split(",")[3]) for line in run.files["mueller.csv"].splitlines()[1:]] for run in (old, new)]
    heading("Case", "Baseline, s", "This build, s", "Ratio", "Cross sections differ", "s11 differs")
    row("flake in random orientation", f"{old.seconds:.0f}", f"{new.seconds:.1f}", f"{old.seconds / new.seconds:.1f}",
        f"{largest_gap(old, new):.0e}", f"{max(abs(a / b - 1) for a, b in zip(*s11)):.0e}")


def random_particles(seed: int, folder: Path) -> Iterator[tuple[str, str]]:
    """Names and options. Their boxes are mostly 1 to 25% full, where the choice is hard."""
    draw = random.Random(seed)
    while True:
        write_aggregate(folder / "spheres", draw.randint(15, 200), draw.uniform(0.3, 0.97))
        name, shape, mirrors = draw.choice(2 * [("aggregate", f"cluster -shape_spheres {folder / 'spheres'}", 1)] + [
            ("rosette", f"rosette -shape_radius 1 -shape_length {draw.uniform(3, 14):.1f} "
                        f"-shape_bullets {draw.randint(3, 6)}", 2),
            ("star", f"superellipsoid -shape_radii 1,0.9,0.8 -shape_exponents {draw.uniform(2.3, 3.5):.1f},3", 2)])
        averaged, index = draw.random() < 0.25, draw.choice(["1.31", "1.6+0.01i", "1.78+0.003i", "1.9+0.8i"])
        voxels = mirrors * (draw.uniform(500, 2500) if averaged else draw.uniform(5e3, 2e4))
        radius = draw.uniform(0.03, 0.12 if averaged else 0.3) * (0.24 * voxels)**(1 / 3)
        boundary = draw.choice(["fitted", "staircase"])
        yield (f"{name}, {boundary}, m {index}{', averaged' if averaged else ''}",
               f"-shape {shape} -eq_radius {radius} -voxel_size {radius / (0.24 * voxels)**(1 / 3)} -wavenumber 1 "
               f"-material {index} -boundary {boundary} {'-average random' if averaged else OBLIQUE}")


def choice_of_product(seed: int = FRESH_SEED, count: int = 20) -> None:
    heading("Particle", "Grid", "Filling", "Chosen", "Its time over the other's, forecast", "Chosen, s", "The other, s",
            "Over the better")
    with tempfile.TemporaryDirectory() as folder:
        for _, (name, options) in zip(range(count), random_particles(seed, Path(folder))):
            auto = sundog(options)
            other = f"{options} -product {'box' if auto.result['product'] == 'sparse' else 'sparse'}"
            rival = try_sundog(other, limit=2 * auto.seconds)
            ours, theirs = auto.seconds, rival.seconds if rival else math.inf
            if ours > 1.1 * theirs:
                ours, theirs = min(ours, sundog(options).seconds), min(theirs, sundog(other).seconds)
            forecast = re.search(r"should take (\S+) of", auto.output)
            row(name, " x ".join(map(str, auto.result["grid"])),
                f"{auto.result['dipoles'] / math.prod(auto.result['grid']):.1%}", auto.result["product"],
                forecast[1] if forecast else "", f"{ours:.2f}", f"{theirs:.2f}" if rival else "over twice",
                f"{max(1, ours / theirs):.2f}")
