/* What the targets for the readers of particles share. */
#pragma once

#include "fuzz/fuzz.h"
#include "particle/readers/load.h"

/* Aborts unless the runs lie in the box, in order, and add up to the count of sites. */
static inline void CheckLattice(Lattice lattice)
{
  GlobalIndex sites = 0;

  for (int k = 0; k < lattice->size[2]; k++)
    for (int j = 0; j < lattice->size[1]; j++) {
      int end = 0;
      for (RowRuns row = LatticeRow(lattice, j, k); row.begin < row.end; row.begin++) {
        if (row.begin->start < end || row.begin->length < 1 || row.begin->domain >= lattice->domains) abort();
        end = row.begin->start + row.begin->length;
        sites += row.begin->length;
      }
      if (end > lattice->size[0]) abort();
    }
  if (!sites || sites != lattice->sites) abort();
}

/* Reads the input and, if it is taken, makes its lattice at the default resolution. */
static inline void TryParticle(ParticleFile kind, const uint8_t *data, size_t size, ShapeFileOptions options)
{
  const Resolution resolution = {.eq_radius = 1, .wavelength_inside = 1e9, .volume_correction = PETSC_TRUE};
  Warnings warnings = {0};
  Particle particle;
  Lattice lattice = NULL;
  PetscReal voxel_size;

  if (!ParticleParseWith(kind, "input", (const char *)data, size, options, &warnings, &particle) &&
      !ParticleDiscretize(particle, &resolution, &warnings, &lattice, &voxel_size)) {
    CheckLattice(lattice);
    if (!(voxel_size > 0) || !isfinite(voxel_size)) abort();
  }
  if (LatticeDestroy(&lattice) || ParticleDestroy(&particle) || WarningsClear(&warnings)) abort();
}

/* The input's size chooses the options. */
static inline int FuzzParticle(ParticleFile kind, const uint8_t *data, size_t size)
{
  const ShapeFileOptions options[] = {
      {0}, {.materials = 2}, {.materials = 1, .unit = 1, .radius = kind == FILE_OF_SPHERES}};

  TryParticle(kind, data, size, options[size % LENGTH_OF(options)]);
  return 0;
}
