#pragma once

#include "layout/sites.h"
#include "physics/interaction.h"

/* Collective. The field G P that the moments on all other sites make at each site, by one convolution. */
PetscErrorCode Radiate(Sites, const Interaction *, PetscReal kd, const Phasor moments[], Phasor field[]);

/* The memory that it takes on a full box, over all ranks. */
PetscReal RadiateBytes(const int size[3], int ranks);
