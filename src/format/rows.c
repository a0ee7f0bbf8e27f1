#include "format/rows.h"

#include "base/error.h"

#include <strings.h>

/* Neither a spreadsheet's failed cell nor the sign in "5%" starts a comment. */
static char *CommentStart(char *line)
{
  static const char failed_cells[] = "#VALUE! #DIV/0! #N/A #NAME? #NUM! #REF! #NULL! #WERT! #NV #VALEUR!";

  for (char *at = strpbrk(line, "#%!/"); at; at = strpbrk(at + 1, "#%!/")) {
    if (*at == '#' ? !TextIsOneOf(at, strcspn(at, " \t,;\""), failed_cells)
                   : (at == line || strchr(" \t", at[-1])) && (*at != '/' || at[1] == '/'))
      return at > line && at[-1] == '"' ? at - 1 : at;
  }
  return NULL;
}

PetscBool RowsIsRemark(const char *name)
{
  return TextIsOneOf(name, strlen(name), "remark remarks note notes comment comments source reference label");
}

/* The place of a header's last column if that is for remarks, else -1. */
static int RemarkColumn(const char *header)
{
  char copy[MAX_HEADER_BYTES], *cells[MAX_COLUMNS];

  memcpy(copy, header, sizeof copy);
  const int last = RowsSplit(copy, cells) - 1;
  return last > 0 && last < MAX_COLUMNS && RowsIsRemark(cells[last]) ? last : -1;
}

char *RowsUncomment(char *line) { return line + strspn(line, " \t#%!/"); }

/* Whether commas lie between cells, as in "1,2.5" and "1, 2", and not inside numbers, as in "1,5 2,5". */
static PetscBool CommasSeparate(const char *line)
{
  PetscBool quoted = PETSC_FALSE, spaced = PETSC_FALSE, found = PETSC_FALSE;
  int marks = 0; /* commas in this word */

  for (const char *at = line; *at; at++) {
    if (*at == '"') quoted = !quoted;
    if (quoted) continue;
    if (*at == ' ' || *at == '\t') {
      spaced = PETSC_TRUE;
      marks = 0;
    } else if (*at == ',') {
      if (marks++ || at == line || !strchr("0123456789", at[-1]) || !at[1] || !strchr("0123456789", at[1]))
        return PETSC_TRUE;
      found = PETSC_TRUE;
    }
  }
  return found && !spaced;
}

/* Without the space around it, and without quotes if it is between a pair. */
static char *Trim(char *start, char *end)
{
  for (;; start++, end--) {
    while (start < end && strchr(" \t", *start)) start++;
    while (start < end && strchr(" \t", end[-1])) end--;
    if (end - start < 2 || !strchr("\"'", *start) || end[-1] != *start) break;
  }
  *end = 0;
  return start;
}

static int SplitOnce(char *line, char *cells[MAX_COLUMNS])
{
  int count = 0, filled = 0;

  line += strspn(line, " \t");
  const char *separators = strchr(line, ';') ? ";" : CommasSeparate(line) ? "," : " \t";
  for (PetscBool last = PETSC_FALSE; !last;) {
    char *end = line;
    for (PetscBool quoted = PETSC_FALSE; *end && (quoted || !strchr(separators, *end)); end++)
      if (*end == '"') quoted = !quoted;
    last = !*end;
    char *cell = Trim(line, end);
    line = end + 1;
    if (!*cell && (!count || *separators == ' ')) continue;
    if (count < MAX_COLUMNS) cells[count] = cell;
    count++;
    if (*cell) filled = count;
  }
  return filled;
}

/* A spreadsheet that has taken a whole line for one cell saves it between quotes, or with separators after it. */
int RowsSplit(char *line, char *cells[MAX_COLUMNS])
{
  const int count = SplitOnce(line, cells);
  return count == 1 && strpbrk(cells[0], " \t") ? SplitOnce(cells[0], cells) : count;
}

typedef enum { MARK_POINT, MARK_COMMA, MARKS } DecimalMark;

typedef struct {
  int cells, numbers; /* how many there are of each */
  int leading;        /* numbers before the first cell that is none */
  const char *fault;  /* that cell */
  PetscBool uses[MARKS];
  PetscReal values[MAX_COLUMNS];
} Row;

static PetscBool CellToReal(char *cell, PetscBool uses[MARKS], PetscReal *value)
{
  char *comma = strchr(cell, ',');

  if (comma) *comma = '.';
  const PetscBool is_number = TextToReal(cell, value);
  if (comma) *comma = ',';
  if (is_number && strpbrk(cell, ".,")) uses[comma ? MARK_COMMA : MARK_POINT] = PETSC_TRUE;
  return is_number;
}

