/* From unconnected triangles to closed surfaces whose faces agree in direction, and their volumes. */
#include "particle/mesh.h"

#include "base/error.h"
#include "particle/surface/tessellate.h"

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

/* The triangles of one domain. */
typedef struct {
  const char *name; /* for messages, while it is being completed */
  Triangle *triangles;
  int count;
  Neighbor *neighbors;      /* by side */
  int open, opposed;        /* edges with an odd number of faces, and others whose faces do not cancel */
  PetscReal volume, shadow; /* that it encloses, and the largest area that it shows to x, y or z */
} Part;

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

/* Rounds the vertices, which welds those that coincide. False if that collapses the triangle. */
static PetscBool Quantize(const PetscReal coordinates[9], const PetscReal center[3], PetscReal quantum,
                          Triangle *triangle)
{
  int32_t(*corner)[3] = triangle->corner;

  for (int i = 0; i < 9; i++) {
    const PetscReal quanta = (coordinates[i] - center[i % 3]) / quantum;
    corner[i / 3][i % 3] = (int32_t)lround(PetscClipInterval(quanta, -0.5 * MESH_QUANTA, 0.5 * MESH_QUANTA));
  }
  return CompareVertices(corner[0], corner[1]) && CompareVertices(corner[1], corner[2]) &&
         CompareVertices(corner[2], corner[0]);
}

static int CompareEdges(const void *a, const void *b)
{
  return memcmp(((const Edge *)a)->ends, ((const Edge *)b)->ends, sizeof((const Edge *)a)->ends);
}

