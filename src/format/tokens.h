/* A line above a table's rows, as words, numbers and operators. For label.c and header.c. */
#pragma once

#include "format/label.h"

enum { MAX_TOKENS = 3 * MAX_COLUMNS };

typedef enum { TOKEN_WORD, TOKEN_NUMBER, TOKEN_OPERATOR } TokenType;

/* What lies between a token and the one before it. Underscores, points and hyphens within a label leave no trace. */
enum {
  AFTER_SPACE = 1 << 0,
  AFTER_GAP = 1 << 1,   /* two spaces, or a tab */
  AFTER_COMMA = 1 << 2, /* or a semicolon, a full stop, "and", or the start of the line */
  AFTER_COLON = 1 << 3, /* or = */
  AFTER_BRACKET = 1 << 4,
  AFTER_SLASH = 1 << 5,
  AFTER_IN = 1 << 6,      /* or "of" */
  AFTER_UNITS = 1 << 7,   /* the word "unit" or "units", at the start of a clause */
  AFTER_LENGTHS = 1 << 8, /* a word for all of a geometry's lengths, such as "coordinates" */
};

typedef struct {
  TokenType type;
  char text[32];
  int start; /* in the line */
  unsigned after;
  PetscBool in_brackets;
  PetscBool follows_number; /* as the unit does in "550 nm" and "300 K" */
  int kind, complex_kind;   /* the first that a word names, and the first such that has parts; or UNKNOWN_KIND */
  const Unit *unit;         /* that it spells, or null */
  MarkedPart part;          /* that it would mean beside a name with parts */
  PetscBool is_part_word;   /* Re or Im, which mean a part anywhere, unlike r, i, a prime or a digit */
} Token;

typedef struct {
  int count;
  Token tokens[MAX_TOKENS];
} TokenList;

void TokensRead(const char *line, const Vocabulary *, TokenList *);

static inline PetscBool TokenIs(const Token *token, const char *list)
{
  return TextIsOneOf(token->text, strlen(token->text), list);
}
