/* DDSCAT's dielectric tables: a title, a line of five column numbers, a caption, and the rows. */
#include "material/reader.h"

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

/* The layout comes before any row but the title, and unlike a row has words after it or none of its kind under it. */
static PetscErrorCode FindLayout(Text text, Layout *layout)
{
  Line line = {0}, below = {0};
  char *next;

  PetscFunctionBegin;
  *layout = (Layout){0};
  while (!line.are_columns) {
    PetscCall(TextNextLine(text, &next));
    if (!next || (IsRow(&line) && TextLineNumber(text) > 2)) PetscFunctionReturn(PETSC_SUCCESS);
    line = ReadLine(next);
  }
  const GlobalIndex number = TextLineNumber(text);
  while (next && !below.fields) {
    PetscCall(TextNextLine(text, &next));
    if (next) below = ReadLine(next);
  }
  if (line.numbers != NUMBERS || (IsRow(&line) && (!next || (IsRow(&below) && below.fields >= NUMBERS))))
    PetscFunctionReturn(PETSC_SUCCESS);
  *layout = (Layout){.line = number, .abscissa = line.columns[0]};
  memcpy(layout->parts, line.columns + 1, sizeof layout->parts);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recognize(Text text, PetscBool *found)
{
  Layout layout;

  PetscFunctionBegin;
  PetscCall(FindLayout(text, &layout));
  *found = layout.line > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the first row lies beyond the next two, in their order. */
static PetscBool LeadsTheRows(const Rows *rows, int abscissa)
{
  const PetscReal *x = rows->values + abscissa, *next = x + rows->columns;
  return rows->count < 3 || (*x > 0 && PetscSign(*next - *x) == PetscSign(next[rows->columns] - *next));
}

/* DDSCAT skips the line after the layout, whatever it holds. Where that is a row that the others lack, the caption has
   been left out, and it is kept. */
static PetscErrorCode ReadRows(Text text, const Layout *layout, int columns, Rows *rows, Warnings *warnings)
{
  char caption[MAX_HEADER_BYTES] = "", *line = NULL;

  PetscFunctionBegin;
  TextRewind(text);
  for (GlobalIndex i = 0; i <= layout->line; i++) PetscCall(TextNextLine(text, &line));
  if (line) (void)snprintf(caption, sizeof caption, "%s", RowsUncomment(line));
  const RowStart start = line ? RowsInspect(line) : (RowStart){0};
  const PetscBool is_row = start.numbers >= columns && start.numbers == start.cells;
  if (is_row) TextUnread(text);
  PetscCall(RowsLastBlockAs(text, (RowStyle){columns, columns, .ignores_rest = PETSC_TRUE}, rows));
  if (!*rows->header) memcpy(rows->header, caption, sizeof caption);
  if (is_row && LeadsTheRows(rows, abs(layout->abscissa) - 1)) {
    PetscCall(WarningsAdd(warnings, AT_LINE "DDSCAT skips this line as a caption, but it is read as a row",
                          TextName(text), rows->lines[0]));
  } else if (is_row) {
    rows->count--;
    memmove(rows->values, rows->values + columns, rows->count * columns * sizeof *rows->values);
    memmove(rows->lines, rows->lines + 1, rows->count * sizeof *rows->lines);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The label of a column, from 1, if the caption is one of labels. */
static Column CaptionLabel(const char *caption, int column)
{
  Column labels[MAX_COLUMNS];
  const int count = LabelsCut(caption, CUT_AT_WORDS, &MaterialVocabulary, labels);

  for (int i = 0; i < count && column <= count; i++)
    if (labels[i].kind != UNKNOWN_KIND && !labels[column - 1].unclear) return labels[column - 1];
  return (Column){.kind = UNKNOWN_KIND};
}

/* The format says um or eV, but people keep tables in nm too: the caption is believed if it agrees in kind. */
static PetscErrorCode ChooseUnit(const Layout *layout, const char *caption, Warnings *warnings, Table table)
{
  const PetscBool is_energy = layout->abscissa < 0;
  const Column label = CaptionLabel(caption, abs(layout->abscissa));
  const Unit *stated = label.unit;

  PetscFunctionBegin;
  if (stated && stated->dimension != (is_energy ? UNIT_ENERGY : UNIT_LENGTH)) {
    PetscCall(WarningsAdd(warnings, AT_LINE "column %d is read as %s, as this line says, though its caption is '%s'",
                          table->name, layout->line, abs(layout->abscissa), is_energy ? "an energy" : "a wavelength",
                          label.label));
    stated = NULL;
  }
  PetscCall(TableChooseUnit(table, is_energy && !stated ? UnitFind("eV") : stated, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnOfRealPart(const Layout *layout, const char *caption, Part real, PetscBool less_one,
                                     Warnings *warnings, Table table)
{
  const int *pair = layout->parts + real, column = abs(pair[0]);
  const Column label = CaptionLabel(caption, column);

  PetscFunctionBegin;
  if (ColumnPart(&label) < PARTS && (ColumnPart(&label) != real || label.less_one != less_one))
    PetscCall(WarningsAdd(warnings, AT_LINE "column %d is read as %s%s, as this line says, though its caption is '%s'",
                          table->name, layout->line, column, PartNames[real], less_one ? " - 1" : "", label.label));
  else if (real == PART_N && (pair[0] < 0) != (pair[1] < 0))
    PetscCall(WarningsAdd(warnings, AT_LINE "the minus sign is taken to mean that column %d holds n - 1", table->name,
                          layout->line, column));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As in DDSCAT, the permittivity wins over the index. */
static PetscErrorCode Read(Text text, Rows *rows, Warnings *warnings, Table table)
{
  Layout layout;

  PetscFunctionBegin;
  PetscCall(FindLayout(text, &layout));
  const Part real = layout.parts[PART_EPS1] ? PART_EPS1 : PART_N;
  const int abscissa = abs(layout.abscissa), first = abs(layout.parts[real]), second = abs(layout.parts[real + 1]);
  const PetscBool less_one = layout.parts[real] < 0 || (real == PART_N && layout.parts[PART_K] < 0);
  Require(abscissa && first && abscissa != first && abscissa != second && first != second,
          AT_LINE "a DDSCAT table needs different column numbers for the wavelength, and for n and k or eps1 and eps2",
          table->name, layout.line);
  PetscCall(ReadRows(text, &layout, PetscMax(abscissa, PetscMax(first, second)), rows, warnings));
  PetscCall(ChooseUnit(&layout, rows->header, warnings, table));
  PetscCall(WarnOfRealPart(&layout, rows->header, real, less_one, warnings, table));
  PetscCall(TableAddCurve(table, real, rows, abscissa - 1, first - 1, less_one ? 1 : 0));
  if (second) PetscCall(TableAddCurve(table, real + 1, rows, abscissa - 1, second - 1, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TableFormat DdscatTable = {"DDSCAT table", PETSC_TRUE, Recognize, Read};
