/* Radiation force and torque, as cross sections along the particle's axes. With w = eps |E0|^2 / 2, the energy density
   of a plane wave of amplitude 1 in the host, the force is w Cpr and the torque is w Ctorque / k. */
#pragma once

#include "observe/farfield.h"
#include "observe/nearfield.h"

typedef struct {
  PetscReal force[3];  /* Cpr, in square voxels */
  PetscReal torque[3]; /* Ctorque, in square voxels, about the origin below */
  PetscReal origin[3]; /* the centroid of the voxels, in voxels from the centre of the box */
} Force;

/* Refuses, by name, a beam whose force cannot be had. */
PetscErrorCode ForceCheckBeam(Beam);

/* Collective. On dipoles of just these moments, which need solve nothing, and which radiate that. */
PetscErrorCode ForceOfMoments(const Solution *, const Radiated *, Force *);

/* Collective. On a particle whose moments are known to the solver's tolerance. */
PetscErrorCode ForceCompute(const Solution *, Force *);
