#include "particle/voxels.h"

void VoxelCenter(Lattice lattice, const int index[3], PetscReal point[3])
{
  for (int axis = 0; axis < 3; axis++) point[axis] = VoxelCoordinate(lattice->size[axis], index[axis]);
}

PetscBool VoxelWalkNext(VoxelWalk *walk)
{
  Lattice lattice = walk->lattice;
  const GlobalIndex runs = lattice->row_start[(GlobalIndex)lattice->size[1] * lattice->size[2]];

  if (walk->run < runs && ++walk->offset == lattice->runs[walk->run].length) {
    walk->run++;
    walk->offset = 0;
  }
  if (walk->run == runs) return PETSC_FALSE;
  while (lattice->row_start[walk->row + 1] <= walk->run) walk->row++;
  walk->index[0] = lattice->runs[walk->run].start + walk->offset;
  walk->index[1] = (int)(walk->row % lattice->size[1]);
  walk->index[2] = (int)(walk->row / lattice->size[1]);
  return PETSC_TRUE;
}

int VoxelHolding(Lattice lattice, const PetscReal point[3], int index[3])
{
  for (int axis = 0; axis < 3; axis++) {
    const int size = lattice->size[axis];
    index[axis] = (int)fmin(fmax(floor(point[axis] + size / 2.0), -1), size);
  }
  return LatticeDomainAt(lattice, index);
}
