#include "particle/surface/tessellate.h"

#include "base/error.h"
#include "particle/source.h"

#define OPEN_AREA 1e-3 /* in square voxels: what rounding may leave of a closed surface's vector area */

static PetscErrorCode RequireClosed(const Surface *surface)
{
  PetscReal sums[MAX_DOMAINS + 1][3] = {{0}}, normal[3]; /* the host's is first */

  PetscFunctionBegin;
  for (const Face *face = surface->faces; face < surface->faces + surface->count; face++) {
    const PetscReal area = FaceNormal(face, normal);
    for (int axis = 0; axis < 3; axis++) {
      sums[face->inside + 1][axis] += area * normal[axis];
      sums[face->outside + 1][axis] -= area * normal[axis];
    }
  }
  for (int n = 0; n <= MAX_DOMAINS; n++) Require(RealDot(sums[n], sums[n]) < PetscSqr(OPEN_AREA), NOT_CLOSED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tessellate(Particle particle, PetscReal spacing, Surface *surface)
{
  const Body *body = &particle->body;

  PetscFunctionBegin;
  if (particle->source == SOURCE_SHAPE) PetscCall(TessellateSolid(body, spacing, surface));
  else if (particle->source == SOURCE_SPHERES) PetscCall(TessellateSpheres(body, spacing, surface));
  else PetscCall(TessellateMesh(body, spacing, surface));
  PetscCall(RequireClosed(surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurfaceCreate(Particle particle, PetscReal spacing, Surface *surface)
{
  PetscFunctionBegin;
  *surface = (Surface){0};
  const PetscErrorCode code = Tessellate(particle, spacing, surface);
  if (code) PetscCall(SurfaceClear(surface));
  else if (particle->source == SOURCE_MESH)
    PetscCall(FindSymmetryOfFaces(&particle->body, spacing, surface, &surface->symmetry));
  else PetscCall(ParticleSymmetry(particle, &surface->symmetry));
  PetscFunctionReturn(code);
}

/* A built-in shape has the same symmetry at any fineness, so one voxel for all of it does. */
PetscErrorCode ParticleSymmetry(Particle particle, BodySymmetry *symmetry)
{
  const PetscReal spacing = BodyLongestSide(&particle->body);
  Surface surface = {0};

  PetscFunctionBegin;
  if (particle->source == SOURCE_SPHERES) PetscFunctionReturn(FindSymmetryOfSpheres(&particle->body, symmetry));
  const PetscErrorCode code = Tessellate(particle, spacing, &surface);
  if (!code) PetscCall(FindSymmetryOfFaces(&particle->body, spacing, &surface, symmetry));
  PetscCall(SurfaceClear(&surface));
  PetscFunctionReturn(code);
}
