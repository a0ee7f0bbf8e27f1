/* A Response on the cells of some sectors. */
#pragma once

#include "layout/sectors.h"
#include "physics/response.h"

/* None of these is collective. The caller sets the cells and the self term. Completing a Response gives it to the
 * sites. */
PetscErrorCode ResponseCreate(Sectors, Response *);
void ResponseComplete(Sectors, Response);
PetscErrorCode ResponseDestroy(Response *);

static inline PetscReal ResponseBytes(PetscReal sites, PetscReal cells)
{
  return sites * (sizeof(PetscInt) + 1) + cells * (sizeof(CellResponse) + sizeof(CellScale));
}

/* A sector's part of an incident field becomes its right-hand side, or its unknowns become moments; and its moments
   become unknowns. Both do nothing if the Response is null. */
PetscErrorCode ResponseMultiplyByRoots(Response, Vec);
PetscErrorCode ResponseDivideByRoots(Response, Vec);

/* This rank's part of the absorption cross section, over 4 pi kd. */
PetscReal LocalLoss(Sites, const Dipoles *, const Wave *, const Phasor moments[]);
