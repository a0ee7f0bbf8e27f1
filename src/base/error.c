#include "base/error.h"

#include <stdarg.h>

void RaiseRefusal(int line, const char *function, const char *file, const char *format, ...)
{
  Failure failure;
  va_list arguments;

  va_start(arguments, format);
  (void)vsnprintf(failure.message, sizeof failure.message, format, arguments);
  va_end(arguments);
  (void)PetscError(PETSC_COMM_SELF, line, function, file, ERROR_INPUT, PETSC_ERROR_INITIAL, "%s", failure.message);
}

PetscErrorCode FailureRecord(MPI_Comm comm PETSC_UNUSED, int line PETSC_UNUSED, const char *function PETSC_UNUSED,
                             const char *file PETSC_UNUSED, PetscErrorCode code, PetscErrorType type,
                             const char *message, void *failure)
{
  Failure *first = failure;
  if (type == PETSC_ERROR_INITIAL && !first->code) {
    first->code = code;
    (void)snprintf(first->message, sizeof first->message, "%s", message ? message : "");
  }
  return code;
}

Failure CallQuietly(Task task, void *context)
{
  Failure failure = {0};
  (void)PetscPushErrorHandler(FailureRecord, &failure);
  const PetscErrorCode code = task(context);
  (void)PetscPopErrorHandler();
  failure.code = code;
  return failure;
}

PetscErrorCode FailureRaise(const Failure *failure)
{
  PetscFunctionBegin;
  PetscCheck(!failure->code, PETSC_COMM_SELF, failure->code, "%s", failure->message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FailureAgree(MPI_Comm comm, Failure failure)
{
  PetscMPIInt rank, ranks, first;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  first = failure.code ? rank : ranks;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == ranks) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Bcast(&failure, sizeof failure, MPI_BYTE, first, comm));
  PetscFunctionReturn(FailureRaise(&failure));
}

PetscErrorCode CallAndAgree(MPI_Comm comm, Task task, void *context)
{
  return FailureAgree(comm, CallQuietly(task, context));
}

PetscErrorCode CallOnRoot(MPI_Comm comm, Task task, void *context)
{
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(FailureAgree(comm, rank == 0 ? CallQuietly(task, context) : (Failure){0}));
  PetscFunctionReturn(PETSC_SUCCESS);
}
