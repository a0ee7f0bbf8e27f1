/* The scattered field at any point near a fitted boundary.

   Point dipoles would be singular at the centres of cut voxels, and their sum ripples near the lattice. So each moment
   is spread over a small ball, and the sum is corrected as the polarizabilities are: with P the polarization nearby,
   the static field T P that the lattice would give for a uniform P is replaced by the true one, -4 pi L P. */
#pragma once

#include "layout/sites.h"
#include "particle/surface/surface.h"
#include "physics/interaction.h"

/* Sums over the sites, for one point. They add up over the ranks. */
typedef struct {
  PetscReal weight;            /* of the matter nearby; 0 beyond the correction's reach */
  Phasor polarization;         /* P times that */
  SymmetricTensor lattice_sum; /* T */
} NearbySums;

/* Adds this rank's moments to the field at a point, and to the sums. */
void AddSmoothFieldOfMoments(Sites, PetscReal kd, const Phasor moments[], const PetscReal point[3], Phasor field,
                             NearbySums *);

/* Collective. The same at every site of a full box, by convolutions. Overwrites the moments. */
PetscErrorCode RadiateSmoothly(Sites box, PetscReal kd, const PetscReal shares[], Phasor moments[], Phasor field[],
                               NearbySums[]);

PetscBool IsNearMatter(const NearbySums *);
void CorrectNearSurface(const NearbySums *, const SymmetricTensor depolarization, Phasor field);

/* Inside, P ripples from voxel to voxel. This filter over 5 x 5 x 5 voxels removes that, and leaves a smooth field
   as it is to fourth order. It may be used where the lattice is fitted, and all of those voxels are of one domain. */
enum { FILTER_REACH = 2 };
PetscReal RippleFilter(const int offset[3]);
PetscBool MayFilterAt(Lattice, const int index[3], int domain);
PetscErrorCode FilterRipples(Sites box, const Phasor field[], Phasor filtered[]); /* collective */
