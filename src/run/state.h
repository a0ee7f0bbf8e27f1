/* How far a run has come: over all its points, and at the point that a group has in hand. */
#pragma once

#include "run/group.h"

/* The same on every rank, except that with several points only rank 0 has the arrays of the results. */
typedef struct {
  const char *checkpoints;         /* the output folder, under which they are kept; null if none are */
  Result *result;                  /* one for each point */
  PetscBool *begun;                /* for each point: whether a checkpoint holds a part of it */
  int found_finished, found_begun; /* points in the checkpoints of earlier runs */
  PetscBool stopped;               /* before all points were finished */
  PetscBool converged;             /* every finished point */
  double started;                  /* by MPI_Wtime() */
  Stopwatch stopwatch;
  PetscReal peak_bytes; /* the sum over the ranks */
} Outcome;

/* Within a point. */
typedef struct {
  int grid;
  int solved, stored; /* how many sources of the batch at hand are solved; how many have moments */
  int steps;          /* that the next source has taken */
  struct {
    PetscReal residual;
    PetscBool converged;
  } source[MAX_BATCH];
} Cursor;

/* All that a checkpoint holds of an unfinished point. */
typedef struct {
  int point;
  Result *result;
  Cursor cursor;
  Experiment experiment; /* these three only while a grid is in hand */
  Sites sites;
  Phasor *moments[MAX_BATCH];
  PetscBool changed; /* since its checkpoint */
} PointState;

/* What a caller sees of a run. Any member may be null, alike on all ranks. */
typedef struct {
  /* On every rank at every step, with the fraction of its team's work that is done and a line that says so. If it
     returns other than 0 on some rank, the run saves its state and stops. */
  int (*monitor)(void *context, double done, const char *line);
  void *monitor_context;
  /* Collective, if the description wants fields: each solution on a point's finest grid, in the order of the points,
     and those of earlier runs again after resuming. The source is 0 for X or the only one, and 1 for Y. */
  PetscErrorCode (*solved)(void *context, int point, int source, PetscBool converged, const Solution *);
  void *solved_context;
} Observer;
