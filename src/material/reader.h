/* What a format of material tables provides, and what its reader may use. A new format is one file in readers/ and one
   row in table.c. */
#pragma once

#include "material/table.h"

typedef struct {
  const char *name;
  PetscBool declares_columns; /* so that -material_columns does not apply */
  /* Each gets the text from its start. The rows are empty, and are cleared after the reader. */
  PetscErrorCode (*recognize)(Text, PetscBool *found);
  PetscErrorCode (*read)(Text, Rows *, Warnings *, Table);
} TableFormat;

extern const TableFormat YamlTable, CsvTable, DdscatTable, AriaTable, DraineTable, OptoolTable, PlainTable;

/* ---- Columns that the format places */

/* Sets table->unit to that which the file states, else the user's, else um. */
PetscErrorCode TableChooseUnit(Table, const Unit *stated, Warnings *);

/* Column `value` of the rows, to which `offset` is added, against column `abscissa` in table->unit. NaN is a gap. */
PetscErrorCode TableAddCurve(Table, Part, const Rows *, int abscissa, int value, PetscReal offset);

/* ---- Columns that labels name */

extern const Vocabulary MaterialVocabulary;

Part ColumnPart(const Column *); /* PARTS if it holds none, or its label is unclear */

PetscErrorCode TableParseColumns(const char *text, TableSettings *); /* of -material_columns */

/* A block of rows, whose columns are named by the user, or by a header, or else are wavelength, n and k. */
PetscErrorCode TableAddBlock(Table, const Rows *, Warnings *);

/* All further blocks of the text, in that way. */
PetscErrorCode TableAddBlocks(Table, Text, Rows *, Warnings *);
