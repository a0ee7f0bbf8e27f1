/* The size of a body, and the grid that a resolution lays over it. Nothing here costs anything. */
#pragma once

#include "particle/particle.h"

/* A fitted body under this many voxels thick is centred on a voxel, so that its results do not jump as it grows. Nor
   are the voxels made to fit it. */
#define THIN_FIT 5

/* Lengths are in the body's unit. */
typedef struct {
  PetscReal volume;  /* of its matter */
  PetscReal scale;   /* the unit, in um */
  PetscReal spacing; /* the side of a voxel */
  PetscReal size[3]; /* of the grid: whole numbers, which may be far too large */
} Placement;

PetscErrorCode ResolutionCheck(const Resolution *);

PetscBool DomainIsVoid(Particle, int domain, const Resolution *);

/* Not for voxel lists. Checks the resolution too. */
PetscErrorCode PlaceBody(Particle, const Resolution *, Placement *);
