/* Materials as the user names them, on any number of ranks. */
#include "support/harness.h"

#include "format/units.h"
#include "material/material.h"

#define SAMPLES "tests/fuzz/seeds/material/"

static void EachAxisHasItsOwnSource(void **state PETSC_UNUSED)
{
  Material material;
  Warnings warnings = {0};
  PetscScalar index[3];

  assert_ok(MaterialCreate(PETSC_COMM_WORLD, "1.3+0.01j:" SAMPLES "tabulated.yml:" SAMPLES "wide.txt", NULL, &warnings,
                           &material));
  assert_ok(MaterialIndex(material, 0.6, &warnings, index));
  assert_near(index[0], PetscCMPLX(1.3, 0.01), 0);
  assert_near(index[1], PetscCMPLX(1.45, 0.15), 1e-15);
  assert_near(index[2], PetscCMPLX(1.45, 0.05), 1e-15);
  assert_int_equal(warnings.count, 0);
  assert_non_null(strstr(MaterialDescription(material), "x: 1.3+0.01i; y: " SAMPLES "tabulated.yml"));
  assert_refused(MaterialIndex(material, 1, &warnings, index), "covers 0.4 to 0.8 um");
  assert_ok(MaterialDestroy(&material));
}

static void GainIsKeptAndWarnedOfOnce(void **state PETSC_UNUSED)
{
  Material material;
  Warnings warnings = {0};
  PetscScalar index[3];

  assert_ok(MaterialCreate(PETSC_COMM_WORLD, "1.5-0.1i", NULL, &warnings, &material));
  assert_ok(MaterialIndex(material, 1, &warnings, index));
  for (int axis = 0; axis < 3; axis++) assert_near(index[axis], PetscCMPLX(1.5, -0.1), 0);
  assert_true(warnings.count == 1 && strstr(warnings.lines[0], "sign convention"));
  assert_ok(MaterialDestroy(&material));
  assert_ok(WarningsClear(&warnings));
}

static void AllRanksRefuseTogether(void **state PETSC_UNUSED)
{
  static const char *const cases[][2] = {
      {"1.5+0.1", "neither a refractive index"},
      {"1.5:1.6", "has 2 parts"},
      {"1.5::1.6", "missing"},
      {"", "missing"},
      {"-1.5", "not negative"},
      {"0", "not 0"},
      {"tests", "is a folder"},
      {"1:2:makefile", "makefile"},
  };
  Material material;

  for (int i = 0; i < LENGTH_OF(cases); i++)
    assert_refused(MaterialCreate(PETSC_COMM_WORLD, cases[i][0], NULL, NULL, &material), cases[i][1]);
  assert_refused(MaterialCreate(PETSC_COMM_WORLD, "1.5", &(TableOptions){.unit = "inch"}, NULL, &material), "'inch'");
  assert_refused(MaterialCreate(PETSC_COMM_WORLD, "1.5", &(TableOptions){.interpolation = "cubic"}, NULL, &material),
                 "linear, loglog");
  assert_refused(MaterialCreateConstant((const PetscScalar[3]){1.5, NAN, 1.5}, &material), "must be finite");
}

static PetscErrorCode BuiltInIndex(const char *name, const char *temperature, PetscReal gigahertz, PetscScalar index[3])
{
  Material material;

  PetscFunctionBegin;
  PetscCall(MaterialCreate(PETSC_COMM_WORLD, name, &(TableOptions){.temperature = temperature}, NULL, &material));
  const PetscErrorCode code = MaterialIndex(material, SPEED_OF_LIGHT / (gigahertz * 1e9), NULL, index);
  PetscCall(MaterialDestroy(&material));
  PetscFunctionReturn(code);
}

/* The values are from a separate evaluation of the formulas, which agrees with MEMLS for ice, with SMRT for Turner's
   water and with pyrtlib for Rosenkranz's. */
