/* How a fitted boundary is set for a particle and its materials, and when a result deserves a warning. Nothing here is
   collective. */
#pragma once

#include "boundary/expected_error.h"

/* Sets the sharpening and the detuning. If the resolution leaves the voxels open, it also fixes them: as the
   staircase's are, or finer where the expected error asks for it and that is affordable. */
PetscErrorCode BoundaryChooseResolution(Particle, const Features *, const Optics *, Resolution *);

/* For two resolutions so chosen, of neighbouring wavelengths. If both are for a metal, the second becomes as fine as
   the first, so that one lattice can serve a whole spectrum. */
void BoundaryMatchResolution(const Resolution *neighbour, Resolution *);

/* The expected error of any lattice. The features are read only if it is fitted. */
ExpectedError BoundaryExpectedError(Lattice, const Features *, const Optics *, PetscReal voxel_size);

/* Says in one line, with what to do, if that error is likely over 3%. */
PetscErrorCode BoundaryWarn(Particle, PetscBool fitted, ExpectedError, PetscReal wavelength, Warnings *);
