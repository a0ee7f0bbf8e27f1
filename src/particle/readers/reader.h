/* The readers of particle files. A reader's refusal leaves the particle fit to be destroyed. */
#pragma once

#include "format/text.h"
#include "particle/source.h"

PetscErrorCode ReadVoxelList(Text, Warnings *, Particle);

PetscErrorCode ReadSphereList(const char *name, const char *bytes, size_t size, Warnings *, Particle);

/* Each reads nothing, and leaves *found false, if the file is no mesh of its kind. */
PetscErrorCode ReadBinaryMesh(const char *name, const char *bytes, size_t size, Warnings *, Particle, PetscBool *found);
PetscErrorCode ReadTextMesh(Text, Warnings *, Particle, PetscBool *found);
