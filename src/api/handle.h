/* What stands behind the public handle. */
#pragma once

#include "api/job.h"
#include "base/error.h"
#include "base/phrase.h"
#include "results/table.h"
#include "sundog.h"

/* It comes from calloc(), since it may outlast a PETSc session. */
struct Sundog_ {
  Request request;
  PetscMPIInt rank;
  Warnings preset_warnings, warnings; /* from the setters; from the plan and the run */
  Job run, system;
  PetscInt *indices; /* of the system's local sites, once it is set up */

  Failure failure;     /* the latest */
  PetscBool broken;    /* by an error that may have reached only some ranks */
  PetscBool has_petsc; /* PETSc was started for such handles, and ends with the last */
  char *report;        /* from malloc() */

  struct {
    SundogArray shown;
    size_t shape[MAX_ENTRY_AXES + 2];
    const char *axis_name[MAX_ENTRY_AXES + 2];
    void *values;
    Phrase name;
  } array; /* the latest that was asked for */
};

#define RequireGiven(argument) Require(argument, "%s(): %s is null", __func__, #argument)

/* Call it before changing anything in the request. */
PetscErrorCode DiscardSolutions(Sundog);
/* Removes what the setters have made in place of an option, if anything. */
PetscErrorCode DiscardPreset(Sundog, const char *option);
/* Frees all but the handle itself and its arguments. */
PetscErrorCode HandleClear(Sundog);

/* Runs a task, and turns its error into a status and the handle's line. */
SundogStatus CallForStatus(Sundog, Task, void *context);

/* Fills the handle's `array`. */
PetscErrorCode LoadArray(Sundog, const char *name);
