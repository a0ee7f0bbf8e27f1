/* Rays along x through a mesh. A point is inside where the surface winds around it, so overlapping parts unite.
   Each layer is taken on its own, and painted over those before it.

   A ray that meets an edge or a vertex is taken as passing it by an infinitesimal step, and so crosses exactly one of
   the triangles there. It is traced with that step and with the opposite one, so that neither side is favoured. */
#include "particle/mesh.h"

/* Voxel centres are drawn this much towards the origin: more than the error of single-precision vertices, so that
   this does not decide about the centres on the surface. */
#define SHRINK (1 - 1e-6)
#define MARGIN 2 /* quanta added to both ends of a stretch inside, for the rounding of the vertices */

typedef struct {
  PetscReal x;
  int row;
  int16_t layer, domain;
  signed char turn[2]; /* what it adds to the winding number, with each of the two steps */
} Crossing;

typedef struct {
  const Triangle *triangles;
  size_t count, next; /* those before `next` start at or below the plane */
  size_t *active, actives;
  Grid rows; /* the rays' places along y, in quanta */
  Crossing *crossings;
  size_t crossed, room;
} Scanner;

static PetscErrorCode ScannerBegin(const Body *body, Grid rows, Scanner *scanner)
{
  PetscFunctionBegin;
  *scanner = (Scanner){.triangles = body->parts, .count = body->part_bytes / sizeof(Triangle), .rows = rows};
  PetscCall(PetscMalloc1(scanner->count, &scanner->active));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ScannerEnd(Scanner *scanner)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(scanner->active));
  PetscCall(PetscFree(scanner->crossings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Sign(int64_t n) { return (n > 0) - (n < 0); }

/* Whether the ray through (y, z) crosses a triangle, and how. */
static PetscBool Cross(const Triangle *triangle, int64_t y, int64_t z, Crossing *crossing)
{
  PetscReal weighted = 0, area = 0;
  int sides[2] = {0, 0};

  for (int corner = 0; corner < 3; corner++) {
    const int32_t *a = triangle->corner[(corner + 1) % 3], *b = triangle->corner[(corner + 2) % 3];
    const int64_t dy = (int64_t)b[1] - a[1], dz = (int64_t)b[2] - a[2], weight = dy * (z - a[2]) - dz * (y - a[1]);
    const int after_step = dz ? -Sign(dz) : Sign(dy); /* the step is along y, and far less along z */
    sides[0] += weight ? Sign(weight) : after_step;
    sides[1] += weight ? Sign(weight) : -after_step;
    weighted += (PetscReal)weight * triangle->corner[corner][0];
    area += (PetscReal)weight;
  }
  for (int step = 0; step < 2; step++) crossing->turn[step] = (signed char)(-sides[step] / 3);
  if (!crossing->turn[0] && !crossing->turn[1]) return PETSC_FALSE;
  crossing->x = weighted / area;
  return PETSC_TRUE;
}

/* The range of y in which the plane cuts a triangle; false if it does not. */
static PetscBool Slice(const Triangle *triangle, int64_t z, PetscReal *low, PetscReal *high)
{
  *low = INFINITY;
  *high = -INFINITY;
  for (int corner = 0; corner < 3; corner++) {
    const int32_t *a = triangle->corner[corner], *b = triangle->corner[(corner + 1) % 3];
    if (Sign(a[2] - z) * Sign(b[2] - z) > 0) continue;
    const PetscReal along = a[2] == z ? 0 : (PetscReal)(z - a[2]) / ((PetscReal)b[2] - a[2]);
    const PetscReal y = a[1] + along * ((PetscReal)b[1] - a[1]);
    *low = PetscMin(*low, y);
    *high = PetscMax(*high, y);
  }
  return *low <= *high;
}

static PetscErrorCode AddCrossings(Scanner *scanner, const Triangle *triangle, IndexRange rows, int64_t z)
{
  PetscFunctionBegin;
  for (int row = rows.first; row <= rows.last; row++) {
    Crossing crossing = {.row = row, .layer = triangle->layer, .domain = triangle->domain};
    if (!Cross(triangle, llround(GridCoordinate(&scanner->rows, 1, row)), z, &crossing)) continue;
    if (scanner->crossed == scanner->room) {
      scanner->room = 2 * scanner->room + 256;
      PetscCall(PetscRealloc(scanner->room * sizeof crossing, &scanner->crossings));
    }
    scanner->crossings[scanner->crossed++] = crossing;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareCrossings(const void *first, const void *second)
{
  const Crossing *a = first, *b = second;
  if (a->row != b->row) return a->row - b->row;
  return a->layer != b->layer ? a->layer - b->layer : (a->x > b->x) - (a->x < b->x);
}

/* Finds the crossings in a plane above the previous one, in the order of rows, layers and x. */
static PetscErrorCode ScanPlane(Scanner *scanner, int64_t z)
{
  size_t kept = 0;

  PetscFunctionBegin;
  while (scanner->next < scanner->count && TriangleBottom(&scanner->triangles[scanner->next]) <= z)
    scanner->active[scanner->actives++] = scanner->next++;
  scanner->crossed = 0;
  for (size_t n = 0; n < scanner->actives; n++) {
    const Triangle *triangle = &scanner->triangles[scanner->active[n]];
    PetscReal low, high;
    if (!Slice(triangle, z, &low, &high)) continue;
    scanner->active[kept++] = scanner->active[n];
    PetscCall(AddCrossings(scanner, triangle, GridRange(&scanner->rows, 1, low - 1, high + 1), z));
  }
  scanner->actives = kept;
  if (scanner->crossed) qsort(scanner->crossings, scanner->crossed, sizeof(Crossing), CompareCrossings);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Writes the domain + 1 into the cells of a row, and gives a range that holds all those. Each layer is closed, so the
   winding numbers are 0 again after its last crossing. */
static IndexRange PaintRow(const Grid *grid, const Crossing *begin, const Crossing *end, unsigned char cells[])
{
  IndexRange painted = {grid->size[0], -1};
  int winding[2] = {0, 0};
  PetscReal entry = 0;

  for (const Crossing *crossing = begin; crossing < end; crossing++) {
    if (!winding[0] && !winding[1]) entry = crossing->x;
    for (int step = 0; step < 2; step++) winding[step] += crossing->turn[step];
    if (winding[0] || winding[1] || crossing->x - entry < SLIVER) continue;
    const IndexRange inside = GridRange(grid, 0, entry - MARGIN, crossing->x + MARGIN);
    if (inside.first > inside.last) continue;
    memset(cells + inside.first, crossing->domain + 1, inside.last - inside.first + 1);
    painted = (IndexRange){PetscMin(painted.first, inside.first), PetscMax(painted.last, inside.last)};
  }
  return painted;
}

/* `cells` is an empty row, and is left so. */
static PetscErrorCode AddPlane(const Scanner *scanner, int k, unsigned char cells[], LatticeBuilder *builder)
{
  PetscFunctionBegin;
  for (size_t first = 0, end = 0; first < scanner->crossed; first = end) {
    const int row = scanner->crossings[first].row;
    while (end < scanner->crossed && scanner->crossings[end].row == row) end++;
    const IndexRange painted = PaintRow(&scanner->rows, scanner->crossings + first, scanner->crossings + end, cells);
    for (int start = painted.first, stop = start; start <= painted.last; start = stop) {
      while (stop <= painted.last && cells[stop] == cells[start]) stop++;
      if (cells[start]) PetscCall(LatticeBuilderAdd(builder, row, k, (Run){start, stop - start, cells[start] - 1}));
      memset(cells + start, 0, stop - start);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeshVoxelize(const Body *body, const Grid *grid, Lattice *lattice)
{
  Grid in_quanta = *grid;
  LatticeBuilder builder;
  Scanner scanner;
  unsigned char *cells;

  PetscFunctionBegin;
  PetscCall(PetscCalloc1(grid->size[0], &cells));
  in_quanta.spacing *= SHRINK / MeshQuantum(body);
  PetscCall(ScannerBegin(body, in_quanta, &scanner));
  PetscCall(LatticeBuilderBegin(grid->size, &builder));
  for (int k = 0; k < grid->size[2]; k++) {
    PetscCall(ScanPlane(&scanner, llround(GridCoordinate(&in_quanta, 2, k))));
    PetscCall(AddPlane(&scanner, k, cells, &builder));
  }
  *lattice = LatticeBuilderEnd(&builder);
  PetscCall(PetscFree(cells));
  PetscCall(ScannerEnd(&scanner));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MeshSampleVolume(const Body *body, int rays, SampledVolume *volume)
{
  const PetscReal quantum = MeshQuantum(body), per_ray = quantum * body->extent[1] * body->extent[2] / rays / rays;
  const Grid rows = {{1, rays, 1}, body->extent[1] / quantum / rays};
  const Grid planes = {{1, 1, rays}, body->extent[2] / quantum / rays};
  Scanner scanner;

  PetscFunctionBegin;
  *volume = (SampledVolume){0, 0};
  PetscCall(ScannerBegin(body, rows, &scanner));
  for (int k = 0, winding = 0; k < rays; k++) {
    PetscCall(ScanPlane(&scanner, llround(GridCoordinate(&planes, 2, k))));
    for (size_t n = 1; n <= scanner.crossed; n++) {
      winding += scanner.crossings[n - 1].turn[0];
      if (!winding || n == scanner.crossed) continue;
      const PetscReal stretch = per_ray * (scanner.crossings[n].x - scanner.crossings[n - 1].x);
      volume->covered += stretch;
      volume->net += winding * stretch;
    }
  }
  PetscCall(ScannerEnd(&scanner));
  PetscFunctionReturn(PETSC_SUCCESS);
}
