#include "format/units.h"

#include "base/error.h"
#include "format/text.h"

#include <strings.h>

#define PHOTON_WAVELENGTH 1.2398419843320026 /* um at 1 eV: h c / e */

enum { MAX_SERIES = 1000000, MAX_ITEM_BYTES = 128 };

static const Unit Units[] = {
    {"nm", "nanometer nanometers nanometre nanometres", UNIT_LENGTH, -3},
    {"um", "\u00b5m \u03bcm \u039cm mu mum micron microns micrometer micrometers micrometre micrometres", UNIT_LENGTH,
     0},
    {"mm", "millimeter millimeters millimetre millimetres", UNIT_LENGTH, 3},
    {"cm", "centimeter centimeters centimetre centimetres", UNIT_LENGTH, 4},
    {"m", "meter meters metre metres", UNIT_LENGTH, 6},
    {"angstrom", "angstroms ang \u00c5 \u00e5 \u212b", UNIT_LENGTH, -4},
    {"Hz", "", UNIT_FREQUENCY, 0},
    {"kHz", "", UNIT_FREQUENCY, 3},
    {"MHz", "", UNIT_FREQUENCY, 6},
    {"GHz", "", UNIT_FREQUENCY, 9},
    {"THz", "", UNIT_FREQUENCY, 12},
    {"eV", "", UNIT_ENERGY, 0},
    {"meV", "", UNIT_ENERGY, -3},
    {"keV", "", UNIT_ENERGY, 3},
    {"cm-1", "1/cm /cm cm^-1 cm^{-1} cm\u207b\u00b9", UNIT_WAVENUMBER, -4},
};

const Unit *UnitFind(const char *word)
{
  for (int i = 0; i < LENGTH_OF(Units); i++)
    if (!strcasecmp(word, Units[i].name) || TextIsOneOf(word, strlen(word), Units[i].spellings)) return &Units[i];
  return NULL;
}

PetscReal UnitConvert(const Unit *unit, PetscReal value)
{
  const PetscReal power = pow(10, abs(unit->exponent)); /* exact, unlike a negative power */
  return unit->exponent < 0 ? value / power : value * power;
}

PetscReal UnitWavelength(const Unit *unit, PetscReal value)
{
  static const PetscReal at_one[] = {
      [UNIT_FREQUENCY] = SPEED_OF_LIGHT, [UNIT_ENERGY] = PHOTON_WAVELENGTH, [UNIT_WAVENUMBER] = 1};
  const PetscReal converted = UnitConvert(unit, value);
  return unit->dimension == UNIT_LENGTH ? converted : at_one[unit->dimension] / converted;
}

static const char *AfterSpace(const char *text) { return text + strspn(text, " \t"); }

