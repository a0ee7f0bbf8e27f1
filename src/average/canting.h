/* Averages in which the particle's z axis leans from the vertical, and takes every turn about itself and about the
   vertical. One set of solutions serves every elevation of the beam and every width.

   An orientation's weight depends on the angle between the particle's z axis and the beam, and on the spin about the
   beam, but not on the turn about that axis. So the Mueller matrices are summed around each circle of the quadrature,
   and the weights come later, as factors on their Fourier modes in phi. */
#pragma once

#include "average/sums.h"

/* Degrees. The density of the tilt b is sin b exp(-b^2 / (2 width^2)). */
typedef struct {
  PetscReal zenith; /* of the beam's direction of travel */
  PetscReal width;
} Attitude;

typedef struct {
  int circles;    /* of the quadrature: Gauss nodes in the cosine of that angle */
  int order;      /* of the far fields */
  int multipoles; /* degrees whose power is summed */
} CantingShape;

size_t CantingLength(const CantingShape *); /* of its sums, in doubles */
PetscErrorCode CantingAdd(const CantingShape *, int circle, PetscReal weight, const FarField far[2],
                          const CrossSections sections[2], double sums[]);

/* The sums as Fourier modes, and their weighted mean for one attitude. */
typedef struct Canted_ *Canted;

/* With `mirrored`, the particle is averaged with its mirror image. */
PetscErrorCode CantedCreate(const CantingShape *, const double sums[], PetscBool mirrored, Canted *);
PetscErrorCode CantedDestroy(Canted *);
PetscErrorCode CantedWeigh(Canted, Attitude);

/* Of the attitude at hand. X lies in the plane of the beam and the vertical. */
void CantedMueller(Canted, PetscReal theta, int phis, const PetscReal phi[], size_t stride, Mueller[]);
void CantedSections(Canted, CrossSections[2], SumsTail *);
