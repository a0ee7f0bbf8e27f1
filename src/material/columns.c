/* Material tables whose columns are named by labels. */
#include "material/reader.h"

#include "base/error.h"
#include "base/phrase.h"
#include "format/header.h"

#define ADVICE "name the columns in the file or with -material_columns, as in 'wavelength(nm),n,k'"

/* The kinds of abscissa come first, in the order of their dimensions. */
enum { KIND_INDEX = UNIT_WAVENUMBER + 1, KIND_EXTINCTION, KIND_PERMITTIVITY };

static const ColumnKind Kinds[] = {
    [UNIT_LENGTH] = {"wavelength wavelengths wl wvl wavl wavel wlen wave lambda lamda lam l w \u03bb \u039b",
                     UNIT_LENGTH, PARTS_NONE},
    [UNIT_FREQUENCY] = {"frequency frequencies freq f", UNIT_FREQUENCY, PARTS_NONE},
    [UNIT_ENERGY] = {"energy energies e hv", UNIT_ENERGY, PARTS_NONE},
    [UNIT_WAVENUMBER] = {"wavenumber wavenumbers wn wavn", UNIT_WAVENUMBER, PARTS_NONE},
    [KIND_INDEX] = {"n m index refractive refraction refractiveindex", NO_DIMENSION, PARTS_MARKED},
    [KIND_EXTINCTION] = {"k kappa extinction \u03ba", NO_DIMENSION, PARTS_NONE},
    [KIND_PERMITTIVITY] = {"eps epsilon permittivity dielectric e \u03b5 \u03f5", NO_DIMENSION, PARTS_NUMBERED},
};
const Vocabulary MaterialVocabulary = {LENGTH_OF(Kinds), Kinds, .is_geometry = PETSC_FALSE};

static PetscBool IsAbscissaKind(int kind) { return kind != UNKNOWN_KIND && kind < KIND_INDEX; }

/* The first of its names. */
static Phrase KindName(int kind) { return PhraseOf("%.*s", (int)strcspn(Kinds[kind].names, " "), Kinds[kind].names); }

static PetscBool IsNameless(const Column *column) { return column->kind == UNKNOWN_KIND && !column->tagged; }

static PetscBool IsAbscissa(const Column *column)
{
  return !column->part && (IsAbscissaKind(column->kind) || (IsNameless(column) && column->unit));
}

static PetscBool IsSkipped(const Column *column) { return !*column->label; }

Part ColumnPart(const Column *column)
{
  const PetscBool is_imaginary = column->part == MARKED_IMAGINARY || column->kind == KIND_EXTINCTION;

  if (column->unclear || column->unit || (is_imaginary && column->less_one)) return PARTS;
  if (column->kind == KIND_EXTINCTION) return column->part == MARKED_REAL ? PARTS : PART_K;
  if (column->kind == KIND_PERMITTIVITY) return is_imaginary ? PART_EPS2 : PART_EPS1;
  if (column->kind == KIND_INDEX || (IsNameless(column) && column->part)) return is_imaginary ? PART_K : PART_N;
  return PARTS;
}

