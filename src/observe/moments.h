/* The fields of the sites' moments, as point dipoles. */
#pragma once

#include "observe/farfield.h"

/* Adds the field of this rank's moments at a point, leaving out one that is just there. */
void AddFieldOfMoments(Sites, PetscReal kd, const Phasor moments[], const PetscReal point[3], Phasor field);

/* Collective. A new far field of all the moments, in the frame of a beam along z. */
PetscErrorCode FarFieldOfMoments(Sites, PetscReal kd, const Phasor moments[], FarField *);
