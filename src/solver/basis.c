#include "solver/basis.h"

#include "base/aligned.h"
#include "base/blas.h"

enum { PANEL_ROWS = 1024 }; /* a sum in single precision is no longer than this */

#define LEAST_NOVELTY 0.1 /* of a new field; with less outside the basis, rounding would be too much of it */

typedef struct {
  int count; /* of vectors */
  float complex *panel, *narrow;
  PetscScalar *coefficients; /* the basis's count for each vector; `narrow` is a copy */
} Projection;

static PetscErrorCode ProjectionCreate(const Basis *basis, int count, Projection *projection)
{
  const size_t entries = (size_t)basis->count * count;
  projection->count = count;
  return PetscCalloc3((size_t)PANEL_ROWS * count, &projection->panel, entries, &projection->narrow, entries,
                      &projection->coefficients);
}

static PetscErrorCode ProjectionDestroy(Projection *projection)
{
  return PetscFree3(projection->panel, projection->narrow, projection->coefficients);
}

static PetscErrorCode Narrow(Vec vector, size_t first, size_t rows, float complex to[])
{
  const PetscScalar *values;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(vector, &values));
  for (size_t i = 0; i < rows; i++) to[i] = (float complex)values[first + i];
  PetscCall(VecRestoreArrayRead(vector, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The basis is stored a panel at a time, with room for all its columns in each. */
static size_t PanelRows(const Basis *basis, size_t first) { return PetscMin(PANEL_ROWS, basis->rows - first); }

/* The coefficients become Q* times the vectors. */
static PetscErrorCode Measure(const Basis *basis, const Vec vectors[], const Projection *p)
{
  const int entries = basis->count * p->count;

  PetscFunctionBegin;
  for (size_t first = 0; first < basis->rows; first += PANEL_ROWS) {
    const size_t rows = PanelRows(basis, first);
    for (int n = 0; n < p->count; n++) PetscCall(Narrow(vectors[n], first, rows, p->panel + n * rows));
    MultiplySingle(PETSC_TRUE, (int)rows, basis->count, basis->fields + first * basis->capacity, p->count, p->panel,
                   p->narrow);
    for (int i = 0; i < entries; i++) p->coefficients[i] += p->narrow[i];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, p->coefficients, 2 * entries, MPIU_REAL, MPI_SUM,
                             PetscObjectComm((PetscObject)vectors[0])));
  for (int i = 0; i < entries; i++) p->narrow[i] = (float complex)p->coefficients[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The vectors gain a multiple of X or Q times the coefficients. */
static PetscErrorCode Combine(const Basis *basis, const float complex matrix[], const Projection *p, PetscReal factor,
                              const Vec vectors[])
{
  PetscScalar *values[MOST_COLUMNS];

  PetscFunctionBegin;
  for (int n = 0; n < p->count; n++) PetscCall(VecGetArray(vectors[n], &values[n]));
  for (size_t first = 0; first < basis->rows; first += PANEL_ROWS) {
    const size_t rows = PanelRows(basis, first);
    MultiplySingle(PETSC_FALSE, (int)rows, basis->count, matrix + first * basis->capacity, p->count, p->narrow,
                   p->panel);
    for (int n = 0; n < p->count; n++)
      for (size_t i = 0; i < rows; i++) values[n][first + i] += factor * p->panel[n * rows + i];
  }
  for (int n = 0; n < p->count; n++) PetscCall(VecRestoreArray(vectors[n], &values[n]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the basis's part out of the fields, and adds a multiple of its solutions to the others. */
static PetscErrorCode Deflate(const Basis *basis, int count, const Vec fields[], PetscReal factor, const Vec others[])
{
  Projection projection;

  PetscFunctionBegin;
  if (!basis->count || !count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ProjectionCreate(basis, count, &projection));
  PetscCall(Measure(basis, fields, &projection));
  PetscCall(Combine(basis, basis->fields, &projection, -1, fields));
  PetscCall(Combine(basis, basis->solutions, &projection, factor, others));
  PetscCall(ProjectionDestroy(&projection));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BasisProject(const Basis *basis, int count, const Vec fields[], const Vec starts[])
{
  PetscFunctionBegin;
  for (int n = 0; n < count; n++) PetscCall(VecZeroEntries(starts[n]));
  PetscCall(Deflate(basis, count, fields, 1, starts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Append(Basis *basis, Vec x, Vec field)
{
  PetscInt size;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(x, &size));
  basis->rows = size;
  if (!basis->solutions) {
    PetscCall(AlignedAllocate(basis->rows * basis->capacity * sizeof *basis->solutions, &basis->solutions));
    PetscCall(AlignedAllocate(basis->rows * basis->capacity * sizeof *basis->fields, &basis->fields));
  }
  for (size_t first = 0; first < basis->rows; first += PANEL_ROWS) {
    const size_t rows = PanelRows(basis, first), place = first * basis->capacity + basis->count * rows;
    PetscCall(Narrow(x, first, rows, basis->solutions + place));
    PetscCall(Narrow(field, first, rows, basis->fields + place));
  }
  basis->count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BasisAdd(Basis *basis, int count, const Vec x[], const Vec fields[], PetscReal error)
{
  PetscReal enough[MOST_COLUMNS];
  Small overlap, directions, parts;

  PetscFunctionBegin;
  count = PetscMin(count, basis->capacity - basis->count);
  for (int n = 0; n < count; n++) {
    PetscCall(VecNorm(fields[n], NORM_2, &enough[n]));
    enough[n] *= LEAST_NOVELTY;
  }
  PetscCall(Deflate(basis, count, fields, -1, x));
  PetscCall(ColumnsOverlap(count, fields, count, fields, overlap));
  const int found = ColumnsOrthonormalize(count, overlap, enough, directions, parts);
  PetscCall(ColumnsCombine(count, fields, directions, 1, 0, found, fields));
  PetscCall(ColumnsCombine(count, x, directions, 1, 0, found, x));
  for (int n = 0; n < found; n++) PetscCall(Append(basis, x[n], fields[n]));
  if (found) basis->error = fmax(basis->error, error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BasisClear(Basis *basis)
{
  PetscFunctionBegin;
  PetscCall(AlignedFree(&basis->solutions));
  PetscCall(AlignedFree(&basis->fields));
  *basis = (Basis){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
