/* What stands behind the public handle. */
#pragma once

#include "base/error.h"
#include "study/study.h"
#include "sundog.h"

struct Sundog_ {
  MPI_Comm comm;
  char *prefix;
  Warnings warnings;

  Description description; /* it points into the members below, and owns its particle */
  Material material[MAX_DOMAINS];
  PetscReal wavelength, eq_radius, voxel_size;
  Phasor polarization;
  PetscReal *angles; /* theta, then phi */

  struct {
    Study study;
    const Plan *plan;
    const Result *result; /* null until solved */
  } run;

  struct {
    Study study;
    const Plan *plan;
    PetscInt *indices; /* of the local sites */
    PetscBool ready;
  } system;
};

#define RequireGiven(argument) Require(argument, "%s(): %s is null", __func__, #argument)

/* Call it before changing anything that the description points to. */
PetscErrorCode DiscardSolutions(Sundog);
