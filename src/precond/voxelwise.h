/* The preconditioner's part that inverts each voxel's own tensor (block Jacobi). Alone, it evens out voxels of unlike
   materials. Beside a circulant, it stands in for as much of each voxel as that leaves out. */
#pragma once

#include "physics/response.h"

#include <petscpc.h>

typedef struct {
  PetscInt cell;
  Tensor inverse;
} VoxelTerm;

typedef struct {
  PetscInt count;
  VoxelTerm *terms;
} VoxelTerms;

/* Each cell's inverse times its weight; null weights are 1. Cells of little weight are left out. */
PetscErrorCode VoxelTermsCreate(Response, const PetscReal weights[], VoxelTerms *);
PetscErrorCode VoxelTermsDestroy(VoxelTerms *);

/* y gains the terms times x. */
PetscErrorCode VoxelTermsAdd(const VoxelTerms *, Vec x, Vec y);

/* Makes a PC these terms alone. */
PetscErrorCode VoxelwiseInstall(PC, Response);
