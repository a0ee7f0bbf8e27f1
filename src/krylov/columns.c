#include "krylov/columns.h"

#include <petscblaslapack.h>

enum { PANEL_ROWS = 96 }; /* that are copied together, so that BLAS sees a matrix */

#define LEAST_NOVELTY 1e-12 /* of a vector's square; less than this outside the others is rounding */

typedef PetscScalar Panel[MOST_COLUMNS][PANEL_ROWS];

static PetscErrorCode ReadPanel(int count, const Vec vectors[], PetscInt first, PetscInt rows, Panel panel)
{
  const PetscScalar *values;

  PetscFunctionBegin;
  for (int n = 0; n < count; n++) {
    PetscCall(VecGetArrayRead(vectors[n], &values));
    PetscCall(PetscArraycpy(panel[n], values + first, rows));
    PetscCall(VecRestoreArrayRead(vectors[n], &values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ColumnsOverlap(int a_count, const Vec a[], int b_count, const Vec b[], Small overlap)
{
  PetscBLASInt m = a_count, n = b_count, room = PANEL_ROWS, stride = MOST_COLUMNS;
  PetscScalar one = 1;
  Panel left, right;
  PetscInt size;

  PetscFunctionBegin;
  memset(overlap, 0, sizeof(Small));
  if (!a_count || !b_count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetLocalSize(a[0], &size));
  for (PetscInt first = 0; first < size; first += PANEL_ROWS) {
    PetscBLASInt rows = (PetscBLASInt)PetscMin(PANEL_ROWS, size - first);
    PetscCall(ReadPanel(a_count, a, first, rows, left));
    PetscCall(ReadPanel(b_count, b, first, rows, right));
    BLASgemm_("C", "N", &m, &n, &rows, &one, *left, &room, *right, &room, &one, *overlap, &stride);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, overlap, 2 * MOST_COLUMNS * b_count, MPIU_REAL, MPI_SUM,
                             PetscObjectComm((PetscObject)a[0])));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ColumnsCombine(int x_count, const Vec x[], Small weights, PetscReal factor, PetscReal keep, int y_count,
                              const Vec y[])
{
  PetscBLASInt k = x_count, n = y_count, room = PANEL_ROWS, stride = MOST_COLUMNS;
  PetscScalar alpha = factor, zero = 0, *values;
  Panel from, sum;
  PetscInt size;

  PetscFunctionBegin;
  if (!x_count || !y_count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecGetLocalSize(x[0], &size));
  for (PetscInt first = 0; first < PetscMax(size, 1); first += PANEL_ROWS) { /* every rank marks y as changed */
    PetscBLASInt rows = (PetscBLASInt)PetscMin(PANEL_ROWS, size - first);
    PetscCall(ReadPanel(x_count, x, first, rows, from));
    BLASgemm_("N", "N", &rows, &n, &k, &alpha, *from, &room, *weights, &stride, &zero, *sum, &room);
    for (int j = 0; j < y_count; j++) {
      PetscCall(VecGetArray(y[j], &values));
      for (int i = 0; i < rows; i++) values[first + i] = keep != 0 ? keep * values[first + i] + sum[j][i] : sum[j][i];
      PetscCall(VecRestoreArray(y[j], &values));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The vector that has most left over what is enough for it, or -1. */
static int Pivot(int count, Small overlap, const PetscReal left[], const PetscReal enough[])
{
  PetscReal most = 1;
  int pivot = -1;

  for (int j = 0; j < count; j++) {
    const PetscReal excess = left[j] / PetscSqr(enough[j]);
    if (excess > most && left[j] > LEAST_NOVELTY * creal(overlap[j][j])) most = excess, pivot = j;
  }
  return pivot;
}

int ColumnsOrthonormalize(int count, Small overlap, const PetscReal enough[], Small directions, Small parts)
{
  PetscReal left[MOST_COLUMNS];
  int found = 0;

  memset(directions, 0, sizeof(Small));
  memset(parts, 0, sizeof(Small));
  for (int j = 0; j < count; j++) left[j] = creal(overlap[j][j]);
  for (int pivot; (pivot = Pivot(count, overlap, left, enough)) >= 0; found++) {
    const PetscReal norm = sqrt(left[pivot]);
    directions[found][pivot] = 1 / norm;
    for (int j = 0; j < count; j++) {
      PetscScalar part = overlap[j][pivot];
      for (int i = 0; i < found; i++) {
        part -= conj(parts[pivot][i]) * parts[j][i];
        directions[found][j] -= parts[pivot][i] * directions[i][j] / norm;
      }
      parts[j][found] = part / norm;
      left[j] -= AbsSquared(parts[j][found]);
    }
    left[pivot] = 0;
  }
  return found;
}
