/* Where a run's time goes. Time counts towards a phase until the next one is entered. */
#pragma once

#include "base/petsc.h"

typedef enum {
  PHASE_PARTICLE, /* lattices and planning */
  PHASE_SETUP,
  PHASE_SOLVE,
  PHASE_FAR_FIELD,
  PHASE_NEAR_FIELD, /* with forces, and the writing of fields */
  PHASE_CHECKPOINT,
  PHASE_WAIT, /* for other groups */
  PHASES
} Phase;

typedef struct {
  PetscReal seconds[PHASES];
  Phase phase;
  double entered; /* by MPI_Wtime() */
} Stopwatch;

/* Returns the phase that was left. */
static inline Phase EnterPhase(Stopwatch *stopwatch, Phase phase)
{
  const Phase left = stopwatch->phase;
  const double now = MPI_Wtime();

  stopwatch->seconds[left] += now - stopwatch->entered;
  stopwatch->phase = phase;
  stopwatch->entered = now;
  return left;
}
