/* The KSP type "cocg", for complex symmetric matrices and preconditioners: conjugate gradients with the unconjugated
   product (van der Vorst and Melissen 1990), and minimal-residual smoothing. It stops on the unpreconditioned residual,
   and takes one product, one preconditioner and two reductions a step. */
#pragma once

#include "base/petsc.h"

#include <petscksp.h>

#define KSPCOCG "cocg"

PetscErrorCode CocgRegister(void);

/* Whether a KSP is of this type, and has no monitor that would miss steps taken without it. */
PetscBool CocgRunsUnwatched(KSP);

/* What the last solve had to recover from. */
typedef struct {
  int breakdowns, stagnations, drifts;
  PetscBool fell_back; /* to GMRES, when restarts did not help */
} CocgRecoveries;

/* Solves like KSPSolve(), with a KSP of any type, for a caller that checks the true residual itself: COCG then saves
   the product with which it would look for drift. Adds to the recoveries. */
PetscErrorCode SolveUnchecked(KSP, Vec b, Vec x, CocgRecoveries *);
