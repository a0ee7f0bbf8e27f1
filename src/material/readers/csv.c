/* The CSV files of refractiveindex.info: a block of rows under "wl,n", then one under "wl,k". */
#include "material/reader.h"

static PetscBool IsHeader(char *line, const char *part)
{
  char *cells[MAX_COLUMNS];
  if (RowsSplit(line, cells) != 2) return PETSC_FALSE;
  return TextIsOneOf(cells[0], strlen(cells[0]), "wl") && TextIsOneOf(cells[1], strlen(cells[1]), part);
}

static PetscErrorCode Recognize(Text text, PetscBool *found)
{
  char *line;

  PetscFunctionBegin;
  PetscCall(TextNextLine(text, &line));
  if (!line || !IsHeader(line, "n")) PetscFunctionReturn(PETSC_SUCCESS);
  while (line && !*found) {
    PetscCall(TextNextLine(text, &line));
    *found = line && IsHeader(line, "k");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(Text text, Rows *rows, Warnings *warnings, Table table)
{
  return TableAddBlocks(table, text, rows, warnings);
}

const TableFormat CsvTable = {"refractiveindex.info CSV", PETSC_TRUE, Recognize, Read};
