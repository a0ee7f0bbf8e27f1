/* Plain columns and CSV files, in one block or several. */
#include "material/reader.h"

#define SHORTEST_LIKELY 1e-3 /* um: a table that starts below it more likely has another unit */

/* A line that starts with two numbers, and is no setting such as "1 1 = range". */
static PetscErrorCode Recognize(Text text, PetscBool *found)
{
  PetscFunctionBegin;
  while (!*found) {
    char *line;
    PetscCall(TextNextLine(text, &line));
    if (!line) break;
    const PetscBool is_setting = line[strcspn(line, "=#%!")] == '=';
    *found = !is_setting && RowsInspect(line).numbers >= 2;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(Text text, Rows *rows, Warnings *warnings, Table table)
{
  PetscReal shortest = INFINITY;

  PetscFunctionBegin;
  PetscCall(TableAddBlocks(table, text, rows, warnings));
  for (const Curve *curve = table->curves; curve < table->curves + PARTS; curve++)
    if (curve->count) shortest = PetscMin(shortest, curve->nodes[0].wavelength);
  if (table->unit_assumed && shortest < SHORTEST_LIKELY)
    PetscCall(WarningsAdd(warnings,
                          "%s states no unit and is read in um, but would then start at %g nm: if its wavelengths are "
                          "in cm or m, give -material_unit",
                          table->name, shortest * 1000));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TableFormat PlainTable = {"plain columns", PETSC_FALSE, Recognize, Read};
