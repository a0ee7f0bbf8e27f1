#include "format/tokens.h"

#include <ctype.h>

static const char *const PartWords[] = {[MARKED_REAL] = "re real", [MARKED_IMAGINARY] = "im imag imaginary"};
static const char *const PartMarks[] = {
    [MARKED_REAL] = "r 1 ' \u2032 \u2019 \u2081",
    [MARKED_IMAGINARY] = "i 2 '' \" \u2033 \u2032\u2032 \u2019\u2019 \u2082",
};

/* Words that make no token. */
static const struct {
  const char *words;
  unsigned after;
} Fillers[] = {
    {"in of", AFTER_IN},
    {"and", AFTER_COMMA},
    {"unit units", AFTER_UNITS},
    {"length lengths distance distances dimensions point points position positions pos location locations coordinate "
     "coordinates coord coords centre centres center centers xyz grid",
     AFTER_LENGTHS},
    {"the is are all given part column columns vacuum vac photon free space", 0},
};

typedef struct {
  const char *line, *at;
  const Vocabulary *vocabulary;
  TokenList *list;
  unsigned after; /* for the token to come */
  int depth;      /* of brackets */
  char quote;     /* that is open, or 0 */
} Scanner;

static PetscBool IsDigit(char c) { return c >= '0' && c <= '9'; }

static PetscBool IsLetter(char c) { return (unsigned char)c >= 0x80 || isalpha((unsigned char)c); }

static size_t WordLength(const char *text)
{
  size_t length = 0;
  while (IsLetter(text[length])) length++;
  return length;
}

static int FindKind(const Vocabulary *vocabulary, const char *word, size_t length, PetscBool with_parts)
{
  for (int kind = 0; kind < vocabulary->count; kind++) {
    const ColumnKind *row = &vocabulary->kinds[kind];
    if ((!with_parts || row->parts != PARTS_NONE) && TextIsOneOf(word, length, row->names)) return kind;
  }
  return UNKNOWN_KIND;
}

static Token Classify(const Vocabulary *vocabulary, TokenType type, const char *text, size_t length)
{
  Token token = {.type = type};

  (void)snprintf(token.text, sizeof token.text, "%.*s", (int)length, text);
  token.kind = FindKind(vocabulary, text, length, PETSC_FALSE);
  token.complex_kind = FindKind(vocabulary, text, length, PETSC_TRUE);
  token.unit = UnitFind(token.text);
  for (MarkedPart part = MARKED_REAL; part <= MARKED_IMAGINARY; part++) {
    if (TokenIs(&token, PartWords[part])) token.is_part_word = PETSC_TRUE;
    if (TokenIs(&token, PartWords[part]) || TokenIs(&token, PartMarks[part])) token.part = part;
  }
  return token;
}

/* Takes `length` bytes of the line as the token. */
static void Add(Scanner *scanner, Token token, size_t length)
{
  TokenList *list = scanner->list;
  const Token *last = list->count ? &list->tokens[list->count - 1] : NULL;

  token.start = (int)(scanner->at - scanner->line);
  token.after = scanner->after;
  token.in_brackets = scanner->depth > 0;
  token.follows_number = last && last->type == TOKEN_NUMBER && !(token.after & ~(AFTER_SPACE | AFTER_GAP));
  if (list->count < MAX_TOKENS) list->tokens[list->count++] = token;
  scanner->at += length;
  scanner->after = 0;
}

static void Take(Scanner *scanner, TokenType type, size_t length)
{
  Add(scanner, Classify(scanner->vocabulary, type, scanner->at, length), length);
}

static void Skip(Scanner *scanner, size_t length, unsigned after)
{
  scanner->at += length;
  scanner->after |= after;
}

