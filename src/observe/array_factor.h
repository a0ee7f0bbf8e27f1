/* The sum of P exp(-i kd n.r) over a rank's sites, for all directions n of a grid whose pole is the axis U.

   The phase is a product over the axes, so the sum is three nested ones: along U for each theta, then along W and V for
   each phi. The moments are first split into parts that are even or odd along each axis. Each part meets only cosines
   or only sines, and one octant of directions gives all eight. */
#pragma once

#include "layout/sites.h"

typedef struct ArrayFactor_ *ArrayFactor;

/* The grid's first octant: angles in degrees under 90, theta from U, and phi from V towards W. Borrows the sites. */
PetscErrorCode ArrayFactorCreate(Sites, PetscReal kd, int thetas, const PetscReal theta[], int phis,
                                 const PetscReal phi[], ArrayFactor *);
PetscErrorCode ArrayFactorDestroy(ArrayFactor *);

/* The memory that it takes on each rank. */
PetscReal ArrayFactorBytes(const int size[3], int thetas, int phis);

void ArrayFactorSum(ArrayFactor, const Phasor moments[]);

/* The bits of an octant's number say which components of n are negative. */
enum { OCTANT_U = 1, OCTANT_V = 2, OCTANT_W = 4, OCTANTS = 8 };

/* The latest sums for theta[t] and phi[p], and for their mirror images. */
void ArrayFactorGet(ArrayFactor, int t, int p, Phasor sums[OCTANTS]);
