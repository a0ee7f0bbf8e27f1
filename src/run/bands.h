/* Points on one lattice help each other in one of two ways. In a band, a long stretch of them, the solver keeps a basis
   of its solutions. Elsewhere each starts from its neighbours' solutions. */
#pragma once

#include "run/schedule.h"

/* Whether a point's solve may start from the solutions of an earlier one. */
PetscBool AreNeighbours(const Schedule *, int earlier, int point);
PetscBool StartsFromNeighbours(const Schedule *, int point);
/* Whether teams may take each other's points: see queue.h. */
PetscBool ScheduleSharesQueues(const Schedule *);

/* Sets the band of every point's forecast, for the schedule's number of teams. */
void FindBands(const Schedule *);

/* Reorders ascending points within each band that has a basis: the ends first, and then the middles of the gaps. */
PetscErrorCode SpreadBands(const Schedule *, int count, int point[]);