/* Copies `length` bytes without the space around them. */
static PetscErrorCode CopyItem(const char *what, const char *text, size_t length, char item[MAX_ITEM_BYTES])
{
  const char *end = text + length;

  PetscFunctionBegin;
  while (text < end && strchr(" \t", *text)) text++;
  while (text < end && strchr(" \t", end[-1])) end--;
  Require(end - text < MAX_ITEM_BYTES, "%s: '%.20s...' is too long for a number", what, text);
  memcpy(item, text, end - text);
  item[end - text] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParseReal(const char *what, const char *text, PetscReal *value)
{
  const char *end = TextScanReal(AfterSpace(text), value);

  PetscFunctionBegin;
  Require(end && !*AfterSpace(end), "%s: '%s' is not a finite number", what, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A number and its unit, which is `bare` if none is written. */
static PetscErrorCode ParseQuantity(const char *what, const char *text, Dimension dimension, const char *bare,
                                    const char *expected, PetscReal *value)
{
  const char *end = TextScanReal(AfterSpace(text), value);
  char word[MAX_ITEM_BYTES] = "";

  PetscFunctionBegin;
  if (end) PetscCall(CopyItem(what, end, strlen(end), word));
  const Unit *unit = UnitFind(*word ? word : bare);
  Require(end && unit && unit->dimension == dimension, "%s: '%s' is not %s", what, text, expected);
  *value = UnitConvert(unit, *value);
  Require(isfinite(*value), "%s: '%s' is too large", what, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParseLength(const char *what, const char *text, PetscReal *value)
{
  return ParseQuantity(what, text, UNIT_LENGTH, "um",
                       "a length: give a finite number with the unit nm, um, mm, cm or m", value);
}

PetscErrorCode ParseFrequency(const char *what, const char *text, PetscReal *value)
{
  return ParseQuantity(what, text, UNIT_FREQUENCY, "",
                       "a frequency: give a finite number with the unit Hz, kHz, MHz, GHz or THz", value);
}

PetscErrorCode ParseTemperature(const char *what, const char *text, PetscReal *value)
{
  const char *end = TextScanReal(AfterSpace(text), value);
  char word[MAX_ITEM_BYTES] = "";

  PetscFunctionBegin;
  if (end) PetscCall(CopyItem(what, end, strlen(end), word));
  const PetscBool in_celsius = TextIsOneOf(word, strlen(word), "C degC celsius \u00b0C \u2103");
  Require(in_celsius || TextIsOneOf(word, strlen(word), "K kelvin"),
          "%s: '%s' is not a temperature: give a number with its unit, as in 250K or -23C", what, text);
  if (in_celsius) *value += ZERO_CELSIUS;
  Require(*value > 0, "%s: %s is not above absolute zero", what, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsImaginaryUnit(char c) { return c && strchr("ijIJ", c); }

/* One term of a complex number: 2, -2i, + 2*j, i2 or i. Returns where the next starts, or null. */
static const char *ScanTerm(const char *text, PetscReal *value, PetscBool *imaginary)
{
  const char *at = AfterSpace(text + (*text == '-' || *text == '+'));

  *imaginary = IsImaginaryUnit(*at);
  if (*imaginary) at += 1 + (at[1] == '*');
  const char *end = *at == '-' || *at == '+' ? NULL : TextScanReal(at, value);
  if (!end) {
    if (!*imaginary || at[-1] == '*') return NULL;
    *value = 1;
    end = at;
  } else if (!*imaginary && IsImaginaryUnit(end[*end == '*'])) {
    *imaginary = PETSC_TRUE;
    end += 1 + (*end == '*');
  }
  if (*text == '-') *value = 0 - *value; /* never -0, which would choose the other branch of a square root */
  return AfterSpace(end);
}

PetscBool TextToComplex(const char *text, PetscScalar *value)
{
  const char *at = AfterSpace(text);
  const PetscBool bracketed = *at == '('; /* as Python prints it */
  PetscReal parts[2] = {0, 0};
  PetscBool seen[2] = {PETSC_FALSE, PETSC_FALSE};

  at = AfterSpace(at + bracketed);
  do {
    PetscReal term = 0;
    PetscBool imaginary;
    at = ScanTerm(at, &term, &imaginary);
    if (!at || seen[imaginary]) return PETSC_FALSE;
    seen[imaginary] = PETSC_TRUE;
    parts[imaginary] = term;
  } while (*at == '+' || *at == '-');
  *value = PetscCMPLX(parts[0], parts[1]);
  return (!bracketed || *at == ')') && !*AfterSpace(at + bracketed);
}

PetscErrorCode ParseComplex(const char *what, const char *text, PetscScalar *value)
{
  PetscFunctionBegin;
  Require(TextToComplex(text, value), "%s: '%s' is not a finite number such as 1.5 or 1.5+0.1i", what, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CountItems(const char *text, char separator)
{
  int count = 1;
  for (; *text; text++) count += *text == separator;
  return count;
}

/* The first `count` items. In "400,500nm" the 400 would be um, which nobody means: so all have a unit, or none. */
static PetscErrorCode ParseItems(const char *what, const char *text, const char *separator, QuantityParser parse,
                                 int count, PetscReal values[])
{
  PetscBool seen_bare = PETSC_FALSE, seen_unit = PETSC_FALSE;
  const char *at = text;

  PetscFunctionBegin;
  for (int i = 0; i < count; i++) {
    const size_t length = strcspn(at, separator);
    char item[MAX_ITEM_BYTES];
    PetscReal number = 0;
    PetscCall(CopyItem(what, at, length, item));
    Require(*item, "%s: a value is missing in '%s'", what, text);
    PetscCall(parse(what, item, &values[i]));
    if (!TextToReal(item, &number)) seen_unit |= number != values[i];
    else seen_bare |= number != 0;
    at += length + 1;
  }
  Require(!(seen_bare && seen_unit), "%s: only some values in '%s' have a unit; give each its own", what, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParseTuple(const char *what, const char *text, QuantityParser parse, int count, PetscReal values[])
{
  PetscFunctionBegin;
  Require(CountItems(text, ',') == count, "%s takes %d values between commas, not '%s'", what, count, text);
  PetscCall(ParseItems(what, text, ",", parse, count, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParsePhasor(const char *what, const char *text, Phasor vector)
{
  PetscFunctionBegin;
  Require(CountItems(text, ',') == 3, "%s takes 3 values between commas, not '%s'", what, text);
  for (int axis = 0; axis < 3; axis++) {
    const size_t length = strcspn(text, ",");
    char item[MAX_ITEM_BYTES];
    PetscCall(CopyItem(what, text, length, item));
    PetscCall(ParseComplex(what, item, &vector[axis]));
    text += length + 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParseRange(const char *what, const char *text, QuantityParser parse, int *count,
                                 PetscReal **values)
{
  PetscReal ends[2];
  GlobalIndex points;

  PetscFunctionBegin;
  Require(CountItems(text, ':') == 3 && !strchr(text, ','), "%s: '%s' is not a range first:last:count", what, text);
  Require(TextToInteger(AfterSpace(strrchr(text, ':') + 1), &points) && points >= 1 && points <= MAX_SERIES,
          "%s: in the range '%s', the count of first:last:count must be a whole number from 1 to %d", what, text,
          MAX_SERIES);
  PetscCall(ParseItems(what, text, ":", parse, 2, ends));
  Require(points > 1 || ends[0] == ends[1], "%s: the range '%s' needs a count of at least 2 to hold both its ends",
          what, text);
  const PetscReal span = ends[1] - ends[0];
  Require(isfinite(span * MAX_SERIES), "%s: the range '%s' is too wide", what, text);
  *count = (int)points;
  PetscCall(PetscMalloc1(*count, values));
  for (int i = 0; i < *count; i++) (*values)[i] = i == *count - 1 ? ends[1] : ends[0] + span * i / (*count - 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The text is that of a range, and then ":log". */
static PetscErrorCode ParseGeometricRange(const char *what, const char *text, QuantityParser parse, int *count,
                                          PetscReal **values)
{
  char range[512];

  PetscFunctionBegin;
  (void)snprintf(range, sizeof range, "%.*s", (int)(strrchr(text, ':') - text), text);
  PetscCall(ParseRange(what, range, parse, count, values));
  const PetscReal first = (*values)[0], last = (*values)[*count - 1];
  if (!(first > 0 && last > 0)) PetscCall(PetscFree(*values));
  Require(*values, "%s: the ends of the range '%s' must be positive", what, text);
  for (int i = 1; i < *count - 1; i++) (*values)[i] = exp(log(first) + (log(last) - log(first)) * i / (*count - 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ParseList(const char *what, const char *text, QuantityParser parse, int *count,
                                PetscReal **values)
{
  PetscFunctionBegin;
  *count = CountItems(text, ',');
  PetscCall(PetscMalloc1(*count, values));
  const PetscErrorCode code = ParseItems(what, text, ",", parse, *count, *values);
  if (code) PetscCall(PetscFree(*values));
  PetscFunctionReturn(code);
}

PetscErrorCode ParseSeries(const char *what, const char *text, QuantityParser parse, int *count, PetscReal **values)
{
  *values = NULL;
  if (strchr(text, ':') && !strcasecmp(AfterSpace(strrchr(text, ':') + 1), "log"))
    return ParseGeometricRange(what, text, parse, count, values);
  return (strchr(text, ':') ? ParseRange : ParseList)(what, text, parse, count, values);
}

PetscErrorCode ParseName(const char *what, const char *text, const void *table, size_t row_size, int *row)
{
  char known[512] = "";

  PetscFunctionBegin;
  for (*row = 0;; ++*row) {
    const char *name = *(const char *const *)((const char *)table + *row * row_size);
    Require(name, "unknown %s '%s': choose from %s", what, text, known);
    if (!strcasecmp(name, text)) PetscFunctionReturn(PETSC_SUCCESS);
    if (*row) PetscCall(PetscStrlcat(known, ", ", sizeof known));
    PetscCall(PetscStrlcat(known, name, sizeof known));
  }
}
