/* One run of the program: options, then a study, then a report and result files. */
#pragma once

#include "cli/process.h"
#include "cli/progress.h"
#include "cli/request.h"
#include "io/fields.h"

/* Zero-initialise before use, but for `started`. */
typedef struct {
  PetscReal started; /* by ProcessClock() */
  Status status;     /* unless an error is raised */

  MPI_Comm comm;
  PetscBool speaks; /* on rank 0 */
  Arguments *arguments;
  Request request;
  Study study;
  const Plan *plan;
  FieldFile fields;
  Warnings warnings;
  int warnings_shown;
  ProgressLine progress;
} Job;

/* Both are collective. Destroy the job whether or not it has run. */
PetscErrorCode JobRun(MPI_Comm, Arguments *, Job *);
PetscErrorCode JobDestroy(Job *);
