/* Sets the groups to work on all points, and brings their results together. Calls are collective on the schedule's
   ranks, and so are refusals and failed writes. */
#pragma once

#include "run/state.h"

/* Makes room for the results, and takes in what the checkpoints hold if `outcome->checkpoints` is set. */
PetscErrorCode SweepPrepare(const Schedule *, Outcome *);

/* Rank 0 gets the warnings of all groups. */
PetscErrorCode SweepRun(Schedule *, const Observer *, Warnings *, Outcome *);

PetscErrorCode OutcomeDestroy(int points, Outcome *);
