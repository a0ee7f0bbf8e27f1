/* The vector work of COCG, each function one pass over memory. Those with sums are collective, and reduce once. */
#pragma once

#include <petscvec.h>

/* The iteration's own residual r and direction p, with q = A p; and the smoothed iterate y with its residual s.
   The iteration's own iterate is y + lead. */
typedef struct {
  Vec r, p, q, s, y, lead;
} Recurrence;

/* With t = r - s. The first is unconjugated; the others conjugate their first factor. */
typedef struct {
  PetscScalar pq, ts, qs, qt;
  PetscReal pp, qq, tt, ss;
} StepSums;

typedef struct {
  PetscScalar rz; /* unconjugated */
  PetscReal rr, zz;
} ResidualSums;

PetscErrorCode SumStep(const Recurrence *, StepSums *);
PetscErrorCode SumResidual(Vec residual, Vec preconditioned, ResidualSums *);

/* Moves the iteration by `length` along p, and smooths: of all residuals on the line through s and the new r, s becomes
   the least. Gives its norm. */
PetscErrorCode StepAndSmooth(const Recurrence *, const StepSums *, PetscScalar length, PetscReal *norm);

/* Whether a product is so small beside its factors' squared norms that it may be a preconditioner's rounding. Later in
   a long run the products are small by nature, and a restart would cost more than it saves. */
static inline PetscBool BreaksDown(int step, PetscScalar product, PetscReal first, PetscReal second)
{
  return !(cabs(product) > (step < 2 ? 1e-7 : 1e-14) * sqrt(first * second));
}

/* direction = preconditioned + factor direction. */
PetscErrorCode TurnDirection(Vec direction, PetscScalar factor, Vec preconditioned);
