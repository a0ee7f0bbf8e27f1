/* Lattices made from lattices, and measures of them. */
#pragma once

#include "particle/lattice.h"

/* Refuses a box beyond the limits, with `what` and then its size as the subject of the message. */
PetscErrorCode LatticeCheckSize(const char *what, const PetscReal size[3]);

/* Mirrors a lattice along each axis on which it is shorter than `size`, of which it is then the upper half. */
PetscErrorCode LatticeUnfold(Lattice, const int size[3], Lattice *);

/* Splits each voxel into factor^3, and leaves out the dropped domains, with the margin that this empties on both sides
   of the box alike. At least one voxel must be kept. */
PetscErrorCode LatticeRefine(Lattice, int factor, const PetscBool dropped[MAX_DOMAINS], Lattice *);

/* Adds the empty voxels that share a face with a site, in a box that is larger by a margin at both ends of each axis:
   1 along x, and 1 or 0 along y and z. Each takes the lowest domain of those sites. */
PetscErrorCode LatticeDilate(Lattice, const int margin[3], Lattice *);

/* Collective. Gives the other ranks, which have none yet, a copy of rank 0's lattice. */
PetscErrorCode LatticeBroadcast(MPI_Comm, Lattice *);
/* The mean length, in voxels, of the unbroken lines of voxels along an axis. */
PetscReal LatticeMeanChord(Lattice, int axis);
