/* Solves one point: its grids in turn, and on each the sources of its experiment. */
#pragma once

#include "run/checkpointer.h"
#include "run/neighbours.h"
#include "run/recorder.h"

/* What a group keeps from point to point. */
typedef struct {
  Group group;
  Outcome *outcome;
  Warnings *warnings;
  Checkpointer checkpointer;
  Recorder recorder;
  Neighbours neighbours;
  int points_done; /* in this run */
} Runner;

/* Collective on the team. Finishes the point, unless the checkpointer stops first. */
PetscErrorCode SolvePoint(Runner *, int point);

/* For point.c. Collective on the group. Solves for a source of the batch at hand, whose field is given, from its stored
   moments or those of the neighbours if there are any. The checkpointer may stop it instead. */
PetscErrorCode SolveSource(Runner *, PointState *, int source, const Incident *, const Phasor field[]);
