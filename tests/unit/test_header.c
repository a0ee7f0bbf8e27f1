/* The rules of headers, on the columns of a geometry. Those of materials are in test_table.c. */
#include "support/harness.h"

#include "base/phrase.h"
#include "format/header.h"

static const ColumnKind Kinds[] = {
    {"x", UNIT_LENGTH, PARTS_NONE},          {"y", UNIT_LENGTH, PARTS_NONE},           {"z", UNIT_LENGTH, PARTS_NONE},
    {"r a radius", UNIT_LENGTH, PARTS_NONE}, {"m material", NO_DIMENSION, PARTS_NONE},
};
static const Vocabulary Geometry = {LENGTH_OF(Kinds), Kinds, .is_geometry = PETSC_TRUE};

/* The lines stand above one row of so many columns. */
static PetscErrorCode ReadUnit(const char *lines, int columns, Header *header, Warnings *warnings, const Unit **unit)
{
  const Phrase text = PhraseOf("%s\n%.*s\n", lines, 2 * columns, "1 2 3 4 5 ");
  Rows rows;

  PetscFunctionBegin;
  PetscCall(RowsParse("file", text.text, strlen(text.text), columns, columns, &rows));
  HeaderRead(&rows, &Geometry, header);
  PetscCall(RowsClear(&rows));
  PetscCall(HeaderLengthUnit("file", header, &Geometry, warnings, unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void UnitsCountBesideNamesAndInStatements(void **state PETSC_UNUSED)
{
  static const char *const forms[] = {
      "x (nm),y (nm),z (nm)",
      "x/nm y/nm z/nm",
      "x_nm\ty_nm\tz_nm",
      "X [NM]  Y [NM]  Z [NM]",
      "x y z (nm)",
      "# x, y, z in nm",
      "\"x, nm\",\"y, nm\",\"z, nm\"",
      "pos_x(nm) pos_y(nm) pos_z(nm)",
      "x-coordinate (nm);y-coordinate (nm);z-coordinate (nm)",
      "x y z\nnm nm nm",
      "# units: nm\n# x y z",
      "# Length unit = nm",
      "# probe points in nm",
      "# all coordinates are in nanometres\n# made on Monday",
      "# a line through the tip, in nm",
      "# (nm)",
      "# for a sub mm crystal at 550 um\nx (nm) y (nm) z (nm)",
  };

  for (int i = 0; i < LENGTH_OF(forms); i++) {
    Warnings warnings = {0};
    const Unit *unit;
    Header header;
    assert_ok(ReadUnit(forms[i], 3, &header, &warnings, &unit));
    if (unit != UnitFind("nm") || warnings.count) fail_msg("misread: %s", forms[i]);
  }
}

static void OtherUnitsAreNotApplied(void **state PETSC_UNUSED)
{
  static const struct {
    const char *lines;
    int warnings;
  } cases[] = {
      {"# probe points for the sub mm crystal", 1},
      {"# x y z of the sub mm crystal", 1},
      {"# points in mm waves", 1},
      {"# a mm crystal", 1},
      {"# wavelength in nm\n# x y z", 1},
      {"# x y z, wavelength in nm", 1},
      {"# thickness unit: nm", 1},
      {"# Angstrom Sciences", 1},
      {"# x y z at 550 nm", 0},
      {"# radius (nm): 50", 0},
      {"# x0 y0 z0 (100 points)", 0},
      {"# A bead, radius 20 nm", 0},
      {"# by M. Smith, m = 1.5, field in V/cm, 94 GHz", 0},
  };

  for (int i = 0; i < LENGTH_OF(cases); i++) {
    Warnings warnings = {0};
    const Unit *unit;
    Header header;
    assert_ok(ReadUnit(cases[i].lines, 3, &header, &warnings, &unit));
    if (unit || warnings.count != cases[i].warnings) fail_msg("misread: %s", cases[i].lines);
    assert_ok(WarningsClear(&warnings));
  }
}

static void LabelsPlaceTheColumns(void **state PETSC_UNUSED)
{
  static const char *const forms[] = {
      "m r z y x",
      "# A cluster: material, radius, z, y, x",
      "M;R [m];Z [m];Y [m];X [m]",
      "material radius (nm) z (nm) y (nm) x (nm)\n# two spheres",
  };

  for (int i = 0; i < LENGTH_OF(forms); i++) {
    const Unit *unit;
    Header header;
    assert_ok(ReadUnit(forms[i], 5, &header, NULL, &unit));
    for (int kind = 0; kind < 5; kind++)
      if (HeaderFind(&header, kind) != 4 - kind) fail_msg("misread: %s", forms[i]);
  }
}

static void UnclearLengthsAreRefused(void **state PETSC_UNUSED)
{
  static const char *const cases[][2] = {
      {"x(nm) y(um) z(nm)", "line 1: the header gives the lengths different units"},
      {"x y z\nnm nm um", "different units"},
      {"x (inch),y (inch),z (inch)", "the label 'x (inch)' is not understood"},
      {"x [in] y [in] z [in]", "not understood"},
      {"x/lambda y/lambda z/lambda", "not understood"},
      {"x (10 nm),y,z", "not understood"},
      {"x (1e-9 m),y,z", "not understood"},
      {"x (GHz),y,z", "not understood"},
  };
  const Unit *unit;
  Header header;

  for (int i = 0; i < LENGTH_OF(cases); i++)
    assert_refused(ReadUnit(cases[i][0], 3, &header, NULL, &unit), cases[i][1]);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(UnitsCountBesideNamesAndInStatements),
      cmocka_unit_test(OtherUnitsAreNotApplied),
      cmocka_unit_test(LabelsPlaceTheColumns),
      cmocka_unit_test(UnclearLengthsAreRefused),
  };
  return RUN_TESTS(argc, argv, tests);
}
