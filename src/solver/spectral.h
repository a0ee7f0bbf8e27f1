/* A reduced basis for a spectrum on one fitted lattice.

   From one wavelength to the next, the matrix changes in the cells' own terms, which are cheap to apply, and in G,
   which is smooth in kd. So each sector keeps its solutions V, with G V at a few Chebyshev nodes in kd. At any
   wavelength that gives A V without a product, and from it the start with the least residual. */
#pragma once

#include "operator/operator.h"
#include "solver/estimate.h"

enum { MOST_SPECTRAL_NODES = 9 };

typedef struct {
  PetscReal kd[2];
  int nodes;    /* 0 if no basis is kept */
  int capacity; /* in vectors, of all sectors together */
  CouplingForm coupling;
  PetscReal bytes; /* when it is full, over all ranks */
} SpectralForm;

/* How many nodes give G between two values of kd well within the tolerance; one too many if none do. */
int SpectralNodes(const int size[3], const PetscReal kd[2], PetscReal tolerance);

/* The basis for a problem's band that fits in so many bytes. */
SpectralForm SpectralChoose(const Problem *, const Survey *, const CouplingForm *exact, PetscReal tolerance,
                            PetscReal room);

typedef struct Spectral_ *Spectral;

/* Collective. Keeps the basis if it serves the problem and the form, and else replaces it. It is null if the form has
   no nodes. It borrows nothing. */
PetscErrorCode SpectralUpdate(MPI_Comm, const Problem *, int mirrors, const SpectralForm *, Spectral *);
PetscErrorCode SpectralDestroy(Spectral *);

/* The basis may be null. */
PetscBool SpectralHasVectors(Spectral, int sector);

/* Collective. The matrix must be in that sector. */
PetscErrorCode SpectralGuess(Spectral, int sector, Mat, PetscReal kd, Vec b, Vec x);
PetscErrorCode SpectralAdd(Spectral, int sector, Mat, Vec x); /* if there is a basis, with room */
