/* One checkpoint file: a tape, and perhaps the moments of one or two waves, in HDF5 with a format number and checksums.
 */
#pragma once

#include "layout/sites.h"
#include "study/tape.h"

typedef struct {
  Sites sites; /* not used if there are no waves */
  int waves;
  Phasor *const *moments; /* for each wave */
} Iterate;

/* If there are waves, collective on the ranks of the sites, whose tapes must be alike. */
PetscErrorCode CheckpointWrite(const char *path, const Tape *, const Iterate *);

/* Not collective. Refuses a file that is of another format or damaged anywhere, also in its moments. */
PetscErrorCode CheckpointRead(const char *path, Tape *);

/* Collective, on any number of ranks. For a file that CheckpointRead() has passed. */
PetscErrorCode CheckpointReadIterate(const char *path, const Iterate *);

#define CHECKPOINT_ADVICE "remove it, or choose another output folder"
#define CHECKPOINT_DAMAGED "the checkpoint %s is damaged: " CHECKPOINT_ADVICE
#define CHECKPOINT_DIFFERS "the checkpoint %s is of a different problem, with another %s: " CHECKPOINT_ADVICE
