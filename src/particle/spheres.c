/* The volume and the voxels of a cluster of spheres. */
#include "particle/spheres.h"

#include "base/error.h"

enum { MAX_OVERLAPS = 5000000 };
/* The volume of an overlap is found with chords: these many in all, shared among the pairs within these bounds. */
enum { ALL_CHORDS = 1 << 20, LEAST_CHORDS = 16, MOST_CHORDS = 1 << 14 };

/* So that rounding does not decide about voxel centres on the surface. */
#define SWELL (1 + 1e-9)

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

static PetscBool Overlap(const Sphere *a, const Sphere *b, PetscReal swell)
{
  PetscReal square = 0;
  for (int axis = 0; axis < 3; axis++) square += PetscSqr(a->center[axis] - b->center[axis]);
  return square * SWELL < PetscSqr(swell * (a->radius + b->radius));
}

typedef struct {
  PetscReal low, high;
  int sphere;
} Span;

static int CompareSpans(const void *a, const void *b)
{
  return CompareReals(((const Span *)a)->low, ((const Span *)b)->low);
}

static int ComparePairs(const void *a, const void *b)
{
  return ((const SpherePair *)a)->covered - ((const SpherePair *)b)->covered;
}

typedef struct {
  const Sphere *spheres;
  int count;
  Span *spans; /* room for one a sphere */
  SpherePair *pairs;
  int paired, room;
} Cluster;

/* That along which the centres spread most. */
static int SweepAxis(const Cluster *cluster)
{
  PetscReal spread[3] = {0, 0, 0};

  for (int n = 0; n < cluster->count; n++)
    for (int axis = 0; axis < 3; axis++) spread[axis] += PetscSqr(cluster->spheres[n].center[axis]);
  const int wider = spread[1] > spread[0];
  return spread[2] > spread[wider] ? 2 : wider;
}

static PetscErrorCode SweepForPairs(const char *name, PetscReal swell, Cluster *cluster)
{
  const int axis = SweepAxis(cluster);
  const Sphere *spheres = cluster->spheres;
  Span *spans = cluster->spans;

  PetscFunctionBegin;
  for (int n = 0; n < cluster->count; n++) {
    const PetscReal middle = spheres[n].center[axis], radius = swell * spheres[n].radius;
    spans[n] = (Span){middle - radius, middle + radius, n};
  }
  qsort(spans, cluster->count, sizeof *spans, CompareSpans);
  for (int first = 0; first < cluster->count; first++)
    for (int second = first + 1; second < cluster->count && spans[second].low < spans[first].high; second++) {
      const int a = spans[first].sphere, b = spans[second].sphere;
      if (!Overlap(&spheres[a], &spheres[b], swell)) continue;
      Require(cluster->paired < MAX_OVERLAPS,
              "%s: more than the limit of %d pairs of spheres overlap; do centres and radii have the same unit?", name,
              MAX_OVERLAPS);
      if (cluster->paired == cluster->room) {
        cluster->room = 2 * cluster->room + 256;
        PetscCall(PetscRealloc(cluster->room * sizeof(SpherePair), &cluster->pairs));
      }
      cluster->pairs[cluster->paired++] = (SpherePair){PetscMin(a, b), PetscMax(a, b)};
    }
  if (cluster->paired) qsort(cluster->pairs, cluster->paired, sizeof(SpherePair), ComparePairs);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpheresFindPairs(const char *name, int count, const Sphere spheres[], PetscReal swell,
                                SpherePair **pairs, int *paired)
{
  Cluster cluster = {.spheres = spheres, .count = count};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(count, &cluster.spans));
  const PetscErrorCode code = SweepForPairs(name, swell, &cluster);
  PetscCall(PetscFree(cluster.spans));
  if (code) PetscCall(PetscFree(cluster.pairs));
  *pairs = cluster.pairs;
  *paired = cluster.paired;
  PetscFunctionReturn(code);
}

PetscErrorCode SpheresFindOverlap(const Body *body, PetscBool *overlap)
{
  SpherePair *pairs;
  int paired;

  PetscFunctionBegin;
  PetscCall(SpheresFindPairs("the cluster", SphereCount(body), body->parts, 1, &pairs, &paired));
  PetscCall(PetscFree(pairs));
  *overlap = paired > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The length of a chord along x through (y, z) that the covering spheres of these pairs leave free. */
static PetscReal FreeLength(const Cluster *cluster, const SpherePair pairs[], int count, Span chord, PetscReal y,
                            PetscReal z)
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
static PetscReal FreeFraction(const Cluster *cluster, const SpherePair pairs[], int count)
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

PetscErrorCode SpheresMeasure(const char *name, Body *body, PetscBool *overlap)
{
  Sphere *spheres = body->parts;
  const int count = SphereCount(body);
  Cluster cluster = {.spheres = spheres, .count = count};

  PetscFunctionBegin;
  CenterInBox(count, spheres, body);
  qsort(spheres, count, sizeof *spheres, ComparePrecedence);
  body->thickness = spheres[count - 1].radius;

  PetscCall(SpheresFindPairs(name, count, spheres, 1, &cluster.pairs, &cluster.paired));
  PetscCall(PetscMalloc1(count, &cluster.spans));
  AddVolumes(&cluster, body);
  PetscCall(PetscFree(cluster.spans));
  PetscCall(PetscFree(cluster.pairs));
  *overlap = cluster.paired > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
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
  Painter painter = {.spheres = body->parts, .count = SphereCount(body), .grid = grid};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(painter.count, &painter.active));
  PetscCall(LatticeCreate(grid->size, PaintRow, &painter, lattice));
  PetscCall(PetscFree(painter.active));
  PetscFunctionReturn(PETSC_SUCCESS);
}
