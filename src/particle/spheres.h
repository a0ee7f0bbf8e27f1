/* Clusters of spheres. Where spheres overlap, the smaller one gives the material, so that a core may lie in a shell;
   among equals, the higher material does. */
#pragma once

#include "particle/body.h"

typedef struct {
  PetscReal center[3], radius;
  int domain;
} Sphere;

/* Completes a body whose parts are one or more spheres. Moves them to the centre of their box, and sorts them so that
   later ones cover earlier ones. `name` is the file's. */
PetscErrorCode SpheresMeasure(const char *name, Body *, PetscBool *overlap);

PetscErrorCode SpheresVoxelize(const Body *, const Grid *, Lattice *);
