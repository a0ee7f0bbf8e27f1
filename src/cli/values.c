#include "cli/values.h"

#include "base/error.h"
#include "format/text.h"

PetscErrorCode ParseDuration(const char *what, const char *text, PetscReal *seconds)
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

static PetscErrorCode CheckPositive(const char *name, const char *text, PetscReal value)
{
  PetscFunctionBegin;
  Require(value > 0, "%s must be positive, not '%s'", name, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadPositive(const Arguments *arguments, const char *name, QuantityParser parse, PetscReal *value)
{
  const char *text = ArgumentValue(arguments, name);

  PetscFunctionBegin;
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(parse(name, text, value));
  PetscCall(CheckPositive(name, text, *value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadCount(const Arguments *arguments, const char *name, int most, int *count)
{
  const char *text = ArgumentValue(arguments, name);
  GlobalIndex value = 0;

  PetscFunctionBegin;
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  Require(TextToInteger(text, &value) && value >= 1 && value <= most, "%s takes a whole number from 1 to %d, not '%s'",
          name, most, text);
  *count = (int)value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadPositiveSeries(const Arguments *arguments, const char *name, QuantityParser parse, Series *series)
{
  const char *text = ArgumentValue(arguments, name);

  PetscFunctionBegin;
  if (!text) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ParseSeries(name, text, parse, &series->count, (PetscReal **)&series->values));
  for (int i = 0; i < series->count; i++) PetscCall(CheckPositive(name, text, series->values[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
