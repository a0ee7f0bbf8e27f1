/* Materials as the user names them, on any number of ranks. */
#include "support/harness.h"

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

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(EachAxisHasItsOwnSource),
      cmocka_unit_test(GainIsKeptAndWarnedOfOnce),
      cmocka_unit_test(AllRanksRefuseTogether),
  };
  return RUN_TESTS(argc, argv, tests);
}
