/* The points that a team may take. In a sweep on one lattice, the teams of a node share a queue: each works through
   neighbouring points, which give the best guesses, and none idles however the steps vary along the sweep. */
#pragma once

#include "run/group.h"

typedef struct Queue_ *Queue;

/* Collective on the schedule's ranks. */
PetscErrorCode QueueCreate(const Group *, Queue *);
PetscErrorCode QueueDestroy(Queue *);

/* Collective on the team. The next point, or -1 if none is left. */
PetscErrorCode QueueTake(Queue, int *point);

/* On the team's first rank: about how much of the grids' cost will fall to it. */
PetscReal QueueShare(Queue);
