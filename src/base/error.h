/* Errors that are the user's to mend, and how ranks come to agree on them.

   A refusal is a PETSc error with one of the codes below and a one-line message. It must reach every rank of the
   communicator, so that all unwind together: raise it on data that all ranks share, or inside CallAndAgree(). */
#pragma once

#include "base/petsc.h"

#define ERROR_INPUT PETSC_ERR_USER_INPUT  /* bad input */
#define ERROR_OUTPUT PETSC_ERR_FILE_WRITE /* a file could not be written after the work had begun */

/* Whether all ranks have the same code, so that they can free things together. Other errors may be one rank's alone. */
static inline PetscBool ReachesAllRanks(PetscErrorCode code)
{
  return !code || code == ERROR_INPUT || code == ERROR_OUTPUT;
}

/* Raises a refusal. The format is C's own, not PETSc's, which writes 1 as "1.". */
void RaiseRefusal(int line, const char *function, const char *file, const char *format, ...)
    PETSC_ATTRIBUTE_FORMAT(4, 5);

#define Refuse(...) return RaiseRefusal(__LINE__, __func__, __FILE__, __VA_ARGS__), ERROR_INPUT
#define Require(condition, ...)                                                                                        \
  do {                                                                                                                 \
    if (PetscUnlikely(!(condition))) Refuse(__VA_ARGS__);                                                              \
  } while (0)

typedef struct {
  PetscErrorCode code;
  char message[1024];
} Failure;

typedef PetscErrorCode (*Task)(void *context);

/* A PETSc error handler that prints nothing and keeps the first message in the Failure that it is pushed with. */
PetscErrorCode FailureRecord(MPI_Comm, int line, const char *function, const char *file, PetscErrorCode, PetscErrorType,
                             const char *message, void *failure);

/* Runs a task and returns how it failed (code 0 if it did not) instead of raising the error. */
Failure CallQuietly(Task, void *context);

/* Raises what CallQuietly() has caught, if anything. */
PetscErrorCode FailureRaise(const Failure *);
/* Collective. If any rank has failed, all raise the lowest rank's error. */
PetscErrorCode FailureAgree(MPI_Comm, Failure);

/* Collective. Runs a task that does not communicate on every rank; if any fails, all raise the lowest rank's error. */
PetscErrorCode CallAndAgree(MPI_Comm, Task, void *context);

/* Collective. Runs a task on rank 0 alone; if it fails, all ranks raise its error. */
PetscErrorCode CallOnRoot(MPI_Comm, Task, void *context);
