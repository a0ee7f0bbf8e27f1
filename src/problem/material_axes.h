/* The turned axes of a run, from -material_axes or from the particle's file. Nothing here is collective. */
#pragma once

#include "problem/plan.h"

/* Sets a plan's axes, once its points have their indices. */
PetscErrorCode PlanAxes(Plan *);

/* Refuses what cannot be solved with turned axes. */
PetscErrorCode CheckTurnedAxes(const Dipoles *, PetscReal wavelength);
