/* Each face is cut into convex pieces along the lines where others meet it. No face then crosses a piece, so one point
   tells the domains on its sides. The pieces need not share their corners: only integrals over them are taken. */
#include "particle/surface/union.h"

#include "base/error.h"

#define MOST_CUTS 2e7

/* Within the plane of the face that is being cut. */
typedef struct {
  PetscReal start[3], along[3], across[3], length;
} Segment;

typedef struct {
  Polygon polygon;
  int segments; /* only so many at the start of the list may cross it */
} Piece;

typedef struct {
  const Union *all;
  FaceList near;
  PetscReal normal[3];
  Segment *segments;
  Piece *stack;
  int count, depth;
  GlobalIndex segment_room, stack_room, cuts;
} Cutter;

/* Of points over a plane; those within the tolerance lie in it. */
static void FindHeights(int count, const PetscReal points[][3], const PetscReal origin[3], const PetscReal normal[3],
                        PetscReal tolerance, PetscReal heights[])
{
  for (int i = 0; i < count; i++) {
    PetscReal arm[3];
    RealDifference(points[i], origin, arm);
    heights[i] = RealDot(arm, normal);
    if (fabs(heights[i]) <= tolerance) heights[i] = 0;
  }
}

/* The products of the normal, which has up to 62 bits, are taken in two halves. */
void ExactHeights(const Face *face, const Face *plane, PetscReal heights[3])
{
  const int64_t half = 1 << 30;
  int64_t u[3], v[3], normal[3];

  for (int axis = 0; axis < 3; axis++) {
    u[axis] = (int64_t)(plane->corner[1][axis] - plane->corner[0][axis]);
    v[axis] = (int64_t)(plane->corner[2][axis] - plane->corner[0][axis]);
  }
  for (int axis = 0; axis < 3; axis++)
    normal[axis] = u[(axis + 1) % 3] * v[(axis + 2) % 3] - u[(axis + 2) % 3] * v[(axis + 1) % 3];
  for (int i = 0; i < 3; i++) {
    int64_t high = 0, low = 0;
    for (int axis = 0; axis < 3; axis++) {
      const int64_t arm = (int64_t)(face->corner[i][axis] - plane->corner[0][axis]);
      high += normal[axis] / half * arm;
      low += normal[axis] % half * arm;
    }
    high += low / half;
    heights[i] = (PetscReal)high * (PetscReal)half + (PetscReal)(low % half);
  }
}

/* The points at which the outline of a polygon has height 0; returns their number. */
static int FindZeros(int count, const PetscReal corners[][3], const PetscReal heights[], PetscReal zeros[][3])
{
  int found = 0;
  for (int i = 0; i < count; i++) {
    const int next = i + 1 < count ? i + 1 : 0;
    if (heights[i] != 0 && heights[i] * heights[next] >= 0) continue;
    const PetscReal along = heights[i] == 0 ? 0 : heights[i] / (heights[i] - heights[next]);
    for (int axis = 0; axis < 3; axis++)
      zeros[found][axis] = corners[i][axis] + along * (corners[next][axis] - corners[i][axis]);
    found++;
  }
  return found;
}

static PetscBool Straddles(int count, const PetscReal heights[])
{
  PetscBool below = PETSC_FALSE, above = PETSC_FALSE;
  for (int i = 0; i < count; i++) {
    below = below || heights[i] < 0;
    above = above || heights[i] > 0;
  }
  return below && above;
}

static PetscBool Crosses(const Segment *segment, const Polygon *polygon, PetscReal tolerance)
{
  PetscReal heights[POLYGON_CORNERS], zeros[POLYGON_CORNERS][3], low = INFINITY, high = -INFINITY;

  FindHeights(polygon->count, polygon->corner, segment->start, segment->across, tolerance, heights);
  if (!Straddles(polygon->count, heights)) return PETSC_FALSE;
  const int count = FindZeros(polygon->count, polygon->corner, heights, zeros);
  FindHeights(count, zeros, segment->start, segment->along, 0, heights);
  for (int n = 0; n < count; n++) {
    low = PetscMin(low, heights[n]);
    high = PetscMax(high, heights[n]);
  }
  return high > tolerance && low < segment->length - tolerance;
}

