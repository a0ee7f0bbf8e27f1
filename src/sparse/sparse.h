/* The product with -G for a particle that fills little of its box: a sum over each site's neighbours, plus a
   convolution on a coarse grid. Each rank takes a compact region of the particle, and fetches the moments in and
   around it from their owners. */
#pragma once

#include "convolution/convolution.h"
#include "sparse/split.h"

typedef struct Sparse_ *Sparse;

/* Whether a kernel splits. */
static inline PetscBool SparseTakes(const Interaction *interaction) { return isfinite(interaction->reach); }

/* The short part ends here. */
static inline PetscReal SparseCutoff(const Split *split, const Interaction *interaction)
{
  return fmax(split->radius, interaction->reach);
}

/* All collective. The sectors are borrowed. On a fitted lattice, the kernel is detuned. */
PetscErrorCode SparseCreate(Sectors, const Interaction *, PetscReal kd, const Split *, PetscBool single, Sparse *);
PetscErrorCode SparseDestroy(Sparse *);
PetscErrorCode SparseApply(Sparse, int sector, const Scaling *, int count, const Vec x[], const Vec y[]);
