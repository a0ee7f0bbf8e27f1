/* The depolarization tensor of a polyhedron at points: a uniform polarization P makes the static field -4 pi L P. */
#pragma once

#include "particle/surface/faces.h"

typedef struct StaticField_ *StaticField;

#define FIELD_ACCURACY 1e-3

/* Of a set of domains. `accuracy` is about the largest error in L; with 0, every face is summed on its own. */
PetscErrorCode StaticFieldCreate(const Surface *, const PetscBool domains[], PetscReal accuracy, StaticField *);
PetscErrorCode StaticFieldDestroy(StaticField *);
PetscReal StaticFieldPeakBytes(const Surface *); /* while one is made of all its faces */

/* Fastest if successive points are close together, but no result depends on the other points. */
void StaticFieldEvaluate(StaticField, int count, const PetscReal points[][3], SymmetricTensor tensors[]);
