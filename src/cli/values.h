/* The values of options as numbers. Each reader leaves its result as it is if the option is not given. */
#pragma once

#include "cli/arguments.h"
#include "format/units.h"
#include "study/description.h"

/* In seconds, from 90, 90s, 20min, 12h, 2d or 12:00:00. */
PetscErrorCode ParseDuration(const char *what, const char *text, PetscReal *);

PetscErrorCode ReadPositive(const Arguments *, const char *name, QuantityParser, PetscReal *);
PetscErrorCode ReadCount(const Arguments *, const char *name, int most, int *); /* from 1 */
/* Free the values with PetscFree(), also after a refusal. */
PetscErrorCode ReadPositiveSeries(const Arguments *, const char *name, QuantityParser, Series *);
