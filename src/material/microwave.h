/* Built-in materials: published models of the permittivity of ice and water at microwave frequencies. */
#pragma once

#include "base/petsc.h"

/* Where a model holds. */
typedef struct {
  PetscReal gigahertz[2], kelvin[2];
} ModelRange;

typedef struct {
  const char *name, *help; /* the help names its authors */
  PetscScalar (*permittivity)(PetscReal gigahertz, PetscReal kelvin);
  int range_count;
  ModelRange ranges[2]; /* by rising temperature, without a gap */
} MicrowaveModel;

extern const MicrowaveModel MicrowaveModels[]; /* ends with a null name */

const MicrowaveModel *MicrowaveFind(const char *name); /* in any letter case; null if there is none */

/* Each refuses what is outside the model's range. The wavelength is in um. */
PetscErrorCode MicrowaveCheckTemperature(const MicrowaveModel *, PetscReal kelvin);
PetscErrorCode MicrowaveIndex(const MicrowaveModel *, PetscReal kelvin, PetscReal wavelength, PetscScalar *index);
