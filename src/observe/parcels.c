#include "observe/parcels.h"

PetscErrorCode ParcelsCreate(PetscInt count, Parcels *parcels)
{
  PetscFunctionBegin;
  parcels->count = count;
  PetscCall(PetscMalloc1(count + 1, &parcels->items));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SortByRank(Parcels *parcels, PetscMPIInt ranks, int counts[], int starts[])
{
  Parcels sorted;

  PetscFunctionBegin;
  PetscCall(ParcelsCreate(parcels->count, &sorted));
  for (PetscInt n = 0; n < parcels->count; n++) counts[parcels->items[n].rank]++;
  for (int rank = 0, end = 0; rank < ranks; rank++) starts[rank] = end += counts[rank];
  for (PetscInt n = parcels->count - 1; n >= 0; n--) sorted.items[--starts[parcels->items[n].rank]] = parcels->items[n];
  PetscCall(PetscFree(parcels->items));
  *parcels = sorted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParcelsDeliver(MPI_Comm comm, Parcels *parcels)
{
  PetscMPIInt ranks;
  int *out_counts, *out_starts, *in_counts, *in_starts, total = 0;
  MPI_Datatype type;
  Parcels arrived;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PetscCalloc4(ranks, &out_counts, ranks, &out_starts, ranks, &in_counts, ranks, &in_starts));
  PetscCall(SortByRank(parcels, ranks, out_counts, out_starts));
  PetscCallMPI(MPI_Alltoall(out_counts, 1, MPI_INT, in_counts, 1, MPI_INT, comm));
  for (int rank = 0; rank < ranks; total += in_counts[rank++]) in_starts[rank] = total;
  PetscCall(ParcelsCreate(total, &arrived));
  PetscCallMPI(MPI_Type_contiguous(sizeof(Parcel), MPI_BYTE, &type));
  PetscCallMPI(MPI_Type_commit(&type));
  PetscCallMPI(
      MPI_Alltoallv(parcels->items, out_counts, out_starts, type, arrived.items, in_counts, in_starts, type, comm));
  PetscCallMPI(MPI_Type_free(&type));
  PetscCall(PetscFree4(out_counts, out_starts, in_counts, in_starts));
  PetscCall(PetscFree(parcels->items));
  *parcels = arrived;
  PetscFunctionReturn(PETSC_SUCCESS);
}
