/* Clusters of spheres. Where spheres overlap, the smaller one gives the material, so that a core may lie in a shell;
   among equals, the higher material does. */
#pragma once

#include "particle/body.h"

typedef struct {
  PetscReal center[3], radius;
  int domain;
} Sphere;

static inline int SphereCount(const Body *body) { return (int)(body->part_bytes / sizeof(Sphere)); }

/* Completes a body whose parts are one or more spheres. Moves them to the centre of their box, and sorts them so that
   later ones cover earlier ones. `name` is the file's. */
PetscErrorCode SpheresMeasure(const char *name, Body *, PetscBool *overlap);

PetscErrorCode SpheresFindOverlap(const Body *, PetscBool *overlap);

/* Numbers of spheres. The cover is the later one. */
typedef struct {
  int covered, cover;
} SpherePair;

/* The pairs that overlap once all radii are multiplied by `swell`, in the order of their covered spheres. Too many are
   refused, which leaves nothing to free. */
PetscErrorCode SpheresFindPairs(const char *name, int count, const Sphere[], PetscReal swell, SpherePair **pairs,
                                int *paired);

PetscErrorCode SpheresVoxelize(const Body *, const Grid *, Lattice *);
