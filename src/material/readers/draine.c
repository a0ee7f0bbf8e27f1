/* Draine's tables of dust: a title, lines such as "20.0 = grain temperature (K)" for the radius, the temperature and
   the number of rows, a header such as "wave(um) eps_1-1 eps_2 Re(n)-1 Im(n)", and the rows. */
#include "material/reader.h"

enum { SETTINGS = 3, COLUMNS = 5 };

static PetscBool IsSetting(char *line)
{
  char *equals = strchr(line, '=');

  if (!equals) return PETSC_FALSE;
  *equals = 0;
  const RowStart before = RowsInspect(line + strspn(line, " \t\""));
  return before.cells == 1 && before.numbers == 1;
}

static PetscErrorCode Recognize(Text text, PetscBool *found)
{
  int settings = 0;

  PetscFunctionBegin;
  for (;;) {
    char *line;
    PetscCall(TextNextLine(text, &line));
    if (!line) break;
    if (IsSetting(line)) {
      settings++;
      continue;
    }
    const int numbers = RowsInspect(line).numbers;
    *found = settings >= SETTINGS && numbers == COLUMNS;
    if (numbers >= 2) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(Text text, Rows *rows, Warnings *warnings, Table table)
{
  PetscFunctionBegin;
  PetscCall(RowsLastBlockAs(text, (RowStyle){COLUMNS, COLUMNS, .has_numbers_above = PETSC_TRUE}, rows));
  PetscCall(TableAddBlock(table, rows, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TableFormat DraineTable = {"Draine table", PETSC_FALSE, Recognize, Read};
