/* The faces of a built-in shape: from its outlines if it has them, and else from its locator. */
#include "particle/surface/tessellate.h"

#include "particle/solid.h"

enum { MOST_FACES = 400000, MOST_POINTS = 16384 }; /* of a shape, and of one outline */
enum { MOST_HALVINGS = 40 };
/* A section that never gets straight, such as a fractal, ends with this many points and these more for each voxel of
   its width. */
enum { SECTION_POINTS = 2048, SECTION_POINTS_PER_VOXEL = 16 };

/* Stretches the faces from `first` on along the first two or three axes, to the volume that they should enclose. */
static void StretchToVolume(Surface *surface, int first, int axes, PetscReal volume)
{
  const PetscReal factor = pow(volume / SurfaceVolumeFrom(surface, first), 1.0 / axes);

  for (int n = first; n < surface->count; n++)
    for (int i = 0; i < 3; i++)
      for (int axis = 0; axis < axes; axis++) surface->faces[n].corner[i][axis] *= factor;
}

/* ---- Seen from the centre */

int SphereDivisions(PetscReal radius, PetscReal most_faces)
{
  const PetscReal step = sqrt(8 * SAGITTA / radius); /* the angle of a chord that strays so far */
  return (int)fmax(1, fmin(ceil(PETSC_PI / 4 / step), floor(sqrt(most_faces / WEDGES))));
}

/* Of the wedge x >= y >= z >= 0. */
static void WedgeVertex(int divisions, int j, int k, PetscReal vertex[3])
{
  const PetscReal y = j < divisions ? tan(PETSC_PI / 4 * j / divisions) : 1;
  const PetscReal z = k < divisions ? tan(PETSC_PI / 4 * k / divisions) : 1;

  vertex[0] = 1 / sqrt(1 + y * y + z * z);
  vertex[1] = y * vertex[0];
  vertex[2] = z * vertex[0];
}

