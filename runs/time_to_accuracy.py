"""How long sundog and ADDA each take to get a sphere's Cext, Cabs and Csca within 1% of Mie's.

Sundog has its defaults. ADDA climbs through its grids with each of two models, and only the first run that gets there
is timed. If none does, its time is over that of its finest grid, or over the limit at which a run was cut off.
"""
import json
import shlex
import sys
import time
from dataclasses import dataclass
from typing import Any, Optional

from adda import number_after, run_adda
from harness import ROOT, Run, fastest, heading, row

CASES = ("gold_peak", "silver", "silicon", "rain", "ice_sphere")
MODELS = {"LDR": "-pol ldr", "FCD": "-pol fcd -int fcd"}
GRIDS = (16, 24, 32, 48, 64, 96, 128)
KEYS = ("Cext", "Cabs", "Csca")
GOAL = 0.01
PATIENCE = 60  # a run of ADDA is cut off at so many times sundog's time


@dataclass
class Climb:
    seconds: float
    arrived: bool
    last: str  # the finest grid that was solved, and its error


def worst_error(found: dict[str, Any], truth: dict[str, Any]) -> float:
    return float(max(abs(found[key] / truth[key] - 1) for key in KEYS))


def adda_sphere(options: str) -> str:
    words = shlex.split(options)
    given = dict(zip(words[::2], words[1::2]))
    host = float(given.get("-medium", 1))
    m = complex(given["-material"].replace("i", "j")) / host
    wavelength = float(given["-wavelength"]) / host
    return f"-shape sphere -eq_rad {given['-shape_radius']} -lambda {wavelength!r} -m {m.real!r} {m.imag!r}"


def adda_error(run: Run, truth: dict[str, Any]) -> float:
    extinction, absorption = (number_after(key, run.files["CrossSec-Y"]) for key in KEYS[:2])
    return worst_error(dict(zip(KEYS, (extinction, absorption, extinction - absorption))), truth)


def climb(options: str, truth: dict[str, Any], limit: float) -> Climb:
    best = Climb(0, False, "none")
    for grid in GRIDS:
        began = time.perf_counter()
        run: Optional[Run] = run_adda(f"{options} -grid {grid} -iter qmr", limit)
        if not run and time.perf_counter() - began < limit:
            sys.exit(f"ADDA failed on {options} -grid {grid}")
        if not run:
            return Climb(limit, False, best.last)
        error = adda_error(run, truth)
        best = Climb(run.seconds, error <= GOAL, f"{error:.1%} at {grid}")
        if best.arrived:
            other = run_adda(f"{options} -grid {grid} -iter bicg", run.seconds)
            best.seconds = min(run.seconds, (other or run).seconds)
            break
    return best


def time_to_accuracy() -> None:
    table = json.loads((ROOT / "tests/data/accuracy.json").read_text())
    heading("Case", "Sundog's box", "Its error", "Sundog, s", *(f"ADDA's {model}" for model in MODELS),
            "ADDA, s", "Ratio")
    for name in CASES:
        truth = table[name]
        ours = fastest(truth["options"], 3)
        error = worst_error(ours.result, truth)
        if error > GOAL:
            sys.exit(f"sundog is {error:.2%} off on {name}")
        climbs = [climb(f"{adda_sphere(truth['options'])} {model}", truth, PATIENCE * ours.seconds)
                  for model in MODELS.values()]
        # A model that is not there at the finest grid never arrives, however short its runs.
        best = min([one for one in climbs if one.arrived] or climbs, key=lambda one: one.seconds)
        over = "" if best.arrived else "over "
        row(name, " x ".join(map(str, ours.result["grid"])), f"{error:.2%}", f"{ours.seconds:.2f}",
            *(one.last for one in climbs), f"{over}{best.seconds:.1f}", f"{over}{best.seconds / ours.seconds:.0f}")
