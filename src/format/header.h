/* What the lines above a block of rows say about its columns.

   - The header is the lowest line that has one label for each column, and known names among them.
   - Elsewhere a unit counts only after a column's name ("wavelength in nm"), in a plain statement ("units: nm"), or in
     a row of units. Any other unit that belongs to no number is stray: it is not applied, and gives a warning. */
#pragma once

#include "base/warnings.h"
#include "format/label.h"

typedef struct {
  const Unit *unit; /* null if there is none */
  GlobalIndex line;
} UnitMention;

typedef struct {
  GlobalIndex line; /* 0 if no line names the columns */
  int count;        /* of labels. If it is not that of the columns, the line lists known names but does not fit */
  Column columns[MAX_COLUMNS]; /* those whose label has no unit have the one that is stated for their dimension */
  UnitMention stated;          /* the lowest statement */
  UnitMention contrary;        /* of another unit, further up */
  UnitMention stray;
} Header;

void HeaderRead(const Rows *, const Vocabulary *, Header *);

int HeaderFind(const Header *, int kind); /* the first column that holds it, or -1 */

/* Warns if the lines mention a unit other than the one in use: any stray one if that is assumed, else one that is
   stated too. The name is the file's. */
PetscErrorCode HeaderWarnOfOtherUnit(const char *name, const Header *, const Unit *used, PetscBool assumed, Warnings *);

/* The one unit of a geometry's lengths, or null if none is stated. Refuses different units, and a length whose label is
   unclear. Warns of other units. */
PetscErrorCode HeaderLengthUnit(const char *name, const Header *, const Vocabulary *, Warnings *, const Unit **);
