/* What a Particle holds. */
#pragma once

#include "particle/body.h"
#include "particle/particle.h"

typedef enum { SOURCE_SHAPE, SOURCE_SPHERES, SOURCE_MESH, SOURCE_VOXELS } Source;

struct Particle_ {
  Source source;
  Lattice voxels;    /* of a voxel list */
  PetscReal spacing; /* of its voxels, in the unit of the file's coordinates; 0 if the file has only indices */
  Body body;         /* of the others */
  PetscReal unit;    /* of the coordinates, in um; 0 if nothing has stated it */
  char summary[SUMMARY_BYTES];
  char description[SUMMARY_BYTES + 64]; /* the summary, and where the size comes from */
};

void ParticleDescribe(Particle, PetscBool by_eq_radius);
