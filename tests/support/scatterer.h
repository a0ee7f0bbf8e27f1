/* A small particle that every rank solves densely, for tests of what comes after the solve. */
#pragma once

#include "observe/cross_sections.h"
#include "support/harness.h"

#include <petscblaslapack.h>

typedef struct {
  Lattice lattice;
  Dipoles dipoles;
  Sites sites;
  FarFieldPlan plan;
  PetscScalar *factors;
  PetscBLASInt *pivots;
} Scatterer;

/* Of two domains and with holes. It has the mirrors whose bits are set, x first, and for bit 3 a quarter turn about z.
 */
Lattice SymmetricLattice(uint64_t *seed, const int size[3], int symmetries);
Frame RandomFrame(uint64_t *seed);

/* Point dipoles with radiative reaction, of these two indices. */
Dipoles TwoMaterials(PetscReal kd, PetscScalar first, PetscScalar second);

/* Takes the lattice over. The polarizability must not follow the wave. */
Scatterer ScattererCreate(Lattice, const Dipoles *, PetscReal truncation);
void ScattererDestroy(Scatterer *);

/* For the polarizations X and Y, as if the solver had reported that residual. */
void ScattererSolve(const Scatterer *, const Frame *, PetscReal residual, FarField far[2], CrossSections sections[2]);
void DestroyFarFields(FarField far[2]);

/* F along e_theta (parallel) and -e_phi (perpendicular). */
void ScatteredComponents(FarField, const Angles *, PetscScalar (*)[2]);
