/* L is the integral of n R / (4 pi |R|^3) over the surface, where R leads from the point to the surface. Near faces are
   integrated exactly, and far ones in groups, by multipoles up to the second order (a Barnes-Hut tree). */
#include "particle/surface/field.h"

#include "particle/surface/lanes.h"
#include "particle/surface/tree.h"

/* Added in quadrature to every distance, so that the logarithms of a point on an edge stay finite. */
#define SOFTENING 1e-6

enum { FEW_FACES = 64 }; /* are always summed exactly */

/* A long and narrow face would be near to most points, so it is cut into slices: of at least this length, and this
   many times its width. There are at most about MOST_SLICES in all. */
#define SLICE_LENGTH 2.0
#define SLICE_ASPECT 8.0
#define MOST_SLICES 2e5

typedef struct {
  PetscReal corner[3][3], normal[3], area;
  PetscReal length[3]; /* of the edge from each corner to the next */
} Facet;

/* The integrals of 1, s and s s over faces, each weighted with one component of the normal. */
typedef struct {
  PetscReal charge, dipole[3], quadrupole[3][3];
} Multipoles;

typedef struct {
  PetscReal center[3], far_squared; /* the multipoles serve beyond this distance */
  Multipoles of_normal[3];          /* about the centre; the quadrupoles are traceless */
} Group;

struct StaticField_ {
  FaceTree tree;
  Facet *facets; /* in the tree's order */
  Group *groups; /* one for each node */
};

/* ---- Set-up */

typedef struct {
  Surface *sliced;
  int axis;
  PetscReal start, length; /* of the slices along it */
} Slicer;

static PetscErrorCode AddSlice(void *context, const Polygon *piece, const int cell[3] PETSC_UNUSED)
{
  const Slicer *slicer = context;
  Polygon slice;

  PolygonCopy(piece, &slice);
  for (int i = 0; i < slice.count; i++)
    slice.corner[i][slicer->axis] = slicer->start + slicer->length * slice.corner[i][slicer->axis];
  return SurfaceAddPolygon(slicer->sliced, &slice, 0, HOST_DOMAIN);
}

