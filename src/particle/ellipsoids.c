#include "particle/ellipsoids.h"

#include "particle/solid.h"
#include "particle/source.h"
#include "particle/spheres.h"
#include "particle/voxels.h"

/* An ellipsoid that reaches less than this far into a voxel, as rounding may make it, does not touch it. */
#define GRAZING 1e-6

static PetscErrorCode ListLayers(const Body *body, PetscReal spacing, Ellipsoids *ellipsoids)
{
  PetscReal radii[MAX_DOMAINS][3];

  PetscFunctionBegin;
  ellipsoids->count = SolidEllipsoids(body, radii);
  PetscCall(PetscCalloc1(ellipsoids->count, &ellipsoids->list));
  for (int layer = 0; layer < ellipsoids->count; layer++) {
    ellipsoids->list[layer].domain = layer;
    for (int a = 0; a < 3; a++) ellipsoids->list[layer].radii[a] = radii[layer][a] / spacing;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListSpheres(const Body *body, PetscReal spacing, Ellipsoids *ellipsoids)
{
  const Sphere *spheres = body->parts;

  PetscFunctionBegin;
  ellipsoids->count = (int)(body->part_bytes / sizeof *spheres);
  PetscCall(PetscCalloc1(ellipsoids->count, &ellipsoids->list));
  for (int n = 0; n < ellipsoids->count; n++) {
    ellipsoids->list[n].domain = spheres[n].domain;
    for (int a = 0; a < 3; a++) {
      ellipsoids->list[n].center[a] = spheres[n].center[a] / spacing;
      ellipsoids->list[n].radii[a] = spheres[n].radius / spacing;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode EllipsoidsOfParticle(Particle particle, PetscReal spacing, Ellipsoids *ellipsoids)
{
  PetscFunctionBegin;
  *ellipsoids = (Ellipsoids){0};
  if (particle->source == SOURCE_SHAPE) PetscCall(ListLayers(&particle->body, spacing, ellipsoids));
  if (particle->source == SOURCE_SPHERES) PetscCall(ListSpheres(&particle->body, spacing, ellipsoids));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How far a test point is moved from a voxel's centre along each axis, away from the ellipsoid's. */
#define NEAREST_POINT (GRAZING - 0.5)
#define FARTHEST_POINT (0.5 - GRAZING)

/* One axis's term in the ellipsoid's equation. */
static PetscReal Level(const Ellipsoid *ellipsoid, int axis, PetscReal coordinate, PetscReal outwards)
{
  return PetscSqr(PetscMax(fabs(coordinate - ellipsoid->center[axis]) + outwards, 0) / ellipsoid->radii[axis]);
}

VoxelPlace EllipsoidPlaceOf(const Ellipsoid *ellipsoid, const PetscReal voxel[3])
{
  PetscReal nearest = 0, farthest = 0;

  for (int a = 0; a < 3; a++) {
    nearest += Level(ellipsoid, a, voxel[a], NEAREST_POINT);
    farthest += Level(ellipsoid, a, voxel[a], FARTHEST_POINT);
  }
  if (nearest >= 1) return VOXEL_OUTSIDE;
  return farthest <= 1 ? VOXEL_INSIDE : VOXEL_CUT;
}

typedef struct {
  const Ellipsoids *ellipsoids;
  const PetscBool *is_void;
  Grid grid;
  int *active, actives; /* the ellipsoids that reach the plane at hand */
} EllipsoidPainter;

/* The voxels of a row whose test points lie in the ellipsoid. */
static IndexRange RangeInRow(const Ellipsoid *ellipsoid, const Grid *grid, int j, int k, PetscReal outwards)
{
  const PetscReal rest = 1 - Level(ellipsoid, 1, GridCoordinate(grid, 1, j), outwards) -
                         Level(ellipsoid, 2, GridCoordinate(grid, 2, k), outwards);
  if (rest <= 0) return (IndexRange){0, -1};
  const PetscReal half = ellipsoid->radii[0] * sqrt(rest) - outwards;
  return GridRange(grid, 0, ellipsoid->center[0] - half, ellipsoid->center[0] + half);
}

static void Paint(unsigned char cells[], IndexRange range, int value)
{
  if (range.first <= range.last) memset(cells + range.first, value, range.last - range.first + 1);
}

static PetscErrorCode PaintRow(void *context, int j, int k, unsigned char cells[])
{
  EllipsoidPainter *painter = context;
  const Ellipsoid *list = painter->ellipsoids->list;
  const Grid *grid = &painter->grid;

  if (j == 0) {
    painter->actives = 0;
    for (int n = 0; n < painter->ellipsoids->count; n++)
      if (Level(&list[n], 2, GridCoordinate(grid, 2, k), NEAREST_POINT) < 1) painter->active[painter->actives++] = n;
  }
  for (int n = 0; n < painter->actives; n++) {
    const Ellipsoid *ellipsoid = &list[painter->active[n]];
    if (painter->is_void[ellipsoid->domain]) {
      Paint(cells, RangeInRow(ellipsoid, grid, j, k, FARTHEST_POINT), 0);
      continue;
    }
    const IndexRange touched = RangeInRow(ellipsoid, grid, j, k, NEAREST_POINT);
    for (int i = touched.first; i <= touched.last; i++)
      if (!cells[i]) cells[i] = ellipsoid->domain + 1;
    Paint(cells, RangeInRow(ellipsoid, grid, j, k, -GRAZING), ellipsoid->domain + 1);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode EllipsoidsTouchedVoxels(const Ellipsoids *ellipsoids, const PetscBool is_void[MAX_DOMAINS],
                                       const int size[3], Lattice *lattice)
{
  EllipsoidPainter painter = {.ellipsoids = ellipsoids, .is_void = is_void, .grid = {{size[0], size[1], size[2]}, 1}};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(ellipsoids->count, &painter.active));
  PetscCall(LatticeCreate(size, PaintRow, &painter, lattice));
  PetscCall(PetscFree(painter.active));
  PetscFunctionReturn(PETSC_SUCCESS);
}
