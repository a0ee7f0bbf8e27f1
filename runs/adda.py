"""Runs ADDA, which ADDA_MPI names, on two ranks, and reads its outputs."""
import os
import re
import shlex
import sys
from pathlib import Path
from typing import Optional

from harness import Run, launch

ADDA = Path(os.environ.get("ADDA_MPI", "")).resolve()
AVERAGING = Path(os.environ.get("ADDA_AVG_PARAMS", ADDA.parent / "../../input/avg_params.dat")).resolve()


def run_adda(options: str, limit: Optional[float] = None) -> Optional[Run]:
    """Gives None if it fails, or takes longer than the limit."""
    run = launch([str(ADDA), *shlex.split(f"{options} -ntheta 180 -dir out")], 2, limit, inputs=[AVERAGING])
    return run if run and "Total wall time" in run.files.get("log", "") else None


def number_after(label: str, text: str) -> float:
    found = re.search(rf"{label}\s*[:=]\s*(\S+)", text)
    if not found:
        sys.exit(f"ADDA's output has no '{label}'")
    return float(found[1])
