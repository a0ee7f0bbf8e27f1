/* A box of numbers, each 0 for no voxel or the label of a material, and the particle that it makes. The labels that
   occur become materials in rising order. */
#pragma once

#include "particle/readers/reader.h"

#define MAX_ARRAY_CELLS 2e9

/* Set the input, and zero the rest. */
typedef struct {
  const ParticleInput *input;
  const char *axes;               /* such as "xyz": the particle's axis for each index */
  GlobalIndex size[3], stride[3]; /* by the particle's axes */
  unsigned char *cells;           /* each 0, or 1 more than its place among the labels */
  GlobalIndex count;
  int label_count;
  PetscReal labels[MAX_DOMAINS];
} VoxelArray;

/* The last index runs fastest, or in Fortran's order the first. `axes` serves unless -shape_axes is given. */
PetscErrorCode VoxelArrayBegin(VoxelArray *, const PetscReal shape[3], PetscBool fortran_order, const char *axes);
PetscErrorCode VoxelArrayAdd(VoxelArray *, PetscReal value); /* the next of the box */

/* Makes the particle on its tight box, unless reading has ended with an error code, and frees the cells. */
PetscErrorCode VoxelArrayFinish(VoxelArray *, PetscErrorCode, Phrase what, Particle);
