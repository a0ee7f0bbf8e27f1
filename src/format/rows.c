#include "format/rows.h"

#include "base/error.h"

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

int RowsSplit(char *line, char *cells[MAX_COLUMNS])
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

typedef enum { MARK_POINT, MARK_COMMA, MARKS } DecimalMark;

typedef struct {
  int cells, numbers; /* how many there are of each */
  const char *fault;  /* the first cell that is no number */
  PetscBool starts_with_number, uses[MARKS];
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

static void ReadRow(char *line, int remark_column, Row *row)
{
  char *comment = CommentStart(line), *cells[MAX_COLUMNS] = {0};

  if (comment) *comment = 0;
  row->cells = RowsSplit(line, cells);
  row->numbers = 0;
  row->fault = NULL;
  row->starts_with_number = row->uses[MARK_POINT] = row->uses[MARK_COMMA] = PETSC_FALSE;
  for (int i = 0; i < PetscMin(row->cells, MAX_COLUMNS) && cells[i]; i++) {
    if (CellToReal(cells[i], row->uses, &row->values[i])) row->numbers++;
    else if (!row->fault && i == remark_column) row->cells = i;
    else if (!row->fault) row->fault = cells[i];
    if (!i) row->starts_with_number = !row->fault;
  }
}

/* A row with a slip in it must not pass for a title, or it would be dropped in silence. */
static PetscBool IsWords(const Row *row, int least, PetscBool under_rows)
{
  if (!row->fault) return PETSC_FALSE;
  if (row->starts_with_number) return !under_rows && row->numbers == 1 && row->cells != least;
  return 2 * row->numbers <= row->cells;
}

typedef struct {
  Text text;
  int least, most;
  GlobalIndex room;
  GlobalIndex mark_line[MARKS]; /* where each decimal mark was last seen */
} Block;

static PetscErrorCode CheckRow(Block *block, const Row *row, const Rows *rows)
{
  const char *name = TextName(block->text);
  const GlobalIndex line = TextLineNumber(block->text);

  PetscFunctionBegin;
  Require(!row->fault || *row->fault, AT_LINE "a cell is empty", name, line);
  Require(!row->fault, AT_LINE "'%.60s' is not a finite number", name, line, row->fault);
  Require(!rows->count || row->cells == rows->columns, AT_LINE "%d numbers, but line %" PetscInt64_FMT " has %d", name,
          line, row->cells, rows->lines[0], rows->columns);
  Require(block->least < block->most || row->cells == block->least, AT_LINE "expected %d numbers, found %d", name, line,
          block->least, row->cells);
  Require(block->most < MAX_COLUMNS || row->cells >= block->least, AT_LINE "expected at least %d numbers, found %d",
          name, line, block->least, row->cells);
  Require(row->cells >= block->least && row->cells <= block->most, AT_LINE "expected %d to %d numbers, found %d", name,
          line, block->least, block->most, row->cells);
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

static PetscErrorCode ReadBlock(Block *block, Rows *rows)
{
  int remark_column = -1;

  PetscFunctionBegin;
  for (;;) {
    char *line, words[MAX_HEADER_BYTES] = "";
    Row row;
    PetscCall(TextNextLine(block->text, &line));
    if (!line) break;
    if (!rows->count) (void)snprintf(words, sizeof words, "%s", RowsUncomment(line));
    ReadRow(line, remark_column, &row);
    if (row.cells && !IsWords(&row, block->least, rows->count > 0)) PetscCall(AddRow(block, &row, rows));
    else if (words[strspn(words, " \t,;\"-=*")])
      remark_column = RemarkColumn(memcpy(rows->header, words, sizeof words));
    else if (row.cells && rows->count) {
      TextUnread(block->text);
      break;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RowsNextBlock(Text text, int least, int most, Rows *rows)
{
  Block block = {.text = text, .least = least, .most = PetscMin(most, MAX_COLUMNS)};

  PetscFunctionBegin;
  *rows = (Rows){0};
  const PetscErrorCode code = ReadBlock(&block, rows);
  if (code) PetscCall(RowsClear(rows));
  PetscFunctionReturn(code);
}

PetscErrorCode RowsLastBlock(Text text, int least, int most, Rows *rows)
{
  char *line;

  PetscFunctionBegin;
  PetscCall(RowsNextBlock(text, least, most, rows));
  Require(rows->count, "%s has no rows of numbers", TextName(text));
  PetscCall(TextNextLine(text, &line));
  Require(!line, AT_LINE "'%.60s' is not a row of numbers; a comment starts with #", TextName(text),
          TextLineNumber(text), line);
  PetscFunctionReturn(PETSC_SUCCESS);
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
  rows->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
