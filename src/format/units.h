/* Quantities as users type them. `what` names the option in a refusal. */
#pragma once

#include "base/petsc.h"

#define SPEED_OF_LIGHT 299792458e6 /* um/s */
#define ZERO_CELSIUS 273.15        /* K */

typedef struct {
  int count;
  PetscReal *values;
} Series;

typedef PetscErrorCode (*QuantityParser)(const char *what, const char *text, PetscReal *);

PetscErrorCode ParseReal(const char *what, const char *text, PetscReal *);        /* finite */
PetscErrorCode ParseLength(const char *what, const char *text, PetscReal *);      /* in um, of either sign */
PetscErrorCode ParseFrequency(const char *what, const char *text, PetscReal *);   /* in Hz; the unit is required */
PetscErrorCode ParseTemperature(const char *what, const char *text, PetscReal *); /* in K, from 250K or -23C */
PetscErrorCode ParseComplex(const char *what, const char *text, PetscScalar *);   /* 1.5, 1.5+0.1i, 1.5+0.1j, i */

PetscBool TextToComplex(const char *text, PetscScalar *); /* whether ParseComplex() would take it */

/* Exactly `count` values between commas. */
PetscErrorCode ParseTuple(const char *what, const char *text, QuantityParser, int count, PetscReal values[]);

/* Three complex numbers between commas. */
PetscErrorCode ParsePhasor(const char *what, const char *text, Phasor);

/* One value, a list a,b,c or a range first:last:count, which with :log has equal ratios. Free the values with
 * PetscFree(). */
PetscErrorCode ParseSeries(const char *what, const char *text, QuantityParser, int *count, PetscReal **values);

/* Finds a name, in any letter case, in a table of structures that each start with their name, and of which the last has
   none. Refuses an unknown name, listing the known ones. */
PetscErrorCode ParseName(const char *what, const char *text, const void *table, size_t row_size, int *row);

typedef enum {
  UNIT_LENGTH,
  UNIT_FREQUENCY,
  UNIT_ENERGY,
  UNIT_WAVENUMBER
} Dimension; /* in um, Hz, eV and waves per um */

typedef struct {
  const char *name;
  const char *spellings; /* other ones, between spaces */
  Dimension dimension;
  int exponent; /* it is ten to this power of its dimension's unit */
} Unit;

const Unit *UnitFind(const char *word);                  /* in any letter case; null if there is none */
PetscReal UnitConvert(const Unit *, PetscReal value);    /* to its dimension's unit */
PetscReal UnitWavelength(const Unit *, PetscReal value); /* in vacuum, in um, of light with this value */
