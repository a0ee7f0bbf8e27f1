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

/* The visible faces of a mesh, in the body's unit. They are the same on every grid, and slow to find. */
typedef struct {
  BodySymmetry symmetry;
  int count;
  Face faces[];
} MeshCache;

static PetscErrorCode CacheMesh(Body *body)
{
  Surface surface = {0};
  MeshCache *cache;

  PetscFunctionBegin;
  if (body->cache) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscErrorCode code = TessellateMesh(body, 1, &surface);
  if (code) PetscCall(SurfaceClear(&surface));
  PetscCall(code);
  PetscCall(PetscMalloc(sizeof *cache + surface.count * sizeof(Face), &cache));
  PetscCall(FindSymmetryOfFaces(body, 1, &surface, &cache->symmetry));
  cache->count = surface.count;
  PetscCall(PetscArraycpy(cache->faces, surface.faces, surface.count));
  PetscCall(SurfaceClear(&surface));
  body->cache = cache;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyMesh(const MeshCache *cache, PetscReal spacing, Surface *surface)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1(cache->count, &surface->faces));
  PetscCall(PetscArraycpy(surface->faces, cache->faces, cache->count));
  surface->room = surface->count = cache->count;
  SurfaceScale(surface, 1 / spacing);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A built-in shape has the same symmetry at any fineness, so one voxel for all of it does. */
static PetscErrorCode FindSymmetryOfSolid(const Body *body, BodySymmetry *symmetry)
{
  Surface surface = {0};

  PetscFunctionBegin;
  PetscCall(TessellateSolid(body, BodyLongestSide(body), &surface));
  PetscCall(FindSymmetryOfFaces(body, BodyLongestSide(body), &surface, symmetry));
  PetscCall(SurfaceClear(&surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParticleSymmetry(Particle particle, BodySymmetry *symmetry)
{
  Body *body = &particle->body;

  PetscFunctionBegin;
  if (particle->source == SOURCE_SHAPE) PetscFunctionReturn(FindSymmetryOfSolid(body, symmetry));
  if (particle->source == SOURCE_SPHERES) PetscFunctionReturn(FindSymmetryOfSpheres(body, symmetry));
  PetscCall(CacheMesh(body));
  *symmetry = ((const MeshCache *)body->cache)->symmetry;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillSurface(Particle particle, PetscReal spacing, Surface *surface)
{
  const Body *body = &particle->body;

  PetscFunctionBegin;
  PetscCall(ParticleSymmetry(particle, &surface->symmetry)); /* which leaves a mesh's cache */
  if (particle->source == SOURCE_SHAPE) PetscCall(TessellateSolid(body, spacing, surface));
  else if (particle->source == SOURCE_SPHERES) PetscCall(TessellateSpheres(body, spacing, surface));
  else PetscCall(CopyMesh(body->cache, spacing, surface));
  PetscCall(RequireClosed(surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SurfaceCreate(Particle particle, PetscReal spacing, Surface *surface)
{
  PetscFunctionBegin;
  *surface = (Surface){0};
  const PetscErrorCode code = FillSurface(particle, spacing, surface);
  if (code) PetscCall(SurfaceClear(surface));
  PetscFunctionReturn(code);
}
