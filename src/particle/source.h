/* What a Particle holds, and the readers that fill it. A reader's refusal leaves the particle fit to be destroyed. */
#pragma once

#include "format/text.h"
#include "particle/body.h"
#include "particle/particle.h"

typedef enum { SOURCE_SHAPE, SOURCE_SPHERES, SOURCE_MESH, SOURCE_VOXELS } Source;

struct Particle_ {
  Source source;
  Lattice voxels; /* of a voxel list */
  Body body;      /* of the others */
  PetscReal unit; /* the body's, in um; 0 if nothing has stated it */
  char summary[SUMMARY_BYTES];
  char description[SUMMARY_BYTES + 64]; /* the summary, and where the size comes from */
};

void ParticleDescribe(Particle, PetscBool by_eq_radius);

PetscErrorCode ReadVoxelList(Text, Warnings *, Particle);

PetscErrorCode ReadSphereList(const char *name, const char *bytes, size_t size, Warnings *, Particle);
PetscErrorCode SpheresVoxelize(const Body *, const Grid *, Lattice *);

/* Each reads nothing, and leaves *found false, if the file is no mesh of its kind. */
PetscErrorCode ReadBinaryMesh(const char *name, const char *bytes, size_t size, Warnings *, Particle, PetscBool *found);
PetscErrorCode ReadTextMesh(Text, Warnings *, Particle, PetscBool *found);
