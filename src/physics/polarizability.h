/* Prescriptions for the polarizability of a voxel. Lengths are in voxels. */
#pragma once

#include "base/petsc.h"

/* The plane wave that a prescription may be tuned to: unit vectors in the particle's frame. */
typedef struct {
  PetscReal direction[3];
  Phasor polarization;
} Wave;

typedef struct {
  const char *name, *help;
  PetscReal largest_kd;
  PetscBool follows_wave; /* so that each wave has its own operator */
  /* M in 1/alpha = 1/alpha_CM - M, along one axis. */
  PetscScalar (*correction)(PetscScalar m, PetscReal kd, const Wave *, int axis);
} Polarizability;

extern const Polarizability Polarizabilities[]; /* ends with a null name; the first is the default */

static inline PetscReal RadiativeReaction(PetscReal kd) { return 2 * kd * kd * kd / 3; }

/* Refuses an unknown name, listing the known ones. */
PetscErrorCode PolarizabilityFind(const char *name, const Polarizability **);

/* 1/alpha along one axis, for a relative index other than 1. */
PetscScalar PolarizabilityInverse(const Polarizability *, PetscScalar m, PetscReal kd, const Wave *, int axis);
