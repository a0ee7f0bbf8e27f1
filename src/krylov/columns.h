/* Products of a few vectors, taken as the columns of a tall matrix, with each other and with small matrices. Small
   matrices are stored column by column, with MOST_COLUMNS rows of room. */
#pragma once

#include "base/petsc.h"

enum { MOST_COLUMNS = 32 };

typedef PetscScalar Small[MOST_COLUMNS][MOST_COLUMNS]; /* [column][row] */

/* Collective. Entry (i, j) becomes the inner product of a[i] and b[j], with the first conjugated. */
PetscErrorCode ColumnsOverlap(int a_count, const Vec a[], int b_count, const Vec b[], Small overlap);

/* Not collective. y[j] becomes `keep` times itself plus `factor` times the sum of x[i] times entry (i, j). A vector may
   be among both. */
PetscErrorCode ColumnsCombine(int x_count, const Vec x[], Small weights, PetscReal factor, PetscReal keep, int y_count,
                              const Vec y[]);

/* Cholesky's factorization with pivots, of the overlaps of some vectors with each other. It picks orthonormal
   directions among them until each vector has no more than its `enough` outside those, and returns how many. Column i
   of `directions` combines the vectors into direction i, and column j of `parts` the directions into vector j. */
int ColumnsOrthonormalize(int count, Small overlap, const PetscReal enough[], Small directions, Small parts);
