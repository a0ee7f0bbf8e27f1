/* Refractive indices: constant or from a table, the same along every axis or not. Wavelengths are in vacuum, in um. */
#pragma once

#include "base/warnings.h"

typedef struct Material_ *Material;

typedef struct {
  const char *name, *help;
  /* The value at x between the nodes (x0, y0) and (x1, y1), where x is the wavelength. */
  PetscReal (*between)(PetscReal x0, PetscReal y0, PetscReal x1, PetscReal y1, PetscReal x);
} Interpolation;

extern const Interpolation Interpolations[]; /* ends with a null name; the first is the default */

typedef struct {
  const char *unit;          /* of the first column of tables that state none; null if not given */
  const char *interpolation; /* the rule between nodes; null for the default */
} TableOptions;

/* Collective: rank 0 reads the files. The text is an index or the path of a table, or three of those between colons,
   for the particle's x, y and z. The options may be null. */
PetscErrorCode MaterialCreate(MPI_Comm, const char *text, const TableOptions *, Warnings *, Material *);
PetscErrorCode MaterialCreateConstant(const PetscScalar index[3], Material *);
PetscErrorCode MaterialDestroy(Material *);

/* Refuses a wavelength outside a table. */
PetscErrorCode MaterialIndex(Material, PetscReal wavelength, Warnings *, PetscScalar index[3]);

const char *MaterialDescription(Material); /* one line for the report */
