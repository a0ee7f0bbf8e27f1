#include "problem/values.h"

#include "base/error.h"
#include "format/text.h"
#include "format/units.h"
#include "problem/description.h"

#include <strings.h>

#define LARGEST_FRACTION 0.2 /* so that 0.5 is not taken for 0.5% */

const char *const MethodNames[] = {"auto", "waves", "tmatrix", NULL};
const char *const ExportNames[] = {"arts", "radmc", "moments", NULL};
const char *const AverageNames[] = {[AVERAGE_RANDOM] = "random", [AVERAGE_HORIZONTAL] = "horizontal", "canted", NULL};
const char *const BoundaryNames[] = {
    [BOUNDARY_AUTO] = "auto", [BOUNDARY_FITTED] = "fitted", [BOUNDARY_STAIRCASE] = "staircase", NULL};

PetscBool TextToSwitch(const char *word, PetscBool *value)
{
  static const char *const spellings[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};

  for (int i = 0; i < LENGTH_OF(spellings); i++)
    if (!strcasecmp(word, spellings[i])) {
      *value = i % 2;
      return PETSC_TRUE;
    }
  return PETSC_FALSE;
}

PetscErrorCode ReadText(const char *name PETSC_UNUSED, const char *text, void *pointer)
{
  *(const char **)pointer = text;
  return PETSC_SUCCESS;
}

PetscErrorCode ReadMedium(const char *name, const char *text, void *pointer)
{
  PetscScalar index;

  PetscFunctionBegin;
  if (TextToComplex(text, &index)) {
    Require(cimag(index) == 0, "%s %s is an absorbing host, which is not supported: give a real index", name, text);
    Require(creal(index) > 0, "%s must be positive, not '%s'", name, text);
  }
  PetscFunctionReturn(ReadText(name, text, pointer));
}

PetscErrorCode ReadSwitch(const char *name PETSC_UNUSED, const char *text, void *flag)
{
  (void)TextToSwitch(text ? text : "true", flag);
  return PETSC_SUCCESS;
}

PetscErrorCode ReadCountOrAuto(const char *name, const char *text, void *integer)
{
  return strcasecmp(text, "auto") ? ReadCount(name, text, integer) : PETSC_SUCCESS;
}

