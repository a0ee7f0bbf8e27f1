/* The particle of a run's first point as whole voxels, for files that describe its shape. Nothing is collective. */
#pragma once

#include "problem/plan.h"

typedef struct {
  Lattice lattice;
  PetscReal voxel_size;
  PetscBool is_own;
} Likeness;

/* A fitted lattice has every voxel that the particle touches, and more, so its staircase is the better likeness. If
   the particle has a surface, its longest side gets at least so many voxels. */
PetscErrorCode LikenessCreate(const Plan *, int least_voxels, Likeness *);
PetscErrorCode LikenessClear(Likeness *);

/* Over the equal-volume radius: the diameter of the smallest sphere around the particle, and that of a disc with the
   area of its shadow along z. */
PetscErrorCode FindProportions(const Plan *, PetscReal *enclosing, PetscReal *shadow);
