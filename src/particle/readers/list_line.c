#include "particle/readers/list_line.h"

#include "format/rows.h"

#include <ctype.h>

#define SEPARATORS " \t,;=\""

/* Rewrites "0,5;1,5" as "0.5 1.5". */
static void ReplaceDecimalCommas(char *line)
{
  char copy[512], *cells[MAX_COLUMNS];
  PetscBool found = PETSC_FALSE;

  if (!strchr(line, ',') || strlen(line) >= sizeof copy) return;
  memcpy(copy, line, strlen(line) + 1);
  const int all = RowsSplit(copy, cells), count = PetscMin(all, MAX_COLUMNS);
  for (int i = 0; i < count; i++) {
    char *comma = strchr(cells[i], ',');
    if (comma) *comma = '.';
    found = found || (comma && TextToReal(cells[i], &(PetscReal){0}));
  }
  for (int i = 0; i < count && found; i++) {
    line = stpcpy(line, cells[i]);
    if (i + 1 < count) *line++ = ' ';
  }
}

/* Rewrites "(2,0.1)" as " 2,0.1 ". A single number in brackets, which is negative to a spreadsheet, is left. */
static void OpenComplexNumber(char *line)
{
  char *open = line + strspn(line, SEPARATORS), *close = *open == '(' ? strchr(open, ')') : NULL;
  if (close && open + strcspn(open, SEPARATORS) < close) *open = *close = ' ';
}

/* A spreadsheet's failed cell, such as #DIV/0!, is none. */
static PetscBool StartsComment(const char *field)
{
  char copy[16];

  if (*field != '#') return PETSC_FALSE;
  (void)snprintf(copy, sizeof copy, "%s", field);
  return RowsInspect(copy).cells == 0;
}

void ListLineTake(char *text, ListLine *line)
{
  ReplaceDecimalCommas(text);
  OpenComplexNumber(text);
  const int count = TextSplit(text, SEPARATORS, MAX_LIST_FIELDS, line->text);
  line->count = count && !StartsComment(line->text[0]) ? PetscMin(count, MAX_LIST_FIELDS) : 0;
  for (int i = 0; i < line->count; i++) line->is_number[i] = TextToReal(line->text[i], &line->value[i]);
}

PetscErrorCode ListLineNext(ListLine *line)
{
  PetscFunctionBegin;
  for (line->count = 0; !line->count;) {
    char *text;
    PetscCall(TextNextLine(line->input->text, &text));
    if (!text) break;
    ListLineTake(text, line);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int ListLineNumbers(const ListLine *line, int first)
{
  int end = first;
  while (end < line->count && line->is_number[end]) end++;
  return end - first;
}

PetscErrorCode ListLineWhole(const ListLine *line, int field, const char *what, int least, int most, int *whole)
{
  PetscFunctionBegin;
  Require(field < line->count, AT_LINE "the %s is missing", HERE(line->input), what);
  const PetscReal value = line->is_number[field] ? line->value[field] : NAN;
  Require(value >= least && value <= most && fabs(value - round(value)) < 1e-3,
          AT_LINE "the %s '%.40s' is not a whole number from %d to %d", HERE(line->input), what, line->text[field],
          least, most);
  *whole = (int)round(value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As other formats have between their blocks of numbers. A slip in a row, such as "O" or "nan", is none. */
static PetscBool StartsWithKeyword(const LineForm *form)
{
  return (isalpha((unsigned char)*form->word) || *form->word == '<') && strlen(form->word) > 3;
}

static PetscBool IsTitle(const LineForm *form)
{
  const PetscBool is_statement = StartsWithKeyword(form) && form->later_numbers >= 3;
  return form->numbers < form->fields && !is_statement;
}

int FirstPlainRow(const ParticleInput *input)
{
  const LineForm *lines = input->lines;
  int first = 0;

  for (; lines[first].numbers < 3; first++)
    if (first + 1 == PREVIEW_LINES || !IsTitle(&lines[first])) return -1;
  for (int n = first; n < PREVIEW_LINES; n++)
    if (StartsWithKeyword(&lines[n])) return -1;
  return first;
}
