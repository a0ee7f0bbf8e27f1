/* A particle with a surface of its own (a built-in shape, a sphere list or a mesh), before it is cut into voxels. */
#pragma once

#include "particle/lattice.h"

enum { SUMMARY_BYTES = 384 };

/* Lengths are in the body's own unit. */
typedef struct {
  PetscReal extent[3]; /* of its bounding box */
  PetscReal thickness; /* of its thinnest part, roughly */
  int domains;
  PetscReal volume[MAX_DOMAINS];
  void *parts; /* what its voxelizer needs, in one allocation */
  size_t part_bytes;
  void *cache; /* what a mesh has found of its surface, in one allocation; null until then */
} Body;

/* Centred on a body's box. */
typedef struct {
  int size[3];
  PetscReal spacing;
} Grid;

typedef PetscErrorCode (*Voxelizer)(const Body *, const Grid *, Lattice *);

static inline PetscReal GridCoordinate(const Grid *grid, int axis, int index)
{
  return (index - 0.5 * (grid->size[axis] - 1)) * grid->spacing;
}

/* The planes of the grid from one coordinate to another, both included; last < first if there are none. */
typedef struct {
  int first, last;
} IndexRange;

static inline IndexRange GridRange(const Grid *grid, int axis, PetscReal low, PetscReal high)
{
  const PetscReal size = grid->size[axis], middle = 0.5 * (size - 1);
  const PetscReal first = ceil(low / grid->spacing + middle);
  const PetscReal last = floor(high / grid->spacing + middle);
  return (IndexRange){(int)PetscClipInterval(first, 0, size), (int)PetscClipInterval(last, -1, size - 1)};
}

static inline PetscReal BallVolume(PetscReal radius) { return 4 * PETSC_PI / 3 * radius * radius * radius; }

/* Far wider than physics needs, and narrow enough that cubes and ratios of lengths stay finite. */
static inline PetscBool IsUsableLength(PetscReal length) { return length >= 1e-20 && length <= 1e20; }
