/* Preloaded, it makes each rank tell how many bytes have reached it by MPI_Bcast(). */
#include <mpi.h>
#include <stdio.h>

static long long Bytes;

int MPI_Bcast(void *buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm)
{
  int size = 0;
  PMPI_Type_size(datatype, &size);
  Bytes += (long long)count * size;
  return PMPI_Bcast(buffer, count, datatype, root, comm);
}

int MPI_Finalize(void)
{
  printf("broadcast bytes: %lld\n", Bytes);
  return PMPI_Finalize();
}
