/* Building a table from what its reader finds. */
#include "material/reader.h"

#include "base/error.h"
#include "base/phrase.h"

const char *const PartNames[PARTS] = {"n", "k", "eps1", "eps2"};

/* The first that recognises a file reads it. */
static const TableFormat *const Formats[] = {&YamlTable,   &CsvTable,    &AriaTable, &DdscatTable,
                                             &DraineTable, &OptoolTable, &PlainTable};

PetscErrorCode TableOptionsResolve(const TableOptions *options, TableSettings *settings)
{
  int row = 0;

  PetscFunctionBegin;
  *settings = (TableSettings){.interpolation = Interpolations};
  if (!options) PetscFunctionReturn(PETSC_SUCCESS);
  if (options->unit) {
    settings->unit = UnitFind(options->unit);
    Require(settings->unit, "unknown -material_unit '%s': choose from nm, um, mm, cm, m, angstrom, eV, Hz to THz, cm-1",
            options->unit);
  }
  if (options->interpolation)
    PetscCall(
        ParseName("-material_interpolation", options->interpolation, Interpolations, sizeof *Interpolations, &row));
  settings->interpolation = &Interpolations[row];
  if (options->columns) PetscCall(TableParseColumns(options->columns, settings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableChooseUnit(Table table, const Unit *stated, Warnings *warnings)
{
  const Unit *given = table->given.unit;

  PetscFunctionBegin;
  table->unit = stated ? stated : given ? given : UnitFind("um");
  if (!stated && !given) table->unit_assumed = PETSC_TRUE;
  if (given && table->unit != given)
    PetscCall(WarningsAdd(warnings, "%s has its own unit, %s: -material_unit does not apply to it", table->name,
                          table->unit->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableAddCurve(Table table, Part part, const Rows *rows, int abscissa, int value, PetscReal offset)
{
  Curve *curve = &table->curves[part];

  PetscFunctionBegin;
  Require(!curve->nodes && !(part == PART_N && table->formula.number),
          AT_LINE "%s is given a second time, but a file holds one material along one axis%s", table->name,
          rows->lines[0], PartNames[part], rows->columns > 3 ? ": choose with -material_columns" : "");
  PetscCall(PetscMalloc1(rows->count, &curve->nodes));
  for (GlobalIndex i = 0; i < rows->count; i++) {
    const PetscReal *row = rows->values + i * rows->columns;
    const PetscBool is_static = row[abscissa] == 0 && table->unit->dimension != UNIT_LENGTH;
    if (is_static || isnan(row[value]) || isnan(row[abscissa])) continue;
    curve->nodes[curve->count++] =
        (Node){UnitWavelength(table->unit, row[abscissa]), row[value] + offset, rows->lines[i]};
  }
  PetscCall(CurveRemoveSlips(table->name, part != PART_N, curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void NarrowRange(PetscReal range[2], PetscReal low, PetscReal high)
{
  range[0] = PetscMax(range[0], low);
  range[1] = PetscMin(range[1], high);
}

/* Chooses between index and permittivity, and finds where both parts are known. */
static PetscErrorCode Complete(Table table, Warnings *warnings)
{
  const Curve *curves = table->curves;
  const PetscBool has_n = curves[PART_N].count || table->formula.number;
  const PetscBool has_permittivity = curves[PART_EPS1].count && curves[PART_EPS2].count;
  const Part real = has_n && (curves[PART_K].count || !has_permittivity) ? PART_N : PART_EPS1;

  PetscFunctionBegin;
  Require(has_n || curves[PART_EPS1].count, "%s gives no real part, neither n nor eps1", table->name);
  Require(curves[real + 1].count || !(curves[PART_K].count || curves[PART_EPS2].count),
          "%s mixes index and permittivity: give n and k, or eps1 and eps2", table->name);
  table->real_part = real;
  table->range[1] = INFINITY;
  if (table->formula.number) NarrowRange(table->range, table->formula.range[0], table->formula.range[1]);
  for (const Curve *curve = &curves[real]; curve <= &curves[real + 1]; curve++)
    if (curve->count) NarrowRange(table->range, curve->nodes[0].wavelength, curve->nodes[curve->count - 1].wavelength);
  Require(table->range[0] <= table->range[1], "%s gives %s and %s at wavelengths that do not overlap", table->name,
          PartNames[real], PartNames[real + 1]);
  if (!curves[real + 1].count)
    PetscCall(
        WarningsAdd(warnings, "%s gives no %s: the material is taken not to absorb", table->name, PartNames[real + 1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindFormat(Text text, const TableFormat **format)
{
  Phrase known = {""};

  PetscFunctionBegin;
  for (int i = 0; i < LENGTH_OF(Formats); i++) {
    PetscBool found = PETSC_FALSE;
    *format = Formats[i];
    PetscCall(Formats[i]->recognize(text, &found));
    TextRewind(text);
    if (found) PetscFunctionReturn(PETSC_SUCCESS);
    PhraseAppend(&known, "%s%s", i ? ", " : "", Formats[i]->name);
  }
  Refuse("%s is a material file of unknown format, with no rows of numbers; the known formats are: %s", TextName(text),
         known.text);
}

static PetscErrorCode Read(Text text, const TableOptions *options, Rows *rows, Warnings *warnings, Table table)
{
  const TableFormat *format;

  PetscFunctionBegin;
  PetscCall(PetscStrallocpy(TextName(text), &table->name));
  PetscCall(TableOptionsResolve(options, &table->given));
  PetscCall(FindFormat(text, &format));
  table->format = format->name;
  if (format->declares_columns && table->given.column_count) {
    PetscCall(WarningsAdd(warnings, "%s (%s) declares its own columns: -material_columns does not apply to it",
                          table->name, format->name));
    table->given.column_count = 0;
  }
  PetscCall(format->read(text, rows, warnings, table));
  PetscCall(Complete(table, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableCreate(const char *name, const char *bytes, size_t size, const TableOptions *options,
                           Warnings *warnings, Table *table)
{
  Rows rows = {0};
  Text text;

  PetscFunctionBegin;
  *table = NULL;
  PetscCall(TextCreate(name, bytes, size, &text));
  PetscCall(PetscNew(table));
  const PetscErrorCode code = Read(text, options, &rows, warnings, *table);
  PetscCall(RowsClear(&rows));
  PetscCall(TextDestroy(&text));
  if (code) PetscCall(TableDestroy(table));
  PetscFunctionReturn(code);
}

PetscErrorCode TableDestroy(Table *table)
{
  PetscFunctionBegin;
  if (!*table) PetscFunctionReturn(PETSC_SUCCESS);
  for (int part = 0; part < PARTS; part++) PetscCall(CurveClear(&(*table)->curves[part]));
  PetscCall(PetscFree((*table)->name));
  PetscCall(PetscFree(*table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TableDescribe(Table table, char *line, size_t size)
{
  const PetscBool has_nodes = !table->formula.number || table->curves[PART_K].count;
  Phrase details = PhraseOf("%s", table->format);

  if (table->formula.number) PhraseAppend(&details, " with formula %d", table->formula.number);
  if (table->real_part == PART_EPS1) PhraseAppend(&details, " of permittivity");
  if (table->unit != UnitFind("um")) PhraseAppend(&details, " in %s", table->unit->name);
  PhraseAppend(&details, ", %g to %g um%s", table->range[0], table->range[1],
               table->unit_assumed ? " (unit assumed)" : "");
  if (has_nodes) PhraseAppend(&details, ", %s interpolation", table->given.interpolation->name);
  (void)snprintf(line, size, "%s (%s)", table->name, details.text);
}
