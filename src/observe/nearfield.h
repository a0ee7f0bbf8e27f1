/* The total electric field in and around a solved particle. Inside it is the macroscopic field, P over the
   susceptibility; outside it is the incident field plus that of all the moments, as point dipoles. For a beam that
   is known on the sites alone, the field outside is that of the moments only. */
#pragma once

#include "physics/dipoles.h"
#include "source/incident.h"

/* A solved system. All of it is borrowed. */
typedef struct {
  Sites sites;
  const Dipoles *dipoles;
  Incident incident;
  const Phasor *moments;
} Solution;

/* The field on the lattice's box, grown by a margin on every side. Row j + size[1] k runs along x. Each rank holds a
   stretch of rows, and the stretches follow the order of the ranks. */
typedef struct {
  int size[3], margin;
  GlobalIndex first_row, rows;
  Phasor *field; /* rows times size[0] */
} NearField;

/* Collective. The margin is in voxels. */
PetscErrorCode NearFieldCompute(const Solution *, int margin, NearField *);
PetscErrorCode NearFieldClear(NearField *);

/* The peak memory of NearFieldCompute(), over all ranks, for a lattice of that size. */
PetscReal NearFieldBytes(const int size[3], int margin, int ranks);

/* Collective. The field at points given in voxels, on every rank. In a voxel of the particle it is that voxel's. */
PetscErrorCode NearFieldAtPoints(const Solution *, PetscInt count, const PetscReal points[][3], Phasor field[]);
