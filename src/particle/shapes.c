#include "particle/shapes.h"

#include "base/error.h"
#include "format/units.h"
#include "particle/solid.h"

typedef enum { VALUE_LENGTH, VALUE_REAL, VALUE_WHOLE, VALUE_FRACTIONS, VALUE_PATH } ValueKind;

typedef struct {
  ShapeParameter help;
  ValueKind kind;
  int count;
  size_t offset;         /* in Dimensions */
  PetscReal least, most; /* of values that are not lengths */
} Parameter;

enum { RADIUS, LENGTH, RADII, SIDES, CORNERS, CAVITY_DEPTH, BULLETS, ORDER, AMPLITUDE, EXPONENTS, FRACTIONS, SPHERES };

#define AT(field) offsetof(Dimensions, field)

/* clang-format off */
static const Parameter Parameters[] = {
    [RADIUS] = {{"-shape_radius", "LENGTH", "Radius; of a polygon, to its vertices"},
                VALUE_LENGTH, 1, AT(radius), 0, 0},
    [LENGTH] = {{"-shape_length", "LENGTH", "Length along the axis, without a capsule's caps or a bullet's tip"},
                VALUE_LENGTH, 1, AT(length), 0, 0},
    [RADII] = {{"-shape_radii", "A,B,C", "Semi-axes along x, y and z"},
               VALUE_LENGTH, 3, AT(radii), 0, 0},
    [SIDES] = {{"-shape_sides", "A,B,C", "Sides along x, y and z"},
               VALUE_LENGTH, 3, AT(sides), 0, 0},
    [CORNERS] = {{"-shape_corners", "N", "Number of a prism's corners"},
                 VALUE_WHOLE, 1, AT(corners), 3, 1000},
    [CAVITY_DEPTH] = {{"-shape_cavity_depth", "LENGTH", "Depth of the cavity at each end, up to half the length"},
                      VALUE_LENGTH, 1, AT(cavity_depth), 0, 0},
    [BULLETS] = {{"-shape_bullets", "N", "Number of bullets, along +z, -z, +x, -x, +y and -y in turn"},
                 VALUE_WHOLE, 1, AT(bullets), 1, 6},
    [ORDER] = {{"-shape_order", "N", "Steps of the Koch curve, or the n of a Chebyshev particle"},
               VALUE_WHOLE, 1, AT(order), 1, 100},
    [AMPLITUDE] = {{"-shape_amplitude", "E", "The e of a Chebyshev particle"},
                   VALUE_REAL, 1, AT(amplitude), -1, 1},
    [EXPONENTS] = {{"-shape_exponents", "E,N", "Roundness around z and along z: 1 is round, 2 straight, near 0 square"},
                   VALUE_REAL, 2, AT(exponents), 0.001, 10},
    [FRACTIONS] = {{"-shape_fractions", "F,...", "Sizes of the inner layers as fractions of the outer one, falling"},
                   VALUE_FRACTIONS, 0, AT(fractions), 1e-6, 1},
    [SPHERES] = {{"-shape_spheres", "FILE", "List of spheres, a row 'x y z r [material]' for each"},
                 VALUE_PATH, 0, 0, 0, 0},
};

typedef struct {
  ShapeHelp help;
  ShapeBuilder build; /* null for the sphere list */
} Shape;

#define P(name) &Parameters[name].help

static const Shape Shapes[] = {
    {{"sphere", "Sphere", {P(RADIUS)}}, BuildSphere},
    {{"ellipsoid", "Ellipsoid", {P(RADII)}}, BuildEllipsoid},
    {{"box", "Rectangular box", {P(SIDES)}}, BuildBox},
    {{"cylinder", "Circular cylinder along z", {P(RADIUS), P(LENGTH)}}, BuildCylinder},
    {{"hexprism", "Hexagonal plate or column along z, a vertex on +x", {P(RADIUS), P(LENGTH)}}, BuildHexagonalPrism},
    {{"prism", "Regular prism along z, a vertex on +x", {P(RADIUS), P(LENGTH), P(CORNERS)}}, BuildPrism},
    {{"hollow_column", "Hexagonal column with a pyramidal cavity at each end",
      {P(RADIUS), P(LENGTH), P(CAVITY_DEPTH)}}, BuildHexagonalPrism},
    {{"rosette", "Hexagonal bullets whose tips meet", {P(RADIUS), P(LENGTH), P(BULLETS)}}, BuildRosette},
    {{"koch", "Koch snowflake plate normal to z, a tip on +x", {P(RADIUS), P(LENGTH), P(ORDER)}}, BuildKoch},
    {{"capsule", "Cylinder along z with hemispherical caps", {P(RADIUS), P(LENGTH)}}, BuildCapsule},
    {{"chebyshev", "Surface r = radius (1 + e cos(n theta))", {P(RADIUS), P(AMPLITUDE), P(ORDER)}}, BuildChebyshev},
    {{"superellipsoid", "Ellipsoid with squarer or sharper outlines", {P(RADII), P(EXPONENTS)}}, BuildSuperellipsoid},
    {{"layered_sphere", "Concentric spheres, material 1 outermost", {P(RADIUS), P(FRACTIONS)}}, BuildSphere},
    {{"layered_ellipsoid", "Similar concentric ellipsoids, material 1 outermost",
      {P(RADII), P(FRACTIONS)}}, BuildEllipsoid},
    {{"cluster", "Spheres from a list, which may overlap", {P(SPHERES), P(RADIUS)}}, NULL},
    {{NULL, NULL, {NULL}}, NULL},
};
/* clang-format on */

const ShapeHelp *ShapeHelpAt(int i) { return i < LENGTH_OF(Shapes) - 1 ? &Shapes[i].help : NULL; }

