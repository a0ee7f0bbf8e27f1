/* The ladder: ever finer grids of one point, from which its results are extrapolated. */
#pragma once

#include "particle/particle.h"

enum { MAX_GRIDS = 7 };

int LadderGrids(Particle);

/* The resolution of a later grid, from that of the first and the size of its lattice. */
Resolution LadderResolution(Particle, const Resolution *first, const int first_size[3], int grid);
