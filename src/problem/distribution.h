/* Distributions of the equal-volume radius, in um. */
#pragma once

#include "base/warnings.h"
#include "format/rows.h"

enum { MOST_DISTRIBUTION_PARAMETERS = 2 };

typedef struct {
  const struct DistributionKind_ *kind; /* null for a table */
  PetscReal parameter[MOST_DISTRIBUTION_PARAMETERS];
  PetscReal number; /* of particles in a cubic metre */
  Rows table;       /* radii, rising, and the particles in a cubic metre for each um of radius */
} Distribution;

/* For -help: the kinds from number 0 on. Returns false past the last. */
PetscBool DistributionKindAt(int number, const char **name, const char **help);

/* Collective: rank 0 reads a table. The text is NAME:P1,P2 with perhaps the number, or a path. */
PetscErrorCode DistributionCreate(MPI_Comm, const char *text, Warnings *, Distribution *);
PetscErrorCode DistributionClear(Distribution *);

/* The share of the particles for each um of radius. A power law is cut off at the ends of the sweep, which no other
   kind reads. */
PetscReal DistributionDensity(const Distribution *, const PetscReal ends[2], PetscReal radius);
