#include "format/header.h"

#include "base/error.h"
#include "format/tokens.h"

/* What a row of units has under a column without one. */
static const char NoUnits[] = "1 none unitless dimensionless arb riu au a u v";

static PetscBool HasDimension(const Vocabulary *vocabulary, int kind)
{
  return kind != UNKNOWN_KIND && vocabulary->kinds[kind].dimension != NO_DIMENSION;
}

static PetscBool Suits(const Vocabulary *vocabulary, int kind, const Unit *unit)
{
  return kind != UNKNOWN_KIND && vocabulary->kinds[kind].dimension == (int)unit->dimension;
}

static PetscBool IsRowOfUnits(const TokenList *list)
{
  for (int i = 1; i < list->count; i++)
    if (!list->tokens[i].unit && !TokenIs(&list->tokens[i], NoUnits)) return PETSC_FALSE;
  return list->count && list->tokens[0].unit;
}

/* ---- The line that names the columns */

/* How well a line serves as the header, from worst to best. */
typedef enum {
  FIT_NONE,
  FIT_MISCOUNTED, /* known names, but not one for each column */
  FIT_PARTLY,     /* one label a column, though few are known: "wavelength,R,T", "x,n,k" */
  FIT_FULLY,
} Fit;

typedef struct {
  Fit fit;
  int count;
  int score; /* between cuts of one line that fit alike */
  Column columns[MAX_COLUMNS];
} Candidate;

/* A unit or a part may stand for a name: "nm real imaginary". */
static PetscBool IsKnown(const Column *column)
{
  return column->kind != UNKNOWN_KIND || (!column->tagged && (column->unit || column->part));
}

static Fit Judge(const Column columns[], int count, int expected, LabelCut cut, const Vocabulary *vocabulary)
{
  int with_unit = 0, without_unit = 0;

  for (const Column *column = columns; column < columns + count; column++) {
    const PetscBool takes_unit =
        column->kind == UNKNOWN_KIND ? column->unit != NULL : HasDimension(vocabulary, column->kind);
    with_unit += IsKnown(column) && takes_unit;
    without_unit += IsKnown(column) && !takes_unit;
  }
  if (!with_unit && !without_unit) return FIT_NONE;
  const PetscBool is_full = vocabulary->is_geometry ? with_unit >= 3 : with_unit && without_unit;
  const PetscBool starts_with_name = HasDimension(vocabulary, columns->kind);
  if (count != expected) return is_full && starts_with_name && cut == CUT_AT_NAMES ? FIT_MISCOUNTED : FIT_NONE;
  if (vocabulary->is_geometry) return is_full ? FIT_FULLY : FIT_NONE;
  /* Cut at its words, a title such as "n and k against wavelength" would pass for labels. */
  if (cut >= CUT_AT_WORDS && !starts_with_name && !columns->unit) return FIT_NONE;
  if (is_full) return FIT_FULLY;
  if (starts_with_name) return cut != CUT_AT_WORDS && (columns->unit || !columns->tagged) ? FIT_PARTLY : FIT_NONE;
  return !IsKnown(columns) && without_unit && (columns->unit || without_unit == count - 1) ? FIT_PARTLY : FIT_NONE;
}

/* pandas writes the rows' numbers under no name. */
static void LabelRowNumbers(const char *line, int expected, Candidate *candidate)
{
  if (candidate->count != expected - 1 || !*line || !strchr(",;", *line)) return;
  memmove(candidate->columns + 1, candidate->columns, candidate->count++ * sizeof *candidate->columns);
  candidate->columns[0] = (Column){.kind = UNKNOWN_KIND};
}

static void TryCuts(const char *line, int expected, const Vocabulary *vocabulary, Candidate *best)
{
  for (LabelCut cut = 0; cut < LABEL_CUTS; cut++) {
    Candidate candidate;
    candidate.count = LabelsCut(line, cut, vocabulary, candidate.columns);
    LabelRowNumbers(line, expected, &candidate);
    candidate.fit = Judge(candidate.columns, candidate.count, expected, cut, vocabulary);
    candidate.score = 0;
    for (int i = 0; i < candidate.count; i++)
      if (IsKnown(&candidate.columns[i])) candidate.score += candidate.columns[i].tagged ? 1 : 2;
    if (candidate.fit > best->fit || (candidate.fit == best->fit && candidate.score > best->score)) *best = candidate;
  }
}

