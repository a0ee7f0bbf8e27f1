/* One material's refractive index against the wavelength, as a file gives it. */
#pragma once

#include "format/rows.h"
#include "format/units.h"
#include "material/formula.h"
#include "material/material.h"

enum { MAX_TABLE_MEBIBYTES = 64 };

/* Each real part is followed by its imaginary part. */
typedef enum { PART_N, PART_K, PART_EPS1, PART_EPS2, PARTS } Part;
extern const char *const PartNames[PARTS];

typedef struct {
  PetscReal wavelength, value;
  GlobalIndex line;
} Node;

typedef struct {
  GlobalIndex count;
  Node *nodes; /* by ascending wavelength */
} Curve;

typedef struct Table_ {
  char *name;
  const char *format;
  const Interpolation *interpolation;
  const Unit *given_unit; /* by the user, for a file that states none; or null */
  PetscBool unit_assumed; /* neither the file nor the user gave one */
  Curve curves[PARTS];
  Formula formula;    /* for n, in place of its curve */
  Part real_part;     /* of the pair in use */
  PetscReal range[2]; /* um */
} * Table;

/* Refuses unknown names. The unit is null if none is given. */
PetscErrorCode TableOptionsResolve(const TableOptions *, const Unit **, const Interpolation **);

/* Recognises the format by content. The name is for messages. A refusal leaves nothing to free. */
PetscErrorCode TableCreate(const char *name, const char *bytes, size_t size, const TableOptions *, Warnings *, Table *);
PetscErrorCode TableDestroy(Table *);

PetscErrorCode TableIndex(Table, PetscReal wavelength, Warnings *, PetscScalar *index);
void TableDescribe(Table, char *line, size_t size);

/* A reader that finds its format in the text sets table->format and adds the curves. */
typedef PetscErrorCode (*TableReader)(Text, Warnings *, Table);
PetscErrorCode TableReadYaml(Text, Warnings *, Table);
PetscErrorCode TableReadDdscat(Text, Warnings *, Table);
PetscErrorCode TableReadColumns(Text, Warnings *, Table);

/* For readers: the unit that the file states, else the user's, else um. */
PetscErrorCode TableChooseUnit(Table, const Unit *stated, Warnings *, const Unit **);
/* For readers: column `value` of the rows against column `abscissa`, which is in the unit. */
PetscErrorCode TableAddCurve(Table, Part, const Rows *, int abscissa, const Unit *, int value);
