#include "particle/surface/faces.h"

PetscErrorCode GrowArray(size_t item_bytes, GlobalIndex count, GlobalIndex *room, void *array_address)
{
  PetscFunctionBegin;
  if (count < *room) PetscFunctionReturn(PETSC_SUCCESS);
  *room += *room / 2 + 64;
  PetscCall(PetscRealloc(*room * item_bytes, array_address));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Faces */

Bounds BoundsWidened(Bounds bounds, PetscReal margin)
{
  for (int axis = 0; axis < 3; axis++) {
    bounds.low[axis] -= margin;
    bounds.high[axis] += margin;
  }
  return bounds;
}

void FaceCentroid(const Face *face, PetscReal centroid[3])
{
  for (int axis = 0; axis < 3; axis++)
    centroid[axis] = (face->corner[0][axis] + face->corner[1][axis] + face->corner[2][axis]) / 3;
}

PetscReal FaceLongestEdge(const Face *face)
{
  PetscReal longest = 0;
  for (int i = 0; i < 3; i++) longest = fmax(longest, RealDistance(face->corner[i], face->corner[(i + 1) % 3]));
  return longest;
}

static void TriangleArea(const PetscReal a[3], const PetscReal b[3], const PetscReal c[3], PetscReal area[3])
{
  PetscReal ab[3], ac[3];
  RealDifference(b, a, ab);
  RealDifference(c, a, ac);
  RealCross(ab, ac, area);
  for (int axis = 0; axis < 3; axis++) area[axis] /= 2;
}

PetscReal FaceNormal(const Face *face, PetscReal normal[3])
{
  TriangleArea(face->corner[0], face->corner[1], face->corner[2], normal);
  const PetscReal area = sqrt(RealDot(normal, normal));
  for (int axis = 0; axis < 3 && area > 0; axis++) normal[axis] /= area;
  return area;
}

PetscErrorCode SurfaceAdd(Surface *surface, const PetscReal a[3], const PetscReal b[3], const PetscReal c[3],
                          int inside, int outside)
{
  const Face face = {{{a[0], a[1], a[2]}, {b[0], b[1], b[2]}, {c[0], c[1], c[2]}}, inside, outside};
  PetscReal area[3], ab[3], ac[3];

  PetscFunctionBegin;
  TriangleArea(a, b, c, area);
  RealDifference(b, a, ab);
  RealDifference(c, a, ac);
  if (RealDot(area, area) <= PetscSqr(PETSC_MACHINE_EPSILON) * RealDot(ab, ab) * RealDot(ac, ac))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(GrowArray(sizeof face, surface->count, &surface->room, &surface->faces));
  surface->faces[surface->count++] = face;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void SurfaceScale(Surface *surface, PetscReal factor)
{
  for (int n = 0; n < surface->count; n++)
    for (int i = 0; i < 3; i++)
      for (int axis = 0; axis < 3; axis++) surface->faces[n].corner[i][axis] *= factor;
}

/* Of the pyramid between a face and the origin. */
static PetscReal PyramidVolume(const Face *face)
{
  PetscReal area[3];
  TriangleArea(face->corner[0], face->corner[1], face->corner[2], area);
  return RealDot(area, face->corner[0]) / 3;
}

PetscReal SurfaceVolumeFrom(const Surface *surface, int first)
{
  PetscReal volume = 0;
  for (int n = first; n < surface->count; n++) volume += PyramidVolume(&surface->faces[n]);
  return volume;
}

void SurfaceAddVolumes(const Surface *surface, PetscReal volumes[MAX_DOMAINS])
{
  for (int n = 0; n < surface->count; n++) {
    const Face *face = &surface->faces[n];
    if (face->inside != HOST_DOMAIN) volumes[face->inside] += PyramidVolume(face);
    if (face->outside != HOST_DOMAIN) volumes[face->outside] -= PyramidVolume(face);
  }
}

PetscErrorCode SurfaceClear(Surface *surface)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(surface->faces));
  *surface = (Surface){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Polygons */

void PolygonOfFace(const Face *face, Polygon *polygon)
{
  polygon->count = 3;
  memcpy(polygon->corner, face->corner, sizeof face->corner);
}

void PolygonCopy(const Polygon *from, Polygon *to)
{
  to->count = from->count;
  memcpy(to->corner, from->corner, from->count * sizeof from->corner[0]);
}

static void AddCorner(Polygon *polygon, const PetscReal corner[3])
{
  if (polygon->count < POLYGON_CORNERS) memcpy(polygon->corner[polygon->count++], corner, sizeof polygon->corner[0]);
}

void PolygonSplit(const Polygon *polygon, const PetscReal heights[], Polygon *below, Polygon *above)
{
  PetscBool reaches_below = PETSC_FALSE;

  below->count = above->count = 0;
  for (int i = 0; i < polygon->count; i++) {
    const int next = i + 1 < polygon->count ? i + 1 : 0;
    const PetscReal *from = polygon->corner[i], *to = polygon->corner[next];
    reaches_below = reaches_below || heights[i] < 0;
    if (heights[i] <= 0) AddCorner(below, from);
    if (heights[i] >= 0) AddCorner(above, from);
    if (heights[i] * heights[next] >= 0) continue;
    const PetscReal along = heights[i] / (heights[i] - heights[next]);
    PetscReal crossing[3];
    for (int axis = 0; axis < 3; axis++) crossing[axis] = from[axis] + along * (to[axis] - from[axis]);
    AddCorner(below, crossing);
    AddCorner(above, crossing);
  }
  if (!reaches_below) below->count = 0;
}

static void SplitAt(const Polygon *polygon, int axis, PetscReal plane, Polygon *below, Polygon *above)
{
  PetscReal heights[POLYGON_CORNERS];
  for (int i = 0; i < polygon->count; i++) heights[i] = polygon->corner[i][axis] - plane;
  PolygonSplit(polygon, heights, below, above);
}

static void FindRange(const Polygon *polygon, int axis, PetscReal *low, PetscReal *high)
{
  *low = INFINITY;
  *high = -INFINITY;
  for (int i = 0; i < polygon->count; i++) {
    *low = PetscMin(*low, polygon->corner[i][axis]);
    *high = PetscMax(*high, polygon->corner[i][axis]);
  }
}

void PolygonTrim(Polygon *polygon, int axis, PetscReal low, PetscReal high)
{
  Polygon below, above;
  PetscReal least, most;

  FindRange(polygon, axis, &least, &most);
  if (least < low) {
    SplitAt(polygon, axis, low, &below, &above);
    PolygonCopy(&above, polygon);
  }
  if (most >= high) {
    SplitAt(polygon, axis, high, &below, &above);
    PolygonCopy(&below, polygon);
  }
}

PetscErrorCode SurfaceAddPolygon(Surface *surface, const Polygon *polygon, int inside, int outside)
{
  PetscFunctionBegin;
  for (int i = 2; i < polygon->count; i++)
    PetscCall(SurfaceAdd(surface, polygon->corner[0], polygon->corner[i - 1], polygon->corner[i], inside, outside));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const int *size;
  PieceVisitor visit;
  void *context;
  int cell[3];
} Dicer;

/* Cuts along this axis, and then along those before it. */
static PetscErrorCode DiceAlong(Dicer *dicer, int axis, const Polygon *rest)
{
  Polygon slice, rests[2];
  PetscReal low, high;

  PetscFunctionBegin;
  if (rest->count < 3) PetscFunctionReturn(PETSC_SUCCESS);
  if (axis < 0) PetscFunctionReturn(dicer->visit(dicer->context, rest, dicer->cell));
  FindRange(rest, axis, &low, &high);
  const int first = (int)PetscClipInterval(floor(low), 0, dicer->size[axis] - 1);
  const int last = (int)PetscClipInterval(ceil(high) - 1, first, dicer->size[axis] - 1);
  for (int index = first; index < last; index++) {
    SplitAt(rest, axis, index + 1, &slice, &rests[index % 2]);
    rest = &rests[index % 2];
    dicer->cell[axis] = index;
    PetscCall(DiceAlong(dicer, axis - 1, &slice));
  }
  dicer->cell[axis] = last;
  PetscCall(DiceAlong(dicer, axis - 1, rest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PolygonDice(const Polygon *polygon, const int size[3], PieceVisitor visit, void *context)
{
  Dicer dicer = {size, visit, context, {0, 0, 0}};
  return DiceAlong(&dicer, 2, polygon);
}

/* The moments of a region are the integrals of x, x^2 / 2, x y and x z, times n_x, over its surface. */
RowFlux PieceFlux(const Polygon *piece, const int cell[3], PetscReal area[3])
{
  PetscReal p[POLYGON_CORNERS][3], triangle[3];
  RowFlux flux = {0};

  for (int i = 0; i < piece->count; i++)
    for (int axis = 0; axis < 3; axis++) p[i][axis] = piece->corner[i][axis] - cell[axis];
  area[0] = area[1] = area[2] = 0;
  for (int i = 2; i < piece->count; i++) {
    const PetscReal *a = p[0], *b = p[i - 1], *c = p[i], sum_x = a[0] + b[0] + c[0];
    TriangleArea(a, b, c, triangle);
    flux.own.volume += triangle[0] * sum_x / 3;
    for (int axis = 0; axis < 3; axis++) {
      const PetscReal sum = a[axis] + b[axis] + c[axis], products = a[0] * a[axis] + b[0] * b[axis] + c[0] * c[axis];
      flux.own.first[axis] += triangle[0] * (products + sum_x * sum) * (1.0 / 12);
      flux.shadow.first[axis] += triangle[0] * sum * (1.0 / 3);
      area[axis] += triangle[axis];
    }
  }
  flux.own.first[0] /= 2;
  flux.shadow.volume = area[0];
  flux.shadow.first[0] = area[0] / 2;
  return flux;
}

void AddNormals(SymmetricTensor sum, const PetscReal area[3])
{
  const PetscReal size = sqrt(RealDot(area, area));
  if (size == 0) return;
  for (int c = 0; c < 6; c++) sum[c] += area[ComponentAxes[c][0]] * area[ComponentAxes[c][1]] * (1 / size);
}