static PetscErrorCode ParsePositive(const char *name, const char *text, QuantityParser parse, PetscReal *value)
{
  PetscFunctionBegin;
  PetscCall(parse(name, text, value));
  Require(*value > 0, "%s must be positive, not '%s'", name, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadPositive(const char *name, const char *text, void *real)
{
  return ParsePositive(name, text, ParseReal, real);
}

PetscErrorCode ReadFraction(const char *name, const char *text, void *real)
{
  PetscReal *value = real;
  const char *end = TextScanReal(text, value);

  PetscFunctionBegin;
  if (end && !strcmp(end + strspn(end, " "), "%")) *value /= 100;
  else Require(end && !*end, "%s: '%s' is not a fraction such as 0.5%% or 0.005", name, text);
  Require(*value > 0 && *value <= LARGEST_FRACTION, "%s must be positive and at most %g%%, but '%s' is %g%%", name,
          100 * LARGEST_FRACTION, text, 100 * *value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadLength(const char *name, const char *text, void *real)
{
  return ParsePositive(name, text, ParseLength, real);
}

PetscErrorCode ReadDistance(const char *name, const char *text, void *real)
{
  PetscFunctionBegin;
  PetscCall(ParseLength(name, text, real));
  Require(*(PetscReal *)real >= 0, "%s must not be negative, but is %s", name, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParseDuration(const char *what, const char *text, PetscReal *seconds)
{
  static const struct {
    const char *name;
    PetscReal seconds;
  } units[] = {{"", 1}, {"s", 1}, {"min", 60}, {"h", 3600}, {"d", 86400}};
  const char *end = *text == '-' ? NULL : TextScanReal(text, seconds);
  int colons = 0;

  PetscFunctionBegin;
  for (PetscReal part = 0; end && *end == ':'; colons++) {
    end = TextScanReal(end + 1, &part);
    if (part < 0 || part >= 60) end = NULL;
    *seconds = 60 * *seconds + part;
  }
  if (end && colons == 2 && !*end) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; end && !colons && i < LENGTH_OF(units); i++)
    if (!strcmp(end + strspn(end, " "), units[i].name)) {
      *seconds *= units[i].seconds;
      PetscFunctionReturn(PETSC_SUCCESS);
    }
  Refuse("%s: '%s' is not a time such as 90s, 20min, 12h, 2d or 12:00:00", what, text);
}

PetscErrorCode ReadDuration(const char *name, const char *text, void *real) { return ParseDuration(name, text, real); }

PetscErrorCode ReadPositiveDuration(const char *name, const char *text, void *real)
{
  return ParsePositive(name, text, ParseDuration, real);
}

PetscErrorCode ReadTriple(const char *name, const char *text, void *reals)
{
  return ParseTuple(name, text, ParseReal, 3, reals);
}

PetscErrorCode ReadDirection(const char *name, const char *text, void *reals)
{
  const PetscReal *direction = reals;

  PetscFunctionBegin;
  PetscCall(ReadTriple(name, text, reals));
  Require(direction[0] != 0 || direction[1] != 0 || direction[2] != 0, "%s %s points nowhere", name, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadPhasor(const char *name, const char *text, void *phasor) { return ParsePhasor(name, text, phasor); }

PetscErrorCode ReadNumbers(const char *name, const char *text, void *series)
{
  return ParseSeries(name, text, ParseReal, &((Series *)series)->count, &((Series *)series)->values);
}

PetscErrorCode ReadTriples(const char *name, const char *text, void *series)
{
  const PetscBool is_range = strchr(text, ':') != NULL;

  PetscFunctionBegin;
  if (!is_range) PetscCall(ReadNumbers(name, text, series));
  Require(!is_range && ((Series *)series)->count % 3 == 0, "%s takes numbers in threes, between commas, not '%s'", name,
          text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Unless `product` is 0, each value is replaced by the product over it. */
static PetscErrorCode ParsePositiveSeries(const char *name, const char *text, QuantityParser parse, PetscReal product,
                                          Series *series)
{
  PetscFunctionBegin;
  PetscCall(ParseSeries(name, text, parse, &series->count, &series->values));
  for (PetscReal *value = series->values; value < series->values + series->count; value++) {
    Require(*value > 0, "%s must be positive, not '%s'", name, text);
    if (product > 0) *value = product / *value;
    Require(isfinite(*value), "%s %s is out of range", name, text);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadLengths(const char *name, const char *text, void *series)
{
  return ParsePositiveSeries(name, text, ParseLength, 0, series);
}

PetscErrorCode ReadFrequencies(const char *name, const char *text, void *series)
{
  return ParsePositiveSeries(name, text, ParseFrequency, SPEED_OF_LIGHT, series);
}

PetscErrorCode ReadWavenumbers(const char *name, const char *text, void *series)
{
  return ParsePositiveSeries(name, text, ParseReal, 2 * PETSC_PI, series);
}

static PetscErrorCode ReadAngles(const char *name, const char *text, PetscReal least, PetscReal most, Series *series)
{
  PetscFunctionBegin;
  PetscCall(ReadNumbers(name, text, series));
  for (int i = 0; i < series->count; i++)
    Require(series->values[i] >= least && series->values[i] <= most, "%s takes degrees from %g to %g, not '%s'", name,
            least, most, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadElevations(const char *name, const char *text, void *series)
{
  return ReadAngles(name, text, -90, 90, series);
}
PetscErrorCode ReadWidths(const char *name, const char *text, void *series)
{
  return ReadAngles(name, text, 0, 1e6, series);
}

static PetscErrorCode ReadCountUpTo(const char *name, const char *text, int most, int *integer)
{
  GlobalIndex value;

  PetscFunctionBegin;
  Require(TextToInteger(text, &value) && value >= 1 && value <= most, "%s takes a whole number from 1 to %d, not '%s'",
          name, most, text);
  *integer = (int)value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadCount(const char *name, const char *text, void *integer)
{
  return ReadCountUpTo(name, text, INT_MAX, integer);
}
PetscErrorCode ReadDegree(const char *name, const char *text, void *integer)
{
  return ReadCountUpTo(name, text, LARGEST_DEGREE, integer);
}

PetscErrorCode ReadMultipoles(const char *name, const char *text, void *integer)
{
  return ReadCountUpTo(name, text && *text ? text : "4", MULTIPOLES_LARGEST_ORDER, integer);
}

PetscErrorCode ReadDensity(const char *name, const char *text, void *real)
{
  PetscReal *value = real;
  const char *end = TextScanReal(text, value), *unit = end ? end + strspn(end, " ") : "";
  const PetscBool in_grams = TextIsOneOf(unit, strlen(unit), "g/cm3 g/cm^3 g/cc");

  PetscFunctionBegin;
  Require(in_grams || TextIsOneOf(unit, strlen(unit), "kg/m3 kg/m^3"),
          "%s: '%s' is not a density such as 917kg/m3 or 3.5g/cm3", name, text);
  if (in_grams) *value *= 1000;
  Require(*value > 0 && isfinite(*value), "%s must be positive, not '%s'", name, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadExports(const char *name, const char *text, void *set)
{
  PetscFunctionBegin;
  for (const char *at = text;; at++) {
    char word[64];
    int bit;
    at += strspn(at, " ");
    (void)snprintf(word, sizeof word, "%.*s", (int)strcspn(at, ","), at);
    PetscCall(ParseName(name, word, ExportNames, sizeof *ExportNames, &bit));
    *(int *)set |= 1 << bit;
    at += strcspn(at, ",");
    if (!*at) PetscFunctionReturn(PETSC_SUCCESS);
  }
}

PetscErrorCode ReadAverageMethod(const char *name, const char *text, void *method)
{
  return ParseName(name, text, MethodNames, sizeof *MethodNames, method);
}

PetscErrorCode ReadBoundaryKind(const char *name, const char *text, void *kind)
{
  return ParseName(name, text, BoundaryNames, sizeof *BoundaryNames, kind);
}

PetscErrorCode ReadAverageKind(const char *name, const char *text, void *kind)
{
  return ParseName(name, text, AverageNames, sizeof *AverageNames, kind);
}

PetscErrorCode ReadPolarizability(const char *name PETSC_UNUSED, const char *text, void *pointer)
{
  return PolarizabilityFind(text, pointer);
}

PetscErrorCode ReadInteraction(const char *name PETSC_UNUSED, const char *text, void *pointer)
{
  return InteractionFind(text, pointer);
}
