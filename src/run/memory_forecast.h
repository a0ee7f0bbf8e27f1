/* Whether a schedule fits in memory. */
#pragma once

#include "run/schedule.h"

/* Collective. Fills `node` and `available_bytes`. */
PetscErrorCode SurveyNodes(Schedule *);

/* What the bare operator and two fields take on a grid, without making its lattice; 0 for a voxel list. */
PetscErrorCode LeastBytes(Particle, const Resolution *, PetscReal *bytes);

/* Before any lattice is made, which can take minutes: refuses a plan whose bare operator and fields do not fit. */
PetscErrorCode RefuseFarTooLarge(const Schedule *);

/* Collective. What the processes take as they are, and the results, over all ranks. */
PetscErrorCode MeasureBaseBytes(const Schedule *, PetscReal *bytes);

/* Fills a grid's solver and bytes. `room` is what its group may take, or 0 for no limit. */
PetscErrorCode ForecastGrid(const Schedule *, int point, int grid, PetscReal room);

/* For the groups at hand: fills each grid's solver and bytes, and the schedule's `bytes` and `obstacle`. With `lean`,
   the solvers are told how little they may take. */
PetscErrorCode ForecastMemory(Schedule *, PetscReal base_bytes, PetscBool lean);
