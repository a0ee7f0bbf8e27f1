/* Closed surfaces of triangles. Vertices are kept as whole numbers, so that the side of an edge on which a point lies
   is decided exactly. */
#pragma once

#include "base/warnings.h"
#include "particle/body.h"

/* The longest side of the box, in the unit of the vertices. Twice its square fits in 64 bits. */
enum { MESH_QUANTA = 1 << 30 };
/* Triangles that are closer than this many quanta coincide, and hold nothing between them. */
enum { SLIVER = 256 };

/* Measured from the centre of the box. */
typedef struct {
  int32_t corner[3][3];
  int16_t domain, layer; /* each domain is a layer, and later layers cover earlier ones */
} Triangle;

/* Makes a body of triangles, given as nine coordinates each; refuses an open surface. `name` is the file's.
   With `domains`, one for each triangle, those of each domain are a closed surface of their own. Where these overlap,
   the one that encloses less gives the material, and among equals the higher domain. */
PetscErrorCode MeshCreate(const char *name, GlobalIndex count, const PetscReal coordinates[],
                          const unsigned char domains[], Warnings *, Body *);

/* These two are for a body whose parts are triangles, sorted by their lowest z. */
PetscErrorCode MeshVoxelize(const Body *, const Grid *, Lattice *);

/* Volumes of one layer, found with rays x rays lines along x. */
typedef struct {
  PetscReal covered; /* of the space inside the surface */
  PetscReal net;     /* the same, counted as often as the surface winds around it, with that sign */
} SampledVolume;

PetscErrorCode MeshSampleVolume(const Body *, int rays, SampledVolume *);

/* The unit of the vertices, in that of the body. */
static inline PetscReal MeshQuantum(const Body *body)
{
  return PetscMax(body->extent[0], PetscMax(body->extent[1], body->extent[2])) / MESH_QUANTA;
}

static inline int32_t TriangleBottom(const Triangle *t)
{
  return PetscMin(t->corner[0][2], PetscMin(t->corner[1][2], t->corner[2][2]));
}
