#include "problem/command.h"

#include "base/error.h"
#include "format/text.h"
#include "problem/options.h"
#include "problem/suggest.h"
#include "problem/values.h"
#include "problem/yaml_options.h"

#include <ctype.h>
#include <strings.h>

#define BLANKS " \t"

enum { MAX_NESTING = 8, MAX_INCLUDES = 1000, MAX_OPTIONS_MEBIBYTES = 16, MAX_LINE_WORDS = 4 * MAX_ARGUMENTS };

/* A place in the command or in a file. */
typedef struct {
  Arguments *arguments;
  int nesting, *includes; /* files that enclose it; files read so far */
  Provenance from;
  const char *name; /* of the file or variable */
  char origin[320];
} Reader;

typedef PetscErrorCode (*TextReader)(Reader *, Text);

static PetscErrorCode ReadYaml(Reader *, Text);
static PetscErrorCode ReadEither(Reader *, Text);

static void MoveToLine(Reader *reader, GlobalIndex line)
{
  (void)snprintf(reader->origin, sizeof reader->origin, " (%.256s, line %" PetscInt64_FMT ")", reader->name, line);
}

static PetscErrorCode ReadBytes(const Reader *outer, const char *name, const char *bytes, size_t size, TextReader read)
{
  Reader reader = *outer;
  Text text;

  PetscFunctionBegin;
  reader.name = name;
  reader.nesting++;
  Require(reader.nesting <= MAX_NESTING && ++*reader.includes <= MAX_INCLUDES,
          "options files name each other in a circle, or too deeply%s", outer->origin);
  PetscCall(TextCreate(name, bytes, size, &text));
  const PetscErrorCode code = read(&reader, text);
  PetscCall(TextDestroy(&text));
  PetscFunctionReturn(code);
}

static PetscErrorCode ReadFile(const Reader *outer, const char *path)
{
  char *bytes;
  size_t size;

  PetscFunctionBegin;
  PetscCall(FileReadUpTo(path, MAX_OPTIONS_MEBIBYTES, &bytes, &size));
  const PetscErrorCode code = ReadBytes(outer, path, bytes, size, ReadEither);
  PetscCall(PetscFree(bytes));
  PetscFunctionReturn(code);
}

