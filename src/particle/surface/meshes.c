/* The visible faces of a mesh. As for its voxels, a point is in the last layer whose surface winds around it. */
#include "particle/surface/tessellate.h"

#include "particle/mesh.h"
#include "particle/surface/union.h"

typedef struct {
  Surface layers; /* in quanta; a face's `inside` is its layer */
  FaceTree tree;
  FaceList hits;
  int count, domain[MAX_DOMAINS]; /* of the layers */
} Caster;

/* Out of a face, near one of the axes but along no line that a mesh is likely to have. */
static void ChooseDirection(const PetscReal normal[3], PetscReal direction[3])
{
  int axis = 0;
  for (int other = 1; other < 3; other++)
    if (fabs(normal[other]) > fabs(normal[axis])) axis = other;
  const PetscReal sign = normal[axis] > 0 ? 1 : -1;
  direction[axis] = sign;
  direction[(axis + 1) % 3] = sign * PETSC_PI / 37;
  direction[(axis + 2) % 3] = sign * M_LN2 / 13;
}

/* What a ray from a point of one face adds to the winding number as it passes another: 1 if it leaves there, -1 if it
   enters, and 0 if it misses. Faces that coincide are taken as moved outwards a little, and later ones further, so that
   parts which touch overlap. */
static int Passage(const Face *from, const PetscReal point[3], const PetscReal direction[3], const Face *face)
{
  PetscReal weights[3], heights[3]; /* of its corners, where the ray's line meets it */
  int sides = 0;

  for (int i = 0; i < 3; i++) {
    PetscReal arm[3], edge[3], cross[3];
    RealDifference(face->corner[(i + 1) % 3], point, arm);
    RealDifference(face->corner[(i + 2) % 3], face->corner[(i + 1) % 3], edge);
    RealCross(arm, edge, cross);
    weights[i] = RealDot(cross, direction);
    sides += weights[i] > 0 ? 1 : -1;
  }
  const int passage = sides / 3;
  if (!passage) return 0;
  ExactHeights(face, from, heights);
  if (RealDot(heights, heights) == 0) return passage > 0 && face > from;
  return passage * RealDot(weights, heights) > 0 ? passage : 0;
}

static int DomainOf(const Caster *caster, const int winding[])
{
  for (int layer = caster->count - 1; layer >= 0; layer--)
    if (winding[layer]) return caster->domain[layer];
  return HOST_DOMAIN;
}

static PetscErrorCode FindSides(void *context, int number, const PetscReal point[3], int domains[2])
{
  Caster *caster = context;
  const Face *face = &caster->layers.faces[number];
  PetscReal normal[3], direction[3], start[3];
  int winding[MAX_DOMAINS];

  PetscFunctionBeginHot;
  (void)FaceNormal(face, normal);
  ChooseDirection(normal, direction);
  for (int axis = 0; axis < 3; axis++) start[axis] = point[axis] - direction[axis]; /* to find those that coincide */
  PetscCall(FaceTreeFindAlong(&caster->tree, start, direction, &caster->hits));
  memset(winding, 0, caster->count * sizeof *winding);
  for (int n = 0; n < caster->hits.count; n++) {
    const Face *other = &caster->layers.faces[caster->hits.faces[n]];
    if (other != face) winding[other->inside] += Passage(face, point, direction, other);
  }
  domains[1] = DomainOf(caster, winding);
  winding[face->inside]++;
  domains[0] = DomainOf(caster, winding);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddTriangles(const Body *body, Caster *caster)
{
  const Triangle *triangles = body->parts;

  PetscFunctionBegin;
  for (size_t n = 0; n < body->part_bytes / sizeof(Triangle); n++) {
    PetscReal p[3][3];
    for (int i = 0; i < 3; i++)
      for (int axis = 0; axis < 3; axis++) p[i][axis] = triangles[n].corner[i][axis];
    PetscCall(SurfaceAdd(&caster->layers, p[0], p[1], p[2], triangles[n].layer, HOST_DOMAIN));
    caster->domain[triangles[n].layer] = triangles[n].domain;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TessellateMesh(const Body *body, PetscReal spacing, Surface *surface)
{
  Caster caster = {.count = body->domains};
  const Union all = {.parts = &caster.layers,
                     .tree = &caster.tree,
                     .crosses_self = PETSC_TRUE,
                     .exact = PETSC_TRUE,
                     .tolerance = UNION_ROUNDING * MESH_QUANTA,
                     .find_sides = FindSides,
                     .context = &caster};

  PetscFunctionBegin;
  PetscCall(AddTriangles(body, &caster));
  PetscCall(FaceTreeCreate(&caster.layers, &caster.tree));
  const PetscErrorCode code = UnionAddVisible(&all, surface);
  SurfaceScale(surface, MeshQuantum(body) / spacing);
  PetscCall(PetscFree(caster.hits.faces));
  PetscCall(FaceTreeClear(&caster.tree));
  PetscCall(SurfaceClear(&caster.layers));
  PetscFunctionReturn(code);
}