static PetscErrorCode AddSegment(Cutter *cutter, const PetscReal from[3], const PetscReal to[3])
{
  Segment segment = {.start = {from[0], from[1], from[2]}, .length = RealDistance(from, to)};

  PetscFunctionBeginHot;
  if (segment.length <= cutter->all->tolerance) PetscFunctionReturn(PETSC_SUCCESS);
  for (int axis = 0; axis < 3; axis++) segment.along[axis] = (to[axis] - from[axis]) / segment.length;
  RealCross(cutter->normal, segment.along, segment.across);
  PetscCall(GrowArray(sizeof segment, cutter->count, &cutter->segment_room, &cutter->segments));
  cutter->segments[cutter->count++] = segment;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where another face meets the plane of this one; its outline if it lies in that plane. */
static PetscErrorCode AddTrace(Cutter *cutter, const Face *face, const Face *other)
{
  PetscReal heights[3], zeros[3][3];

  PetscFunctionBeginHot;
  if (cutter->all->exact) ExactHeights(other, face, heights);
  else FindHeights(3, other->corner, face->corner[0], cutter->normal, cutter->all->tolerance, heights);
  const int count = FindZeros(3, other->corner, heights, zeros);
  if (count == 3)
    for (int i = 0; i < 3; i++) PetscCall(AddSegment(cutter, other->corner[i], other->corner[(i + 1) % 3]));
  else if (count == 2) PetscCall(AddSegment(cutter, zeros[0], zeros[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindSegments(Cutter *cutter, const Face *face)
{
  const Union *all = cutter->all;

  PetscFunctionBeginHot;
  (void)FaceNormal(face, cutter->normal);
  cutter->count = 0;
  PetscCall(FaceTreeFind(all->tree, BoundsWidened(FaceBounds(face), all->tolerance), &cutter->near));
  for (int n = 0; n < cutter->near.count; n++) {
    const Face *other = &all->parts->faces[cutter->near.faces[n]];
    if (other != face && (all->crosses_self || other->inside != face->inside)) PetscCall(AddTrace(cutter, face, other));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Push(Cutter *cutter, const Polygon *polygon, int segments)
{
  PetscFunctionBeginHot;
  PetscCall(GrowArray(sizeof(Piece), cutter->depth, &cutter->stack_room, &cutter->stack));
  PolygonCopy(polygon, &cutter->stack[cutter->depth].polygon);
  cutter->stack[cutter->depth++].segments = segments;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SwapSegments(Segment *a, Segment *b)
{
  const Segment old = *a;
  *a = *b;
  *b = old;
}

/* Moves those of the first `count` segments that cross a polygon to the start, and returns their number. */
static int GatherCrossing(Cutter *cutter, const Polygon *polygon, int count)
{
  int crossing = 0;
  for (int n = 0; n < count; n++)
    if (Crosses(&cutter->segments[n], polygon, cutter->all->tolerance))
      SwapSegments(&cutter->segments[n], &cutter->segments[crossing++]);
  return crossing;
}

/* Along one of the segments that cross it; or along a diagonal, if it has too many corners for that. */
static PetscErrorCode Cut(Cutter *cutter, const Polygon *polygon, int segments)
{
  PetscReal heights[POLYGON_CORNERS];
  Polygon below, above;

  PetscFunctionBegin;
  Require(cutter->cuts++ < MOST_CUTS, "the parts of the particle cross each other in too many places");
  if (polygon->count > POLYGON_CORNERS / 2) {
    for (int i = 0; i < polygon->count; i++) heights[i] = i ? i - polygon->count / 2 : 0;
  } else {
    Segment *last = &cutter->segments[--segments];
    SwapSegments(&cutter->segments[segments / 2], last);
    FindHeights(polygon->count, polygon->corner, last->start, last->across, cutter->all->tolerance, heights);
  }
  PolygonSplit(polygon, heights, &below, &above);
  PetscCall(Push(cutter, &below, segments));
  PetscCall(Push(cutter, &above, segments));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindSides(const Union *all, int face, const Polygon *piece, int domains[2])
{
  PetscReal middle[3] = {0, 0, 0};
  for (int axis = 0; axis < 3; axis++) {
    for (int i = 0; i < piece->count; i++) middle[axis] += piece->corner[i][axis];
    middle[axis] /= piece->count;
  }
  return all->find_sides(all->context, face, middle, domains);
}

static PetscErrorCode AddVisiblePieces(Cutter *cutter, int number, Surface *surface)
{
  const Face *face = &cutter->all->parts->faces[number];
  const int before = surface->count;
  int pieces = 0, alike = 0, first[2] = {0, 0}, domains[2];
  Polygon polygon;

  PetscFunctionBeginHot;
  PetscCall(FindSegments(cutter, face));
  PolygonOfFace(face, &polygon);
  PetscCall(Push(cutter, &polygon, cutter->count));
  while (cutter->depth > 0) {
    const Piece *top = &cutter->stack[--cutter->depth];
    PolygonCopy(&top->polygon, &polygon);
    const int segments = GatherCrossing(cutter, &polygon, top->segments);
    if (segments > 0) {
      PetscCall(Cut(cutter, &polygon, segments));
      continue;
    }
    PetscCall(FindSides(cutter->all, number, &polygon, domains));
    if (pieces++ == 0) memcpy(first, domains, sizeof first);
    alike += domains[0] == first[0] && domains[1] == first[1];
    if (domains[0] != domains[1]) PetscCall(SurfaceAddPolygon(surface, &polygon, domains[0], domains[1]));
  }
  if (alike == pieces && first[0] != first[1]) { /* the cuts were needless */
    surface->count = before;
    PetscCall(SurfaceAdd(surface, face->corner[0], face->corner[1], face->corner[2], first[0], first[1]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode UnionAddVisible(const Union *all, Surface *surface)
{
  Cutter cutter = {.all = all};
  PetscErrorCode code = PETSC_SUCCESS;

  PetscFunctionBegin;
  for (int n = 0; n < all->parts->count && !code; n++) code = AddVisiblePieces(&cutter, all->tree->order[n], surface);
  PetscCall(PetscFree(cutter.near.faces));
  PetscCall(PetscFree(cutter.segments));
  PetscCall(PetscFree(cutter.stack));
  PetscFunctionReturn(code);
}
