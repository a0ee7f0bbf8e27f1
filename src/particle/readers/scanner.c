#include "particle/readers/scanner.h"

PetscReal BinaryNumber(const char *bytes, NumberType type, PetscBool big_endian)
{
  uint64_t bits = 0;

  for (int i = 0; i < type.bytes; i++) bits = bits << 8 | (unsigned char)bytes[big_endian ? i : type.bytes - 1 - i];
  if (type.kind == 'f' && type.bytes == 4) {
    float value;
    memcpy(&value, &(uint32_t){(uint32_t)bits}, sizeof value);
    return value;
  }
  if (type.kind == 'f') {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
  }
  const uint64_t sign = type.kind == 'i' ? (uint64_t)1 << (8 * type.bytes - 1) : 0;
  return bits & sign ? -(PetscReal)(2 * sign - bits) : (PetscReal)bits;
}

Phrase ScannerPlace(const Scanner *scanner)
{
  const ParticleInput *input = scanner->input;
  if (input->text) return PhraseOf("%.400s, line %" PetscInt64_FMT, HERE(input));
  return PhraseOf("%.400s, byte %zu", input->name, scanner->at);
}

/* Cuts off what does not fit. */
static char *NextBinaryLine(Scanner *scanner)
{
  const char *start = scanner->input->bytes + scanner->at;
  const size_t left = scanner->input->size - scanner->at;

  if (!left) return NULL;
  const char *end = memchr(start, '\n', left);
  const size_t length = end ? (size_t)(end - start) : left, kept = PetscMin(length, sizeof scanner->line - 1);
  scanner->at += length + (end != NULL);
  memcpy(scanner->line, start, kept);
  scanner->line[kept] = 0;
  scanner->line[strcspn(scanner->line, "\r")] = 0;
  return scanner->line;
}

static PetscBool LineHasEnded(Scanner *scanner)
{
  if (!scanner->rest) return PETSC_TRUE;
  scanner->rest += strspn(scanner->rest, " \t");
  return !*scanner->rest || *scanner->rest == '#';
}

PetscErrorCode ScannerNextLine(Scanner *scanner)
{
  PetscFunctionBegin;
  do {
    if (scanner->input->text) PetscCall(TextNextLine(scanner->input->text, &scanner->rest));
    else scanner->rest = NextBinaryLine(scanner);
  } while (scanner->rest && LineHasEnded(scanner));
  char *last = scanner->rest && scanner->has_backslash ? strrchr(scanner->rest, '\\') : NULL;
  scanner->is_continued = last && !last[1] && !strchr(scanner->rest, '#');
  if (scanner->is_continued) *last = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ScannerNextRow(Scanner *scanner)
{
  PetscFunctionBegin;
  if (!scanner->input->text) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ScannerNextLine(scanner));
  Require(scanner->rest, "%s: the file ends too early", ScannerPlace(scanner).text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *ScannerWord(Scanner *scanner)
{
  if (LineHasEnded(scanner)) return "";
  const char *word = scanner->rest;
  scanner->rest += strcspn(word, " \t");
  if (*scanner->rest) *scanner->rest++ = 0;
  return word;
}

const char *ScannerRest(Scanner *scanner)
{
  if (!scanner->rest) return "";
  const char *words = scanner->rest + strspn(scanner->rest, " \t");
  scanner->rest += strlen(scanner->rest);
  return words;
}

PetscErrorCode ScannerNextWord(Scanner *scanner, const char **word)
{
  const PetscBool spans_lines = scanner->spans_lines && scanner->input->text;

  PetscFunctionBegin;
  while (LineHasEnded(scanner) && (scanner->is_continued || spans_lines)) PetscCall(ScannerNextRow(scanner));
  *word = ScannerWord(scanner);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsWrittenOut(const Scanner *scanner, NumberType type) { return scanner->input->text || !type.kind; }

static PetscErrorCode SkipBytes(Scanner *scanner, NumberType type, GlobalIndex count)
{
  PetscFunctionBegin;
  Require((size_t)count <= (scanner->input->size - scanner->at) / type.bytes, "%s: the file ends too early",
          ScannerPlace(scanner).text);
  scanner->at += count * type.bytes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ScannerReal(Scanner *scanner, NumberType type, const char *what, PetscReal *value)
{
  const char *word;

  PetscFunctionBegin;
  if (IsWrittenOut(scanner, type)) {
    PetscCall(ScannerNextWord(scanner, &word));
    Require(*word, "%s: the %s is missing", ScannerPlace(scanner).text, what);
    Require(TextToReal(word, value), "%s: '%.40s' is not a finite number%s", ScannerPlace(scanner).text, word,
            strchr(word, ',') ? "; write decimal points, and spaces between numbers" : "");
  } else {
    PetscCall(SkipBytes(scanner, type, 1));
    *value = BinaryNumber(scanner->input->bytes + scanner->at - type.bytes, type, scanner->big_endian);
    Require(isfinite(*value), "%s: the %s is not finite", ScannerPlace(scanner).text, what);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ScannerWhole(Scanner *scanner, NumberType type, const char *what, GlobalIndex least, GlobalIndex most,
                            GlobalIndex *whole)
{
  PetscReal value;

  PetscFunctionBegin;
  PetscCall(ScannerReal(scanner, type, what, &value));
  Require(value >= (PetscReal)least && value <= (PetscReal)most && value == floor(value),
          "%s: the %s %.15g is not a whole number from %" PetscInt64_FMT " to %" PetscInt64_FMT,
          ScannerPlace(scanner).text, what, value, least, most);
  *whole = (GlobalIndex)value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ScannerSkip(Scanner *scanner, NumberType type, GlobalIndex count)
{
  PetscFunctionBegin;
  if (!IsWrittenOut(scanner, type)) PetscFunctionReturn(SkipBytes(scanner, type, count));
  for (GlobalIndex n = 0; n < count; n++) {
    const char *word;
    PetscCall(ScannerNextWord(scanner, &word));
    Require(*word, "%s: the line ends too early", ScannerPlace(scanner).text);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
