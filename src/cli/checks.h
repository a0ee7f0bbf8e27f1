/* Checks of the options as a whole. None is collective. */
#pragma once

#include "base/warnings.h"
#include "cli/arguments.h"
#include "study/study.h"

/* Refuses options that nobody knows. Call it once the solver has read its own from PETSc's database. */
PetscErrorCode CheckAllAreUsed(Arguments *, const char *ksp_type, Warnings *);

/* Refuses options that contradict each other, or that have no effect without another. */
PetscErrorCode CheckRelations(const Arguments *, Warnings *);

/* Warns of PETSc's start-up files, which are not read: a run depends on what its command names and on nothing hidden.
 */
PetscErrorCode CheckStartupFiles(const Arguments *, Warnings *);

/* Refuses a run that would write over a file that it reads. */
PetscErrorCode CheckInputsAreSafe(const Arguments *);

/* Warns of a bare wavelength that was probably meant in nm. */
PetscErrorCode CheckWavelengthUnit(const Arguments *, const PointPlan *, Warnings *);
