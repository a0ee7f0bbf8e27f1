/* Rows of spheres: a centre, perhaps a radius, and perhaps a material or a refractive index. */
#include "particle/readers/cluster.h"
#include "particle/readers/columns.h"

enum { SPHERES_COMPARED = 1000 };

PetscBool IsSphereList(const ParticleInput *input)
{
  for (int n = 0; n < PREVIEW_LINES && input->lines[n].fields; n++)
    if (input->lines[n].numbers >= 3) return PETSC_TRUE;
    else if (input->lines[n].numbers == input->lines[n].fields) break;
  return PETSC_FALSE;
}

static PetscBool IsAllPositive(const Rows *rows, int column)
{
  for (GlobalIndex row = 0; row < rows->count; row++)
    if (rows->values[row * rows->columns + column] <= 0) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* Whether the first spheres would keep clear of each other, were their radii and centres in these columns. */
static PetscBool AreApart(const Rows *rows, int radius, int x)
{
  const PetscReal *end = rows->values + PetscMin(rows->count, SPHERES_COMPARED) * rows->columns;

  for (const PetscReal *a = rows->values; a < end; a += rows->columns)
    for (const PetscReal *b = rows->values; b < a; b += rows->columns) {
      const PetscReal distance = hypot(a[x] - b[x], hypot(a[x + 1] - b[x + 1], a[x + 2] - b[x + 2]));
      if (distance < 0.99 * (a[radius] + b[radius])) return PETSC_FALSE;
    }
  return PETSC_TRUE;
}

/* Six columns end with n and k. T-matrix codes put the radius before or after the centre, and let no spheres meet. */
static PetscErrorCode SetSixColumns(const char *name, const Rows *rows, int column[LISTED_KINDS])
{
  PetscBool may_be_first = IsAllPositive(rows, 0), may_be_fourth = IsAllPositive(rows, 3);

  PetscFunctionBegin;
  if (may_be_first && may_be_fourth) {
    may_be_first = AreApart(rows, 0, 1);
    may_be_fourth = AreApart(rows, 3, 0);
  }
  Require(may_be_first != may_be_fourth,
          "%s: it is unclear which column has the radii: give -shape_columns r,x,y,z,n,k or x,y,z,r,n,k", name);
  for (int axis = 0; axis < 3; axis++) column[axis] += may_be_first;
  column[LISTED_RADIUS] = may_be_first ? 0 : 3;
  column[LISTED_N] = 4;
  column[LISTED_K] = 5;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUnnamedColumns(const char *name, const Rows *rows, int column[LISTED_KINDS])
{
  PetscFunctionBegin;
  Require(rows->columns <= 6, "%s has %d columns: name them in a header, or with -shape_columns", name, rows->columns);
  if (rows->columns == 6) PetscFunctionReturn(SetSixColumns(name, rows, column));
  if (rows->columns >= 4) column[LISTED_RADIUS] = 3;
  if (rows->columns == 5) column[LISTED_MATERIAL] = 4;
  Require(rows->columns == 3 || IsAllPositive(rows, 3) || !IsAllPositive(rows, 0),
          "%s: the fourth column is not all positive, as radii are; if they come first, give -shape_columns r,x,y,z%s",
          name, rows->columns == 5 ? ",material" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckColumns(const ParticleInput *input, const ListColumns *columns)
{
  const int sizes = HasColumn(columns, LISTED_RADIUS) + HasColumn(columns, LISTED_DIAMETER);

  PetscFunctionBegin;
  Require(sizes < 2, "%s has both radii and diameters", input->name);
  Require(sizes || input->options.radius > 0, "%s has centres without radii: give -shape_radius", input->name);
  Require(!sizes || input->options.radius == 0, "-shape_radius is for lists of centres, but %s has its own radii",
          input->name);
  Require(HasColumn(columns, LISTED_N) == HasColumn(columns, LISTED_K),
          "%s: a refractive index needs both of the columns n and k", input->name);
  Require(!HasColumn(columns, LISTED_N) || !HasColumn(columns, LISTED_MATERIAL),
          "%s has both materials and refractive indices: skip one or the other with -shape_columns", input->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In the unit of the centres. */
static PetscReal Radius(const ParticleInput *input, const Rows *rows, GlobalIndex row, const ListColumns *columns)
{
  const PetscReal unit = columns->unit > 0 ? columns->unit : input->options.unit;

  if (HasColumn(columns, LISTED_RADIUS)) return ListedValue(rows, row, columns, LISTED_RADIUS);
  if (HasColumn(columns, LISTED_DIAMETER)) return ListedValue(rows, row, columns, LISTED_DIAMETER) / 2;
  return input->options.radius / (unit > 0 ? unit : 1);
}

static PetscErrorCode ReadSphere(const ParticleInput *input, const Rows *rows, GlobalIndex row,
                                 const ListColumns *columns, Particle particle, Sphere *sphere)
{
  PetscFunctionBegin;
  sphere->radius = Radius(input, rows, row, columns);
  for (int axis = 0; axis < 3; axis++) sphere->center[axis] = ListedValue(rows, row, columns, axis);
  PetscCall(ClusterCheckSphere(input, rows->lines[row], sphere));
  PetscCall(ListedDomain(input, rows, row, columns, &sphere->domain));
  if (!HasColumn(columns, LISTED_N) || input->options.materials == 1) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal n = ListedValue(rows, row, columns, LISTED_N) + columns->is_n_less_one;
  PetscCall(
      OwnIndexToMaterial(input, PetscCMPLX(n, ListedValue(rows, row, columns, LISTED_K)), particle, &sphere->domain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRows(const ParticleInput *input, Rows *rows, Particle particle)
{
  ListColumns columns;
  Sphere *spheres;

  PetscFunctionBegin;
  PetscCall(RowsLastBlock(input->text, 3, MAX_COLUMNS, rows));
  PetscCall(ListColumnsRead(input, rows, &columns));
  if (!columns.is_named) PetscCall(SetUnnamedColumns(input->name, rows, columns.column));
  PetscCall(CheckColumns(input, &columns));
  PetscCall(ClusterBegin(input, rows->count, particle, &spheres));
  for (GlobalIndex n = 0; n < rows->count; n++) PetscCall(ReadSphere(input, rows, n, &columns, particle, &spheres[n]));
  PetscCall(ClusterEnd(input, particle));
  if (!columns.is_named && rows->columns == 6)
    SummaryAppend(particle, PhraseOf(", read as %s, n, k", columns.column[LISTED_X] ? "r, x, y, z" : "x, y, z, r"));
  particle->unit = columns.unit;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadSphereList(const ParticleInput *input, Particle particle)
{
  Rows rows = {0};

  PetscFunctionBegin;
  const PetscErrorCode code = ReadRows(input, &rows, particle);
  PetscCall(RowsClear(&rows));
  PetscFunctionReturn(code);
}
