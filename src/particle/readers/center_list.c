/* Rows of the centres of voxels, in any unit, and the lattice that they lie on. */
#include "particle/readers/columns.h"
#include "particle/readers/spacing.h"
#include "particle/transform.h"

#define SAME_PLANE 1e-5 /* coordinates that differ by less than this part of the particle's length are equal */
#define OFF_LATTICE 0.1 /* in steps */
#define LEAST_CHORD 1.2 /* the mean length of unbroken lines of voxels that touch */

PetscBool IsCenterList(const ParticleInput *input) { return FirstPlainRow(input) >= 0; }

typedef struct {
  const ParticleInput *input;
  Rows rows;
  ListColumns columns;
  PetscReal *sorted; /* room for one coordinate of each row */
  SiteList list;
} Reader;

/* The planes of the lattice along one axis. */
typedef struct {
  PetscReal first, step, steps; /* the last two are 0 for a single plane */
} Planes;

static PetscReal Coordinate(const Reader *reader, GlobalIndex row, int axis)
{
  return ListedValue(&reader->rows, row, &reader->columns, axis);
}

static int CompareReals(const void *first, const void *second)
{
  const PetscReal a = *(const PetscReal *)first, b = *(const PetscReal *)second;
  return (a > b) - (a < b);
}

static PetscReal LongestSide(const Reader *reader)
{
  PetscReal longest = 0;

  for (int axis = 0; axis < 3; axis++) {
    PetscReal low = INFINITY, high = -INFINITY;
    for (GlobalIndex row = 0; row < reader->rows.count; row++) {
      low = PetscMin(low, Coordinate(reader, row, axis));
      high = PetscMax(high, Coordinate(reader, row, axis));
    }
    longest = PetscMax(longest, high - low);
  }
  return longest;
}

/* Starts from the least gap. The coordinates may have few digits, so each further plane improves the step. */
static Planes FindPlanes(Reader *reader, int axis, PetscReal noise)
{
  const GlobalIndex count = reader->rows.count;
  PetscReal *sorted = reader->sorted, least_gap = INFINITY;

  for (GlobalIndex row = 0; row < count; row++) sorted[row] = Coordinate(reader, row, axis);
  qsort(sorted, count, sizeof *sorted, CompareReals);
  for (GlobalIndex n = 1; n < count; n++)
    if (sorted[n] - sorted[n - 1] > noise) least_gap = PetscMin(least_gap, sorted[n] - sorted[n - 1]);
  Planes planes = {.first = sorted[0]};
  for (GlobalIndex n = 1; n < count; n++) {
    if (sorted[n] - sorted[n - 1] <= noise) continue;
    planes.steps += fmax(1, round((sorted[n] - sorted[n - 1]) / (planes.steps > 0 ? planes.step : least_gap)));
    planes.step = (sorted[n] - planes.first) / planes.steps;
  }
  return planes;
}

#define NO_LATTICE "the centres do not lie on a lattice of voxels"
#define IF_SPHERES "centres of spheres need -shape cluster -shape_spheres FILE"

