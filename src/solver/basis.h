/* What a sector remembers of the waves that it has solved (Fischer's projection, 1998).

   Plane waves from all directions span few dimensions on a particle. So the solutions X are kept, combined so that
   Q = A X is orthonormal. For a new field b, X Q* b is the best start that they offer, and soon the answer, and
   b - Q Q* b is its residual. Both are kept in single precision, and several fields take one product of matrices. */
#pragma once

#include "krylov/columns.h"

/* Zero-initialise; a basis with no capacity keeps nothing. */
typedef struct {
  int capacity, count;
  PetscReal error; /* the most that the products A X have left out of A */
  size_t rows;     /* of each column */
  float complex *solutions, *fields;
} Basis;

/* The first two are collective, and take up to MOST_COLUMNS vectors. The fields become the residuals of the starts. */
PetscErrorCode BasisProject(const Basis *, int count, const Vec fields[], const Vec starts[]);
/* Takes in solutions x and their fields A x, as far as there is room, and overwrites both. */
PetscErrorCode BasisAdd(Basis *, int count, const Vec x[], const Vec fields[], PetscReal error);
PetscErrorCode BasisClear(Basis *);

/* How far the true residual of a start may be from that given, by the norms of the field and of the start. */
static inline PetscReal BasisDoubt(const Basis *basis, PetscReal field, PetscReal start)
{
  const PetscReal rounding = 4e-7, norm_of_g = 4 * PETSC_PI;
  return basis->count ? rounding * (field + norm_of_g * start) + basis->error * start : 0;
}
