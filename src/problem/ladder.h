/* The ladder: ever finer grids of one point, for -extrapolate or -accuracy. */
#pragma once

#include "problem/description.h"

enum { MAX_GRIDS = 20 };

/* How many grids every point is solved on. */
int LadderGrids(const Description *);

/* The resolution of a later grid, from that of the first and the size of its lattice. */
PetscErrorCode LadderResolution(const Description *, const Resolution *first, const int first_size[3], int grid,
                                Resolution *);
