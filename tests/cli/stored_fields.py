"""Reads fields.h5 as docs/fields.md describes it."""
from types import SimpleNamespace

import h5py
import numpy as np


def read_fields(run, wave="single", result=0):
    """One solution, with the places of the box's voxels as `position`; what the file lacks is left out."""
    found = SimpleNamespace()
    with h5py.File(run.folder / "fields.h5", "r") as file:
        shared = file[f"results/{result}"]
        own = shared[wave]
        if "domain" in shared:
            z, y, x = np.meshgrid(shared["z"], shared["y"], shared["x"], indexing="ij")
            found.position = np.stack([x, y, z], axis=-1)
            found.inside = shared["domain"][:] > 0
            found.center_domain = shared["center_domain"][:]
            found.E = own["E_real"][:] + 1j * own["E_imag"][:]
            found.moments = own["moments"][:]
        if "points" in file:
            found.points = file["points"][:]
            found.points_E = own["points_E_real"][:] + 1j * own["points_E_imag"][:]
    return found
