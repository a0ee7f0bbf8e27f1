/* Building a table from what its reader finds. */
#include "material/table.h"

#include "base/error.h"

const char *const PartNames[PARTS] = {"n", "k", "eps1", "eps2"};

PetscErrorCode TableOptionsResolve(const TableOptions *options, const Unit **unit, const Interpolation **interpolation)
{
  int row = 0;

  PetscFunctionBegin;
  *unit = NULL;
  if (options && options->unit) {
    *unit = UnitFind(options->unit);
    Require(*unit, "unknown -material_unit '%s': choose from nm, um, mm, cm, m, angstrom, eV, Hz to THz, cm-1",
            options->unit);
  }
  if (options && options->interpolation)
    PetscCall(
        ParseName("-material_interpolation", options->interpolation, Interpolations, sizeof *Interpolations, &row));
  *interpolation = &Interpolations[row];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableChooseUnit(Table table, const Unit *stated, Warnings *warnings, const Unit **unit)
{
  PetscFunctionBegin;
  *unit = stated ? stated : table->given_unit ? table->given_unit : UnitFind("um");
  if (!stated && !table->given_unit) table->unit_assumed = PETSC_TRUE;
  if (table->given_unit && *unit != table->given_unit)
    PetscCall(WarningsAdd(warnings, "%s has its own unit, %.*s: -material_unit does not apply to it", table->name,
                          (int)strcspn((*unit)->spellings, " "), (*unit)->spellings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rows out of order are a slip, or two data sets run together: sorting them would hide either. */
static PetscErrorCode PutInOrder(const char *name, Curve *curve)
{
  Node *nodes = curve->nodes;
  int direction = 0;

  PetscFunctionBegin;
  for (GlobalIndex i = 1; i < curve->count; i++) {
    const int step = PetscSign(nodes[i].wavelength - nodes[i - 1].wavelength);
    Require(step * direction >= 0,
            AT_LINE "out of order after line %" PetscInt64_FMT ": the wavelengths must all rise or all fall", name,
            nodes[i].line, nodes[i - 1].line);
    if (step) direction = step;
  }
  for (GlobalIndex low = 0, high = curve->count - 1; direction < 0 && low < high; low++, high--) {
    const Node node = nodes[low];
    nodes[low] = nodes[high];
    nodes[high] = node;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableAddCurve(Table table, Part part, const Rows *rows, int abscissa, const Unit *unit, int value)
{
  Curve *curve = &table->curves[part];

  PetscFunctionBegin;
  Require(!curve->count && !(part == PART_N && table->formula.number),
          AT_LINE "%s is given a second time; a file holds one material along one axis", table->name, rows->lines[0],
          PartNames[part]);
  PetscCall(PetscMalloc1(rows->count, &curve->nodes));
  curve->count = rows->count;
  for (GlobalIndex i = 0; i < rows->count; i++) {
    const PetscReal *row = rows->values + i * rows->columns, wavelength = UnitWavelength(unit, row[abscissa]);
    Require(isnormal(wavelength) && wavelength > 0, AT_LINE "%.6g gives no positive, finite wavelength", table->name,
            rows->lines[i], row[abscissa]);
    curve->nodes[i] = (Node){wavelength, row[value], rows->lines[i]};
  }
  PetscCall(PutInOrder(table->name, curve));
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
  for (GlobalIndex i = 0; real == PART_N && i < curves[PART_N].count; i++)
    Require(curves[PART_N].nodes[i].value >= 0,
            AT_LINE "n is negative; if the columns hold permittivity, the header must name them eps1 and eps2",
            table->name, curves[PART_N].nodes[i].line);
  if (!curves[real + 1].count)
    PetscCall(
        WarningsAdd(warnings, "%s gives no %s: the material is taken not to absorb", table->name, PartNames[real + 1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(Text text, const TableOptions *options, Warnings *warnings, Table table)
{
  static const TableReader readers[] = {TableReadYaml, TableReadDdscat, TableReadColumns};

  PetscFunctionBegin;
  PetscCall(PetscStrallocpy(TextName(text), &table->name));
  PetscCall(TableOptionsResolve(options, &table->given_unit, &table->interpolation));
  for (int i = 0; i < LENGTH_OF(readers) && !table->format; i++) {
    TextRewind(text);
    PetscCall(readers[i](text, warnings, table));
  }
  Require(table->format, "%s is not a material table: it has no rows of numbers", table->name);
  PetscCall(Complete(table, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TableCreate(const char *name, const char *bytes, size_t size, const TableOptions *options,
                           Warnings *warnings, Table *table)
{
  Text text;

  PetscFunctionBegin;
  *table = NULL;
  PetscCall(TextCreate(name, bytes, size, &text));
  PetscCall(PetscNew(table));
  const PetscErrorCode code = Read(text, options, warnings, *table);
  PetscCall(TextDestroy(&text));
  if (code) PetscCall(TableDestroy(table));
  PetscFunctionReturn(code);
}

PetscErrorCode TableDestroy(Table *table)
{
  PetscFunctionBegin;
  if (!*table) PetscFunctionReturn(PETSC_SUCCESS);
  for (int part = 0; part < PARTS; part++) PetscCall(PetscFree((*table)->curves[part].nodes));
  PetscCall(PetscFree((*table)->name));
  PetscCall(PetscFree(*table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void TableDescribe(Table table, char *line, size_t size)
{
  const PetscBool has_nodes = !table->formula.number || table->curves[PART_K].count;
  char formula[32] = "", rule[64] = "";

  if (table->formula.number) (void)snprintf(formula, sizeof formula, " with formula %d", table->formula.number);
  if (has_nodes) (void)snprintf(rule, sizeof rule, ", %s interpolation", table->interpolation->name);
  (void)snprintf(line, size, "%s (%s%s%s, %g to %g um%s%s)", table->name, table->format, formula,
                 table->real_part == PART_EPS1 ? " of permittivity" : "", table->range[0], table->range[1],
                 table->unit_assumed ? " (unit assumed)" : "", rule);
}
