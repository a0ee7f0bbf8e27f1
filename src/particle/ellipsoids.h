/* Bodies made of ellipsoids (spheres, layered ones, sphere lists), which need no surface to be fitted. Lengths are in
   voxels, from the centre of the box. */
#pragma once

#include "particle/particle.h"

/* Its axes are x, y and z. */
typedef struct {
  PetscReal center[3], radii[3];
  int domain;
} Ellipsoid;

/* All are similar to each other. A later one is never larger, and covers the earlier ones. */
typedef struct {
  int count;
  Ellipsoid *list;
} Ellipsoids;

/* None for any other body. `spacing` is the side of a voxel in the body's unit. The caller frees the list. */
PetscErrorCode EllipsoidsOfParticle(Particle, PetscReal spacing, Ellipsoids *);

typedef enum { VOXEL_OUTSIDE, VOXEL_CUT, VOXEL_INSIDE } VoxelPlace;

VoxelPlace EllipsoidPlaceOf(const Ellipsoid *, const PetscReal voxel[3]);

/* The voxels that hold any matter, each with the domain at its centre, or else one that reaches into it. */
PetscErrorCode EllipsoidsTouchedVoxels(const Ellipsoids *, const PetscBool is_void[MAX_DOMAINS], const int size[3],
                                       Lattice *);
