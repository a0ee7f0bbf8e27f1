/* Where the principal axes of a particle's anisotropic materials point: by domain, or for each voxel of a list. */
#pragma once

#include "particle/particle.h"

/* Right-handed unit vectors in the particle's frame. */
typedef struct {
  PetscReal along[3][3];
} PrincipalAxes;

typedef struct AxesMap_ {
  enum { AXES_UNTURNED, AXES_BY_DOMAIN, AXES_BY_VOXEL } kind[MAX_DOMAINS];
  PrincipalAxes domain[MAX_DOMAINS]; /* where they are by domain */
  uint64_t hash;                     /* of the angles as they were given */
  Particle particle;                 /* borrowed */
  GlobalIndex *run_site;             /* if any are by voxel: the number of the first voxel of each run of the list */
} * AxesMap;

/* Whether the particle's file has angles. */
PetscBool ParticleHasAngles(Particle);

/* The user's material, from 0, along each principal axis of a domain. Returns false past the last domain. */
PetscBool ParticleDomainMaterials(Particle, int domain, int material[3]);

/* Not collective. With the angles of the particle's file, if it has any. */
PetscErrorCode AxesMapCreate(Particle, AxesMap *);
PetscErrorCode AxesMapDestroy(AxesMap *);

/* At a site, of a turned domain, on a lattice that was made from the particle with that subdivision. */
PrincipalAxes AxesMapAt(AxesMap, Lattice, int subdivision, int domain, const int site[3]);
