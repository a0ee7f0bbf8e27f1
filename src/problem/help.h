#pragma once

#include "base/petsc.h"

/* Collective. The topic is the value of -help, or null. For "petsc", PETSc prints its own list instead. */
PetscErrorCode HelpWrite(MPI_Comm, const char *topic, FILE *);
