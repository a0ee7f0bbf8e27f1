/* From listed spheres to a particle. */
#pragma once

#include "particle/readers/reader.h"
#include "particle/spheres.h"

enum { MAX_SPHERES = 100000 };

/* Gives the particle's body room for the spheres. */
PetscErrorCode ClusterBegin(const ParticleInput *, GlobalIndex count, Particle, Sphere **);
PetscErrorCode ClusterCheckSphere(const ParticleInput *, GlobalIndex line, const Sphere *);
PetscErrorCode ClusterEnd(const ParticleInput *, Particle);