static void IceAndWaterHaveTheirPublishedValues(void **state PETSC_UNUSED)
{
  static const struct {
    const char *name, *temperature;
    PetscReal gigahertz, n, k;
  } cases[] = {
      {"ice", "270K", 13.6, 1.78484456302, 0.000337829875477},
      {"ice", "250K", 94, 1.77973944846, 0.00158252922468},
      {"ice", "200K", 664, 1.76692384412, 0.00706193345632},
      {"ice", "270K", 10, 1.78484454922, 0.000254727754689},
      {"water", "283.15K", 9.4, 7.82353141952, 2.39510824765},
      {"water", "273.15K", 35.5, 4.10851345665, 2.34615974718},
      {"water", "253.15K", 94, 2.67514560912, 0.87862894258},
      {"water", "293.15K", 183.31, 2.80684554806, 1.31826157605},
      {"water_rosenkranz", "283.15K", 9.4, 7.81790949384, 2.39673669195},
      {"water_rosenkranz", "273.15K", 35.5, 4.09867148193, 2.38775038019},
      {"water_rosenkranz", "253.15K", 94, 2.83844518155, 0.833596360977},
      {"water_rosenkranz", "293.15K", 183.31, 2.79991599607, 1.35683378587},
      {"water_liebe", "273.15K", 35.5, 4.06325320696, 2.40724985163},
      {"water_liebe", "253.15K", 94, 2.61780974413, 0.981616541591},
      {"water_liebe", "293.15K", 183.31, 2.7631679776, 1.32487971828},
      {"Water", "-20C", 94, 2.67514560912, 0.87862894258},
      {"1.3:1.3:ICE", "-23.15 \u00b0C", 94, 1.77973944846, 0.00158252922468},
  };

  for (int i = 0; i < LENGTH_OF(cases); i++) {
    PetscScalar index[3];
    assert_ok(BuiltInIndex(cases[i].name, cases[i].temperature, cases[i].gigahertz, index));
    assert_near(creal(index[2]) / cases[i].n, 1, 1e-10);
    assert_near(cimag(index[2]) / cases[i].k, 1, 1e-10);
  }
}

static void IceAndWaterKeepToTheirRanges(void **state PETSC_UNUSED)
{
  PetscScalar index[3];

  assert_ok(BuiltInIndex("ice", "0C", 3000, index));
  assert_ok(BuiltInIndex("water", "233.15K", 0.5, index));
  assert_ok(BuiltInIndex("water_rosenkranz", "273K", 664, index));
  assert_refused(BuiltInIndex("water_rosenkranz", "272K", 664, index), "from 20 to 220 GHz at 272 K");
  assert_refused(BuiltInIndex("water", "10C", 664, index), "from 0.5 to 500 GHz");
  assert_refused(BuiltInIndex("ice", "250K", 545000, index), "give a table");
  assert_refused(BuiltInIndex("ice", "1C", 94, index), "from 20 to 273.15 K");
  assert_refused(BuiltInIndex("water", "-41C", 94, index), "from 233.15 to 323.15 K");
  assert_refused(BuiltInIndex("ice", NULL, 94, index), "needs -temperature");
  assert_refused(BuiltInIndex("ice", "250", 94, index), "with its unit");
  assert_refused(BuiltInIndex("ice", "-250K", 94, index), "absolute zero");
}

/* A caller of the library names the material first, and may change the temperature between solves. */
static void TheTemperatureMayComeLater(void **state PETSC_UNUSED)
{
  Material material;
  PetscScalar index[3];

  assert_ok(MaterialCreate(PETSC_COMM_WORLD, "ice", NULL, NULL, &material));
  assert_refused(MaterialSetTemperature(material, NULL), "needs -temperature");
  assert_ok(MaterialSetTemperature(material, "200K"));
  assert_ok(MaterialSetTemperature(material, "250K"));
  assert_ok(MaterialIndex(material, SPEED_OF_LIGHT / 94e9, NULL, index));
  assert_near(index[0], PetscCMPLX(1.77973944846, 0.00158252922468), 1e-10);
  assert_non_null(strstr(MaterialDescription(material), "ice at 250 K"));
  assert_ok(MaterialDestroy(&material));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(EachAxisHasItsOwnSource),      cmocka_unit_test(GainIsKeptAndWarnedOfOnce),
      cmocka_unit_test(AllRanksRefuseTogether),       cmocka_unit_test(IceAndWaterHaveTheirPublishedValues),
      cmocka_unit_test(IceAndWaterKeepToTheirRanges), cmocka_unit_test(TheTemperatureMayComeLater),
  };
  return RUN_TESTS(argc, argv, tests);
}