const ShapeParameter *ShapeParameterAt(int i) { return i < LENGTH_OF(Parameters) ? &Parameters[i].help : NULL; }

/* Null past the shape's last. */
static const Parameter *ParameterOf(const Shape *shape, int i)
{
  return i < MAX_SHAPE_PARAMETERS ? (const Parameter *)shape->help.parameters[i] : NULL;
}

static const char *LastValue(const Parameter *parameter, int count, const ShapeArgument arguments[])
{
  while (count-- > 0)
    if (!strcmp(arguments[count].option, parameter->help.option))
      return arguments[count].value ? arguments[count].value : "";
  return NULL;
}

static PetscErrorCode RefuseForeignArguments(const Shape *shape, int count, const ShapeArgument arguments[])
{
  PetscFunctionBegin;
  for (int given = 0; given < count; given++) {
    char known[256] = "";
    PetscBool found = PETSC_FALSE;
    for (int i = 0; ParameterOf(shape, i); i++) {
      found = found || LastValue(ParameterOf(shape, i), 1, &arguments[given]);
      if (i) PetscCall(PetscStrlcat(known, ", ", sizeof known));
      PetscCall(PetscStrlcat(known, ParameterOf(shape, i)->help.option, sizeof known));
    }
    Require(found, "-shape %s has no %s: it takes %s", shape->help.name, arguments[given].option, known);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckValue(const Parameter *parameter, PetscReal value)
{
  const char *option = parameter->help.option;
  const PetscBool whole = parameter->kind == VALUE_WHOLE;

  PetscFunctionBegin;
  if (parameter->kind == VALUE_LENGTH) {
    Require(value > 0, "%s must be positive, not %g um", option, value);
    Require(IsUsableLength(value), "%s: %g um is out of range", option, value);
  } else
    Require(value >= parameter->least && value <= parameter->most && (!whole || value == floor(value)),
            "%s must be %sfrom %g to %g, not %g", option, whole ? "a whole number " : "", parameter->least,
            parameter->most, value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Append(char summary[SUMMARY_BYTES], const char *text) { (void)PetscStrlcat(summary, text, SUMMARY_BYTES); }

/* Stores a parameter's values, and adds them to the summary. */
static PetscErrorCode ReadParameter(const Parameter *parameter, const char *text, Dimensions *dimensions, char *summary)
{
  const char *option = parameter->help.option;
  const QuantityParser parse = parameter->kind == VALUE_LENGTH ? ParseLength : ParseReal;
  PetscReal *values = (PetscReal *)((char *)dimensions + parameter->offset);
  int count = parameter->count;

  PetscFunctionBegin;
  if (parameter->kind == VALUE_FRACTIONS) {
    count = 1;
    for (const char *at = text; *at; at++) count += *at == ',';
    Require(count < MAX_DOMAINS, "%s gives more than the limit of %d layers", option, MAX_DOMAINS);
    dimensions->cores = count;
  }
  PetscCall(count == 1 ? parse(option, text, values) : ParseTuple(option, text, parse, count, values));
  Append(summary, ", ");
  Append(summary, option + strlen("-shape_"));
  for (int i = 0; i < count; i++) {
    char number[32];
    PetscCall(CheckValue(parameter, values[i]));
    (void)snprintf(number, sizeof number, "%c%g", i ? ',' : ' ', values[i]);
    Append(summary, number);
  }
  if (parameter->kind == VALUE_LENGTH) Append(summary, " um");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A shape with a single length, such as a sphere, may leave it to -eq_radius. */
static PetscBool MayBeOmitted(const Shape *shape, const Parameter *parameter)
{
  for (int i = 0; ParameterOf(shape, i); i++)
    if (ParameterOf(shape, i)->kind == VALUE_LENGTH && ParameterOf(shape, i) != parameter) return PETSC_FALSE;
  return parameter == &Parameters[RADIUS];
}

static PetscErrorCode BuildBody(ShapeBuilder build, Solid *solid, Body *body)
{
  PetscFunctionBegin;
  *body = (Body){.thickness = INFINITY, .domains = 1, .part_bytes = sizeof *solid};
  solid->monotonic = solid->mirror[0] = solid->mirror[1] = solid->mirror[2] = PETSC_TRUE;
  solid->copies = 1;
  PetscCall(build(solid, body));
  for (int axis = 0; axis < 3; axis++) body->thickness = PetscMin(body->thickness, body->extent[axis]);
  PetscCall(PetscMalloc(sizeof *solid, &body->parts));
  memcpy(body->parts, solid, sizeof *solid);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ShapeBuild(const char *name, int count, const ShapeArgument arguments[], BuiltShape *built)
{
  Solid solid = {.dimensions.radius = 1};
  int row;

  PetscFunctionBegin;
  *built = (BuiltShape){.sized = PETSC_TRUE};
  PetscCall(ParseName("shape", name, Shapes, sizeof *Shapes, &row));
  const Shape *shape = &Shapes[row];
  PetscCall(RefuseForeignArguments(shape, count, arguments));
  Append(built->summary, name);
  for (int i = 0; ParameterOf(shape, i); i++) {
    const Parameter *parameter = ParameterOf(shape, i);
    const char *text = LastValue(parameter, count, arguments);
    Require(text || MayBeOmitted(shape, parameter), "-shape %s needs %s %s", name, parameter->help.option,
            parameter->help.value);
    if (!text) built->sized = PETSC_FALSE;
    else if (parameter->kind == VALUE_PATH) built->spheres = text;
    else PetscCall(ReadParameter(parameter, text, &solid.dimensions, built->summary));
  }
  if (shape->build) PetscCall(BuildBody(shape->build, &solid, &built->body));
  else if (built->sized) built->radius = solid.dimensions.radius;
  PetscFunctionReturn(PETSC_SUCCESS);
}
