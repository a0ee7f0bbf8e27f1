/* The options that PETSc and the solver read from PETSc's database. They are put there only while a call lasts, so
   that handles do not see each other's. */
#pragma once

#include "base/warnings.h"
#include "problem/arguments.h"

/* Whether PETSc must have an option as it starts. */
PetscBool OptionIsForStart(const char *name);

/* Runs a task with the arguments in the database, under the solver's prefix, which may be null. */
PetscErrorCode CallWithOptions(const Arguments *, const char *prefix, PetscErrorCode (*task)(void *), void *context);

/* Collective, and within that call, once the solver has read its options. Refuses those that nobody has read, and
   values that PETSc would find bad only after the work. */
PetscErrorCode CheckPetscOptions(MPI_Comm, Arguments *, const char *prefix, const char *ksp_type, Warnings *);

/* Equal where the arguments for the solver are, in any order. */
uint64_t SolverOptionsHash(const Arguments *);
