/* The ladder: ever finer grids of one point, for -extrapolate or -accuracy. */
#pragma once

#include "problem/description.h"

enum { MAX_GRIDS = 20 };

/* How many grids every point is solved on. */
int LadderGrids(const Description *);

/* Under -accuracy, makes the default fitted grid the last of the first few, since it is often fine enough. */
void LadderLowerStart(const Description *, Resolution *first);

/* The resolution of a later grid, from that of the first and the size of its lattice. */
PetscErrorCode LadderResolution(const Description *, const Resolution *first, const int first_size[3], int grid,
                                Resolution *);
