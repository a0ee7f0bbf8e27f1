#pragma once

#include "run/point.h"

/* For -accuracy, when a grid is solved. Collective on the team. Estimates the result's errors, and plans a finer grid
   unless this is the last: because they are small enough, or because the memory or the time is, which marks the result.
   The time is when the grid was begun. */
PetscErrorCode JudgeAccuracy(Runner *, PointState *, double began, PetscBool *is_last);