static PetscErrorCode FindLattice(Reader *reader, Planes planes[3], Cubes *cubes)
{
  const char *name = reader->input->name;
  const PetscReal longest = LongestSide(reader);
  PetscReal sides[3], reach[3], least = INFINITY;

  PetscFunctionBegin;
  Require(IsUsableLength(longest), "%s: the centres span %g, which tells no size of a voxel", name, longest);
  PetscCall(PetscMalloc1(reader->rows.count, &reader->sorted));
  for (int axis = 0; axis < 3; axis++) {
    planes[axis] = FindPlanes(reader, axis, SAME_PLANE * longest);
    if (planes[axis].steps > 0) least = PetscMin(least, planes[axis].step);
  }
  for (int axis = 0; axis < 3; axis++) {
    if (planes[axis].steps == 0) planes[axis].step = least;
    sides[axis] = planes[axis].step;
    reach[axis] = planes[axis].steps;
  }
  Require(FindCubes(sides, reach, cubes), "%s: " NO_LATTICE ": their steps are %g, %g and %g; " IF_SPHERES, name,
          sides[0], sides[1], sides[2]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListSites(Reader *reader, const Planes planes[3])
{
  const Rows *rows = &reader->rows;
  const char *name = reader->input->name;

  PetscFunctionBegin;
  for (GlobalIndex row = 0; row < rows->count; row++) {
    ListedSite site = {.line = (uint32_t)rows->lines[row]};
    for (int axis = 0; axis < 3; axis++) {
      const PetscReal steps = (Coordinate(reader, row, axis) - planes[axis].first) / planes[axis].step;
      Require(fabs(steps - round(steps)) < OFF_LATTICE && fabs(steps) <= MAX_INDEX,
              AT_LINE NO_LATTICE ": %c is off the step of %g; " IF_SPHERES, name, rows->lines[row], "xyz"[axis],
              planes[axis].step);
      site.index[axis] = (int)round(steps);
    }
    PetscCall(ListedDomain(reader->input, rows, row, &reader->columns, &site.domain));
    PetscCall(SiteListAdd(&reader->list, name, site));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One slip, such as a 2.5 among whole numbers, would put the centres on a finer lattice. */
static PetscErrorCode RequireContact(const char *name, Cubes cubes, Lattice lattice)
{
  int touching = 0;

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) touching += LatticeMeanChord(lattice, axis) >= LEAST_CHORD * cubes.count[axis];
  Require(touching >= (IsSplit(cubes) ? 3 : 1),
          "%s: " NO_LATTICE ": with their least step, %g, hardly any would touch; " IF_SPHERES, name, cubes.side);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool AreIndices(const Reader *reader)
{
  if (reader->columns.unit > 0 || reader->input->options.unit > 0) return PETSC_FALSE;
  for (GlobalIndex row = 0; row < reader->rows.count; row++)
    for (int axis = 0; axis < 3; axis++)
      if (Coordinate(reader, row, axis) != floor(Coordinate(reader, row, axis))) return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscErrorCode ReadColumns(Reader *reader)
{
  const ParticleInput *input = reader->input;
  ListColumns *columns = &reader->columns;

  PetscFunctionBegin;
  TextRewind(input->text);
  PetscCall(RowsLastBlock(input->text, 3, MAX_COLUMNS, &reader->rows));
  PetscCall(ListColumnsRead(input, &reader->rows, columns));
  Require(columns->is_named || reader->rows.columns == 3,
          "%s has %d columns, but a voxel has 3: name them, as in -shape_columns x,y,z,material; a list of spheres "
          "needs -shape cluster -shape_spheres FILE",
          input->name, reader->rows.columns);
  Require(!HasColumn(columns, LISTED_RADIUS) && !HasColumn(columns, LISTED_DIAMETER),
          "%s is a list of spheres, which needs -shape cluster -shape_spheres FILE", input->name);
  Require(!HasColumn(columns, LISTED_N) && !HasColumn(columns, LISTED_K),
          "%s: a list of voxels takes a column of materials, not of refractive indices", input->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCenters(Reader *reader, Particle particle)
{
  const ParticleInput *input = reader->input;
  Planes planes[3] = {{.step = 1}, {.step = 1}, {.step = 1}};
  Cubes cubes;

  PetscFunctionBegin;
  PetscCall(ReadColumns(reader));
  if (AreIndices(reader)) {
    SummaryBegin(input, SOURCE_VOXELS, PhraseOf("a voxel list"), particle);
    PetscCall(ListSites(reader, planes));
    PetscFunctionReturn(MakeVoxelsOfWholeNumbers(input, &reader->list, particle));
  }
  PetscCall(FindLattice(reader, planes, &cubes));
  PetscCall(ListSites(reader, planes));
  SummaryBegin(input, SOURCE_VOXELS, PhraseOf("a list of voxel centres with a step of %g", cubes.side), particle);
  PetscCall(MakeVoxels(input, &reader->list, cubes, particle));
  PetscCall(RequireContact(input->name, cubes, particle->voxels));
  particle->spacing = cubes.side;
  particle->unit = reader->columns.unit;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadCenterList(const ParticleInput *input, Particle particle)
{
  Reader reader = {.input = input};

  PetscFunctionBegin;
  const PetscErrorCode code = ReadCenters(&reader, particle);
  PetscCall(RowsClear(&reader.rows));
  PetscCall(PetscFree(reader.sorted));
  PetscCall(PetscFree(reader.list.sites));
  PetscFunctionReturn(code);
}
