#include "format/label.h"

#include "format/tokens.h"

#include <strings.h>

enum { MAX_LABEL_TOKENS = 24 }; /* more make a sentence */

/* Words that show a column to hold something other than its name says. */
static const char Functions[] = "log ln lg exp sqrt squared square inverse minus plus times \u00d7 scaled multiplied "
                                "divided percent ppm err error errors uncertainty std sigma delta";

/* ---- One label */

typedef struct {
  const Vocabulary *vocabulary;
  const Token *first, *end;
  const Token *subject; /* the first word but Re or Im: the name, known or not; or null */
  PetscBool in_remark;  /* a word apart from the name has begun one, as in "k at 300 K" */
  Column column;
} Parser;

static int DimensionOf(const Vocabulary *vocabulary, int kind)
{
  return kind == UNKNOWN_KIND ? NO_DIMENSION : vocabulary->kinds[kind].dimension;
}

static PetscBool IsPart(const Parser *parser, const Token *token)
{
  const Token *name = parser->subject;

  if (token->is_part_word) return PETSC_TRUE;
  if (!token->part || !name || token < name || name->complex_kind == UNKNOWN_KIND) return PETSC_FALSE;
  if (parser->column.part || token[-1].type != TOKEN_WORD || parser->column.tagged) return PETSC_FALSE;
  if (token->type == TOKEN_WORD) return PETSC_TRUE;
  const PetscBool is_citation = (token->after & AFTER_SPACE) && !name->text[1]; /* Phys. Rev. E 2 */
  return parser->vocabulary->kinds[name->complex_kind].parts == PARTS_NUMBERED && !is_citation;
}

static PetscBool IsMinusOne(const Parser *parser, const Token *token)
{
  if (!parser->subject || token < parser->subject || token + 1 == parser->end) return PETSC_FALSE;
  return TokenIs(token, "- minus") && TokenIs(token + 1, "1 1. 1.0 one") && !parser->column.less_one;
}

static PetscBool IsSynonym(const Token *name, const Token *token)
{
  return name && name->kind != UNKNOWN_KIND && token->kind == name->kind;
}

/* A number is a factor, unless it is in a remark, in a tag (k_SiO2, x0), or counts something else (n, 300 K). */
static PetscBool IsFactor(const Parser *parser, const Token *token)
{
  if (parser->in_remark) return PETSC_FALSE;
  if (token == parser->first) return PETSC_TRUE;
  if (!token->after && token[-1].type == TOKEN_WORD) {
    const PetscBool is_axis = parser->vocabulary->is_geometry && !token->text[1];
    return !parser->column.tagged && !is_axis;
  }
  const Token *next = token + 1;
  return next == parser->end || next->type != TOKEN_WORD || next->unit || !next->follows_number;
}

static void TakeUnit(Parser *parser, const Token *token)
{
  Column *column = &parser->column;
  const PetscBool is_set_off = (token->after & (AFTER_BRACKET | AFTER_SLASH | AFTER_IN)) != 0;

  if (parser->in_remark && !is_set_off) return;
  if (column->unit && column->unit != token->unit) column->unclear = PETSC_TRUE;
  column->unit = token->unit;
}

/* A word where a unit would stand, as in "x (inch)" or "n/n0", may be one that is not known. */
static void TakeOtherWord(Parser *parser, const Token *token)
{
  const PetscBool is_last = token + 1 == parser->end;
  const PetscBool alone_in_brackets = (token->after & AFTER_BRACKET) && (is_last || !token[1].in_brackets);
  const PetscBool has_unit = DimensionOf(parser->vocabulary, parser->column.kind) != NO_DIMENSION;

  if (token != parser->subject) {
    const PetscBool multiplies = TokenIs(token, "x") && !is_last && token[1].type == TOKEN_NUMBER;
    if (multiplies || TokenIs(token, Functions) || (token->after & AFTER_SLASH)) parser->column.unclear = PETSC_TRUE;
    if (has_unit && alone_in_brackets) parser->column.unclear = PETSC_TRUE;
    if ((token->after & AFTER_SPACE) && !token->in_brackets) parser->in_remark = PETSC_TRUE;
  }
  parser->column.tagged = PETSC_TRUE;
}

static void TakeTokens(Parser *parser)
{
  Column *column = &parser->column;

  for (const Token *token = parser->first; token < parser->end; token++) {
    if (IsSynonym(parser->subject, token)) continue;
    if (IsPart(parser, token)) column->part = token->part;
    else if (IsMinusOne(parser, token)) {
      column->less_one = PETSC_TRUE;
      token++;
    } else if (token->type == TOKEN_OPERATOR) column->unclear = PETSC_TRUE;
    else if (token->type == TOKEN_NUMBER) column->unclear |= IsFactor(parser, token);
    else if (token->unit) TakeUnit(parser, token);
    else TakeOtherWord(parser, token);
  }
}

/* Leaves the label's text empty. */
static Column ParseTokens(const Token *first, const Token *end, const Vocabulary *vocabulary)
{
  Parser parser = {.vocabulary = vocabulary, .first = first, .end = end, .column.kind = UNKNOWN_KIND};
  Column *column = &parser.column;

  for (const Token *token = first; token < end && !parser.subject; token++)
    if (token->type == TOKEN_WORD && !token->is_part_word) parser.subject = token;
  if (parser.subject) column->kind = parser.subject->kind;
  TakeTokens(&parser);
  if (column->part && parser.subject && parser.subject->complex_kind != UNKNOWN_KIND)
    column->kind = parser.subject->complex_kind;
  if (column->unit && column->kind != UNKNOWN_KIND &&
      DimensionOf(vocabulary, column->kind) != (int)column->unit->dimension)
    column->unclear = PETSC_TRUE;
  return *column;
}