static PetscErrorCode TakeOption(Reader *reader, const char *spelling, const char *value)
{
  const char *name = OptionUsualName(spelling);
  const char *placeholder = OptionPlaceholder(name);
  PetscBool on;

  PetscFunctionBegin;
  if (strlen(name) > MAX_OPTION_NAME || !isalpha((unsigned char)name[1]) || strpbrk(name, "= "))
    PetscCall(RefuseUnknownOption(name, reader->origin));
  if (placeholder && *placeholder != '[' && !IsSwitch(placeholder))
    Require(value && *value, "%s needs a value: %s %s%s", name, name, placeholder, reader->origin);
  if (placeholder && IsSwitch(placeholder) && value)
    Require(TextToSwitch(value, &on), "%s takes true, false or nothing, not '%.80s'%s", name, value, reader->origin);
  if (!strcasecmp(name, "-options_file")) PetscCall(ReadFile(reader, value));
  else
    PetscCall(ArgumentsSet(reader->arguments,
                           &(Argument){(char *)name, (char *)value, reader->origin, .from = reader->from}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Values too may start with a minus sign: -1,0,0 and -i,1,0 are no names. */
static PetscBool IsName(const char *word)
{
  static const char *const numbers[] = {"-i", "-j", "-inf", "-infinity", "-nan"};
  const char *at = word + strspn(word, "-");

  if (at == word || !isalpha((unsigned char)*at)) return PETSC_FALSE;
  for (int i = 0; i < LENGTH_OF(numbers); i++)
    if (!strcasecmp(word, numbers[i])) return PETSC_FALSE;
  while (isalnum((unsigned char)*at) || *at == '_' || *at == '-') at++;
  return !*at || *at == '=';
}

/* `name` is the option before the word, or null. */
static PetscErrorCode RefuseStrayWord(const Reader *reader, const char *name, const char *word)
{
  char dashed[MAX_OPTION_NAME];

  PetscFunctionBegin;
  (void)snprintf(dashed, sizeof dashed, "-%s", word);
  Require(!OptionIsKnown(dashed), "stray word '%s'%s: did you mean %s?", word, reader->origin, dashed);
  Require(strncmp(word, "\u2013", 3) != 0 && strncmp(word, "\u2212", 3) != 0,
          "'%.80s' starts with a typographic dash%s: type a plain '-'", word, reader->origin);
  Require(name, "stray word '%.80s'%s: options start with a dash, and -help lists them", word, reader->origin);
  if (!OptionIsKnown(name)) PetscCall(RefuseUnknownOption(name, reader->origin));
  Require(strcasecmp(name, "-shape"),
          "stray word '%.80s' after -shape%s: give lengths by options such as -shape_radius, or a file by -shape_file",
          word, reader->origin);
  Refuse("stray word '%.80s' after %s%s: an option takes one value, and a list has commas but no spaces", word, name,
         reader->origin);
}

static PetscErrorCode ReadWords(Reader *reader, int count, char *const words[])
{
  const char *name = NULL;

  PetscFunctionBegin;
  for (int i = 0; i < count; i++) {
    if (!IsName(words[i])) PetscCall(RefuseStrayWord(reader, name, words[i]));
    name = words[i];
    PetscCall(TakeOption(reader, name, i + 1 < count && !IsName(words[i + 1]) ? words[++i] : NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cuts a line in place into words, which may be quoted. A word that starts with # ends the line. */
static PetscErrorCode SplitLine(const Reader *reader, char *line, int *count, char *words[MAX_LINE_WORDS])
{
  PetscFunctionBegin;
  *count = 0;
  for (char *at = line + strspn(line, BLANKS); *at && *at != '#'; at += strspn(at, BLANKS)) {
    const char quote[2] = {*at == '"' || *at == '\'' ? *at++ : '\0'};
    char *end = at + strcspn(at, *quote ? quote : BLANKS);
    Require(!*quote || *end, "a quotation mark is not closed%s", reader->origin);
    Require(*count < MAX_LINE_WORDS, "there are more than %d words on a line%s", MAX_LINE_WORDS, reader->origin);
    if (strcmp(at, "\\") != 0) words[(*count)++] = at; /* a pasted command has these at the ends of its lines */
    if (*end) *end++ = '\0';
    at = end;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPlain(Reader *reader, Text text)
{
  char *line, *words[MAX_LINE_WORDS];
  int count;

  PetscFunctionBegin;
  for (;;) {
    PetscCall(TextNextLine(text, &line));
    if (!line) PetscFunctionReturn(PETSC_SUCCESS);
    MoveToLine(reader, TextLineNumber(text));
    PetscCall(SplitLine(reader, line, &count, words));
    PetscCall(ReadWords(reader, count, words));
  }
}

static PetscErrorCode TakeYamlOption(const char *name, const char *value, GlobalIndex line, void *reader)
{
  MoveToLine(reader, line);
  return TakeOption(reader, name, value);
}

static PetscErrorCode ReadYaml(Reader *reader, Text text) { return YamlOptionsRead(text, TakeYamlOption, reader); }

static PetscErrorCode ReadEither(Reader *reader, Text text)
{
  char *line;

  PetscFunctionBegin;
  do {
    PetscCall(TextNextLine(text, &line));
    if (!line) PetscFunctionReturn(PETSC_SUCCESS);
    line += strspn(line, BLANKS);
  } while (!*line || *line == '#');
  const PetscBool yaml = !strncmp(line, "---", 3) || !strncmp(line, "- ", 2) || strchr("%{[", *line) ||
                         memchr(line, ':', strcspn(line, BLANKS)) || (*line != '-' && strchr(line, ':'));
  TextRewind(text);
  PetscCall((yaml ? ReadYaml : ReadPlain)(reader, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CommandRead(const Command *command, Arguments *arguments)
{
  int includes = 0;
  Reader reader = {.arguments = arguments, .includes = &includes, .from = FROM_ENVIRONMENT};

  PetscFunctionBegin;
  if (command->plain) PetscCall(ReadBytes(&reader, PLAIN_VARIABLE, command->plain, strlen(command->plain), ReadPlain));
  if (command->yaml) PetscCall(ReadBytes(&reader, YAML_VARIABLE, command->yaml, strlen(command->yaml), ReadYaml));
  reader.from = FROM_COMMAND;
  PetscCall(ReadWords(&reader, command->count, command->words));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CommandReadOne(const char *name, const char *value, Arguments *arguments)
{
  Reader reader = {.arguments = arguments, .includes = &(int){0}, .from = FROM_CALL};

  PetscFunctionBegin;
  if (!OptionIsKnown(OptionUsualName(name)) && !OptionIsForSolver(name)) PetscCall(RefuseUnknownOption(name, ""));
  PetscCall(TakeOption(&reader, name, *value ? value : NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
