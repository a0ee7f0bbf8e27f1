/* Clusters of spheres, from rows of x, y, z, radius and perhaps material. Where spheres overlap, the smaller one gives
   the material, so that a core may lie in a shell; among equals, the higher material does. */
#include "particle/source.h"

#include "base/error.h"
#include "format/rows.h"
#include "format/units.h"

#include <strings.h>

enum { MAX_SPHERES = 100000, MAX_OVERLAPS = 5000000 };
/* The volume of an overlap is found with chords: these many in all, shared among the pairs within these bounds. */
enum { ALL_CHORDS = 1 << 20, LEAST_CHORDS = 16, MOST_CHORDS = 1 << 14 };

/* So that rounding does not decide about voxel centres on the surface. */
#define SWELL (1 + 1e-9)

typedef struct {
  PetscReal center[3], radius;
  int domain;
} Sphere;

/* ---- Reading */

typedef enum { COLUMN_X, COLUMN_Y, COLUMN_Z, COLUMN_RADIUS, COLUMN_MATERIAL, COLUMN_DIAMETER, ROLES } Role;

typedef struct {
  int column[ROLES]; /* -1 if there is none */
  PetscReal unit;    /* in um; 0 if none is stated */
} Layout;

/* ROLES if the word names no column. */
static Role FindRole(const char *word)
{
  static const struct {
    const char *word;
    Role role;
  } names[] = {
      {"x", COLUMN_X},
      {"y", COLUMN_Y},
      {"z", COLUMN_Z},
      {"r", COLUMN_RADIUS},
      {"a", COLUMN_RADIUS},
      {"rad", COLUMN_RADIUS},
      {"radius", COLUMN_RADIUS},
      {"d", COLUMN_DIAMETER},
      {"diameter", COLUMN_DIAMETER},
      {"mat", COLUMN_MATERIAL},
      {"material", COLUMN_MATERIAL},
      {"domain", COLUMN_MATERIAL},
  };
  for (int i = 0; i < LENGTH_OF(names); i++)
    if (!strcasecmp(word, names[i].word)) return names[i].role;
  return ROLES;
}