/* The labels may follow a colon, as in "Gold: wavelength n k". */
static void FindLabels(const Rows *rows, const Vocabulary *vocabulary, Header *header)
{
  Fit fit = FIT_NONE;

  for (int i = rows->above_count - 1; i >= 0 && fit < FIT_FULLY; i--) {
    const char *line = rows->above[i].text, *colon = strrchr(line, ':');
    Candidate best = {.fit = FIT_NONE};
    TokenList list;
    TokensRead(line, vocabulary, &list);
    if (IsRowOfUnits(&list)) continue;
    if (colon) TryCuts(colon + 1, rows->columns, vocabulary, &best);
    TryCuts(line, rows->columns, vocabulary, &best);
    if (best.fit <= fit) continue;
    fit = best.fit;
    header->line = rows->above[i].line;
    header->count = best.count;
    memcpy(header->columns, best.columns, best.count * sizeof *best.columns);
  }
}

/* ---- Units outside the labels */

static PetscBool EndsClause(const TokenList *list, int i)
{
  if (i + 1 == list->count) return PETSC_TRUE;
  const Token *token = &list->tokens[i], *next = token + 1;
  return (next->after & (AFTER_COMMA | AFTER_COLON | AFTER_BRACKET | AFTER_GAP)) ||
         token->in_brackets > next->in_brackets;
}

/* Not if it belongs to a number (550 nm, "radius (nm): 50") or to another unit (V/cm, cm^2). */
static PetscBool StandsAlone(const TokenList *list, int i)
{
  const Token *token = &list->tokens[i], *last = i ? token - 1 : NULL, *next = i + 1 < list->count ? token + 1 : NULL;

  if (token->follows_number) return PETSC_FALSE;
  if (last && last->type == TOKEN_OPERATOR && !token->after) return PETSC_FALSE;
  if (last && (token->after & AFTER_SLASH) && last->kind == UNKNOWN_KIND && !last->text[1]) return PETSC_FALSE;
  if (!next || next->type == TOKEN_WORD || (next->after & AFTER_COMMA)) return PETSC_TRUE;
  return (next->after & AFTER_SPACE) && !(next->type == TOKEN_NUMBER && EndsClause(list, i + 1));
}

static PetscBool IsStatement(const TokenList *list, int i, const Vocabulary *vocabulary)
{
  const Token *token = &list->tokens[i];
  const PetscBool is_set_off = (token->after & (AFTER_BRACKET | AFTER_SLASH | AFTER_IN)) != 0;

  if (i && Suits(vocabulary, token[-1].kind, token->unit)) {
    const PetscBool is_initial = !token[-1].text[1]; /* as often as it is a name */
    const PetscBool is_listed = EndsClause(list, i) || token[1].kind != UNKNOWN_KIND;
    if (is_set_off || (!is_initial && is_listed)) return PETSC_TRUE;
  }
  if (!i && list->count > 1 && token[1].text[1] && Suits(vocabulary, token[1].kind, token->unit)) return PETSC_TRUE;
  if (token->after & AFTER_UNITS) return PETSC_TRUE;
  if (!EndsClause(list, i)) return PETSC_FALSE;
  if (vocabulary->is_geometry && (token->after & AFTER_LENGTHS)) return PETSC_TRUE;
  return (token->after & AFTER_COMMA) && (token->after & AFTER_IN);
}

/* In a geometry, the first column is a length under any name: "east (nm) north up". */
static PetscBool IsUnitOfFirstLabel(const TokenList *list, int i, const Vocabulary *vocabulary)
{
  for (int n = 0; n < list->count; n++)
    if (list->tokens[n].type == TOKEN_NUMBER) return PETSC_FALSE;
  return vocabulary->is_geometry && i == 1 && list->count >= 4 &&
         (list->tokens[i].after & (AFTER_BRACKET | AFTER_SLASH));
}

static void TakeStatement(UnitMention statement, const Vocabulary *vocabulary, Header *header)
{
  if (!header->stated.unit) header->stated = statement;
  else if (statement.unit != header->stated.unit && !header->contrary.unit) header->contrary = statement;
  for (Column *column = header->columns; column < header->columns + header->count; column++)
    if (!column->unit && !column->unclear && Suits(vocabulary, column->kind, statement.unit))
      column->unit = statement.unit;
}

