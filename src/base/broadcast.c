#include "base/broadcast.h"

enum { PIECE_BYTES = 1 << 30 };

PetscErrorCode Broadcast(MPI_Comm comm, size_t size, void *bytes)
{
  PetscFunctionBegin;
  for (size_t done = 0; done < size; done += PIECE_BYTES)
    PetscCallMPI(MPI_Bcast((char *)bytes + done, (int)PetscMin(size - done, PIECE_BYTES), MPI_BYTE, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BroadcastCopy(MPI_Comm comm, size_t *size, void *pointer_address)
{
  char **bytes = pointer_address;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(Broadcast(comm, sizeof *size, size));
  if (rank > 0) PetscCall(PetscCalloc1(*size + 1, bytes));
  PetscCall(Broadcast(comm, *size, *bytes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SumAlike(MPI_Comm comm, size_t length, double values[])
{
  const size_t piece = PIECE_BYTES / sizeof *values;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  for (size_t done = 0; done < length; done += piece)
    PetscCallMPI(MPI_Reduce(rank ? values + done : MPI_IN_PLACE, rank ? NULL : values + done,
                            (int)PetscMin(length - done, piece), MPI_DOUBLE, MPI_SUM, 0, comm));
  PetscCall(Broadcast(comm, length * sizeof *values, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