/* Cuts off the words that follow a row's numbers, lest their commas be taken for separators. */
static void CutOffWords(char *line)
{
  for (char *at = line; *at; at++) {
    if (!strchr(" \t,;\"", *at) || strchr(" \t,;\"+-.0123456789", at[1])) continue;
    *at = 0;
    return;
  }
}

static void ReadRow(char *line, const RowStyle *style, int remark_column, Row *row)
{
  char *comment = CommentStart(line), *cells[MAX_COLUMNS] = {0};

  if (comment) *comment = 0;
  row->cells = RowsSplit(line, cells);
  if (style->ignores_rest) row->cells = PetscMin(row->cells, style->least);
  row->numbers = row->leading = 0;
  row->fault = NULL;
  row->uses[MARK_POINT] = row->uses[MARK_COMMA] = PETSC_FALSE;
  for (int i = 0; i < PetscMin(row->cells, MAX_COLUMNS) && cells[i]; i++) {
    const PetscBool is_gap = style->has_gaps && !strcasecmp(cells[i], "nan");
    row->values[i] = NAN;
    if (is_gap || CellToReal(cells[i], row->uses, &row->values[i])) row->numbers++;
    else if (!row->fault && i == remark_column) row->cells = i;
    else if (!row->fault) row->fault = cells[i];
    if (!row->fault) row->leading = row->numbers;
  }
}

/* Whether the line has a whole row before its first word. */
static PetscBool ReadRowBeforeWords(const char *line, const RowStyle *style, Row *row)
{
  char copy[MAX_COLUMNS * 32];

  (void)snprintf(copy, sizeof copy, "%s", line);
  CutOffWords(copy);
  if (strlen(copy) == sizeof copy - 1) return PETSC_FALSE;
  ReadRow(copy, style, -1, row);
  return row->leading == style->least;
}

RowStart RowsInspect(char *line)
{
  Row row;

  ReadRow(line, &(RowStyle){0}, -1, &row);
  RowStart start = {.cells = row.cells, .numbers = row.leading};
  memcpy(start.values, row.values, row.leading * sizeof *row.values);
  return start;
}

/* A row with a slip in it must not pass for a title, or it would be dropped in silence. */
static PetscBool IsWords(const Row *row, const RowStyle *style, PetscBool under_rows)
{
  if (style->has_numbers_above && !under_rows && row->leading < style->least) return PETSC_TRUE;
  if (!row->fault) return PETSC_FALSE;
  if (row->leading) return !under_rows && row->numbers == 1 && row->cells != style->least;
  return 2 * row->numbers <= row->cells;
}

typedef struct {
  Text text;
  RowStyle style;
  GlobalIndex room;
  GlobalIndex mark_line[MARKS]; /* where each decimal mark was last seen */
} Block;