/* A row with a unit for each column gives each its own. */
static void TakeRowOfUnits(const char *line, const Vocabulary *vocabulary, Header *header)
{
  char copy[MAX_HEADER_BYTES], *cells[MAX_COLUMNS];

  (void)snprintf(copy, sizeof copy, "%s", line);
  const int count = RowsSplit(copy, cells);
  for (int i = 0; i < count && count == header->count; i++) {
    Column *column = &header->columns[i];
    TokenList list;
    TokensRead(cells[i], vocabulary, &list);
    if (list.count != 1 || !list.tokens[0].unit || column->unit) continue;
    column->unit = list.tokens[0].unit;
    if (column->kind != UNKNOWN_KIND && !Suits(vocabulary, column->kind, column->unit)) column->unclear = PETSC_TRUE;
  }
}

static void FindUnits(const LineOfWords *words, PetscBool is_last, const Vocabulary *vocabulary, Header *header)
{
  TokenList list;

  TokensRead(words->text, vocabulary, &list);
  const PetscBool is_under_labels = header->line && words->line > header->line;
  const PetscBool has_unit_in_cell = list.count > 1 && list.tokens[0].unit && EndsClause(&list, 0);
  const PetscBool is_row = IsRowOfUnits(&list) || (is_under_labels && has_unit_in_cell);
  if (is_row) TakeRowOfUnits(words->text, vocabulary, header);
  for (int i = 0; i < list.count; i++) {
    const Token *token = &list.tokens[i];
    const UnitMention mention = {token->unit, words->line};
    if (!token->unit || !StandsAlone(&list, i)) continue;
    if (vocabulary->is_geometry && token->unit->dimension != UNIT_LENGTH) continue;
    const PetscBool is_in_label = words->line == header->line && (token->in_brackets || (token->after & AFTER_SLASH));
    if ((is_row && !i) || IsStatement(&list, i, vocabulary) || (is_last && IsUnitOfFirstLabel(&list, i, vocabulary)))
      TakeStatement(mention, vocabulary, header);
    else if (!header->stray.unit && token->text[1] && !is_in_label && !is_row) header->stray = mention;
  }
}

void HeaderRead(const Rows *rows, const Vocabulary *vocabulary, Header *header)
{
  *header = (Header){0};
  FindLabels(rows, vocabulary, header);
  for (int i = rows->above_count - 1; i >= 0; i--)
    FindUnits(&rows->above[i], i == rows->above_count - 1, vocabulary, header);
}

int HeaderFind(const Header *header, int kind)
{
  for (int i = 0; i < header->count; i++)
    if (header->columns[i].kind == kind) return i;
  return -1;
}

PetscErrorCode HeaderWarnOfOtherUnit(const char *name, const Header *header, const Unit *used, PetscBool assumed,
                                     Warnings *warnings)
{
  const UnitMention *others[] = {&header->stated, &header->contrary, assumed ? &header->stray : NULL};

  PetscFunctionBegin;
  for (int i = 0; i < LENGTH_OF(others); i++) {
    const Unit *unit = others[i] ? others[i]->unit : NULL;
    if (!unit || unit == used || (header->line && !assumed && unit->dimension != used->dimension)) continue;
    PetscCall(WarningsAdd(warnings, AT_LINE "%s is mentioned, but not taken as the unit of a column%s%s", name,
                          others[i]->line, unit->name, used ? "; using " : "", used ? used->name : ""));
    break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode HeaderLengthUnit(const char *name, const Header *header, const Vocabulary *vocabulary,
                                Warnings *warnings, const Unit **unit)
{
  PetscFunctionBegin;
  *unit = NULL;
  for (const Column *column = header->columns; column < header->columns + header->count; column++) {
    if (!HasDimension(vocabulary, column->kind)) continue;
    Require(!column->unclear && !column->less_one,
            AT_LINE "the label '%s' is not understood: write a name and perhaps a unit, as in 'x (nm)'", name,
            header->line, column->label);
    Require(!*unit || !column->unit || column->unit == *unit,
            AT_LINE "the header gives the lengths different units: use one for all columns", name, header->line);
    if (column->unit) *unit = column->unit;
  }
  if (!*unit) *unit = header->stated.unit;
  PetscCall(HeaderWarnOfOtherUnit(name, header, *unit, !*unit, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}
