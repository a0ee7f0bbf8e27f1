/* One checkpoint file: a packet, and perhaps the moments of some sources, in HDF5 with a format number and checksums.
 */
#pragma once

#include "format/packet.h"
#include "layout/sites.h"

typedef struct {
  Packet record;
  PetscReal solver;    /* stands for the solver's settings; 0 if they are not known */
  int keeps_staircase; /* as in the plan; a file that does not say is from before there was another boundary */
} Checkpoint;

typedef struct {
  Sites sites; /* not used if there are no sources */
  int sources;
  Phasor *const *moments; /* for each source */
} Iterate;

/* If there are sources, collective on the ranks of the sites, whose checkpoints must be alike. */
PetscErrorCode CheckpointWrite(const char *path, const Checkpoint *, const Iterate *);

/* Not collective. Refuses a file that is of another format or damaged. Its moments are checked only if asked. */
PetscErrorCode CheckpointRead(const char *path, PetscBool check_moments, Checkpoint *);

/* Not collective. Reads that alone. False if the file cannot be read. */
PetscBool CheckpointKeepsStaircase(const char *path);

/* Collective, on any number of ranks. For a file whose moments have been checked. */
PetscErrorCode CheckpointReadIterate(const char *path, const Iterate *);

#define CHECKPOINT_ADVICE "remove it, or choose another output folder"
#define CHECKPOINT_DAMAGED "the checkpoint %s is damaged: " CHECKPOINT_ADVICE
#define CHECKPOINT_DIFFERS "the checkpoint %s is of a different problem, with another %s: " CHECKPOINT_ADVICE
