/* Quantities as they are typed in options, and rows of numbers. */
#include "fuzz/fuzz.h"

#include "format/rows.h"
#include "format/units.h"

static void RequireFinite(GlobalIndex count, const PetscReal values[])
{
  for (GlobalIndex i = 0; i < count; i++)
    if (!isfinite(values[i])) abort();
}

static void ParseQuantities(const char *text)
{
  static const QuantityParser parsers[] = {ParseReal, ParseLength, ParseFrequency, ParseTemperature};
  PetscScalar number;

  if (!ParseComplex("-option", text, &number)) RequireFinite(2, (const PetscReal[]){creal(number), cimag(number)});
  for (int i = 0; i < LENGTH_OF(parsers); i++) {
    PetscReal triple[3], *series;
    int count;
    if (!ParseTuple("-option", text, parsers[i], 3, triple)) RequireFinite(3, triple);
    if (!ParseSeries("-option", text, parsers[i], &count, &series)) RequireFinite(count, series);
    if (PetscFree(series)) abort();
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  char *text = strndup(size ? (const char *)data : "", size);
  Rows rows;

  if (!text) abort();
  ParseQuantities(text);
  free(text);
  if (RowsParse("input", (const char *)data, size, 1, MAX_COLUMNS, &rows)) return 0;
  RequireFinite(rows.count * rows.columns, rows.values);
  if (RowsClear(&rows)) abort();
  return 0;
}
