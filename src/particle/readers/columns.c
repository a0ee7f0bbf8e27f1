#include "particle/readers/columns.h"

static const ColumnKind Kinds[] = {
    [LISTED_X] = {"x ix", UNIT_LENGTH, PARTS_NONE},
    [LISTED_Y] = {"y iy", UNIT_LENGTH, PARTS_NONE},
    [LISTED_Z] = {"z iz", UNIT_LENGTH, PARTS_NONE},
    [LISTED_RADIUS] = {"r a rad radius", UNIT_LENGTH, PARTS_NONE},
    [LISTED_DIAMETER] = {"d diameter", UNIT_LENGTH, PARTS_NONE},
    [LISTED_MATERIAL] = {"m mat material domain", NO_DIMENSION, PARTS_MARKED},
    [LISTED_N] = {"n", NO_DIMENSION, PARTS_MARKED},
    [LISTED_K] = {"k", NO_DIMENSION, PARTS_NONE},
    [LISTED_UNUSED] = {"id skip", NO_DIMENSION, PARTS_NONE},
};

const Vocabulary ListVocabulary = {LENGTH_OF(Kinds), Kinds, .is_geometry = PETSC_TRUE};

/* Re(m) and Im(m), or Re(n) and Im(n), are n and k. */
static int KindOf(const Column *column)
{
  if (column->kind == UNKNOWN_KIND && !*column->label) return LISTED_UNUSED;
  if (column->kind != LISTED_MATERIAL && column->kind != LISTED_N) return column->kind;
  if (column->part == MARKED_IMAGINARY) return LISTED_K;
  return column->part == MARKED_REAL ? LISTED_N : column->kind;
}

/* A column whose label in the option has no unit keeps that of the file. */
static PetscErrorCode TakeOption(const char *option, Header *header)
{
  char copy[MAX_HEADER_BYTES], *labels[MAX_COLUMNS];

  PetscFunctionBegin;
  (void)snprintf(copy, sizeof copy, "%s", option);
  const int count = TextSplit(copy, ",", MAX_COLUMNS, labels);
  Require(count <= MAX_COLUMNS, "-shape_columns names more than the limit of %d columns", MAX_COLUMNS);
  for (int i = 0; i < count; i++) {
    const Unit *of_file = i < header->count ? header->columns[i].unit : NULL;
    header->columns[i] = LabelParse(labels[i], &ListVocabulary);
    if (!header->columns[i].unit) header->columns[i].unit = of_file;
  }
  header->count = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool SpeaksOfOtherColumns(const char *words)
{
  Column mentions[MAX_COLUMNS];
  int place[LISTED_KINDS] = {0}, kinds = 0;
  const int count = LabelsMentioned(words, &ListVocabulary, mentions);

  for (int i = 0; i < count; i++)
    if (mentions[i].kind <= LISTED_DIAMETER && !place[mentions[i].kind]) place[mentions[i].kind] = ++kinds;
  if (!place[LISTED_X] || !place[LISTED_Y] || !place[LISTED_Z]) return PETSC_FALSE;
  return place[LISTED_X] != 1 || place[LISTED_Y] != 2 || place[LISTED_Z] != 3 || place[LISTED_DIAMETER];
}

/* Labels may have a row's number, as in x(j), and the column of materials may be marked as optional. */
static void SimplifyLabels(char *words)
{
  static const char *const forms[][2] = {{"(j)", "   "}, {"(i)", "   "}, {"[material]", " material "}};

  for (int i = 0; i < LENGTH_OF(forms); i++)
    for (char *at = strstr(words, forms[i][0]); at; at = strstr(at, forms[i][0]))
      memcpy(at, forms[i][1], strlen(forms[i][0]));
}

/* `subject` starts a message. A last name "material" may be without its column. */
static PetscErrorCode TakeNames(const char *subject, const Header *header, int count, ListColumns *columns)
{
  const PetscBool lacks_material = header->count == count + 1 && header->columns[count].kind == LISTED_MATERIAL;

  PetscFunctionBegin;
  Require(header->count == count || lacks_material, "%s does not fit the %d columns", subject, count);
  for (int i = 0; i < count; i++) {
    const Column *column = &header->columns[i];
    const int kind = KindOf(column);
    Require(kind != UNKNOWN_KIND && !column->unclear && (!column->less_one || kind == LISTED_N),
            "%s has the label '%s', which is not one of x, y, z, r, d, material, n, k and skip", subject,
            column->label);
    Require(kind == LISTED_UNUSED || !HasColumn(columns, kind), "%s has a second label like '%s'", subject,
            column->label);
    columns->column[kind] = i;
    if (kind == LISTED_N) columns->is_n_less_one = column->less_one;
  }
  for (int axis = 0; axis < 3; axis++) Require(HasColumn(columns, axis), "%s lacks %c", subject, "xyz"[axis]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ListColumnsRead(const ParticleInput *input, Rows *rows, ListColumns *columns)
{
  const char *option = input->options.columns;
  const Unit *unit;
  Header header;

  PetscFunctionBegin;
  for (int n = 0; n < rows->above_count; n++) SimplifyLabels(rows->above[n].text);
  HeaderRead(rows, &ListVocabulary, &header);
  *columns = (ListColumns){.is_named = PETSC_TRUE};
  for (int kind = 0; kind < LISTED_KINDS; kind++) columns->column[kind] = -1;
  for (int axis = 0; axis < 3 && !option; axis++)
    columns->is_named = columns->is_named && HeaderFind(&header, axis) >= 0;
  if (option) PetscCall(TakeOption(option, &header));
  PetscCall(HeaderLengthUnit(input->name, &header, &ListVocabulary, input->warnings, &unit));
  columns->unit = unit ? UnitConvert(unit, 1) : 0;
  if (columns->is_named) {
    const Phrase subject = option ? PhraseOf("%.400s: -shape_columns", input->name)
                                  : PhraseOf("%.400s, line %" PetscInt64_FMT ": the header", input->name, header.line);
    PetscFunctionReturn(TakeNames(subject.text, &header, rows->columns, columns));
  }
  for (int axis = 0; axis < 3; axis++) columns->column[axis] = axis;
  Require(!SpeaksOfOtherColumns(rows->header),
          "%s: the header '%.80s' leaves the order of the columns unclear: give their names alone, or -shape_columns",
          input->name, rows->header);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ListedDomain(const ParticleInput *input, const Rows *rows, GlobalIndex row, const ListColumns *columns,
                            int *domain)
{
  const PetscReal material = HasColumn(columns, LISTED_MATERIAL) ? ListedValue(rows, row, columns, LISTED_MATERIAL) : 1;

  PetscFunctionBegin;
  Require(material >= 1 && material <= MAX_DOMAINS && material == floor(material),
          AT_LINE "the material %g is not a whole number from 1 to %d", input->name, rows->lines[row], material,
          MAX_DOMAINS);
  *domain = (int)material - 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
