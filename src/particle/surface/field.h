/* The depolarization tensor of a polyhedron at points: a uniform polarization P makes the static field -4 pi L P. */
#pragma once

#include "particle/surface/faces.h"

typedef struct StaticField_ *StaticField;

#define FIELD_OPENING 0.3 /* keeps the error of L under 5e-4 */

/* Of a set of domains. A group of faces is taken by its multipoles where its radius is under `opening` times its
   distance; with 0, every face is summed exactly. */
PetscErrorCode StaticFieldCreate(const Surface *, const PetscBool domains[], PetscReal opening, StaticField *);
PetscErrorCode StaticFieldDestroy(StaticField *);

/* Fastest if successive points are close together, but no result depends on the other points. */
void StaticFieldEvaluate(StaticField, int count, const PetscReal points[][3], SymmetricTensor tensors[]);
