/* What a sparse product will take, and the coarse grid that makes it least. Nothing here is collective. */
#pragma once

#include "sparse/sparse.h"

enum { CROWDING_RADII = 4 };

/* How a lattice fills space, and what else a sparse product's cost depends on. */
typedef struct {
  PetscReal sites;
  int waves;                            /* that are multiplied together */
  PetscReal reach;                      /* of its kernel */
  PetscReal neighbours[CROWDING_RADII]; /* of a site, on average, within radii that double */
} Crowding;

Crowding CrowdingOf(Lattice, const Interaction *, int waves);

/* Its symbol_bytes are all that it keeps, and its pencils and order are 0. */
ConvolutionCost SparseForecast(const Extent *, const Crowding *, const Split *, PetscBool single);

/* The split that is quickest for so many products, with a little weight on memory. Its error includes the rounding in
   that precision, and is within that asked if any split's is. */
Split SparseChoose(const Extent *, const Crowding *, PetscReal kd, PetscReal error, PetscBool single,
                   PetscReal products);

/* What SparseChoose() keeps least: the time of set-up and so many products, with some weight on memory. */
PetscReal SparseScore(const Extent *, const Crowding *, const Split *, PetscBool single, PetscReal products);