/* Counts the open and the opposed edges, and finds the neighbours. */
static PetscErrorCode MatchEdges(Part *part)
{
  const int sides = 3 * part->count;
  Edge *edges;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(sides + 1, &edges));
  for (int side = 0; side < sides; side++) {
    const Triangle *triangle = &part->triangles[side / 3];
    const int32_t *from = triangle->corner[side % 3], *to = triangle->corner[(side + 1) % 3];
    const int reversed = CompareVertices(from, to) > 0;
    edges[side] = (Edge){.side = side, .direction = reversed ? -1 : 1};
    memcpy(edges[side].ends[reversed], from, sizeof edges->ends[0]);
    memcpy(edges[side].ends[!reversed], to, sizeof edges->ends[0]);
    part->neighbors[side] = (Neighbor){-1, PETSC_FALSE};
  }
  qsort(edges, sides, sizeof *edges, CompareEdges);
  part->open = part->opposed = 0;
  for (int first = 0, end = 0; first < sides; first = end) {
    int balance = 0;
    while (end < sides && !CompareEdges(&edges[first], &edges[end])) balance += edges[end++].direction;
    if (balance % 2) part->open++;
    else if (balance) part->opposed++;
    for (int i = 0; i < 2 && end == first + 2; i++)
      part->neighbors[edges[first + i].side] = (Neighbor){edges[first + 1 - i].side / 3, balance != 0};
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
static void OrientPatch(Part *part, int seed, signed char sense[], int queue[])
{
  int reached = 1, votes = 0;

  queue[0] = seed;
  sense[seed] = 1;
  for (int n = 0; n < reached; n++) {
    const int face = queue[n];
    votes += sense[face];
    for (int corner = 0; corner < 3; corner++) {
      const Neighbor next = part->neighbors[3 * face + corner];
      if (next.triangle < 0 || sense[next.triangle]) continue;
      sense[next.triangle] = (signed char)(next.opposed ? -sense[face] : sense[face]);
      queue[reached++] = next.triangle;
    }
  }
  for (int n = 0; n < reached; n++)
    if (sense[queue[n]] != (votes >= 0 ? 1 : -1)) Flip(&part->triangles[queue[n]]);
}

static PetscErrorCode Orient(Part *part)
{
  signed char *sense;
  int *queue;

  PetscFunctionBegin;
  PetscCall(PetscCalloc2(part->count, &sense, part->count, &queue));
  for (int face = 0; face < part->count; face++)
    if (!sense[face]) OrientPatch(part, face, sense, queue);
  PetscCall(PetscFree2(sense, queue));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RequireClosed(Part *part, Warnings *warnings)
{
  PetscFunctionBegin;
  PetscCall(MatchEdges(part));
  Require(!part->open, "%s: the mesh is not closed: it has %d open edge%s", part->name, part->open,
          part->open == 1 ? "" : "s");
  if (!part->opposed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Orient(part));
  PetscCall(MatchEdges(part));
  Require(!part->opposed, "%s: the faces disagree about the inside at %d edges; remove repeated and inner faces",
          part->name, part->opposed);
  PetscCall(
      WarningsAdd(warnings, "%s: some faces pointed against their neighbours, and were turned round", part->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareBottoms(const void *first, const void *second)
{
  const int32_t a = TriangleBottom(first), b = TriangleBottom(second);
  return (a > b) - (a < b);
}

/* Gives the volume by the divergence theorem, and the largest of the areas that the faces show to x, y and z. */
static void Integrate(const Part *part, PetscReal quantum, PetscReal *volume, PetscReal *shadow)
{
  PetscReal sum = 0, shown[3] = {0, 0, 0};

  for (int n = 0; n < part->count; n++) {
    int32_t(*p)[3] = part->triangles[n].corner;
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

/* The divergence theorem counts twice where pieces overlap, and subtracts one that is inside out. Rays tell by how
   much. */
static PetscErrorCode Measure(Part *part, const Body *whole, Warnings *warnings)
{
  Body alone = *whole;
  PetscReal net;
  SampledVolume sampled;

  PetscFunctionBegin;
  alone.parts = part->triangles;
  alone.part_bytes = part->count * sizeof(Triangle);
  Integrate(part, MeshQuantum(whole), &net, &part->shadow);
  part->volume = fabs(net);
  PetscCall(MeshSampleVolume(&alone, QUICK_RAYS, &sampled));
  if (fabs(sampled.covered - fabs(sampled.net)) > 1e-5 * sampled.covered) {
    PetscCall(MeshSampleVolume(&alone, FINE_RAYS, &sampled));
    part->volume += sampled.covered - fabs(sampled.net);
    PetscCall(
        WarningsAdd(warnings,
                    "%s: parts of the mesh overlap or are inside out; the particle is their union, and only a part "
                    "whose faces point inwards makes a cavity in another",
                    part->name));
  }
  Require(part->volume > SLIVER * MeshQuantum(whole) * part->shadow, "%s: the mesh encloses no volume", part->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompletePart(Part *part, const Body *body, Warnings *warnings)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1(3 * part->count + 1, &part->neighbors));
  const PetscErrorCode code = RequireClosed(part, warnings);
  PetscCall(PetscFree(part->neighbors));
  PetscCall(code);
  qsort(part->triangles, part->count, sizeof(Triangle), CompareBottoms);
  PetscCall(Measure(part, body, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Volumes that differ by no more than the rounding of single precision are equal. */
static void AssignLayers(Part parts[], int count)
{
  int order[MAX_DOMAINS];

  for (int domain = 0; domain < count; domain++) {
    int layer = domain;
    for (; layer > 0 && parts[order[layer - 1]].volume < (1 - 1e-5) * parts[domain].volume; layer--)
      order[layer] = order[layer - 1];
    order[layer] = domain;
  }
  for (int layer = 0; layer < count; layer++)
    for (int n = 0; n < parts[order[layer]].count; n++) parts[order[layer]].triangles[n].layer = (int16_t)layer;
}

/* Finds the volume that the other layers leave to each. */
static PetscErrorCode StackParts(Part parts[], Body *body)
{
  Surface visible = {0};

  PetscFunctionBegin;
  AssignLayers(parts, body->domains);
  qsort(body->parts, body->part_bytes / sizeof(Triangle), sizeof(Triangle), CompareBottoms);
  const PetscErrorCode code = TessellateMesh(body, 1, &visible);
  SurfaceAddVolumes(&visible, body->volume);
  PetscCall(SurfaceClear(&visible));
  PetscFunctionReturn(code);
}

static void FindThickness(const Part parts[], Body *body)
{
  body->thickness = INFINITY;
  for (int domain = 0; domain < body->domains; domain++) {
    const PetscReal thickness = body->volume[domain] / parts[domain].shadow;
    if (thickness > SLIVER * MeshQuantum(body)) body->thickness = PetscMin(body->thickness, thickness);
    else body->volume[domain] = 0;
  }
}

PetscErrorCode MeshCreate(const char *name, GlobalIndex count, const PetscReal coordinates[],
                          const unsigned char domains[], Warnings *warnings, Body *body)
{
  Part parts[MAX_DOMAINS];
  PetscReal center[3] = {0, 0, 0};
  Triangle *next;

  PetscFunctionBegin;
  Require(count > 0, "%s: the mesh has no faces", name);
  PetscCall(FindBox(name, count, coordinates, center, body));
  body->domains = 1;
  for (GlobalIndex n = 0; domains && n < count; n++) body->domains = PetscMax(body->domains, domains[n] + 1);
  PetscCall(PetscMalloc1(count, &next));
  body->parts = next;
  for (int domain = 0; domain < body->domains; domain++) {
    char part_name[PETSC_MAX_PATH_LEN];
    Part *part = &parts[domain];
    (void)snprintf(part_name, sizeof part_name, "%s, part %d", name, domain + 1);
    *part = (Part){.name = body->domains > 1 ? part_name : name, .triangles = next};
    for (GlobalIndex n = 0; n < count; n++) {
      if (domains && domains[n] != domain) continue;
      *next = (Triangle){.domain = (int16_t)domain};
      next += Quantize(&coordinates[9 * n], center, MeshQuantum(body), next);
    }
    part->count = (int)(next - part->triangles);
    PetscCall(CompletePart(part, body, warnings));
  }
  body->part_bytes = (char *)next - (char *)body->parts;
  if (body->domains > 1) PetscCall(StackParts(parts, body));
  else body->volume[0] = parts[0].volume;
  FindThickness(parts, body);
  PetscFunctionReturn(PETSC_SUCCESS);
}
