/* A canted average between all pairs of directions, with the polarizations vertical and horizontal on both sides, as
   radiative transfer wants it. */
#pragma once

#include "average/canting.h"

/* Each of the three angles has the same equal steps from 0 to 180 degrees. */
typedef struct {
  int points;
  Mueller *phase; /* by the scattered zenith, the azimuth from the incident direction, and the incident zenith */
  PetscReal (*extinction)[3]; /* Kjj, K12 and K34, by the incident zenith */
  PetscReal (*absorption)[2]; /* the mean of both polarizations, and half their difference */
} ZenithTable;

/* Enough for the trapezoid rule to integrate the phase function of a particle of this size parameter to 2%. */
int ZenithTablePoints(PetscReal kr);
size_t ZenithTableLength(int points); /* in doubles */
ZenithTable ZenithTableIn(size_t length, double values[]);

/* `area` is that of a voxel's face in the table's unit. */
PetscErrorCode ZenithTableFill(Canted, int multipoles, PetscReal width, PetscReal kd, PetscReal area, ZenithTable);
