/* The matrix 1/alpha - G on one sector at a time, as a MatShell. It is complex symmetric. If the sites have a Response
   it is scaled on both sides by the roots of their shares. */
#pragma once

#include "convolution/convolution.h"
#include "physics/dipoles.h"

#include <petscmat.h>

/* All collective. The sectors are borrowed. The matrix starts in sector 0, in double precision. If it is to be
   `mixed`, it can also apply G in single precision, in half the time. */
PetscErrorCode OperatorCreate(Sectors, const Dipoles *, const Wave *, PetscBool mixed, Mat *);
PetscErrorCode OperatorSetSingle(Mat, PetscBool);
PetscErrorCode OperatorDropSingle(Mat); /* for good, with its memory */
PetscErrorCode OperatorSetWave(Mat, const Wave *);
PetscErrorCode OperatorSetSector(Mat, int sector);

/* Turn a sector's part of an incident field into the right-hand side, its moments into unknowns, and back. Entries that
   are no unknowns, as where the index is the host's, become 0. */
PetscErrorCode OperatorTakeField(Mat, Vec);
PetscErrorCode OperatorTakeMoments(Mat, Vec);
PetscErrorCode OperatorGiveMoments(Mat, Vec);

/* The matrix's two parts, where the sites have a Response: the cells' own terms, and the coupling at any kd. */
PetscErrorCode OperatorApplyOwnTerms(Mat, Vec x, Vec y);
PetscErrorCode OperatorApplyCoupling(Mat, Convolution, Vec x, Vec y);

/* The embedding of a box (along U, V and W) in which no offsets overlap. */
ConvolutionForm OperatorForm(const int size[3]);

/* The convolution with -G: in double precision, and if the count is 2 also in single. */
PetscErrorCode CouplingCreate(Sectors, const Interaction *, PetscReal kd, int count, Convolution[]);
