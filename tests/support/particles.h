/* For the tests of shapes and their files: a particle taken all the way to its lattice. */
#pragma once

#include "particle/particle.h"
#include "support/harness.h"

typedef struct {
  Lattice lattice;
  PetscReal voxel_size;
  int materials;
  Warnings warnings;
  char description[512];
} Made;

typedef struct {
  const char *name;
  ShapeArgument arguments[MAX_SHAPE_PARAMETERS];
} NamedShape;

/* A refusal by any of these leaves nothing to clear. The first destroys the particle. */
PetscErrorCode MakeFromParticle(Particle, Resolution, Made *);
PetscErrorCode MakeFromBytes(ParticleFile, const char *bytes, size_t size, Resolution, Made *);
PetscErrorCode MakeShape(NamedShape, Resolution, Made *);
void MadeClear(Made *);

double MadeVolume(const Made *);
PetscBool HasWarning(const Warnings *, const char *words);
void AssertBox(Lattice, int nx, int ny, int nz, GlobalIndex sites);
int WidestMargin(Lattice); /* the most empty layers at any side of the box */
