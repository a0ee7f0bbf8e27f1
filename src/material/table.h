/* One material's refractive index against the wavelength, as a file gives it. */
#pragma once

#include "format/label.h"
#include "material/curve.h"
#include "material/formula.h"
#include "material/material.h"

enum { MAX_TABLE_MEBIBYTES = 64 };

/* Each real part is followed by its imaginary part. */
typedef enum { PART_N, PART_K, PART_EPS1, PART_EPS2, PARTS } Part;
extern const char *const PartNames[PARTS];

/* What TableOptions say. */
typedef struct {
  const Unit *unit; /* for a file that states none; or null */
  const Interpolation *interpolation;
  int column_count; /* 0 if the user names none */
  Column columns[MAX_COLUMNS];
} TableSettings;

typedef struct Table_ {
  char *name;
  const char *format;
  TableSettings given;
  const Unit *unit;       /* of the abscissa last read */
  PetscBool unit_assumed; /* neither the file nor the user gave one */
  Curve curves[PARTS];
  Formula formula;    /* for n, in place of its curve */
  Part real_part;     /* of the pair in use */
  PetscReal range[2]; /* um */
} * Table;

/* Refuses what is not known. The options may be null. */
PetscErrorCode TableOptionsResolve(const TableOptions *, TableSettings *);

/* Recognises the format by content. The name is for messages. A refusal leaves nothing to free. */
PetscErrorCode TableCreate(const char *name, const char *bytes, size_t size, const TableOptions *, Warnings *, Table *);
PetscErrorCode TableDestroy(Table *);

PetscErrorCode TableIndex(Table, PetscReal wavelength, Warnings *, PetscScalar *index);
void TableDescribe(Table, char *line, size_t size);
