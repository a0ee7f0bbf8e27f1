/* Seeded random particles and fields for the tests of the operator, the preconditioners and the solver. */
#pragma once

#include "layout/cell_response.h"

/* A lattice of two domains with holes, and with the mirrors normal to the axes in a set (1 for x, 2 for y, 4 for z). */
Lattice RandomLattice(uint64_t *seed, const int size[3], int mirrors);
Dipoles RandomDipoles(uint64_t *seed);
Wave RandomWave(uint64_t *seed);

/* A field that depends on the seed and the place alone, so that every rank knows all of it. */
void RandomFieldAt(uint64_t seed, const int index[3], Phasor value);
Phasor *RandomField(uint64_t seed, Sites);
Phasor *PlaneWaveField(Sites, PetscReal kd, const Wave *);

/* A voxel's share and tensor, which depend on the seed and the place alone, and have all three mirrors. A few shares
   are 0 or negative, and a few axes have no unknown. */
CellResponse RandomResponseAt(uint64_t seed, Lattice, const int index[3]);
/* For Problem.fill_response; the context is the seed. */
PetscErrorCode FillRandomResponse(void *seed, Sectors, const Dipoles *, Response);

/* Applies something to each sector's part of a field, and joins the results. Free with PetscFree(). */
typedef PetscErrorCode (*SectorMap)(void *context, int sector, Vec x, Vec y);
Phasor *MapSectors(Sectors, SectorMap, void *context, const Phasor field[]);

/* |a - b| / |b| over all ranks. */
PetscReal RelativeDifference(Sites, const Phasor a[], const Phasor b[]);

/* The sum over all pairs of sites: (1/alpha - G) x or, without a wave, G x. */
Phasor *DenseProduct(Sites, const Dipoles *, const Wave *, uint64_t field_seed);
