/* Several batches of an experiment at once, where the solver gains by that. */
#pragma once

#include "run/point.h"

/* How many batches a block may have now; 0 if the next is to be solved alone. */
int BlockBatches(const Runner *, const PointState *);

/* Collective on the group. Solves the batches, and hands the experiment those that converge: the others stay pending,
   as all do if the run is to stop. The fields are room that is made at the first call; free it with PetscFree(). */
PetscErrorCode SolveBlock(Runner *, PointState *, const Dipoles *, int count, const int batches[], Phasor **fields,
                          int *taken);
