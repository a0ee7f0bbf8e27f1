/* The matrix 1/alpha - G on one sector at a time, as a MatShell. It is complex symmetric. */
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

/* Zeroes a vector's entries that are no unknowns, because their index is that of the host. */
PetscErrorCode OperatorMask(Mat, Vec);

/* The embedding of a box (along U, V and W) in which no offsets overlap. */
ConvolutionForm OperatorForm(const int size[3]);

/* The convolution with -G: in double precision, and if the count is 2 also in single. */
PetscErrorCode CouplingCreate(Sectors, const Interaction *, PetscReal kd, int count, Convolution[]);
