/* Points in the particle's frame, in voxels from the centre of the box. */
#pragma once

#include "particle/lattice.h"

static inline PetscReal RealDot(const PetscReal a[3], const PetscReal b[3])
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void RealCross(const PetscReal a[3], const PetscReal b[3], PetscReal product[3])
{
  product[0] = a[1] * b[2] - a[2] * b[1];
  product[1] = a[2] * b[0] - a[0] * b[2];
  product[2] = a[0] * b[1] - a[1] * b[0];
}

static inline PetscReal VoxelCoordinate(int size, int index) { return index - (size - 1) / 2.0; }

void VoxelCenter(Lattice, const int index[3], PetscReal point[3]);

/* Visits the occupied voxels, x fastest: for (VoxelWalk walk = VoxelWalkBegin(lattice); VoxelWalkNext(&walk);) */
typedef struct {
  Lattice lattice;
  GlobalIndex row, run;
  int offset; /* in the run */
  int index[3];
} VoxelWalk;

static inline VoxelWalk VoxelWalkBegin(Lattice lattice) { return (VoxelWalk){.lattice = lattice, .offset = -1}; }
PetscBool VoxelWalkNext(VoxelWalk *);

/* The domain and index of the voxel that holds a point, or -1 if the point is outside the particle. */
int VoxelHolding(Lattice, const PetscReal point[3], int index[3]);
