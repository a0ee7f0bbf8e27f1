/* The YAML files of the refractiveindex.info database. Only the DATA list is read. */
#include "material/reader.h"

#include "base/error.h"

#include <ctype.h>
#include <strings.h>
#include <yaml.h>

enum { ENTRY_DEPTH = 3 }; /* an entry is a mapping, in the list, in the file's mapping */

typedef enum { KEY_TYPE, KEY_DATA, KEY_RANGE, KEY_COEFFICIENTS, KEYS } Key;
static const char *const KeyNames[KEYS] = {"type", "data", "wavelength_range range", "coefficients"};

typedef struct {
  Table table;
  char *source; /* for the parser */
  size_t size, room;
  yaml_parser_t parser;
  yaml_event_t event;
  int depth, scalars; /* how far down the parser is, and how many scalars the entry has had */
  Key key;            /* of the value to come; KEYS for one that is not read */
  char *values[KEYS]; /* of the entry at hand, each after as many line ends as put it on its line */
  GlobalIndex entry_line;
  Rows *rows;
} Reader;

static PetscErrorCode AppendLine(Reader *reader, int indent, const char *line)
{
  const size_t size = reader->size + indent + strlen(line) + 1;

  PetscFunctionBegin;
  if (!reader->source || size > reader->room) {
    reader->room = 2 * size;
    PetscCall(PetscRealloc(reader->room, &reader->source));
  }
  while (indent-- > 0) reader->source[reader->size++] = ' ';
  for (; *line; line++) reader->source[reader->size++] = (char)(*line == '\t' ? ' ' : *line);
  reader->source[reader->size++] = '\n';
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Editors indent with tabs of unknown width, which YAML forbids. The list has one shape, so a line's own text tells
   its place: the start of an entry, a key, or a row. */
static int Indentation(const char *line)
{
  if (!*line || (*line == '-' && strchr(" \t", line[1]))) return 0;
  return line[strcspn(line, ":#")] == ':' ? 2 : 4;
}

/* Tells a DATA list from a title such as "Data: gold". */
static PetscBool HasTypeKey(const char *line)
{
  line += strspn(line, " \t-{\"'");
  return TextIsOneOf(line, strcspn(line, " \t:\"'"), KeyNames[KEY_TYPE]) && strchr(line, ':');
}

static PetscBool StartsSection(const char *line)
{
  return (isalpha((unsigned char)*line) && strchr(line, ':')) || !strcmp(line, "...") || !strcmp(line, "---");
}

static PetscBool IsDataKey(const char *line) { return TextIsOneOf(line, strcspn(line, " \t:"), "DATA"); }

static PetscErrorCode Recognize(Text text, PetscBool *found)
{
  PetscBool inside = PETSC_FALSE;

  PetscFunctionBegin;
  while (!*found) {
    char *line;
    PetscCall(TextNextLine(text, &line));
    if (!line) break;
    if (StartsSection(line)) inside = IsDataKey(line);
    *found = inside && HasTypeKey(line);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies the DATA section and blanks all other lines, so that no title or reference can spoil the file. */
static PetscErrorCode CopyData(Text text, Reader *reader)
{
  PetscBool inside = PETSC_FALSE;

  PetscFunctionBegin;
  for (;;) {
    char *line;
    PetscCall(TextNextLine(text, &line));
    if (!line) break;
    const char *start = line + strspn(line, " \t");
    const PetscBool is_section = StartsSection(line);
    if (is_section) inside = IsDataKey(line);
    PetscCall(AppendLine(reader, inside && !is_section ? Indentation(start) : 0, inside ? start : ""));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadValueRows(Reader *reader, Key key, int least, int most)
{
  const char *name = reader->table->name, *value = reader->values[key];

  PetscFunctionBegin;
  Require(value && value[strspn(value, " \n")], AT_LINE "the entry has no %.*s", name, reader->entry_line,
          (int)strcspn(KeyNames[key], " "), KeyNames[key]);
  PetscCall(RowsClear(reader->rows));
  PetscCall(RowsParse(name, value, strlen(value), least, most, reader->rows));
  Require(key == KEY_DATA || reader->rows->count == 1, AT_LINE "expected one line of numbers", name,
          reader->rows->lines[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddFormula(Reader *reader, int number)
{
  Table table = reader->table;
  const Rows *rows = reader->rows;

  PetscFunctionBegin;
  Require(!table->formula.number && !table->curves[PART_N].count, AT_LINE "n is given a second time", table->name,
          reader->entry_line);
  table->formula.number = number;
  PetscCall(ReadValueRows(reader, KEY_COEFFICIENTS, 1, FormulaCoefficients(number)));
  memcpy(table->formula.c + 1, rows->values, rows->columns * sizeof *rows->values);
  PetscCall(ReadValueRows(reader, KEY_RANGE, 2, 2));
  Require(rows->values[0] > 0 && rows->values[0] <= rows->values[1],
          AT_LINE "the range must be two positive wavelengths, the shorter first", table->name, rows->lines[0]);
  memcpy(table->formula.range, rows->values, sizeof table->formula.range);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddTabulated(Reader *reader, const char *parts)
{
  const int count = (int)strlen(parts);

  PetscFunctionBegin;
  PetscCall(ReadValueRows(reader, KEY_DATA, 1 + count, 1 + count));
  for (int i = 0; i < count; i++)
    PetscCall(TableAddCurve(reader->table, strchr("nN", parts[i]) ? PART_N : PART_K, reader->rows, 0, 1 + i, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddEntry(Reader *reader)
{
  char none[] = "", *words[2] = {none, none};
  const int count = TextSplit(reader->values[KEY_TYPE] ? reader->values[KEY_TYPE] : none, " \n", 2, words);
  GlobalIndex number = 0;

  PetscFunctionBegin;
  if (count == 2 && !strcasecmp(words[0], "tabulated") && TextIsOneOf(words[1], strlen(words[1]), "nk n k")) {
    PetscCall(AddTabulated(reader, words[1]));
  } else {
    Require(count == 2 && !strcasecmp(words[0], "formula") && TextToInteger(words[1], &number) && number >= 1 &&
                number <= FORMULAS,
            AT_LINE "the type '%.20s %.20s' is none of tabulated nk, n or k, or formula 1 to %d", reader->table->name,
            reader->entry_line, words[0], words[1], FORMULAS);
    PetscCall(AddFormula(reader, (int)number));
  }
  for (int key = 0; key < KEYS; key++) PetscCall(PetscFree(reader->values[key]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The scalars of an entry are keys and values in turn. */
static PetscErrorCode TakeScalar(Reader *reader, GlobalIndex line)
{
  const char *scalar = (const char *)reader->event.data.scalar.value;
  const size_t length = strlen(scalar);

  PetscFunctionBegin;
  if (reader->scalars++ % 2 == 0) {
    for (reader->key = 0; reader->key < KEYS && !TextIsOneOf(scalar, length, KeyNames[reader->key]);) reader->key++;
  } else if (reader->key < KEYS) {
    const size_t above = line - (reader->event.data.scalar.style != YAML_LITERAL_SCALAR_STYLE);
    char **value = &reader->values[reader->key];
    Require(!*value, AT_LINE "the entry has this key already", reader->table->name, line);
    PetscCall(PetscMalloc(above + length + 1, value));
    memset(*value, '\n', above);
    memcpy(*value + above, scalar, length + 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeEvent(Reader *reader)
{
  const yaml_event_type_t type = reader->event.type;
  const GlobalIndex line = (GlobalIndex)reader->event.start_mark.line + 1;
  const PetscBool opens = type == YAML_MAPPING_START_EVENT || type == YAML_SEQUENCE_START_EVENT;

  PetscFunctionBegin;
  reader->depth += opens;
  Require(type != YAML_ALIAS_EVENT && reader->depth <= ENTRY_DEPTH &&
              (!opens || (type == YAML_SEQUENCE_START_EVENT) == (reader->depth == ENTRY_DEPTH - 1)),
          AT_LINE "DATA must be a list of entries that start with '- type:' and hold plain values", reader->table->name,
          line);
  if (reader->depth == ENTRY_DEPTH) {
    if (opens) reader->entry_line = line;
    if (type == YAML_SCALAR_EVENT) PetscCall(TakeScalar(reader, line));
    if (type == YAML_MAPPING_END_EVENT) PetscCall(AddEntry(reader));
  }
  reader->depth -= type == YAML_MAPPING_END_EVENT || type == YAML_SEQUENCE_END_EVENT;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* libyaml places a forbidden character by its offset, and other problems by their line. */
static GlobalIndex ProblemLine(const Reader *reader)
{
  GlobalIndex line = (GlobalIndex)reader->parser.problem_mark.line + 1;
  for (size_t i = 0; i < reader->parser.problem_offset; i++) line += reader->source[i] == '\n';
  return line;
}

static PetscErrorCode Parse(Text text, Warnings *warnings, Reader *reader)
{
  yaml_parser_t *parser = &reader->parser;

  PetscFunctionBegin;
  PetscCall(CopyData(text, reader));
  PetscCall(TableChooseUnit(reader->table, UnitFind("um"), warnings));
  PetscCheck(yaml_parser_initialize(parser), PETSC_COMM_SELF, PETSC_ERR_MEM, "no memory for a YAML parser");
  yaml_parser_set_input_string(parser, (const unsigned char *)reader->source, reader->size);
  while (reader->event.type != YAML_STREAM_END_EVENT) {
    yaml_event_delete(&reader->event);
    Require(yaml_parser_parse(parser, &reader->event), AT_LINE "not valid YAML: %s", reader->table->name,
            ProblemLine(reader), parser->problem ? parser->problem : "out of memory");
    PetscCall(TakeEvent(reader));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(Text text, Rows *rows, Warnings *warnings, Table table)
{
  Reader reader = {.table = table, .rows = rows};

  PetscFunctionBegin;
  const PetscErrorCode code = Parse(text, warnings, &reader);
  yaml_event_delete(&reader.event);
  yaml_parser_delete(&reader.parser);
  for (int key = 0; key < KEYS; key++) PetscCall(PetscFree(reader.values[key]));
  PetscCall(PetscFree(reader.source));
  PetscFunctionReturn(code);
}

const TableFormat YamlTable = {"refractiveindex.info YAML", PETSC_TRUE, Recognize, Read};
