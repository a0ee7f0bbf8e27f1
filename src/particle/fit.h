/* The lattice of a fitted boundary: the voxels that carry a share of the true shape. */
#pragma once

#include "particle/body.h"
#include "particle/particle.h"

/* Voxels with less matter than this count as empty. */
#define LEAST_SHARE 1e-4

/* How many voxels a fitted lattice has beyond the grid, at each end of each axis. */
static inline int FitMargin(const Resolution *resolution) { return resolution->fitted && resolution->sharpening > 0; }

/* The grid must hold the whole body, and the volume is that of its matter, in its own unit. The lattice may be empty.
 */
PetscErrorCode FitVoxelize(Particle, const Grid *, const Resolution *, PetscReal volume, Lattice *);