/* A wavenumber's unit is the only one with other signs than letters. */
static PetscBool TakeWavenumberUnit(Scanner *scanner)
{
  const char *at = scanner->at;

  if (!strchr("cC1/", *at) || (*at == '/' && !scanner->after)) return PETSC_FALSE; /* x/cm is a length */
  for (size_t length = strnlen(at, strlen("cm^{-1}")); length >= strlen("/cm"); length--) {
    const Token token = Classify(scanner->vocabulary, TOKEN_WORD, at, length);
    if (!token.unit || token.unit->dimension != UNIT_WAVENUMBER || IsLetter(at[length]) || IsDigit(at[length]))
      continue;
    Add(scanner, token, length);
    return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* A name in two words, such as "wave number". */
static PetscBool TakeSplitName(Scanner *scanner, size_t first)
{
  const char *at = scanner->at;
  const size_t second = at[first] && strchr(" _-", at[first]) ? WordLength(at + first + 1) : 0;
  char joined[32];

  if (first < 3 || second < 3) return PETSC_FALSE;
  (void)snprintf(joined, sizeof joined, "%.*s%.*s", (int)first, at, (int)second, at + first + 1);
  const Token token = Classify(scanner->vocabulary, TOKEN_WORD, joined, strlen(joined));
  if (token.kind != UNKNOWN_KIND) Add(scanner, token, first + 1 + second);
  return token.kind != UNKNOWN_KIND;
}

/* A name that runs on into its part or, if it is long, its unit: "epsr", "WavelengthNm". */
static PetscBool TakeRunOnName(Scanner *scanner, size_t length)
{
  for (size_t stem = PetscMin(length - 1, 24); stem > 0; stem--) {
    if (FindKind(scanner->vocabulary, scanner->at, stem, PETSC_FALSE) == UNKNOWN_KIND) continue;
    const Token name = Classify(scanner->vocabulary, TOKEN_WORD, scanner->at, stem);
    const Token rest = Classify(scanner->vocabulary, TOKEN_WORD, scanner->at + stem, length - stem);
    if (!(rest.part && name.complex_kind != UNKNOWN_KIND) && !(rest.unit && stem >= 4)) continue;
    Add(scanner, name, stem);
    Add(scanner, rest, length - stem);
    return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static PetscBool SkipFiller(Scanner *scanner, size_t length)
{
  const PetscBool is_inches = length == 2 && scanner->at[length] && strchr(")]", scanner->at[length]);
  const PetscBool starts_clause = (scanner->after & (AFTER_COMMA | AFTER_COLON | AFTER_BRACKET)) != 0;

  for (int i = 0; i < LENGTH_OF(Fillers) && !is_inches; i++) {
    if (!TextIsOneOf(scanner->at, length, Fillers[i].words)) continue;
    Skip(scanner, length, Fillers[i].after == AFTER_UNITS && !starts_clause ? 0 : Fillers[i].after);
    return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* As the first two in "K. N. Jones". */
static PetscBool IsInitial(const char *word)
{
  return isupper((unsigned char)word[0]) && word[1] == '.' && word[2] == ' ' && isupper((unsigned char)word[3]);
}

static void ScanWord(Scanner *scanner)
{
  const size_t length = IsInitial(scanner->at) ? 2 : WordLength(scanner->at);
  const Token token = Classify(scanner->vocabulary, TOKEN_WORD, scanner->at, length);

  if (TakeSplitName(scanner, length)) return;
  if (token.kind == UNKNOWN_KIND && !token.unit && (SkipFiller(scanner, length) || TakeRunOnName(scanner, length)))
    return;
  Add(scanner, token, length);
}

/* The number of a column, as in "2: n" or "(2) n", makes no token. */
static void ScanNumber(Scanner *scanner)
{
  const char *at = scanner->at, *digits_end = at + strspn(at, "0123456789");
  const TokenList *list = scanner->list;
  const PetscBool is_operand = list->count && list->tokens[list->count - 1].type == TOKEN_OPERATOR;
  const PetscBool stands_apart = (scanner->after & (AFTER_SPACE | AFTER_COMMA)) && !is_operand;
  PetscReal value;

  if (stands_apart && *digits_end && strchr(":)", *digits_end) && digits_end - at <= 2 &&
      IsLetter(digits_end[1 + strspn(digits_end + 1, " ")])) {
    Skip(scanner, digits_end - at, 0);
    return;
  }
  const char *end = TextScanReal(at, &value);
  Take(scanner, TOKEN_NUMBER, (end ? end : digits_end) - at);
}

/* A quotation mark straight after a word is a prime, unless it closes a quotation. */
static void ScanQuote(Scanner *scanner)
{
  const char mark = *scanner->at;

  if (mark == scanner->quote) scanner->quote = 0;
  else if (scanner->after) scanner->quote = mark;
  else {
    Take(scanner, TOKEN_WORD, mark == '\'' && scanner->at[1] == '\'' ? 2 : 1);
    return;
  }
  Skip(scanner, 1, 0);
}

/* A minus sign comes before a number, or leads a word. Any other is a hyphen or a dash. */
static PetscBool IsMinus(const Scanner *scanner)
{
  const char *next = scanner->at + 1;
  return IsDigit(next[strspn(next, " ")]) || (scanner->after && IsLetter(*next));
}

static void ScanSign(Scanner *scanner)
{
  const char sign = *scanner->at, next = scanner->at[1];

  if (sign == '\t' || (sign == ' ' && next == ' ')) Skip(scanner, 1, AFTER_SPACE | AFTER_GAP);
  else if (sign == ' ') Skip(scanner, 1, AFTER_SPACE);
  else if (strchr(",;&", sign) || (strchr(".|", sign) && (next == ' ' || !next)))
    Skip(scanner, 1, AFTER_SPACE | AFTER_COMMA);
  else if (strchr(":=", sign)) Skip(scanner, 1, AFTER_SPACE | AFTER_COLON);
  else if (strchr("([{<", sign)) Skip(scanner, 1, AFTER_BRACKET);
  else if (sign == '/' && !IsDigit(next)) Skip(scanner, 1, AFTER_SLASH);
  else if (strchr(")]}>_.\\$#", sign) || (sign == '-' && !IsMinus(scanner))) Skip(scanner, 1, 0);
  else if (strchr("'\"", sign)) ScanQuote(scanner);
  else Take(scanner, TOKEN_OPERATOR, 1);
  if (strchr("([{<", sign)) scanner->depth++;
  if (strchr(")]}>", sign) && scanner->depth) scanner->depth--;
}

/* East Asian keyboards have brackets and commas of their own, which are ASCII's moved to U+FF01 and on. */
static void NarrowWideSigns(char *line)
{
  for (char *at = line; (at = strstr(at, "\xef\xbc")) && at[2]; at += 3) {
    at[0] = at[1] = '_';
    at[2] = (char)(' ' + (at[2] & 0x3f));
  }
}

void TokensRead(const char *line, const Vocabulary *vocabulary, TokenList *list)
{
  char copy[MAX_HEADER_BYTES];
  Scanner scanner = {.line = copy, .at = copy, .vocabulary = vocabulary, .list = list, .after = AFTER_COMMA};

  (void)snprintf(copy, sizeof copy, "%s", line);
  NarrowWideSigns(copy);
  list->count = 0;
  while (*scanner.at) {
    if (TakeWavenumberUnit(&scanner)) continue;
    if (IsLetter(*scanner.at)) ScanWord(&scanner);
    else if (IsDigit(*scanner.at)) ScanNumber(&scanner);
    else ScanSign(&scanner);
  }
}
