/* DDSCAT's dielectric tables: a title, a line of five column numbers, a caption, and the rows. */
#include "material/header.h"

#include "base/error.h"

/* The line gives the column of the abscissa and then of each Part, from 1, or 0 for none. */
enum { NUMBERS = 1 + PARTS };

typedef struct {
  GlobalIndex line;
  int abscissa;     /* negative for an energy in eV */
  int parts[PARTS]; /* a negative real part has had 1 taken from it */
} Layout;

typedef struct {
  int fields, numbers;   /* all, and those that are numbers before the first that is not */
  PetscBool are_columns; /* the first NUMBERS could be those of a layout */
  int columns[NUMBERS];
} Line;

static Line ReadLine(char *text)
{
  char *fields[MAX_COLUMNS];
  Line line = {.fields = TextSplit(text, " \t,;=\"", MAX_COLUMNS, fields), .are_columns = PETSC_TRUE};
  PetscReal value;

  line.fields = PetscMin(line.fields, MAX_COLUMNS);
  while (line.numbers < line.fields && TextToReal(fields[line.numbers], &value)) line.numbers++;
  for (int i = 0; i < NUMBERS && line.are_columns; i++) {
    GlobalIndex column = 0;
    line.are_columns = i < line.fields && TextToInteger(fields[i], &column) && llabs(column) <= MAX_COLUMNS;
    line.columns[i] = (int)column;
  }
  return line;
}

static PetscBool IsRow(const Line *line) { return line->fields > 1 && line->numbers == line->fields; }

/* The layout comes before any row, and unlike a row has words after it or none of its kind under it. Leaves the text
   at the caption. */
static PetscErrorCode FindLayout(Text text, Layout *layout)
{
  Line line = {0};
  char *next;

  PetscFunctionBegin;
  while (!line.are_columns) {
    PetscCall(TextNextLine(text, &next));
    if (!next || IsRow(&line)) PetscFunctionReturn(PETSC_SUCCESS);
    line = ReadLine(next);
  }
  const GlobalIndex number = TextLineNumber(text);
  Line below = {0};
  while (next && !below.fields) {
    PetscCall(TextNextLine(text, &next));
    if (next) below = ReadLine(next);
  }
  if (next) TextUnread(text);
  if (line.numbers != NUMBERS || (IsRow(&line) && IsRow(&below) && below.fields >= NUMBERS))
    PetscFunctionReturn(PETSC_SUCCESS);
  *layout = (Layout){.line = number, .abscissa = line.columns[0]};
  memcpy(layout->parts, line.columns + 1, sizeof layout->parts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The format says um or eV, but people keep tables in nm too: the caption is believed if it agrees in kind. */
static PetscErrorCode ChooseUnit(const Layout *layout, const Rows *rows, Warnings *warnings, Table table,
                                 const Unit **unit)
{
  const PetscBool is_energy = layout->abscissa < 0;
  const int abscissa = abs(layout->abscissa);
  Column columns[MAX_COLUMNS];

  PetscFunctionBegin;
  const Unit *stated =
      abscissa <= HeaderColumns(rows->header, rows->columns, columns) ? columns[abscissa - 1].unit : NULL;
  if (stated && stated->dimension != (is_energy ? UNIT_ENERGY : UNIT_LENGTH)) {
    PetscCall(WarningsAdd(warnings, AT_LINE "column %d is read as %s, as this line says, though its caption is '%s'",
                          table->name, layout->line, abscissa, is_energy ? "an energy" : "a wavelength",
                          columns[abscissa - 1].name));
    stated = NULL;
  }
  PetscCall(TableChooseUnit(table, is_energy && !stated ? UnitFind("eV") : stated, warnings, unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As in DDSCAT, the permittivity wins over the index. */
static PetscErrorCode ReadRows(Text text, const Layout *layout, Rows *rows, Warnings *warnings, Table table)
{
  const Part real = layout->parts[PART_EPS1] ? PART_EPS1 : PART_N;
  const int *pair = layout->parts + real, abscissa = abs(layout->abscissa);
  const PetscBool less_one = pair[0] < 0 || (real == PART_N && pair[1] < 0);
  const Unit *unit;

  PetscFunctionBegin;
  Require(abscissa && pair[0] && abscissa != abs(pair[0]) && abscissa != abs(pair[1]) && abs(pair[0]) != abs(pair[1]),
          AT_LINE "a DDSCAT table needs different column numbers for the wavelength, and for n and k or eps1 and eps2",
          table->name, layout->line);
  PetscCall(RowsLastBlock(text, PetscMax(abscissa, PetscMax(abs(pair[0]), abs(pair[1]))), MAX_COLUMNS, rows));
  PetscCall(ChooseUnit(layout, rows, warnings, table, &unit));
  for (GlobalIndex i = 0; less_one && i < rows->count; i++) rows->values[i * rows->columns + abs(pair[0]) - 1] += 1;
  for (int i = 0; i < 2; i++)
    if (pair[i]) PetscCall(TableAddCurve(table, real + i, rows, abscissa - 1, unit, abs(pair[i]) - 1));
  if (real == PART_N && (pair[0] < 0) != (pair[1] < 0))
    PetscCall(WarningsAdd(warnings, AT_LINE "the minus sign is taken to mean that column %d holds n - 1", table->name,
                          layout->line, abs(pair[0])));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableReadDdscat(Text text, Warnings *warnings, Table table)
{
  Layout layout = {0};
  Rows rows = {0};

  PetscFunctionBegin;
  PetscCall(FindLayout(text, &layout));
  if (!layout.line) PetscFunctionReturn(PETSC_SUCCESS);
  table->format = "DDSCAT table";
  const PetscErrorCode code = ReadRows(text, &layout, &rows, warnings, table);
  PetscCall(RowsClear(&rows));
  PetscFunctionReturn(code);
}