static PetscBool HasPart(const Column columns[], int count, Part part)
{
  for (int i = 0; i < count; i++)
    if (ColumnPart(&columns[i]) == part) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* The nearest abscissa on the left of a column, or else the first; -1 if there is none. */
static int AbscissaOf(const Column columns[], int count, int place)
{
  int abscissa = -1;
  for (int i = 0; i < count; i++)
    if (IsAbscissa(&columns[i]) && (abscissa < 0 || i < place)) abscissa = i;
  return abscissa;
}

PetscErrorCode TableParseColumns(const char *text, TableSettings *settings)
{
  char copy[MAX_HEADER_BYTES], *labels[MAX_COLUMNS];
  Column *columns = settings->columns;

  PetscFunctionBegin;
  (void)snprintf(copy, sizeof copy, "%s", text);
  const int count = TextSplit(copy, strchr(text, ',') ? "," : " ", MAX_COLUMNS, labels);
  Require(count <= MAX_COLUMNS && strlen(text) < sizeof copy, "-material_columns is too long");
  Require(*text != ',' && !strstr(text, ",,"), "-material_columns has an empty name: write skip for an unused column");
  for (int i = 0; i < count; i++) {
    const char *label = labels[i] + strspn(labels[i], " ");
    const PetscBool skipped = TextIsOneOf(label, strlen(label), "skip -");
    columns[i] = skipped ? (Column){.kind = UNKNOWN_KIND} : LabelParse(label, &MaterialVocabulary);
    const PetscBool is_plain = !columns[i].tagged && !columns[i].unclear;
    Require(skipped || (is_plain && (IsAbscissa(&columns[i]) || ColumnPart(&columns[i]) < PARTS)),
            "-material_columns: '%s' is none of wavelength, frequency, energy or wavenumber, with a unit as in "
            "wavelength(nm); n, n-1, k, eps1, eps1-1, eps2; or skip",
            label);
  }
  Require(AbscissaOf(columns, count, 0) >= 0 && (HasPart(columns, count, PART_N) || HasPart(columns, count, PART_EPS1)),
          "-material_columns needs a wavelength, frequency, energy or wavenumber, and n or eps1, but is '%s'", text);
  settings->column_count = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Naming a block's columns */

static PetscBool Disagree(const Column *given, const Column *own)
{
  if (IsSkipped(given) || (!IsAbscissa(own) && ColumnPart(own) == PARTS)) return PETSC_FALSE;
  if (given->unit && own->unit && given->unit != own->unit) return PETSC_TRUE;
  return ColumnPart(given) != ColumnPart(own) || given->less_one != own->less_one;
}

/* The user's names stand. The file may still give a unit that the user does not. */
static PetscErrorCode NameAsGiven(Table table, const Rows *rows, Header *header, Warnings *warnings)
{
  const TableSettings *given = &table->given;

  PetscFunctionBegin;
  Require(given->column_count <= rows->columns, AT_LINE "-material_columns names %d columns, but this row has %d",
          table->name, rows->lines[0], given->column_count, rows->columns);
  for (int i = 0; i < given->column_count; i++) {
    const Column own = i < header->count ? header->columns[i] : (Column){.kind = UNKNOWN_KIND};
    const Unit *units[] = {given->unit, own.unclear ? NULL : own.unit, header->stated.unit};
    Column *column = &header->columns[i];
    *column = given->columns[i];
    if (Disagree(column, &own))
      PetscCall(WarningsAdd(warnings, AT_LINE "the column '%s' is read as '%s', as -material_columns says", table->name,
                            header->line, own.label, column->label));
    for (int n = 0; n < LENGTH_OF(units) && !column->unit; n++)
      if (units[n] && (int)units[n]->dimension == column->kind) column->unit = units[n];
  }
  header->count = given->column_count;
  header->line = rows->lines[0];
  header->stated = header->contrary = (UnitMention){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasManyNegatives(const Rows *rows, int column)
{
  GlobalIndex negatives = 0;
  for (GlobalIndex i = 0; i < rows->count; i++) negatives += rows->values[i * rows->columns + column] < 0;
  return negatives > 2 && negatives > rows->count / 10;
}

static PetscErrorCode NameByPosition(Table table, const Rows *rows, Header *header)
{
  const Unit *unit = header->stated.unit ? header->stated.unit : table->given.unit;

  PetscFunctionBegin;
  Require(!table->unit, AT_LINE "these rows are cut off from those above by words that name no columns", table->name,
          rows->lines[0]);
  Require(rows->columns <= 3, AT_LINE "%d columns need a header: " ADVICE, table->name, rows->lines[0], rows->columns);
  Require(!HasManyNegatives(rows, 1), "%s: n is negative in many rows, so they may hold permittivity or n - 1: " ADVICE,
          table->name);
  header->count = rows->columns;
  header->columns[0] = (Column){.kind = unit ? unit->dimension : UNIT_LENGTH, .unit = header->stated.unit};
  header->columns[1] = (Column){.kind = KIND_INDEX};
  header->columns[2] = (Column){.kind = KIND_EXTINCTION};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If no column is an abscissa by its name, the first is one by its unit. */
static PetscErrorCode NameAbscissaByUnit(Table table, Header *header)
{
  Column *first = header->columns;
  const Unit *unit = first->unit ? first->unit : header->stated.unit ? header->stated.unit : table->given.unit;

  PetscFunctionBegin;
  if (AbscissaOf(header->columns, header->count, 0) >= 0) PetscFunctionReturn(PETSC_SUCCESS);
  Require(first->kind == UNKNOWN_KIND && !first->part && !first->unclear && unit,
          AT_LINE "no column is a wavelength, frequency, energy or wavenumber: " ADVICE, table->name, header->line);
  first->kind = unit->dimension;
  first->unit = unit;
  first->tagged = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Other columns are passed over only if both parts are found, since one of them may be the missing part. */
static PetscErrorCode CheckLabels(Table table, const Rows *rows, Header *header)
{
  const Column *columns = header->columns;
  const int count = header->count;
  const PetscBool has_real = HasPart(columns, count, PART_N) || HasPart(columns, count, PART_EPS1);
  const PetscBool has_imaginary = HasPart(columns, count, PART_K) || HasPart(columns, count, PART_EPS2);

  PetscFunctionBegin;
  Require(count == rows->columns, AT_LINE "the header names %d columns, but line %" PetscInt64_FMT " has %d: " ADVICE,
          table->name, header->line, count, rows->lines[0], rows->columns);
  PetscCall(NameAbscissaByUnit(table, header));
  for (const Column *column = columns; column < columns + count && !(has_real && has_imaginary); column++)
    Require(IsSkipped(column) || IsAbscissa(column) || ColumnPart(column) < PARTS,
            AT_LINE "the column '%s' is not understood: " ADVICE, table->name, header->line, column->label);
  Require(has_real || has_imaginary, AT_LINE "no column is n, k, eps1 or eps2: " ADVICE, table->name, header->line);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Remarks that could change what the numbers mean */

typedef struct {
  PetscBool less_one, permittivity, k_before_n;
  int other_abscissa; /* a kind other than the wavelength, or 0 */
} Remarks;

static Remarks ReadRemarks(const char *line)
{
  Column mentions[MAX_COLUMNS];
  const int count = LabelsMentioned(line, &MaterialVocabulary, mentions);
  PetscBool after_abscissa = PETSC_FALSE, after_k = PETSC_FALSE, after_n = PETSC_FALSE;
  Remarks remarks = {0};

  for (const Column *name = mentions; name < mentions + count; name++) {
    const PetscBool is_word = strlen(name->label) > 1;
    const PetscBool is_permittivity = name->kind == KIND_PERMITTIVITY;
    if (name->less_one && (name->kind == KIND_INDEX || is_permittivity)) remarks.less_one = PETSC_TRUE;
    if (is_permittivity) remarks.permittivity = PETSC_TRUE;
    if (IsAbscissaKind(name->kind) && is_word) after_abscissa = PETSC_TRUE;
    if (IsAbscissaKind(name->kind) && is_word && name->kind != UNIT_LENGTH) remarks.other_abscissa = name->kind;
    if (name->kind == KIND_EXTINCTION && after_abscissa && !after_n) after_k = PETSC_TRUE;
    if (name->kind == KIND_INDEX) after_n = PETSC_TRUE;
  }
  remarks.k_before_n = after_k && after_n;
  return remarks;
}

/* Labels settle what a remark leaves open. Without them it is a reason to refuse. */
static PetscErrorCode CheckRemarks(Table table, const Rows *rows, const Header *header, Warnings *warnings)
{
  const int index = HeaderFind(header, KIND_INDEX), permittivity = HeaderFind(header, KIND_PERMITTIVITY);
  const PetscBool is_named =
      header->line && (index >= 0 || permittivity >= 0 || HeaderFind(header, KIND_EXTINCTION) >= 0);
  const PetscBool has_unit = header->line || header->stated.unit || table->given.unit;
  PetscBool honours_less_one = PETSC_FALSE;

  PetscFunctionBegin;
  for (int i = 0; i < header->count; i++) honours_less_one |= header->columns[i].less_one;
  for (int i = 0; i < rows->above_count; i++) {
    const LineOfWords *words = &rows->above[i];
    const Remarks remarks = ReadRemarks(words->text);
    Require(is_named || !remarks.permittivity, AT_LINE "the columns may hold index or permittivity: " ADVICE,
            table->name, words->line);
    Require(header->line || !remarks.less_one, AT_LINE "a column may hold n or n - 1: " ADVICE, table->name,
            words->line);
    Require(header->line || !remarks.k_before_n, AT_LINE "k may come before n: " ADVICE, table->name, words->line);
    if (remarks.less_one && !honours_less_one && words->line != header->line)
      PetscCall(WarningsAdd(warnings, AT_LINE "'- 1' is mentioned, but no column's label has it, so nothing is added",
                            table->name, words->line));
    if (remarks.other_abscissa && !has_unit)
      PetscCall(WarningsAdd(warnings, AT_LINE "%s is mentioned, but the first column is read as a wavelength in um",
                            table->name, words->line, KindName(remarks.other_abscissa).text));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Adding a block */

/* A block that states no unit has the one that an earlier block stated. */
static PetscErrorCode ChooseUnit(Table table, const Header *header, const Column *abscissa, Warnings *warnings)
{
  const PetscBool inherits = table->unit && !table->unit_assumed && (int)table->unit->dimension == abscissa->kind;
  const Unit *stated = abscissa->unit ? abscissa->unit : inherits ? table->unit : NULL;

  PetscFunctionBegin;
  PetscCall(TableChooseUnit(table, abscissa->unclear ? NULL : stated, warnings));
  const PetscBool is_doubtful = abscissa->unclear || abscissa->tagged;
  const PetscBool suits = abscissa->kind == UNKNOWN_KIND || abscissa->kind == (int)table->unit->dimension;
  Require(suits && !abscissa->less_one && !(is_doubtful && table->unit_assumed),
          AT_LINE "the column '%s' needs a unit that suits it: write one in the header, or give -material_unit",
          table->name, header->line, abscissa->label);
  if (is_doubtful)
    PetscCall(WarningsAdd(warnings, AT_LINE "the column '%s' is read as the light's %s in %s", table->name,
                          header->line, abscissa->label, KindName(table->unit->dimension).text, table->unit->name));
  if (table->unit != table->given.unit)
    PetscCall(HeaderWarnOfOtherUnit(table->name, header, table->unit, table->unit_assumed, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableAddBlock(Table table, const Rows *rows, Warnings *warnings)
{
  Header header;

  PetscFunctionBegin;
  HeaderRead(rows, &MaterialVocabulary, &header);
  if (table->given.column_count) {
    PetscCall(NameAsGiven(table, rows, &header, warnings));
  } else {
    PetscCall(header.line ? CheckLabels(table, rows, &header) : NameByPosition(table, rows, &header));
    PetscCall(CheckRemarks(table, rows, &header, warnings));
  }
  for (int i = 0; i < header.count; i++) {
    const Column *column = &header.columns[i];
    if (ColumnPart(column) == PARTS) continue;
    const int abscissa = AbscissaOf(header.columns, header.count, i);
    PetscCall(ChooseUnit(table, &header, &header.columns[abscissa], warnings));
    PetscCall(TableAddCurve(table, ColumnPart(column), rows, abscissa, i, column->less_one ? 1 : 0));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the user names the columns, all else is ignored: further cells, and shorter lines of numbers above. */
PetscErrorCode TableAddBlocks(Table table, Text text, Rows *rows, Warnings *warnings)
{
  const int given = table->given.column_count;
  const RowStyle named = {given, given, .ignores_rest = PETSC_TRUE, .has_numbers_above = PETSC_TRUE};
  const RowStyle plain = {.least = 2, .most = MAX_COLUMNS};

  PetscFunctionBegin;
  for (;;) {
    PetscCall(RowsNextBlockAs(text, given ? named : plain, rows));
    if (!rows->count) break;
    PetscCall(TableAddBlock(table, rows, warnings));
    PetscCall(RowsClear(rows));
  }
  Require(table->unit, "%s has no rows of %d numbers", table->name, given ? given : plain.least);
  PetscFunctionReturn(PETSC_SUCCESS);
}
