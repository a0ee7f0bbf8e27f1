/* Keeps the solver's figures in the result, and tells the observer how far a group has come. Nothing is collective. */
#pragma once

#include "run/state.h"

enum { RECORDED_SOURCES = 8 }; /* whose history is kept */

typedef struct {
  const Schedule *schedule;
  const Observer *observer;
  PetscBool interrupted;           /* the observer has asked to stop */
  PetscReal cost_done, cost_total; /* of the grids that fall to this team in this run */
  int sources_before;              /* that this run has solved on the grid at hand, in earlier batches */
  int batches_done;                /* of the round at hand, by the whole team */
  SolverProgress solver;           /* of the source at hand, as far as the result has it */
  double first_time, first_done;   /* at the first report */
} Recorder;

/* After a step of the solver on a source of the batch. */
PetscErrorCode RecordStep(Recorder *, PointState *, int source, const SolverProgress *);
/* After the solve: counts its last steps. RecordSolved() then takes in the rest, unless the solve is to be resumed. */
void RecordSteps(Recorder *, PointState *, int steps);
void RecordSolved(PointState *, int source, const SolverOutcome *);

void RecorderReport(Recorder *, const PointState *, int source);

/* Collective on a team of several groups. Makes the solver's figures alike on all, whose steps have grown from the
   same count. */
PetscErrorCode RecorderMerge(const Group *, GlobalIndex steps_before, Result *);
