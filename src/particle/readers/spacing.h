/* Voxel lists whose sites are not simply one cube apart. */
#pragma once

#include "particle/readers/sitelist.h"

/* How a voxel is split into cubes. */
typedef struct {
  int count[3];
  PetscReal side;
} Cubes;

/* Whether the sides of a voxel are small whole multiples of one length: so nearly that over `reach` voxels along each
   axis they stray by less than a tenth of it. */
PetscBool FindCubes(const PetscReal sides[3], const PetscReal reach[3], Cubes *);

/* The same for the spacings that a header states. Refuses others. */
PetscErrorCode FindStatedCubes(const char *name, const PetscReal spacings[3], Cubes *);

static inline PetscBool IsSplit(Cubes cubes) { return cubes.count[0] * cubes.count[1] * cubes.count[2] > 1; }

int SiteListCommonStep(const SiteList *); /* of the indices along all axes; 0 for a single site */

/* Gives the particle its voxels, split as the cubes say, and tells of that in the summary. Leaves the list with the
   particle's sites, in storage order. */
PetscErrorCode MakeVoxels(const ParticleInput *, SiteList *, Cubes, Particle);

/* The same for whole numbers of which nothing says whether they are indices or positions with a common step. */
PetscErrorCode MakeVoxelsOfWholeNumbers(const ParticleInput *, SiteList *, Particle);
