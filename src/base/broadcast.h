/* From rank 0 to all, in pieces that MPI's counts can hold. All calls are collective. */
#pragma once

#include "base/petsc.h"

/* Into room that every rank has. */
PetscErrorCode Broadcast(MPI_Comm, size_t size, void *bytes);

/* Gives the other ranks rank 0's size, and a copy with a zero byte after it, which they free with PetscFree(). */
PetscErrorCode BroadcastCopy(MPI_Comm, size_t *size, void *pointer_address);

/* Sums over the ranks, in place. MPI_Allreduce may round differently on each, and this does not. */
PetscErrorCode SumAlike(MPI_Comm, size_t length, double values[]);
