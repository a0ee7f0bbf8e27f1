/* From a heap of triangles to a closed surface whose faces agree in direction, and its volume. */
#include "particle/mesh.h"

#include "base/error.h"

enum { QUICK_RAYS = 64, FINE_RAYS = 512 };

typedef struct {
  int32_t ends[2][3]; /* in a fixed order, whichever way the triangle runs */
  int side;           /* 3 times the triangle, plus the corner at which the edge starts */
  int direction;      /* 1 if the triangle runs from the first end to the second, else -1 */
} Edge;

/* The triangle across an edge that has just two. */
typedef struct {
  int triangle; /* -1 if there is none */
  PetscBool opposed;
} Neighbor;

typedef struct {
  const char *name;
  Triangle *triangles;
  int count;
  Neighbor *neighbors; /* by side */
  int open, opposed;   /* edges with an odd number of faces, and others whose faces do not cancel */
} Surface;

static PetscErrorCode FindBox(const char *name, GlobalIndex count, const PetscReal coordinates[], PetscReal center[3],
                              Body *body)
{
  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) {
    PetscReal low = INFINITY, high = -INFINITY;
    for (GlobalIndex n = axis; n < 9 * count; n += 3) {
      Require(isfinite(coordinates[n]), "%s: triangle %" PetscInt64_FMT " has a coordinate that is not finite", name,
              n / 9 + 1);
      low = PetscMin(low, coordinates[n]);
      high = PetscMax(high, coordinates[n]);
    }
    body->extent[axis] = high - low;
    center[axis] = low / 2 + high / 2;
    Require(high > low, "%s: the mesh is flat along %c, and encloses no volume", name, "xyz"[axis]);
    Require(IsUsableLength(high - low), "%s: the mesh spans %g along %c, which is out of range", name, high - low,
            "xyz"[axis]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareVertices(const int32_t a[3], const int32_t b[3]) { return memcmp(a, b, 3 * sizeof *a); }

/* Rounds the vertices, which welds those that coincide, and drops the triangles that this collapses. */
static void Quantize(GlobalIndex count, const PetscReal coordinates[], const PetscReal center[3], PetscReal quantum,
                     Surface *surface)
{
  for (GlobalIndex n = 0; n < count; n++) {
    int32_t(*corner)[3] = surface->triangles[surface->count].corner;
    for (int i = 0; i < 9; i++) {
      const PetscReal quanta = (coordinates[9 * n + i] - center[i % 3]) / quantum;
      corner[i / 3][i % 3] = (int32_t)lround(PetscClipInterval(quanta, -0.5 * MESH_QUANTA, 0.5 * MESH_QUANTA));
    }
    surface->count += CompareVertices(corner[0], corner[1]) && CompareVertices(corner[1], corner[2]) &&
                      CompareVertices(corner[2], corner[0]);
  }
}

static int CompareEdges(const void *a, const void *b)
{
  return memcmp(((const Edge *)a)->ends, ((const Edge *)b)->ends, sizeof((const Edge *)a)->ends);
}

/* Counts the open and the opposed edges, and finds the neighbours. */
static PetscErrorCode MatchEdges(Surface *surface)
{
  const int sides = 3 * surface->count;
  Edge *edges;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(sides + 1, &edges));
  for (int side = 0; side < sides; side++) {
    const Triangle *triangle = &surface->triangles[side / 3];
    const int32_t *from = triangle->corner[side % 3], *to = triangle->corner[(side + 1) % 3];
    const int reversed = CompareVertices(from, to) > 0;
    edges[side] = (Edge){.side = side, .direction = reversed ? -1 : 1};
    memcpy(edges[side].ends[reversed], from, sizeof edges->ends[0]);
    memcpy(edges[side].ends[!reversed], to, sizeof edges->ends[0]);
    surface->neighbors[side] = (Neighbor){-1, PETSC_FALSE};
  }
  qsort(edges, sides, sizeof *edges, CompareEdges);
  surface->open = surface->opposed = 0;
  for (int first = 0, end = 0; first < sides; first = end) {
    int balance = 0;
    while (end < sides && !CompareEdges(&edges[first], &edges[end])) balance += edges[end++].direction;
    if (balance % 2) surface->open++;
    else if (balance) surface->opposed++;
    for (int i = 0; i < 2 && end == first + 2; i++)
      surface->neighbors[edges[first + i].side] = (Neighbor){edges[first + 1 - i].side / 3, balance != 0};
  }
  PetscCall(PetscFree(edges));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Flip(Triangle *triangle)
{
  const Triangle old = *triangle;
  memcpy(triangle->corner[1], old.corner[2], sizeof old.corner[2]);
  memcpy(triangle->corner[2], old.corner[1], sizeof old.corner[1]);
}

/* Turns the faces that are joined to a seed the way that most of them point. `sense` is 0 for a face not yet reached,
   and else tells whether it agrees with its seed. */
static void OrientPatch(Surface *surface, int seed, signed char sense[], int queue[])
{
  int reached = 1, votes = 0;

  queue[0] = seed;
  sense[seed] = 1;
  for (int n = 0; n < reached; n++) {
    const int face = queue[n];
    votes += sense[face];
    for (int corner = 0; corner < 3; corner++) {
      const Neighbor next = surface->neighbors[3 * face + corner];
      if (next.triangle < 0 || sense[next.triangle]) continue;
      sense[next.triangle] = (signed char)(next.opposed ? -sense[face] : sense[face]);
      queue[reached++] = next.triangle;
    }
  }
  for (int n = 0; n < reached; n++)
    if (sense[queue[n]] != (votes >= 0 ? 1 : -1)) Flip(&surface->triangles[queue[n]]);
}

static PetscErrorCode Orient(Surface *surface)
{
  signed char *sense;
  int *queue;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(surface->count, &sense, surface->count, &queue));
  for (int face = 0; face < surface->count; face++)
    if (!sense[face]) OrientPatch(surface, face, sense, queue);
  PetscCall(PetscFree2(sense, queue));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RequireClosed(Surface *surface, Warnings *warnings)
{
  PetscFunctionBegin;
  PetscCall(MatchEdges(surface));
  Require(!surface->open, "%s: the mesh is not closed: it has %d open edge%s", surface->name, surface->open,
          surface->open == 1 ? "" : "s");
  if (!surface->opposed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Orient(surface));
  PetscCall(MatchEdges(surface));
  Require(!surface->opposed, "%s: the faces disagree about the inside at %d edges; remove repeated and inner faces",
          surface->name, surface->opposed);
  PetscCall(
      WarningsAdd(warnings, "%s: some faces pointed against their neighbours, and were turned round", surface->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareBottoms(const void *first, const void *second)
{
  const int32_t a = TriangleBottom(first), b = TriangleBottom(second);
  return (a > b) - (a < b);
}

/* Gives the volume by the divergence theorem, and the largest of the areas that the faces show to x, y and z. */
static void Integrate(const Surface *surface, PetscReal quantum, PetscReal *volume, PetscReal *shadow)
{
  PetscReal sum = 0, shown[3] = {0, 0, 0};

  for (int n = 0; n < surface->count; n++) {
    int32_t(*p)[3] = surface->triangles[n].corner;
    for (int axis = 0; axis < 3; axis++) {
      const int u = (axis + 1) % 3, v = (axis + 2) % 3;
      const PetscReal normal = ((PetscReal)p[1][u] - p[0][u]) * ((PetscReal)p[2][v] - p[0][v]) -
                               ((PetscReal)p[1][v] - p[0][v]) * ((PetscReal)p[2][u] - p[0][u]);
      sum += normal * p[0][axis];
      shown[axis] += fabs(normal);
    }
  }
  *volume = sum / 6 * pow(quantum, 3);
  *shadow = PetscMax(shown[0], PetscMax(shown[1], shown[2])) / 4 * quantum * quantum;
}

/* The divergence theorem counts twice where parts overlap, and subtracts a part that is inside out. Rays tell by how
   much. */
static PetscErrorCode Measure(const Surface *surface, Warnings *warnings, Body *body)
{
  PetscReal net, shadow;
  SampledVolume sampled;

  PetscFunctionBegin;
  Integrate(surface, MeshQuantum(body), &net, &shadow);
  body->volume[0] = fabs(net);
  PetscCall(MeshSampleVolume(body, QUICK_RAYS, &sampled));
  if (fabs(sampled.covered - fabs(sampled.net)) > 1e-5 * sampled.covered) {
    PetscCall(MeshSampleVolume(body, FINE_RAYS, &sampled));
    body->volume[0] += sampled.covered - fabs(sampled.net);
    PetscCall(
        WarningsAdd(warnings,
                    "%s: parts of the mesh overlap or are inside out; the particle is their union, and only a part "
                    "whose faces point inwards makes a cavity in another",
                    surface->name));
  }
  Require(body->volume[0] > SLIVER * MeshQuantum(body) * shadow, "%s: the mesh encloses no volume", surface->name);
  body->thickness = body->volume[0] / shadow;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeshCreate(const char *name, GlobalIndex count, const PetscReal coordinates[], Warnings *warnings,
                          Body *body)
{
  Surface surface = {.name = name};
  PetscReal center[3] = {0, 0, 0};

  PetscFunctionBegin;
  Require(count > 0, "%s: the mesh has no faces", name);
  PetscCall(FindBox(name, count, coordinates, center, body));
  PetscCall(PetscMalloc1(count, &surface.triangles));
  Quantize(count, coordinates, center, MeshQuantum(body), &surface);
  body->domains = 1;
  body->parts = surface.triangles;
  body->part_bytes = surface.count * sizeof(Triangle);

  PetscCall(PetscMalloc1(3 * count, &surface.neighbors));
  const PetscErrorCode code = RequireClosed(&surface, warnings);
  PetscCall(PetscFree(surface.neighbors));
  PetscCall(code);
  qsort(surface.triangles, surface.count, sizeof(Triangle), CompareBottoms);
  PetscCall(Measure(&surface, warnings, body));
  PetscFunctionReturn(PETSC_SUCCESS);
}
