/* The ri files of ARIA, Oxford's Aerosol Refractive Index Archive: lines "#KEY=value", among them one such as
   "#FORMAT=WAVN N DN K DK" that names the columns, then rows, in which NaN marks a missing value. */
#include "material/reader.h"

#include "base/error.h"

typedef enum { FIELD_WAVL, FIELD_WAVN, FIELD_N, FIELD_K, FIELD_DN, FIELD_DK, FIELDS } Field;
static const char *const FieldNames[FIELDS] = {"WAVL", "WAVN", "N", "K", "DN", "DK"};

typedef struct {
  int count;
  int place[FIELDS]; /* -1 for a field that is absent */
  char unknown[32];  /* a name that is none of theirs, or comes twice */
} Format;

static Format ReadFormat(char *line)
{
  char *words[MAX_COLUMNS];
  const PetscBool has_value = strchr(line, '=') != NULL;
  const int count = TextSplit(line, " \t#=,;\"", MAX_COLUMNS, words);
  Format format = {0};

  for (int field = 0; field < FIELDS; field++) format.place[field] = -1;
  if (!has_value || !count || !TextIsOneOf(words[0], strlen(words[0]), "FORMAT")) return format;
  format.count = PetscMin(count, MAX_COLUMNS) - 1;
  for (int i = 0; i < format.count; i++) {
    const char *name = words[i + 1];
    int field = 0;
    while (field < FIELDS && !TextIsOneOf(name, strlen(name), FieldNames[field])) field++;
    if (field < FIELDS && format.place[field] < 0) format.place[field] = i;
    else (void)snprintf(format.unknown, sizeof format.unknown, "%s", name);
  }
  return format;
}

/* Leaves the text after the FORMAT line. The count is 0 if there is none with WAVL or WAVN. */
static PetscErrorCode FindFormat(Text text, Format *format)
{
  PetscFunctionBegin;
  for (;;) {
    char *line;
    PetscCall(TextNextLine(text, &line));
    if (!line) break;
    if (!strchr(line, '=')) continue;
    *format = ReadFormat(line);
    if (format->place[FIELD_WAVL] >= 0 || format->place[FIELD_WAVN] >= 0) PetscFunctionReturn(PETSC_SUCCESS);
  }
  *format = (Format){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Recognize(Text text, PetscBool *found)
{
  Format format = {0};

  PetscFunctionBegin;
  PetscCall(FindFormat(text, &format));
  *found = format.count > 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(Text text, Rows *rows, Warnings *warnings, Table table)
{
  Format format;

  PetscFunctionBegin;
  PetscCall(FindFormat(text, &format));
  Require(!*format.unknown, AT_LINE "'%s' is repeated, or is none of WAVL, WAVN, N, K, DN and DK", table->name,
          TextLineNumber(text), format.unknown);
  TextRewind(text);
  PetscCall(RowsLastBlockAs(text, (RowStyle){format.count, format.count, .has_gaps = PETSC_TRUE}, rows));
  const Field abscissa = format.place[FIELD_WAVL] >= 0 ? FIELD_WAVL : FIELD_WAVN;
  PetscCall(TableChooseUnit(table, UnitFind(abscissa == FIELD_WAVL ? "um" : "cm-1"), warnings));
  for (Part part = PART_N; part <= PART_K; part++) {
    const int value = format.place[part == PART_N ? FIELD_N : FIELD_K];
    if (value >= 0) PetscCall(TableAddCurve(table, part, rows, format.place[abscissa], value, 0));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const TableFormat AriaTable = {"ARIA table", PETSC_TRUE, Recognize, Read};