static PetscErrorCode CheckRow(Block *block, const Row *row, const Rows *rows)
{
  const char *name = TextName(block->text);
  const GlobalIndex line = TextLineNumber(block->text);
  const int least = block->style.least, most = block->style.ignores_rest ? MAX_COLUMNS : block->style.most;

  PetscFunctionBegin;
  Require(!row->fault || *row->fault, AT_LINE "a cell is empty", name, line);
  Require(!row->fault, AT_LINE "'%.60s' is not a finite number", name, line, row->fault);
  Require(!rows->count || row->cells == rows->columns, AT_LINE "%d numbers, but line %" PetscInt64_FMT " has %d", name,
          line, row->cells, rows->lines[0], rows->columns);
  Require(least < most || row->cells == least, AT_LINE "expected %d numbers, found %d", name, line, least, row->cells);
  Require(most < MAX_COLUMNS || row->cells >= least, AT_LINE "expected at least %d numbers, found %d", name, line,
          least, row->cells);
  Require(row->cells >= least && row->cells <= most, AT_LINE "expected %d to %d numbers, found %d", name, line, least,
          most, row->cells);
  for (int mark = 0; mark < MARKS; mark++)
    if (row->uses[mark]) block->mark_line[mark] = line;
  Require(!block->mark_line[MARK_POINT] || !block->mark_line[MARK_COMMA],
          AT_LINE "a number has a comma, but one on line %" PetscInt64_FMT
                  " has a point: use one decimal mark, and no thousands separator",
          name, block->mark_line[MARK_COMMA], block->mark_line[MARK_POINT]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddRow(Block *block, const Row *row, Rows *rows)
{
  PetscFunctionBegin;
  PetscCall(CheckRow(block, row, rows));
  rows->columns = row->cells;
  if (rows->count == block->room) {
    block->room = 2 * block->room + 16;
    PetscCall(PetscRealloc(block->room * rows->columns * sizeof *rows->values, &rows->values));
    PetscCall(PetscRealloc(block->room * sizeof *rows->lines, &rows->lines));
  }
  memcpy(rows->values + rows->count * rows->columns, row->values, rows->columns * sizeof *rows->values);
  rows->lines[rows->count++] = TextLineNumber(block->text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddLineOfWords(const LineOfWords *words, Rows *rows)
{
  enum { STEP = 50 };

  PetscFunctionBegin;
  if (rows->above_count == 2 * LINES_KEPT_ABOVE) {
    rows->above_count = LINES_KEPT_ABOVE;
    memcpy(rows->above, rows->above + LINES_KEPT_ABOVE, LINES_KEPT_ABOVE * sizeof *rows->above);
  }
  if (rows->above_count % STEP == 0)
    PetscCall(PetscRealloc((rows->above_count + STEP) * sizeof *rows->above, &rows->above));
  rows->above[rows->above_count++] = *words;
  memcpy(rows->header, words->text, sizeof rows->header);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBlock(Block *block, Rows *rows)
{
  const RowStyle *style = &block->style;
  LineOfWords words = {0};
  int remark_column = -1;

  PetscFunctionBegin;
  for (;;) {
    char *line;
    Row row;
    PetscCall(TextNextLine(block->text, &line));
    if (!line) break;
    words.line = TextLineNumber(block->text);
    if (!rows->count) (void)snprintf(words.text, sizeof words.text, "%s", RowsUncomment(line));
    if (!style->ignores_rest || !ReadRowBeforeWords(line, style, &row)) ReadRow(line, style, remark_column, &row);
    if (row.cells && !IsWords(&row, style, rows->count > 0)) {
      PetscCall(AddRow(block, &row, rows));
    } else if (rows->count && row.cells) {
      TextUnread(block->text);
      break;
    } else if (!rows->count && words.text[strspn(words.text, " \t,;\"-=*")]) {
      PetscCall(AddLineOfWords(&words, rows));
      remark_column = RemarkColumn(rows->header);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RowsNextBlockAs(Text text, RowStyle style, Rows *rows)
{
  Block block = {.text = text, .style = style};

  PetscFunctionBegin;
  *rows = (Rows){0};
  block.style.most = PetscMin(style.most, MAX_COLUMNS);
  const PetscErrorCode code = ReadBlock(&block, rows);
  if (code || !rows->count) PetscCall(RowsClear(rows));
  PetscFunctionReturn(code);
}

PetscErrorCode RowsLastBlockAs(Text text, RowStyle style, Rows *rows)
{
  char *line;

  PetscFunctionBegin;
  PetscCall(RowsNextBlockAs(text, style, rows));
  Require(rows->count, "%s has no rows of numbers", TextName(text));
  PetscCall(TextNextLine(text, &line));
  Require(!line, AT_LINE "'%.60s' is not a row of numbers; a comment starts with #", TextName(text),
          TextLineNumber(text), line);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RowsLastBlock(Text text, int least, int most, Rows *rows)
{
  return RowsLastBlockAs(text, (RowStyle){.least = least, .most = most}, rows);
}

PetscErrorCode RowsParse(const char *name, const char *bytes, size_t size, int least, int most, Rows *rows)
{
  Text text;

  PetscFunctionBegin;
  *rows = (Rows){0};
  PetscCall(TextCreate(name, bytes, size, &text));
  const PetscErrorCode code = RowsLastBlock(text, least, most, rows);
  PetscCall(TextDestroy(&text));
  if (code) PetscCall(RowsClear(rows));
  PetscFunctionReturn(code);
}

PetscErrorCode RowsRead(const char *path, int least, int most, Rows *rows)
{
  char *bytes;
  size_t size;

  PetscFunctionBegin;
  *rows = (Rows){0};
  PetscCall(FileRead(path, &bytes, &size));
  const PetscErrorCode code = RowsParse(path, bytes, size, least, most, rows);
  PetscCall(PetscFree(bytes));
  PetscFunctionReturn(code);
}

PetscErrorCode RowsClear(Rows *rows)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(rows->values));
  PetscCall(PetscFree(rows->lines));
  PetscCall(PetscFree(rows->above));
  rows->count = rows->above_count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
