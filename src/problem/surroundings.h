/* A substrate and periods, from the options to the Environment of a grid. Lengths are in um. */
#pragma once

#include "boundary/features.h"
#include "format/units.h"
#include "material/material.h"
#include "particle/lattice.h"
#include "physics/environment.h"

typedef struct {
  /* The options. */
  const char *substrate;
  PetscReal gap, period[2], aperture;

  /* The substrate's layers, downwards. A mirror has no material. */
  int layers;
  Material material[MAX_LAYERS];
  PetscReal thickness[MAX_LAYERS];
} Surroundings;

/* An OptionReader. */
PetscErrorCode ReadPeriod(const char *name, const char *text, void *reals);

/* Collective: rank 0 reads the files. Clear them even if it fails. */
PetscErrorCode SurroundingsReadLayers(MPI_Comm, const TableOptions *, Warnings *, Surroundings *);
PetscErrorCode SurroundingsClear(Surroundings *);

/* The layers' indices at a wavelength and a temperature; that of a mirror is NaN. A faint loss of the half space is
   left out, so that light can come from it and go into it. */
PetscErrorCode SubstrateIndices(const Surroundings *, PetscReal wavelength, PetscReal kelvin, Warnings *,
                                PetscScalar index[]);

/* With those indices. */
Adjacency AdjacencyOf(const Surroundings *, const PetscScalar index[]);

/* One grid of one point. */
typedef struct {
  const PetscScalar *index;
  PetscReal medium, wavelength, voxel_size;
  const PetscReal *direction;
  Lattice lattice;
} Scene;

Environment EnvironmentOf(const Surroundings *, const Scene *);

/* Refuses what cannot be solved, and warns of what the lattice resolves poorly. */
PetscErrorCode SurroundingsCheck(const Environment *, const Scene *, Warnings *);

/* Whether the particle is longer than a period, so that its copies reach into its cell. */
PetscBool OutgrowsCell(Lattice, const Environment *);
