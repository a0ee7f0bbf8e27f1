#pragma once

#include "base/petsc.h"

/* A node of the Gauss-Legendre rule in cos theta. The weights of a rule sum to 2. */
typedef struct {
  PetscReal theta; /* degrees */
  PetscReal weight;
} PolarNode;

/* One of `count` nodes, numbered from the pole theta = 0. */
PolarNode GaussNode(int count, int node);
