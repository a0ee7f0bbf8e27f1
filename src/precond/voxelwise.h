/* The preconditioner's part that inverts each voxel's own tensor (block Jacobi). Alone, it evens out voxels of unlike
   materials. Beside a circulant, it stands in for as much of each voxel as that leaves out. */
#pragma once

#include "layout/sites.h"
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

/* A voxel's block on the matrix's diagonal, but for the small self term. */
void OwnBlock(Sites, const CellResponse *, Tensor);

/* The sites must have a Response. Each cell's inverse times its weight; null weights are 1. Cells of little weight are
 * left out. */
PetscErrorCode VoxelTermsCreate(Sites, const PetscReal weights[], VoxelTerms *);
PetscErrorCode VoxelTermsDestroy(VoxelTerms *);

/* y gains the terms times x. */
PetscErrorCode VoxelTermsAdd(const VoxelTerms *, Vec x, Vec y);

/* Makes a PC these terms alone. */
PetscErrorCode VoxelwiseInstall(PC, Sites);
