#pragma once

#include "results/record.h"

/* Collective. Writes the first point's lattice to the files of -save_shape and -save_centers, or refuses. */
PetscErrorCode SaveLattice(const Record *, Warnings *);
