/* The formulas behind the rows of Interactions[]. */
#pragma once

#include "physics/interaction.h"

void RadialPoint(PetscReal kd, PetscReal r, PetscScalar *a, PetscScalar *b);
void RadialFiltered(PetscReal kd, PetscReal r, PetscScalar *a, PetscScalar *b);
void TensorIntegrated(PetscReal kd, const int offset[3], Tensor);

/* The average over a voxel of a solution of Helmholtz's equation is 1 - VOXEL_AVERAGE_LOSS kd^2 of its central value,
   to second order. */
#define VOXEL_AVERAGE_LOSS (1.0 / 24)
