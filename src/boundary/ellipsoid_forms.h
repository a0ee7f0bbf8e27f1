/* What one ellipsoid gives to a fitted boundary. Lengths are in voxels. */
#pragma once

#include "boundary/geometry.h"
#include "particle/ellipsoids.h"

/* Its part of the voxel that has this centre. */
Portion EllipsoidPortion(const Ellipsoid *, const PetscReal voxel[3]);

/* Roughly how far a point is from the surface, negative inside; and n n for the outward normal there. */
PetscReal EllipsoidDistance(const Ellipsoid *, const PetscReal point[3], SymmetricTensor normals);

/* The diagonal of L inside. */
void EllipsoidFactors(const PetscReal radii[3], PetscReal factors[3]);

/* Adds L at a point outside, times a weight. A point inside is taken to be just outside the surface. */
void EllipsoidAddOuterDepolarization(const Ellipsoid *, const PetscReal point[3], PetscReal weight, SymmetricTensor);

/* Adds L at an offset from a small body of this volume. */
void AddPointDepolarization(PetscReal volume, const PetscReal offset[3], SymmetricTensor);
