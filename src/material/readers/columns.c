/* Plain columns and CSV files, in one block or several, named by a header or else in the order wavelength, n, k. */
#include "material/header.h"

#include "base/error.h"

enum { MAX_PREAMBLE_LINES = 1000 }; /* those further above the rows are not looked at */

/* What the lines above a block of rows say. Line numbers are 0 where there is no such line. */
typedef struct {
  Column columns[MAX_COLUMNS];
  int count;
  const Unit *unit; /* from a remark or a row of units */
  GlobalIndex header_line, permittivity_line;
} Preamble;

static int CountKind(const Column columns[], int count, ColumnKind kind)
{
  int found = 0;
  for (int i = 0; i < count; i++) found += columns[i].kind == kind;
  return found;
}

/* Whether a line is meant as a header, though some names are not known: "wavelength,R,T" or "x,n,k". A row of units
   such as "nm,-,-" is not. */
static PetscBool IsPartialHeader(const Column columns[], int count)
{
  if (columns[0].kind == COLUMN_ABSCISSA) return columns[0].dimension >= 0;
  return columns[0].kind == COLUMN_UNKNOWN && CountKind(columns, count, COLUMN_VALUE) == count - 1;
}

/* The header is the lowest line that names an abscissa and a value, and by preference one with a name a column. */
static void TakeLine(const char *line, GlobalIndex number, int expected, Preamble *preamble)
{
  Column columns[MAX_COLUMNS];
  const int count = HeaderColumns(line, expected, columns);
  const PetscBool full = CountKind(columns, count, COLUMN_VALUE) && CountKind(columns, count, COLUMN_ABSCISSA);
  const PetscBool fits = count == expected, has_fit = preamble->count == expected;
  const PetscBool partial = fits && IsPartialHeader(columns, count);

  if (full ? fits || !has_fit : partial && !preamble->header_line) {
    memcpy(preamble->columns, columns, count * sizeof *columns);
    preamble->count = count;
    preamble->header_line = number;
  }
  if (!(full && fits) && HeaderUnit(line)) preamble->unit = HeaderUnit(line);
  if (HeaderMentionsPermittivity(line)) preamble->permittivity_line = number;
}

/* Reads on to the block's last row. */
static PetscErrorCode ReadPreamble(Text text, const Rows *rows, Preamble *preamble)
{
  PetscFunctionBegin;
  while (TextLineNumber(text) < rows->lines[rows->count - 1]) {
    char *line;
    PetscCall(TextNextLine(text, &line));
    const GlobalIndex above = rows->lines[0] - TextLineNumber(text);
    if (above > 0 && above <= MAX_PREAMBLE_LINES && *line)
      TakeLine(RowsUncomment(line), TextLineNumber(text), rows->columns, preamble);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NameByPosition(Table table, const Rows *rows, Preamble *preamble)
{
  PetscFunctionBegin;
  Require(!table->format, AT_LINE "these rows are cut off from those above by words that name no columns", table->name,
          rows->lines[0]);
  Require(rows->columns <= 3, AT_LINE "%d columns need a header that names them, such as 'wavelength(nm) n k'",
          table->name, rows->lines[0], rows->columns);
  Require(!preamble->permittivity_line,
          AT_LINE
          "the columns may hold index or permittivity: add the header 'wavelength n k' or 'wavelength eps1 eps2'",
          table->name, preamble->permittivity_line);
  preamble->count = rows->columns;
  preamble->columns[0] = (Column){.kind = COLUMN_ABSCISSA, .dimension = -1};
  for (int i = 1; i < rows->columns; i++) preamble->columns[i] = (Column){.kind = COLUMN_VALUE, .part = PART_N + i - 1};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Other columns are passed over only if both parts are found, since one of them may be the missing part. */
static PetscErrorCode CheckNames(Table table, const Rows *rows, const Preamble *preamble)
{
  const Column *columns = preamble->columns;
  const int count = preamble->count;
  const PetscBool complete = CountKind(columns, count, COLUMN_ABSCISSA) && CountKind(columns, count, COLUMN_VALUE) >= 2;

  PetscFunctionBegin;
  Require(CountKind(columns, count, COLUMN_ABSCISSA) < count, AT_LINE "the header names no column n, k, eps1 or eps2",
          table->name, preamble->header_line);
  Require(count == rows->columns, AT_LINE "the header names %d columns, but line %" PetscInt64_FMT " has %d",
          table->name, preamble->header_line, count, rows->lines[0], rows->columns);
  for (int i = 0; i < count; i++)
    Require(complete || columns[i].kind != COLUMN_UNKNOWN,
            AT_LINE "the column '%s' is none of wavelength, frequency, energy, wavenumber, n, k, eps1 or eps2",
            table->name, preamble->header_line, columns[i].name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each value goes with the nearest abscissa on its left, or else with the first. */
static int AbscissaOf(const Preamble *preamble, int value)
{
  int abscissa = -1;
  for (int i = 0; i < preamble->count; i++)
    if (preamble->columns[i].kind == COLUMN_ABSCISSA && (abscissa < 0 || i < value)) abscissa = i;
  return abscissa;
}

/* A block that states no unit has the one last stated. */
static PetscErrorCode AddBlock(Text text, const Rows *rows, const Unit **stated, Warnings *warnings, Table table)
{
  Preamble preamble = {.unit = *stated};

  PetscFunctionBegin;
  PetscCall(ReadPreamble(text, rows, &preamble));
  if (!preamble.header_line) PetscCall(NameByPosition(table, rows, &preamble));
  PetscCall(CheckNames(table, rows, &preamble));
  for (int i = 0; i < preamble.count; i++) {
    if (preamble.columns[i].kind != COLUMN_VALUE) continue;
    const int abscissa = AbscissaOf(&preamble, i);
    const Column *column = &preamble.columns[abscissa];
    const Unit *unit;
    *stated = column->unit || column->unclear ? column->unit : preamble.unit;
    PetscCall(TableChooseUnit(table, *stated, warnings, &unit));
    Require(!(column->unclear && table->unit_assumed) &&
                (column->dimension < 0 || column->dimension == (int)unit->dimension),
            AT_LINE "the column '%s' needs a unit that suits it: write one in the header, or give -material_unit",
            table->name, preamble.header_line, column->name);
    PetscCall(TableAddCurve(table, preamble.columns[i].part, rows, abscissa, unit, i));
  }
  table->format = "table";
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the words above a block mean depends on its number of columns, so each block is read twice. */
static PetscErrorCode ReadBlocks(Text text, Rows *rows, Warnings *warnings, Table table)
{
  const Unit *stated = NULL;

  PetscFunctionBegin;
  for (int block = 0; block <= PARTS; block++) { /* one more than can be of use, to refuse it */
    const GlobalIndex above = TextLineNumber(text);
    char *line;
    PetscCall(RowsNextBlock(text, 2, MAX_COLUMNS, rows));
    if (!rows->count) break;
    for (TextRewind(text); TextLineNumber(text) < above;) PetscCall(TextNextLine(text, &line));
    PetscCall(AddBlock(text, rows, &stated, warnings, table));
    PetscCall(RowsClear(rows));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableReadColumns(Text text, Warnings *warnings, Table table)
{
  Rows rows = {0};

  PetscFunctionBegin;
  const PetscErrorCode code = ReadBlocks(text, &rows, warnings, table);
  PetscCall(RowsClear(&rows));
  PetscFunctionReturn(code);
}
