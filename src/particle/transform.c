#include "particle/transform.h"

#include "base/broadcast.h"
#include "base/error.h"

#define MAX_SIDE 1e6
#define MAX_ROWS 2.5e7 /* each takes 8 bytes on every rank, however empty it is */
#define MAX_CELLS 1e10

PetscErrorCode LatticeCheckSize(const char *what, const PetscReal size[3])
{
  const PetscReal longest = PetscMax(size[0], PetscMax(size[1], size[2])), rows = size[1] * size[2];

  PetscFunctionBegin;
  Require(longest <= MAX_SIDE && rows <= MAX_ROWS && size[0] * rows <= MAX_CELLS,
          "%s %.7g x %.7g x %.7g voxels, over the limit on a grid (%g in all, %g along an axis, %g in the y-z plane)",
          what, size[0], size[1], size[2], MAX_CELLS, MAX_SIDE, MAX_ROWS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The index in the upper part, of `half` voxels, that stands for an index of the whole. */
static int Folded(int index, int whole, int half)
{
  return (index < whole - half ? whole - 1 - index : index) - (whole - half);
}

static PetscErrorCode UnfoldRow(RowRuns row, int shift, int j, int k, LatticeBuilder *builder)
{
  const int length = builder->lattice->size[0];

  PetscFunctionBegin;
  for (const Run *run = row.end; run-- > row.begin;) {
    const int start = length - shift - run->start - run->length, end = PetscMin(start + run->length, shift);
    if (end > start) PetscCall(LatticeBuilderAdd(builder, j, k, (Run){start, end - start, run->domain}));
  }
  for (const Run *run = row.begin; run < row.end; run++)
    PetscCall(LatticeBuilderAdd(builder, j, k, (Run){run->start + shift, run->length, run->domain}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LatticeUnfold(Lattice half, const int size[3], Lattice *whole)
{
  LatticeBuilder builder;

  PetscFunctionBegin;
  PetscCall(LatticeBuilderBegin(size, &builder));
  for (int k = 0; k < size[2]; k++)
    for (int j = 0; j < size[1]; j++) {
      const RowRuns row = LatticeRow(half, Folded(j, size[1], half->size[1]), Folded(k, size[2], half->size[2]));
      PetscCall(UnfoldRow(row, size[0] - half->size[0], j, k, &builder));
    }
  *whole = LatticeBuilderEnd(&builder);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How many layers at both ends of each axis hold no voxel that is kept; none if all are kept. */
static void FindMargin(Lattice lattice, const PetscBool dropped[], int margin[3])
{
  const int *size = lattice->size;
  PetscBool drops = PETSC_FALSE;

  for (int domain = 0; domain < lattice->domains; domain++) drops = drops || dropped[domain];
  for (int axis = 0; axis < 3; axis++) margin[axis] = drops ? size[axis] : 0;
  for (int k = 0; k < size[2] && drops; k++)
    for (int j = 0; j < size[1]; j++)
      for (RowRuns row = LatticeRow(lattice, j, k); row.begin < row.end; row.begin++) {
        const int low[3] = {row.begin->start, j, k}, high[3] = {low[0] + row.begin->length - 1, j, k};
        for (int axis = 0; axis < 3 && !dropped[row.begin->domain]; axis++)
          margin[axis] = PetscMin(margin[axis], PetscMin(low[axis], size[axis] - 1 - high[axis]));
      }
}

PetscErrorCode LatticeRefine(Lattice coarse, int factor, const PetscBool dropped[MAX_DOMAINS], Lattice *fine)
{
  LatticeBuilder builder;
  PetscReal wanted[3];
  int margin[3], size[3];

  PetscFunctionBegin;
  FindMargin(coarse, dropped, margin);
  for (int axis = 0; axis < 3; axis++) wanted[axis] = (PetscReal)factor * (coarse->size[axis] - 2 * margin[axis]);
  PetscCall(LatticeCheckSize("subdividing the voxels gives", wanted));
  for (int axis = 0; axis < 3; axis++) size[axis] = (int)wanted[axis];
  PetscCall(LatticeBuilderBegin(size, &builder));
  for (int k = 0; k < size[2]; k++)
    for (int j = 0; j < size[1]; j++) {
      const RowRuns row = LatticeRow(coarse, margin[1] + j / factor, margin[2] + k / factor);
      for (const Run *run = row.begin; run < row.end; run++) {
        const Run scaled = {(run->start - margin[0]) * factor, run->length * factor, run->domain};
        if (!dropped[run->domain]) PetscCall(LatticeBuilderAdd(&builder, j, k, scaled));
      }
    }
  *fine = LatticeBuilderEnd(&builder);
  (*fine)->domains = coarse->domains;
  memcpy((*fine)->domain_material, coarse->domain_material, sizeof coarse->domain_material);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A row that may lie outside the box. */
static RowRuns RowOrNone(Lattice lattice, int j, int k)
{
  const PetscBool inside = j >= 0 && j < lattice->size[1] && k >= 0 && k < lattice->size[2];
  return inside ? LatticeRow(lattice, j, k) : (RowRuns){NULL, NULL};
}

static void LowerCells(RowRuns row, int shift, unsigned char cells[])
{
  for (const Run *run = row.begin; run != row.end; run++)
    for (int i = run->start + shift; i < run->start + run->length + shift; i++)
      if (!cells[i] || cells[i] > run->domain) cells[i] = run->domain + 1;
}

typedef struct {
  Lattice lattice;
  const int *margin;
} Dilation;

static PetscErrorCode DilateRow(void *context, int j, int k, unsigned char cells[])
{
  static const int faces[6][3] = {{-1, 0, 0}, {1, 0, 0}, {0, -1, 0}, {0, 1, 0}, {0, 0, -1}, {0, 0, 1}};
  const Dilation *dilation = context;
  const int old_j = j - dilation->margin[1], old_k = k - dilation->margin[2];
  const RowRuns own = RowOrNone(dilation->lattice, old_j, old_k);

  for (int n = 0; n < LENGTH_OF(faces); n++)
    LowerCells(RowOrNone(dilation->lattice, old_j + faces[n][1], old_k + faces[n][2]), 1 + faces[n][0], cells);
  for (const Run *run = own.begin; run != own.end; run++) memset(cells + run->start + 1, run->domain + 1, run->length);
  return PETSC_SUCCESS;
}

PetscErrorCode LatticeDilate(Lattice lattice, const int margin[3], Lattice *dilated)
{
  int size[3];

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) size[axis] = lattice->size[axis] + 2 * margin[axis];
  PetscCall(LatticeCreate(size, DilateRow, &(Dilation){lattice, margin}, dilated));
  (*dilated)->domains = lattice->domains;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LatticeBroadcast(MPI_Comm comm, Lattice *lattice)
{
  PetscFunctionBegin;
  PetscCall(BroadcastCopy(comm, &(size_t){sizeof **lattice}, lattice));
  const GlobalIndex rows = (GlobalIndex)(*lattice)->size[1] * (*lattice)->size[2];
  PetscCall(BroadcastCopy(comm, &(size_t){(rows + 1) * sizeof(GlobalIndex)}, &(*lattice)->row_start));
  PetscCall(BroadcastCopy(comm, &(size_t){(*lattice)->row_start[rows] * sizeof(Run)}, &(*lattice)->runs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How many voxels of row a have one in row b, `shift` places further along x. */
static GlobalIndex Overlap(RowRuns a, RowRuns b, int shift)
{
  GlobalIndex shared = 0;

  while (a.begin < a.end && b.begin < b.end) {
    const int a_start = a.begin->start + shift, a_end = a_start + a.begin->length;
    const int b_start = b.begin->start, b_end = b_start + b.begin->length;
    shared += PetscMax(PetscMin(a_end, b_end) - PetscMax(a_start, b_start), 0);
    if (a_end < b_end) a.begin++;
    else b.begin++;
  }
  return shared;
}

PetscReal LatticeMeanChord(Lattice lattice, int axis)
{
  const int step[3] = {axis == 0, axis == 1, axis == 2};
  GlobalIndex chords = lattice->sites; /* each ends at a voxel without a next one */

  for (int k = 0; k + step[2] < lattice->size[2]; k++)
    for (int j = 0; j + step[1] < lattice->size[1]; j++)
      chords -= Overlap(LatticeRow(lattice, j, k), LatticeRow(lattice, j + step[1], k + step[2]), step[0]);
  return (PetscReal)lattice->sites / (PetscReal)chords;
}