/* A header that names x, y and z gives the order of the columns, and may give their unit. Any other is a title. */
static PetscErrorCode ReadLayout(const char *name, const Rows *rows, Layout *layout)
{
  char header[MAX_HEADER_BYTES], *words[MAX_HEADER_BYTES / 2];
  Layout named = {{-1, -1, -1, -1, -1, -1}, 0};
  PetscBool one_unit = PETSC_TRUE, prose = PETSC_FALSE;
  int columns = 0;

  PetscFunctionBegin;
  *layout = (Layout){{0, 1, 2, 3, rows->columns > 4 ? 4 : -1, -1}, 0};
  memcpy(header, rows->header, sizeof header);
  const int count = TextSplit(header, " \t,;:\"'()[]_/", LENGTH_OF(words), words);
  for (int i = 0; i < count; i++) {
    const PetscBool stands_alone = words[i] == header || !strchr("([_/", rows->header[words[i] - header - 1]);
    const Role role = stands_alone && !strcasecmp(words[i], "m") ? COLUMN_MATERIAL : FindRole(words[i]);
    const Unit *unit = UnitFind(words[i]);
    prose = prose || (role == ROLES && !unit && stands_alone);
    if (role < ROLES && named.column[role] < 0) named.column[role] = columns++;
    if (role < ROLES || !unit || unit->dimension != UNIT_LENGTH) continue;
    one_unit = one_unit && (named.unit == 0 || named.unit == UnitConvert(unit, 1));
    named.unit = UnitConvert(unit, 1);
  }
  const int *column = named.column;
  if (column[COLUMN_X] < 0 || column[COLUMN_Y] < 0 || column[COLUMN_Z] < 0) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscBool reordered = column[COLUMN_X] != 0 || column[COLUMN_Y] != 1 || column[COLUMN_Z] != 2;
  Require(!(prose && reordered),
          "%s: the header '%.80s' leaves the order of the columns unclear: give their names alone", name, rows->header);
  Require((column[COLUMN_RADIUS] < 0) != (column[COLUMN_DIAMETER] < 0) &&
              (columns == rows->columns || column[COLUMN_MATERIAL] == rows->columns),
          "%s: the header '%.80s' does not fit its %d columns: name them x, y, z, r or d, and perhaps material", name,
          rows->header, rows->columns);
  Require(one_unit, "%s: the header '%.80s' has several units: use one for all columns", name, rows->header);
  if (rows->columns == 4) named.column[COLUMN_MATERIAL] = -1;
  *layout = named;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSphere(const char *name, const Rows *rows, GlobalIndex row, const int column[],
                                 Sphere *sphere)
{
  const PetscReal *values = rows->values + row * rows->columns;
  const PetscReal material = column[COLUMN_MATERIAL] < 0 ? 1 : values[column[COLUMN_MATERIAL]];

  PetscFunctionBegin;
  sphere->radius = column[COLUMN_RADIUS] < 0 ? values[column[COLUMN_DIAMETER]] / 2 : values[column[COLUMN_RADIUS]];
  Require(IsUsableLength(sphere->radius), AT_LINE "the radius is %g, not a positive length", name, rows->lines[row],
          sphere->radius);
  for (int axis = 0; axis < 3; axis++) {
    sphere->center[axis] = values[column[axis]];
    Require(fabs(sphere->center[axis]) <= 1e9 * sphere->radius,
            AT_LINE "the centre is more than 1e9 radii from the origin", name, rows->lines[row]);
  }
  Require(material >= 1 && material <= MAX_DOMAINS && material == floor(material),
          AT_LINE "the material %g is not a whole number from 1 to %d", name, rows->lines[row], material, MAX_DOMAINS);
  sphere->domain = (int)material - 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Box and volume */

/* Measures the centres from that of the box. */
static void CenterInBox(int count, Sphere spheres[], Body *body)
{
  for (int axis = 0; axis < 3; axis++) {
    PetscReal low = INFINITY, high = -INFINITY;
    for (int n = 0; n < count; n++) {
      low = PetscMin(low, spheres[n].center[axis] - spheres[n].radius);
      high = PetscMax(high, spheres[n].center[axis] + spheres[n].radius);
    }
    body->extent[axis] = high - low;
    for (int n = 0; n < count; n++) spheres[n].center[axis] -= (low + high) / 2;
  }
}

static int CompareReals(PetscReal a, PetscReal b) { return (a > b) - (a < b); }

/* Later spheres cover earlier ones. The order does not depend on that of the file. */
static int ComparePrecedence(const void *first, const void *second)
{
  const Sphere *a = first, *b = second;
  int order = a->radius != b->radius ? CompareReals(b->radius, a->radius) : a->domain - b->domain;
  for (int axis = 0; axis < 3 && !order; axis++) order = CompareReals(a->center[axis], b->center[axis]);
  return order;
}

/* Half the chord along x through (y, z); negative if the line misses. */
static PetscReal HalfChord(const Sphere *sphere, PetscReal y, PetscReal z)
{
  const PetscReal radius = SWELL * sphere->radius, dy = y - sphere->center[1], dz = z - sphere->center[2];
  const PetscReal square = radius * radius - dy * dy - dz * dz;
  return square < 0 ? -1 : sqrt(square);
}

static PetscBool Overlap(const Sphere *a, const Sphere *b)
{
  PetscReal square = 0;
  for (int axis = 0; axis < 3; axis++) square += PetscSqr(a->center[axis] - b->center[axis]);
  return square * SWELL < PetscSqr(a->radius + b->radius);
}

typedef struct {
  PetscReal low, high;
  int sphere;
} Span;

static int CompareSpans(const void *a, const void *b)
{
  return CompareReals(((const Span *)a)->low, ((const Span *)b)->low);
}

typedef struct {
  int covered, cover;
} Pair;

static int ComparePairs(const void *a, const void *b)
{
  return ((const Pair *)a)->covered - ((const Pair *)b)->covered;
}

typedef struct {
  const Sphere *spheres;
  int count;
  Span *spans; /* room for one a sphere */
  Pair *pairs;
  int paired, room;
} Cluster;

/* Sweeps along an axis. Leaves the pairs in the order of their covered spheres. */
static PetscErrorCode FindOverlaps(const char *name, int axis, Cluster *cluster)
{
  const Sphere *spheres = cluster->spheres;
  Span *spans = cluster->spans;

  PetscFunctionBegin;
  for (int n = 0; n < cluster->count; n++)
    spans[n] = (Span){spheres[n].center[axis] - spheres[n].radius, spheres[n].center[axis] + spheres[n].radius, n};
  qsort(spans, cluster->count, sizeof *spans, CompareSpans);
  for (int first = 0; first < cluster->count; first++)
    for (int second = first + 1; second < cluster->count && spans[second].low < spans[first].high; second++) {
      const int a = spans[first].sphere, b = spans[second].sphere;
      if (!Overlap(&spheres[a], &spheres[b])) continue;
      Require(cluster->paired < MAX_OVERLAPS,
              "%s: more than the limit of %d pairs of spheres overlap; do centres and radii have the same unit?", name,
              MAX_OVERLAPS);
      if (cluster->paired == cluster->room) {
        cluster->room = 2 * cluster->room + 256;
        PetscCall(PetscRealloc(cluster->room * sizeof(Pair), &cluster->pairs));
      }
      cluster->pairs[cluster->paired++] = (Pair){PetscMin(a, b), PetscMax(a, b)};
    }
  if (cluster->paired) qsort(cluster->pairs, cluster->paired, sizeof(Pair), ComparePairs);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The length of a chord along x through (y, z) that the covering spheres of these pairs leave free. */
static PetscReal FreeLength(const Cluster *cluster, const Pair pairs[], int count, Span chord, PetscReal y, PetscReal z)
{
  Span *spans = cluster->spans;
  PetscReal length = 0;
  int hits = 0;

  for (int n = 0; n < count; n++) {
    const Sphere *cover = &cluster->spheres[pairs[n].cover];
    const PetscReal half = HalfChord(cover, y, z);
    if (half > 0) spans[hits++] = (Span){cover->center[0] - half, cover->center[0] + half, pairs[n].cover};
  }
  qsort(spans, hits, sizeof *spans, CompareSpans);
  for (int n = 0; n < hits; n++) {
    length += PetscMax(PetscMin(spans[n].low, chord.high) - chord.low, 0);
    chord.low = PetscMax(chord.low, spans[n].high);
  }
  return length + PetscMax(chord.high - chord.low, 0);
}

/* The part of one sphere that its pairs leave free, from chords set evenly as the seeds of a sunflower. */
static PetscReal FreeFraction(const Cluster *cluster, const Pair pairs[], int count)
{
  const Sphere *sphere = &cluster->spheres[pairs->covered];
  const int chords = PetscClipInterval(ALL_CHORDS / cluster->paired, LEAST_CHORDS, MOST_CHORDS);
  const PetscReal golden_angle = PETSC_PI * (3 - sqrt(5));
  PetscReal all = 0, uncovered = 0;

  for (int n = 0; n < chords; n++) {
    const PetscReal area = (n + 0.5) / chords, out = sphere->radius * sqrt(area),
                    half = sphere->radius * sqrt(1 - area);
    const PetscReal angle = (n + pairs->covered) * golden_angle;
    const Span chord = {sphere->center[0] - half, sphere->center[0] + half, pairs->covered};
    all += chord.high - chord.low;
    uncovered += FreeLength(cluster, pairs, count, chord, sphere->center[1] + out * cos(angle),
                            sphere->center[2] + out * sin(angle));
  }
  return all > 0 ? uncovered / all : 0;
}

static void AddVolumes(const Cluster *cluster, Body *body)
{
  for (int n = 0, first = 0, end = 0; n < cluster->count; n++, first = end) {
    const Sphere *sphere = &cluster->spheres[n];
    while (end < cluster->paired && cluster->pairs[end].covered == n) end++;
    const PetscReal fraction = end > first ? FreeFraction(cluster, cluster->pairs + first, end - first) : 1;
    body->volume[sphere->domain] += fraction * BallVolume(sphere->radius);
    body->domains = PetscMax(body->domains, sphere->domain + 1);
  }
}

static PetscErrorCode MakeCluster(const char *name, const Rows *rows, Particle particle)
{
  Body *body = &particle->body;
  Layout layout;

  PetscFunctionBegin;
  Require(rows->count <= MAX_SPHERES, "%s has more than the limit of %d spheres", name, MAX_SPHERES);
  PetscCall(ReadLayout(name, rows, &layout));
  const int count = (int)rows->count;
  body->part_bytes = count * sizeof(Sphere);
  PetscCall(PetscCalloc(body->part_bytes, &body->parts));
  Sphere *spheres = body->parts;
  for (int n = 0; n < count; n++) PetscCall(ReadSphere(name, rows, n, layout.column, &spheres[n]));
  CenterInBox(count, spheres, body);
  qsort(spheres, count, sizeof *spheres, ComparePrecedence);
  body->thickness = spheres[count - 1].radius;

  Cluster cluster = {.spheres = spheres, .count = count};
  PetscCall(PetscMalloc1(count, &cluster.spans));
  const int longer = body->extent[1] > body->extent[0]; /* of x and y, which serves a monolayer too */
  const PetscErrorCode code = FindOverlaps(name, longer, &cluster);
  if (!code) AddVolumes(&cluster, body);
  PetscCall(PetscFree(cluster.spans));
  PetscCall(PetscFree(cluster.pairs));
  particle->unit = layout.unit;
  (void)snprintf(particle->summary, sizeof particle->summary, "%.300s, a cluster of %d sphere%s%s", name, count,
                 count == 1 ? "" : "s", cluster.paired ? " with overlaps" : "");
  PetscFunctionReturn(code);
}

PetscErrorCode ReadSphereList(const char *name, const char *bytes, size_t size, Warnings *warnings PETSC_UNUSED,
                              Particle particle)
{
  Rows rows;

  PetscFunctionBegin;
  particle->source = SOURCE_SPHERES;
  PetscCall(RowsParse(name, bytes, size, 4, 5, &rows));
  const PetscErrorCode code = MakeCluster(name, &rows, particle);
  PetscCall(RowsClear(&rows));
  PetscFunctionReturn(code);
}

/* ---- Voxels */

typedef struct {
  const Sphere *spheres;
  int count;
  const Grid *grid;
  int *active, actives; /* the spheres that reach the plane at hand */
} Painter;

static PetscErrorCode PaintRow(void *context, int j, int k, unsigned char cells[])
{
  Painter *painter = context;
  const PetscReal y = GridCoordinate(painter->grid, 1, j), z = GridCoordinate(painter->grid, 2, k);

  if (j == 0) {
    painter->actives = 0;
    for (int n = 0; n < painter->count; n++)
      if (fabs(z - painter->spheres[n].center[2]) <= SWELL * painter->spheres[n].radius)
        painter->active[painter->actives++] = n;
  }
  for (int n = 0; n < painter->actives; n++) {
    const Sphere *sphere = &painter->spheres[painter->active[n]];
    const PetscReal half = HalfChord(sphere, y, z);
    if (half < 0) continue;
    const IndexRange inside = GridRange(painter->grid, 0, sphere->center[0] - half, sphere->center[0] + half);
    if (inside.first <= inside.last) memset(cells + inside.first, sphere->domain + 1, inside.last - inside.first + 1);
  }
  return PETSC_SUCCESS;
}

PetscErrorCode SpheresVoxelize(const Body *body, const Grid *grid, Lattice *lattice)
{
  Painter painter = {.spheres = body->parts, .count = (int)(body->part_bytes / sizeof(Sphere)), .grid = grid};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(painter.count, &painter.active));
  PetscCall(LatticeCreate(grid->size, PaintRow, &painter, lattice));
  PetscCall(PetscFree(painter.active));
  PetscFunctionReturn(PETSC_SUCCESS);
}
