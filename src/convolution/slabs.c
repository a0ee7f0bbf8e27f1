#include "convolution/slabs.h"

#include <fftw3-mpi.h>

static const size_t MOST_PIECE_BYTES = (size_t)1 << 30; /* that a rank sends at once */

static int DivideUp(int a, int b) { return (a + b - 1) / b; }

/* The fewest planes whose samples along W all but fill whole vectors. With one level, each lane is a plane. */
static int TilePlanes(const Slabs *slabs)
{
  const int lanes = slabs->shape.lanes;
  if (slabs->shape.embedding.levels == 1) return lanes;
  int tile = 1;
  while (tile < slabs->most_planes && (DivideUp(tile * slabs->half[2], lanes) * lanes * 7 > tile * slabs->half[2] * 8 ||
                                       tile * slabs->half[2] < 2 * lanes))
    tile++;
  return tile;
}

static void CutIntoPieces(Slabs *slabs)
{
  const SlabShape *shape = &slabs->shape;
  const int groups = PetscMax(GroupsOfRank(shape->orbits, 0, shape->ranks), 1);
  const size_t group_bytes = (size_t)slabs->most_planes * shape->fields * GROUP_ORBITS * shape->number_bytes;
  const size_t most_bytes = shape->most_piece_bytes ? shape->most_piece_bytes : MOST_PIECE_BYTES;
  const size_t most_groups = PetscMax(most_bytes / (group_bytes * shape->ranks), 1);

  slabs->pieces = shape->ranks > 1 ? (int)((groups + most_groups - 1) / most_groups) : 1;
  slabs->piece_groups = DivideUp(groups, slabs->pieces);
  slabs->message_bytes = slabs->piece_groups * group_bytes;
}

Slabs SlabsPlan(const SlabShape *shape)
{
  Slabs slabs = {.shape = *shape};
  for (int a = 0; a < 3; a++) {
    slabs.half[a] = (shape->samples[a] + 1) / 2;
    slabs.rows[a] = a < shape->embedding.levels ? shape->embedding.circle[a] / 2 + 1 : slabs.half[a];
  }
  slabs.groups = GroupsOfRank(shape->orbits, shape->rank, shape->ranks);
  slabs.planes = FirstPlane(&slabs, shape->rank + 1) - FirstPlane(&slabs, shape->rank);
  slabs.most_planes = DivideUp(slabs.rows[0], shape->ranks);
  slabs.tile = TilePlanes(&slabs);
  slabs.tile_columns = DivideUp(slabs.tile * slabs.half[2], shape->lanes);
  slabs.plane_columns = DivideUp(slabs.rows[1], shape->lanes);
  CutIntoPieces(&slabs);
  return slabs;
}

size_t SlabsBufferBytes(const Slabs *slabs)
{
  return slabs->pieces * slabs->message_bytes * (slabs->shape.ranks > 1 ? 2 * slabs->shape.ranks : 1);
}

PetscErrorCode ExchangeCreate(MPI_Comm comm, const Slabs *slabs, Scratch *scratch, Exchange *exchange)
{
  const int ranks = slabs->shape.ranks;
  MPI_Comm strict;

  PetscFunctionBegin;
  *exchange = (Exchange){.scratch = scratch, .bytes = SlabsBufferBytes(slabs), .pieces = slabs->pieces};
  PetscCall(ScratchReserve(scratch, exchange->bytes));
  if (ranks == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscLogEventRegister("SundogTranspose", PETSC_OBJECT_CLASSID, &exchange->event));
  /* FFTW ignores the codes that MPI returns, so on the communicator that it copies an error must end the job. */
  PetscCallMPI(MPI_Comm_dup(comm, &strict));
  PetscCallMPI(MPI_Comm_set_errhandler(strict, MPI_ERRORS_ARE_FATAL));
  /* The messages are the elements of a matrix of ranks by ranks, so FFTW has nothing to rearrange. */
  fftw_mpi_init();
  exchange->plan = fftw_mpi_plan_many_transpose(ranks, ranks, (ptrdiff_t)(slabs->message_bytes / sizeof(double)), 1, 1,
                                                (void *)scratch->start, (void *)(scratch->start + exchange->bytes / 2),
                                                strict, FFTW_ESTIMATE | FFTW_DESTROY_INPUT | FFTW_MPI_TRANSPOSED_IN);
  PetscCallMPI(MPI_Comm_free(&strict));
  PetscCheck(exchange->plan, comm, PETSC_ERR_LIB, "FFTW has no plan for the transposition");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ExchangeDestroy(Exchange *exchange)
{
  PetscFunctionBegin;
  if (exchange->plan) fftw_destroy_plan(exchange->plan);
  exchange->plan = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void *ExchangeBuffer(const Exchange *exchange, Buffer buffer)
{
  return exchange->scratch->start + (exchange->plan && buffer == BY_PLANE ? exchange->bytes / 2 : 0);
}

PetscErrorCode ExchangeInto(const Exchange *exchange, Buffer to)
{
  double *source = ExchangeBuffer(exchange, to == BY_PLANE ? BY_GROUP : BY_PLANE),
         *target = ExchangeBuffer(exchange, to);
  const size_t length = exchange->bytes / 2 / exchange->pieces / sizeof(double);

  PetscFunctionBegin;
  if (!exchange->plan) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscLogEventBegin(exchange->event, 0, 0, 0, 0));
  for (int piece = 0; piece < exchange->pieces; piece++)
    fftw_mpi_execute_r2r(exchange->plan, source + piece * length, target + piece * length);
  PetscCall(PetscLogEventEnd(exchange->event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
