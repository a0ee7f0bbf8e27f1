/* Whether a schedule fits in memory. */
#pragma once

#include "run/schedule.h"

/* Collective. Fills `node` and `available_bytes`. */
PetscErrorCode SurveyNodes(Schedule *);

/* Before any lattice is made, which can take minutes: refuses a plan whose bare operator and fields do not fit. */
PetscErrorCode RefuseFarTooLarge(const Schedule *);

/* Collective. What the processes take as they are, and the results, over all ranks. */
PetscErrorCode MeasureBaseBytes(const Schedule *, PetscReal *bytes);

/* For the groups at hand: fills each grid's solver and bytes, and the schedule's `bytes` and `obstacle`. With `lean`,
   the solvers are told how little they may take. */
PetscErrorCode ForecastMemory(Schedule *, PetscReal base_bytes, PetscBool lean);
