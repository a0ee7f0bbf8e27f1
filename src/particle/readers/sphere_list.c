/* Clusters of spheres, from rows of x, y, z, radius and perhaps material. */
#include "particle/readers/reader.h"

#include "base/error.h"
#include "format/rows.h"
#include "format/units.h"
#include "particle/spheres.h"

#include <strings.h>

enum { MAX_SPHERES = 100000 };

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

static PetscErrorCode MakeCluster(const char *name, const Rows *rows, Particle particle)
{
  Body *body = &particle->body;
  PetscBool overlap;
  Layout layout;

  PetscFunctionBegin;
  Require(rows->count <= MAX_SPHERES, "%s has more than the limit of %d spheres", name, MAX_SPHERES);
  PetscCall(ReadLayout(name, rows, &layout));
  const int count = (int)rows->count;
  body->part_bytes = count * sizeof(Sphere);
  PetscCall(PetscCalloc(body->part_bytes, &body->parts));
  Sphere *spheres = body->parts;
  for (int n = 0; n < count; n++) PetscCall(ReadSphere(name, rows, n, layout.column, &spheres[n]));
  PetscCall(SpheresMeasure(name, body, &overlap));
  particle->unit = layout.unit;
  (void)snprintf(particle->summary, sizeof particle->summary, "%.300s, a cluster of %d sphere%s%s", name, count,
                 count == 1 ? "" : "s", overlap ? " with overlaps" : "");
  PetscFunctionReturn(PETSC_SUCCESS);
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