/* What does not fit is cut off before a whole character. */
static void SetText(Column *column, const char *text, size_t length)
{
  if (length >= sizeof column->label)
    for (length = sizeof column->label - 1; length && (text[length] & 0xc0) == 0x80;) length--;
  while (length && strchr(" \t,;", text[length - 1])) length--;
  (void)snprintf(column->label, sizeof column->label, "%.*s", (int)length, text);
}

Column LabelParse(const char *label, const Vocabulary *vocabulary)
{
  TokenList list;

  TokensRead(label, vocabulary, &list);
  Column column = ParseTokens(list.tokens, list.tokens + list.count, vocabulary);
  SetText(&column, label, strlen(label));
  return column;
}

/* ---- A line of labels */

static int CutIntoCells(const char *line, LabelCut cut, const Vocabulary *vocabulary, Column columns[MAX_COLUMNS])
{
  char copy[MAX_HEADER_BYTES], *cells[MAX_COLUMNS];
  int count = 0;

  (void)snprintf(copy, sizeof copy, "%s", line);
  const int found = cut == CUT_AT_TABS ? TextSplit(copy, "\t", MAX_COLUMNS, cells) : RowsSplit(copy, cells);
  if (found >= MAX_COLUMNS) return 0;
  for (int i = 0; i < found; i++) {
    const PetscBool is_piece = *cells[i] && (strchr("([", *cells[i]) || !strcasecmp(cells[i], "in"));
    if (i && is_piece) return 0;
    if (!i || i < found - 1 || !RowsIsRemark(cells[i])) columns[count++] = LabelParse(cells[i], vocabulary);
  }
  return count;
}

static PetscBool Repeats(const Token *first, const Token *token)
{
  for (const Token *earlier = first; earlier < token; earlier++)
    if (!strcasecmp(earlier->text, token->text)) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* Whether a word after a space goes on with the label that starts at `first`. */
static PetscBool GoesOn(const Token *first, const Token *token, const Token *end, LabelCut cut,
                        const Vocabulary *vocabulary)
{
  const Column label = ParseTokens(first, token, vocabulary);
  const PetscBool is_name = token->kind != UNKNOWN_KIND, after_comma = (token->after & AFTER_COMMA) != 0;

  if ((token->after & AFTER_IN) && !after_comma) return PETSC_TRUE;
  if (token->follows_number && !token[-1].part && (token->unit || !token->text[1])) return PETSC_TRUE;
  if (token->unit && !label.unit && (!is_name || cut == CUT_AT_NAMES)) {
    if (label.kind == UNKNOWN_KIND) return label.tagged;
    if (DimensionOf(vocabulary, label.kind) == (int)token->unit->dimension) return PETSC_TRUE;
  }
  if (token->is_part_word) {
    const Token *next = token + 1;
    const PetscBool has_own_name = next < end && next->kind != UNKNOWN_KIND && next->after != AFTER_SPACE;
    return first->complex_kind != UNKNOWN_KIND && !label.part && !has_own_name;
  }
  if (!is_name) return cut == CUT_AT_NAMES && !after_comma;
  if (label.kind == UNKNOWN_KIND) return label.part && !label.tagged;
  return token->kind == label.kind && !Repeats(first, token);
}

static PetscBool StartsLabel(const Token *first, const Token *token, const Token *end, LabelCut cut,
                             const Vocabulary *vocabulary)
{
  if (cut == CUT_AT_GAPS) return (token->after & AFTER_GAP) && !token->in_brackets;
  if (!(token->after & AFTER_SPACE) || token->in_brackets) return PETSC_FALSE;
  if (token->type != TOKEN_WORD) return (token->after & AFTER_COMMA) || TokenIs(token, "|");
  return !GoesOn(first, token, end, cut, vocabulary);
}

int LabelsCut(const char *line, LabelCut cut, const Vocabulary *vocabulary, Column columns[MAX_COLUMNS])
{
  TokenList list;
  int count = 0;

  if (cut == CUT_AT_TABS || cut == CUT_AS_ROWS) return CutIntoCells(line, cut, vocabulary, columns);
  TokensRead(line, vocabulary, &list);
  const Token *end = list.tokens + list.count;
  for (const Token *first = list.tokens, *next; first < end; first = next) {
    if (count == MAX_COLUMNS) return 0;
    for (next = first + 1; next < end && !StartsLabel(first, next, end, cut, vocabulary); next++)
      if (next - first == MAX_LABEL_TOKENS) return 0;
    columns[count] = ParseTokens(first, next, vocabulary);
    const char *text = line + first->start;
    SetText(&columns[count++], text, next < end ? (size_t)(next->start - first->start) : strlen(text));
  }
  return count;
}

int LabelsMentioned(const char *line, const Vocabulary *vocabulary, Column mentions[MAX_COLUMNS])
{
  TokenList list;
  int count = 0;

  TokensRead(line, vocabulary, &list);
  const Token *end = list.tokens + list.count;
  for (const Token *name = list.tokens; name < end && count < MAX_COLUMNS; name++) {
    if (name->kind == UNKNOWN_KIND || (name->follows_number && !name[-1].part && !name->text[1])) continue;
    const Token *next = name + 1;
    while (next < end && (next->type != TOKEN_WORD || TokenIs(next, "minus one"))) next++;
    mentions[count] = ParseTokens(name, next, vocabulary);
    SetText(&mentions[count++], name->text, strlen(name->text));
  }
  return count;
}
