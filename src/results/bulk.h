/* Sums over a distribution of sizes: one for each wavelength and temperature. */
#pragma once

#include "experiment/result.h"

typedef struct {
  Result mean; /* of one particle. Efficiencies are over the mean area, and the radar's figures are for all particles */
  PetscReal wavelength, temperature, medium;
  PetscReal number;                             /* in a cubic metre, within the sweep */
  PetscReal volume;                             /* of the mean particle, in um^3 */
  PetscReal volume_fraction, effective_radius;  /* the latter in um */
  PetscReal extinction, absorption, scattering; /* in a km */
  PetscReal albedo;
} Bulk;

/* Not collective. The results must have their arrays. Warns where the sweep is too short or too coarse. */
PetscErrorCode BulkCreate(const Plan *, const Result[], Warnings *, Bulk **);
PetscErrorCode BulkDestroy(const Plan *, Bulk **);
