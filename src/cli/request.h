/* From the options' values to the description of a study. */
#pragma once

#include "cli/arguments.h"
#include "study/description.h"

/* Owns what its description points to. Zero-initialise before use. */
typedef struct {
  Description description;
  Material material[MAX_DOMAINS];
  Phasor polarization;
} Request;

/* Collective: rank 0 reads the files. Destroy the request whether or not this succeeds. */
PetscErrorCode RequestRead(MPI_Comm, const Arguments *, Warnings *, Request *);
PetscErrorCode RequestDestroy(Request *);