static PetscErrorCode SliceFace(const Face *face, PetscReal least_length, Surface *sliced)
{
  const Bounds bounds = FaceBounds(face);
  PetscReal normal[3], span[3];
  int size[3] = {1, 1, 1}, axis = 0;
  Polygon polygon;

  PetscFunctionBegin;
  RealDifference(bounds.high, bounds.low, span);
  for (int other = 1; other < 3; other++)
    if (span[other] > span[axis]) axis = other;
  const PetscReal width = 2 * FaceNormal(face, normal) / FaceLongestEdge(face);
  size[axis] = (int)(span[axis] / fmax(least_length, SLICE_ASPECT * width));
  PolygonOfFace(face, &polygon);
  if (size[axis] < 2) PetscFunctionReturn(SurfaceAddPolygon(sliced, &polygon, 0, HOST_DOMAIN));
  Slicer slicer = {sliced, axis, bounds.low[axis], span[axis] / size[axis]};
  for (int i = 0; i < 3; i++) polygon.corner[i][axis] = (face->corner[i][axis] - slicer.start) / slicer.length;
  PetscCall(PolygonDice(&polygon, size, AddSlice, &slicer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SliceSlenderFaces(Surface *surface)
{
  Surface sliced = {0};
  PetscReal total = 0;

  PetscFunctionBegin;
  for (int n = 0; n < surface->count; n++) total += FaceLongestEdge(&surface->faces[n]);
  for (int n = 0; n < surface->count; n++)
    PetscCall(SliceFace(&surface->faces[n], fmax(SLICE_LENGTH, total / MOST_SLICES), &sliced));
  PetscCall(SurfaceClear(surface));
  *surface = sliced;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The faces around a set of domains, turned outwards. */
static PetscErrorCode SelectFaces(const Surface *surface, const PetscBool domains[], Surface *selected)
{
  PetscFunctionBegin;
  for (int n = 0; n < surface->count; n++) {
    const Face *face = &surface->faces[n];
    const int reversed = SetHasDomain(domains, face->outside);
    if (reversed == (int)SetHasDomain(domains, face->inside)) continue;
    PetscCall(
        SurfaceAdd(selected, face->corner[0], face->corner[1 + reversed], face->corner[2 - reversed], 0, HOST_DOMAIN));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* About the origin, where they simply add up. The last is weighted with 1 instead of a component of the normal. */
typedef struct {
  Multipoles of[4];
} RawMoments;

static void MultipolesAdd(Multipoles *sum, PetscReal factor, const Multipoles *term)
{
  sum->charge += factor * term->charge;
  for (int a = 0; a < 3; a++) {
    sum->dipole[a] += factor * term->dipole[a];
    for (int b = 0; b < 3; b++) sum->quadrupole[a][b] += factor * term->quadrupole[a][b];
  }
}

static void AddFacetMoments(const Facet *facet, RawMoments *raw)
{
  const PetscReal(*p)[3] = facet->corner;
  Multipoles mean = {.charge = 1};

  for (int a = 0; a < 3; a++) mean.dipole[a] = (p[0][a] + p[1][a] + p[2][a]) / 3;
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      const PetscReal products = p[0][a] * p[0][b] + p[1][a] * p[1][b] + p[2][a] * p[2][b];
      mean.quadrupole[a][b] = products / 12 + 0.75 * mean.dipole[a] * mean.dipole[b];
    }
  for (int i = 0; i < 4; i++) MultipolesAdd(&raw->of[i], facet->area * (i < 3 ? facet->normal[i] : 1), &mean);
}

static Multipoles AboutCenter(const Multipoles *raw, const PetscReal center[3])
{
  Multipoles moved = {.charge = raw->charge};
  PetscReal trace = 0;

  for (int a = 0; a < 3; a++) moved.dipole[a] = raw->dipole[a] - raw->charge * center[a];
  for (int a = 0; a < 3; a++) {
    for (int b = 0; b < 3; b++)
      moved.quadrupole[a][b] = raw->quadrupole[a][b] - raw->dipole[a] * center[b] - center[a] * moved.dipole[b];
    trace += moved.quadrupole[a][a];
  }
  for (int a = 0; a < 3; a++) moved.quadrupole[a][a] -= trace / 3;
  return moved;
}

/* Fills the groups of a node and its descendants, and adds its moments to `sum`. */
static void MakeGroups(StaticField field, int at, PetscReal opening, RawMoments *sum)
{
  const FaceNode *node = &field->tree.nodes[at];
  const Facet *begin = field->facets + node->first, *end = begin + node->count;
  Group *group = &field->groups[at];
  RawMoments raw = {0};
  PetscReal radius_squared = 0, arm[3];

  for (int child = at + 1; child < node->next; child = field->tree.nodes[child].next)
    MakeGroups(field, child, opening, &raw);
  for (const Facet *facet = begin; FaceTreeIsLeaf(&field->tree, at) && facet < end; facet++)
    AddFacetMoments(facet, &raw);
  for (int axis = 0; axis < 3; axis++) group->center[axis] = raw.of[3].dipole[axis] / raw.of[3].charge;
  for (int i = 0; i < 3; i++) group->of_normal[i] = AboutCenter(&raw.of[i], group->center);
  for (const Facet *facet = begin; facet < end; facet++)
    for (int i = 0; i < 3; i++) {
      RealDifference(facet->corner[i], group->center, arm);
      radius_squared = PetscMax(radius_squared, RealDot(arm, arm));
    }
  group->far_squared = opening > 0 ? radius_squared / PetscSqr(opening) : INFINITY;
  for (int i = 0; i < 4; i++) MultipolesAdd(&sum->of[i], 1, &raw.of[i]);
}

static Facet FacetOf(const Face *face)
{
  Facet facet;
  memcpy(facet.corner, face->corner, sizeof facet.corner);
  facet.area = FaceNormal(face, facet.normal);
  for (int i = 0; i < 3; i++) facet.length[i] = RealDistance(face->corner[i], face->corner[(i + 1) % 3]);
  return facet;
}

PetscErrorCode StaticFieldCreate(const Surface *surface, const PetscBool domains[], PetscReal opening,
                                 StaticField *created)
{
  Surface selected = {0};
  StaticField field;

  PetscFunctionBegin;
  PetscCall(SelectFaces(surface, domains, &selected));
  if (selected.count <= FEW_FACES) opening = 0;
  if (opening > 0) PetscCall(SliceSlenderFaces(&selected));
  PetscCall(PetscNew(&field));
  PetscCall(FaceTreeCreate(&selected, &field->tree));
  PetscCall(PetscMalloc1(selected.count, &field->facets));
  for (int n = 0; n < selected.count; n++) field->facets[n] = FacetOf(&selected.faces[field->tree.order[n]]);
  PetscCall(SurfaceClear(&selected));
  field->tree.faces = NULL;
  PetscCall(PetscMalloc1(field->tree.count, &field->groups));
  if (field->tree.count) MakeGroups(field, 0, opening, &(RawMoments){0});
  *created = field;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StaticFieldDestroy(StaticField *field)
{
  PetscFunctionBegin;
  if (!*field) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FaceTreeClear(&(*field)->tree));
  PetscCall(PetscFree((*field)->facets));
  PetscCall(PetscFree((*field)->groups));
  PetscCall(PetscFree(*field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Evaluation, with a point in each lane. The sums are of 4 pi L, before it is made symmetric. */

/* The integral of R / |R|^3 over a triangle: its solid angle along the normal (Van Oosterom and Strackee, 1983), and
   for each edge the integral of 1 / |R|, along the edge's inward normal. */
SIMD_INLINE void AddFacet(const Facet *facet, const Vector point[3], LaneIndices wanted, Vector sums[3][3])
{
  const PetscReal *n = facet->normal;
  Vector r[3][3], distance[3], along_edges[3] = {{0}};

  for (int i = 0; i < 3; i++) {
    for (int axis = 0; axis < 3; axis++) r[i][axis] = facet->corner[i][axis] - point[axis];
    distance[i] = LaneSqrt(LaneDot(r[i], r[i]) + SOFTENING * SOFTENING);
  }
  Vector cosine = distance[0] * distance[1] * distance[2];
#pragma GCC unroll 3
  for (int i = 0; i < 3; i++) {
    const int next = (i + 1) % 3;
    const Vector ends = distance[i] + distance[next];
    const Vector detour = LaneAbs(ends - facet->length[i]) + PETSC_MACHINE_EPSILON * facet->length[i];
    const Vector potential = LaneLogRatio(ends + facet->length[i], detour) * (1 / facet->length[i]);
    for (int axis = 0; axis < 3; axis++)
      along_edges[axis] += potential * (facet->corner[next][axis] - facet->corner[i][axis]);
    cosine += distance[(i + 2) % 3] * LaneDot(r[i], r[next]);
  }
  const Vector height = r[0][0] * n[0] + r[0][1] * n[1] + r[0][2] * n[2];
  const Vector solid_angle = 2 * LaneAtan2(2 * facet->area * height, cosine);
#pragma GCC unroll 3
  for (int j = 0; j < 3; j++) {
    const int u = (j + 1) % 3, v = (j + 2) % 3;
    const Vector integral = solid_angle * n[j] + n[u] * along_edges[v] - n[v] * along_edges[u];
    for (int i = 0; i < 3; i++) sums[i][j] += n[i] * Where(wanted, integral, EachLane(0));
  }
}

/* `inverse` is 1 / |R|, or 0 in the lanes that are not wanted. */
SIMD_INLINE void AddGroup(const Group *group, const Vector r[3], Vector inverse, Vector sums[3][3])
{
  const Vector second = inverse * inverse, third = second * inverse, fifth = third * second;

#pragma GCC unroll 3
  for (int i = 0; i < 3; i++) {
    const Multipoles *m = &group->of_normal[i];
    const Vector dipole = m->dipole[0] * r[0] + m->dipole[1] * r[1] + m->dipole[2] * r[2];
    Vector quadrupole[3];
    for (int a = 0; a < 3; a++)
      quadrupole[a] = m->quadrupole[a][0] * r[0] + m->quadrupole[a][1] * r[1] + m->quadrupole[a][2] * r[2];
    const Vector radial = m->charge * third + fifth * (7.5 * second * LaneDot(quadrupole, r) - 3 * dipole);
    for (int j = 0; j < 3; j++) sums[i][j] += radial * r[j] + third * m->dipole[j] - 3 * fifth * quadrupole[j];
  }
}

/* The lanes walk the tree together. One that has taken a group waits until the others are past its descendants. */
static void SumOverTree(StaticField field, const Vector point[3], Vector result[3][3])
{
  LaneIndices waits_for = {0};
  Vector sums[3][3] = {{{0}}};

  for (int at = 0; at < field->tree.count;) {
    const FaceNode *node = &field->tree.nodes[at];
    const Group *group = &field->groups[at];
    const Vector r[3] = {group->center[0] - point[0], group->center[1] - point[1], group->center[2] - point[2]};
    const Vector squared = LaneDot(r, r);
    const LaneIndices walking = waits_for <= at, far = walking & (squared > group->far_squared), near = walking & ~far;
    if (AnyLane(far)) AddGroup(group, r, Where(far, 1 / LaneSqrt(squared + DBL_MIN), EachLane(0)), sums);
    waits_for = (far & node->next) | (~far & waits_for);
    for (int n = 0; FaceTreeIsLeaf(&field->tree, at) && AnyLane(near) && n < node->count; n++)
      AddFacet(&field->facets[node->first + n], point, near, sums);
    at = AnyLane(near) ? at + 1 : node->next;
  }
  memcpy(result, sums, sizeof sums);
}

void StaticFieldEvaluate(StaticField field, int count, const PetscReal points[][3], SymmetricTensor tensors[])
{
  for (int first = 0; first < count; first += SIMD_REALS) {
    Vector point[3] = {{0}}, sums[3][3];
    for (int lane = 0; lane < SIMD_REALS; lane++)
      for (int axis = 0; axis < 3; axis++) point[axis][lane] = points[PetscMin(first + lane, count - 1)][axis];
    SumOverTree(field, point, sums);
    for (int lane = 0; lane < SIMD_REALS && first + lane < count; lane++)
      for (int c = 0; c < 6; c++) {
        const int i = ComponentAxes[c][0], j = ComponentAxes[c][1];
        tensors[first + lane][c] = (sums[i][j][lane] + sums[j][i][lane]) / (8 * PETSC_PI);
      }
  }
}
