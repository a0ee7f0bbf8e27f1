/* optool's lnk files: comments, a line with the number of rows and the density, then rows of wavelength in um, n and k.
 */
#include "material/reader.h"

/* The next line that starts with a number; without numbers at the end of the text. */
static PetscErrorCode NextNumbers(Text text, RowStart *start)
{
  PetscFunctionBegin;
  for (start->numbers = 0; !start->numbers;) {
    char *line;
    PetscCall(TextNextLine(text, &line));
    if (!line) break;
    *start = RowsInspect(line);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recognize(Text text, PetscBool *found)
{
  RowStart first, second;

  PetscFunctionBegin;
  PetscCall(NextNumbers(text, &first));
  PetscCall(NextNumbers(text, &second));
  const PetscBool has_count = first.numbers == 2 && first.values[0] >= 1 && first.values[0] == floor(first.values[0]);
  *found = has_count && second.numbers == 3;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With a wrong count, its line may be a row that lacks its k, in a table with another unit. */
static PetscErrorCode Read(Text text, Rows *rows, Warnings *warnings, Table table)
{
  RowStart first = {0};

  PetscFunctionBegin;
  PetscCall(NextNumbers(text, &first));
  const GlobalIndex line = TextLineNumber(text);
  TextRewind(text);
  PetscCall(RowsLastBlockAs(text, (RowStyle){3, 3, .has_numbers_above = PETSC_TRUE}, rows));
  PetscCall(TableAddBlock(table, rows, warnings));
  if (first.values[0] == (PetscReal)rows->count) table->unit_assumed = PETSC_FALSE;
  else
    PetscCall(WarningsAdd(
        warnings, AT_LINE "taken as optool's count and density, though %" PetscInt64_FMT " rows follow, not %.15g",
        table->name, line, rows->count, first.values[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TableFormat OptoolTable = {"optool table", PETSC_FALSE, Recognize, Read};