static PetscErrorCode AddWedge(int divisions, Surface *surface)
{
  PetscFunctionBegin;
  for (int j = 0; j < divisions; j++)
    for (int k = 0; k <= j; k++) {
      PetscReal p[4][3];
      for (int n = 0; n < 4; n++) WedgeVertex(divisions, j + n % 2, k + n / 2, p[n]);
      PetscCall(SurfaceAdd(surface, p[0], p[1], p[3], 0, HOST_DOMAIN));
      if (k < j) PetscCall(SurfaceAdd(surface, p[0], p[3], p[2], 0, HOST_DOMAIN));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TessellateUnitSphere(int divisions, Surface *surface)
{
  static const int orders[6][3] = {{0, 1, 2}, {1, 2, 0}, {2, 0, 1}, {0, 2, 1}, {2, 1, 0}, {1, 0, 2}}; /* even first */

  PetscFunctionBegin;
  PetscCall(AddWedge(divisions, surface));
  const int faces = surface->count;
  for (int wedge = 1; wedge < WEDGES; wedge++) {
    const int *order = orders[wedge / 8], sign[3] = {wedge & 1 ? -1 : 1, wedge & 2 ? -1 : 1, wedge & 4 ? -1 : 1};
    const int reversed = (sign[0] * sign[1] * sign[2] < 0) != (wedge >= WEDGES / 2);
    for (int n = 0; n < faces; n++) {
      PetscReal p[3][3];
      for (int i = 0; i < 3; i++)
        for (int axis = 0; axis < 3; axis++) p[i][axis] = sign[axis] * surface->faces[n].corner[i][order[axis]];
      PetscCall(SurfaceAdd(surface, p[0], p[1 + reversed], p[2 - reversed], 0, HOST_DOMAIN));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Locate(const Solid *solid, const PetscReal direction[3], PetscReal distance)
{
  PetscReal point[3];
  for (int axis = 0; axis < 3; axis++) {
    point[axis] = solid->center[axis] + distance * direction[axis];
    if (solid->mirror[axis]) point[axis] = fabs(point[axis]);
  }
  return solid->locate(&solid->dimensions, point);
}

/* Moves a point of the unit sphere to where its ray, stretched with the box, leaves a layer. */
static void MoveOntoLayer(const Body *body, int layer, PetscReal point[3])
{
  const PetscReal largest = fmax(fabs(point[0]), fmax(fabs(point[1]), fabs(point[2])));
  PetscReal inside = 0, outside = 1;

  for (int axis = 0; axis < 3; axis++) point[axis] *= body->extent[axis] / 2 / largest;
  while (outside - inside > 1e-10 * outside && outside > 1e-20) {
    const PetscReal middle = (inside + outside) / 2;
    if (Locate(body->parts, point, middle) >= layer) inside = middle;
    else outside = middle;
  }
  for (int axis = 0; axis < 3; axis++) point[axis] *= outside;
}

typedef struct {
  PetscReal point[3];
  int corner; /* 3 times the face, plus the corner */
} Vertex;

static int CompareVertices(const void *first, const void *second)
{
  const Vertex *a = first, *b = second;
  for (int axis = 0; axis < 3; axis++)
    if (a->point[axis] != b->point[axis]) return a->point[axis] < b->point[axis] ? -1 : 1;
  return 0;
}

/* The vertices are sorted, so that each is moved once for all its faces. */
static PetscErrorCode AddLayer(const Body *body, int layer, int faces, const Vertex vertices[], Surface *surface)
{
  const int first = surface->count;
  PetscReal point[3], volume = 0;

  PetscFunctionBegin;
  for (; surface->count < first + faces; surface->count++) {
    PetscCall(GrowArray(sizeof(Face), surface->count, &surface->room, &surface->faces));
    surface->faces[surface->count] = (Face){.inside = layer, .outside = layer - 1};
  }
  for (int n = 0; n < 3 * faces; n++) {
    if (n == 0 || CompareVertices(&vertices[n - 1], &vertices[n])) {
      memcpy(point, vertices[n].point, sizeof point);
      MoveOntoLayer(body, layer, point);
    }
    memcpy(surface->faces[first + vertices[n].corner / 3].corner[vertices[n].corner % 3], point, sizeof point);
  }
  for (int domain = layer; domain < body->domains; domain++) volume += body->volume[domain];
  StretchToVolume(surface, first, 3, volume);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TessellateLayers(const Body *body, PetscReal spacing, Surface *surface)
{
  const PetscReal radius = BodyLongestSide(body) / 2 / spacing;
  Surface sphere = {0};
  Vertex *vertices;

  PetscFunctionBegin;
  PetscCall(TessellateUnitSphere(SphereDivisions(radius, (PetscReal)MOST_FACES / body->domains), &sphere));
  PetscCall(PetscMalloc1(3 * sphere.count, &vertices));
  for (int n = 0; n < 3 * sphere.count; n++) {
    memcpy(vertices[n].point, sphere.faces[n / 3].corner[n % 3], sizeof vertices->point);
    vertices[n].corner = n;
  }
  qsort(vertices, 3 * sphere.count, sizeof *vertices, CompareVertices);
  for (int layer = 0; layer < body->domains; layer++) PetscCall(AddLayer(body, layer, sphere.count, vertices, surface));
  PetscCall(PetscFree(vertices));
  PetscCall(SurfaceClear(&sphere));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- From outlines */

typedef struct {
  const Dimensions *dimensions;
  Outline outline;
  PetscReal stretch;   /* of the first coordinate, to make it a length */
  PetscReal tolerance; /* in the body's unit */
  int count;           /* over MOST_POINTS if they do not fit */
  PetscReal points[MOST_POINTS][2];
} Polyline;

static PetscReal Deviation(const Polyline *line, const PetscReal from[2], const PetscReal to[2], const PetscReal p[2])
{
  const PetscReal chord[2] = {line->stretch * (to[0] - from[0]), to[1] - from[1]};
  const PetscReal arm[2] = {line->stretch * (p[0] - from[0]), p[1] - from[1]};
  const PetscReal squared = chord[0] * chord[0] + chord[1] * chord[1];
  const PetscReal along = squared > 0 ? (arm[0] * chord[0] + arm[1] * chord[1]) / squared : 0;
  const PetscReal nearest = PetscClipInterval(along, 0, 1);

  return hypot(arm[0] - nearest * chord[0], arm[1] - nearest * chord[1]);
}

/* Adds the points after the start of a stretch of the outline, halving it until it is straight enough. */
static void Trace(Polyline *line, PetscReal start, PetscReal end, int halvings)
{
  const PetscReal middle = (start + end) / 2;
  PetscReal from[2], half[2], to[2];

  if (line->count > MOST_POINTS) return;
  line->outline.curve(line->dimensions, end, to);
  if (halvings > 0) {
    line->outline.curve(line->dimensions, start, from);
    line->outline.curve(line->dimensions, middle, half);
    if (Deviation(line, from, to, half) > line->tolerance) {
      Trace(line, start, middle, halvings - 1);
      Trace(line, middle, end, halvings - 1);
      return;
    }
  }
  if (line->count < MOST_POINTS) memcpy(line->points[line->count], to, sizeof to);
  line->count++;
}

static void TraceOutline(Polyline *line, PetscReal tolerance)
{
  line->tolerance = tolerance;
  line->count = 1;
  line->outline.curve(line->dimensions, 0, line->points[0]);
  for (int piece = 0; piece < line->outline.pieces; piece++)
    Trace(line, piece, piece + 1, line->outline.curved ? MOST_HALVINGS : 0);
}

/* Of the section at one point of the profile. */
static void RingCorner(const Polyline *section, const PetscReal level[2], int n, PetscReal corner[3])
{
  const PetscReal *point = section->points[n % (section->count - 1)];
  corner[0] = level[0] * point[0];
  corner[1] = level[0] * point[1];
  corner[2] = level[1];
}

/* Cuts off every other corner, again and again, so that only few faces are large. Where the section is not convex, some
   face backwards and cancel others. */
static PetscErrorCode AddLid(const Polyline *section, const PetscReal level[2], int downwards, Surface *surface)
{
  const int corners = section->count - 1;

  PetscFunctionBegin;
  for (int step = 1; 2 * step < corners; step *= 2)
    for (int n = 0; n + step < corners; n += 2 * step) {
      PetscReal p[3][3];
      for (int i = 0; i < 3; i++) RingCorner(section, level, PetscMin(n + i * step, corners), p[i]);
      PetscCall(SurfaceAdd(surface, p[0], p[1 + downwards], p[2 - downwards], 0, HOST_DOMAIN));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddBand(const Polyline *section, const PetscReal from[2], const PetscReal to[2], Surface *surface)
{
  PetscFunctionBegin;
  if (from[1] == to[1] && from[0] == 0) PetscFunctionReturn(AddLid(section, to, 1, surface));
  if (from[1] == to[1] && to[0] == 0) PetscFunctionReturn(AddLid(section, from, 0, surface));
  for (int n = 0; n < section->count - 1; n++) {
    PetscReal p[4][3];
    for (int i = 0; i < 4; i++) RingCorner(section, i < 2 ? from : to, n + i % 2, p[i]);
    PetscCall(SurfaceAdd(surface, p[0], p[1], p[3], 0, HOST_DOMAIN));
    PetscCall(SurfaceAdd(surface, p[0], p[3], p[2], 0, HOST_DOMAIN));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void TraceOutlines(const Body *body, PetscReal spacing, Polyline *section, Polyline *profile)
{
  const PetscReal half = body->extent[2] / 2, extrusion[4][2] = {{0, -half}, {1, -half}, {1, half}, {0, half}};
  const PetscReal width = fmin(body->extent[0], body->extent[1]);
  const PetscReal most_points = fmin(MOST_POINTS, SECTION_POINTS + SECTION_POINTS_PER_VOXEL * width / spacing);
  /* What is thinner than a voxel keeps its shape too. */
  PetscReal tolerance = SAGITTA * fmin(spacing, fmin(width, cbrt(body->volume[0])));

  profile->count = LENGTH_OF(extrusion);
  memcpy(profile->points, extrusion, sizeof extrusion);
  do {
    TraceOutline(section, tolerance);
    if (profile->outline.curve) TraceOutline(profile, tolerance);
    tolerance *= 1.5;
  } while (section->count > most_points || profile->count > MOST_POINTS ||
           2 * section->count * profile->count > MOST_FACES);
}

static PetscErrorCode AddCopies(const Solid *solid, const Surface *one, Surface *surface)
{
  PetscFunctionBegin;
  for (int copy = 0; copy < solid->copies; copy++)
    for (int n = 0; n < one->count; n++) {
      Face face = one->faces[n];
      for (int i = 0; i < 3; i++) {
        if (solid->place) solid->place(copy, face.corner[i]);
        RealDifference(face.corner[i], solid->center, face.corner[i]);
      }
      PetscCall(SurfaceAdd(surface, face.corner[0], face.corner[1], face.corner[2], 0, HOST_DOMAIN));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TessellateOutlines(const Body *body, PetscReal spacing, Surface *surface)
{
  const Solid *solid = body->parts;
  const PetscReal width = fmax(body->extent[0], body->extent[1]);
  Polyline *section, *profile;
  Surface one = {0};

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(1, &section, 1, &profile));
  section->dimensions = profile->dimensions = &solid->dimensions;
  section->outline = solid->section;
  section->stretch = 1;
  profile->outline = solid->profile;
  profile->stretch = width / 2;
  TraceOutlines(body, spacing, section, profile);
  for (int n = 1; n < profile->count; n++)
    PetscCall(AddBand(section, profile->points[n - 1], profile->points[n], &one));
  PetscCall(PetscFree2(section, profile));
  StretchToVolume(&one, 0, 2, body->volume[0] / solid->copies);
  PetscCall(AddCopies(solid, &one, surface));
  PetscCall(SurfaceClear(&one));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TessellateSolid(const Body *body, PetscReal spacing, Surface *surface)
{
  const Solid *solid = body->parts;

  PetscFunctionBegin;
  PetscCall((solid->section.curve ? TessellateOutlines : TessellateLayers)(body, spacing, surface));
  SurfaceScale(surface, 1 / spacing);
  PetscFunctionReturn(PETSC_SUCCESS);
}
