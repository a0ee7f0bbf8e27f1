/* The part of the public interface that takes options and gives arrays. */
#include "support/harness.h"

#include "format/text.h"
#include "sundog.h"

#include <jansson.h>

static char Folder[] = "/tmp/sundog-api-XXXXXX";

static PetscBool IsRoot(void)
{
  PetscMPIInt rank;
  assert_ok(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  return rank == 0;
}

static Sundog Twist(void)
{
  char *words[] = {"-shape_file", "tests/data/twist.geom",
                   "-voxel_size", "0.05555555555555555",
                   "-wavelength", "1",
                   "-material",   "1.31+0.001i,1.7+0.2i",
                   "-ksp_rtol",   "1e-10"};
  Sundog sundog;
  assert_ok(SundogOpen(LENGTH_OF(words), words, &sundog));
  assert_ok(SundogSetOption(sundog, "-ntheta", "6"));
  assert_ok(SundogSetOption(sundog, "-phi", "90"));
  return sundog;
}

static const SundogArray *ArrayOf(Sundog sundog, const char *name)
{
  const SundogArray *array;
  if (SundogGetArray(sundog, name, &array)) fail_msg("%s", SundogGetError(sundog));
  return array;
}

static void AssertStatus(Sundog sundog, SundogStatus found, SundogStatus status, const char *words)
{
  if (found != status || !strstr(SundogGetError(sundog), words))
    fail_msg("expected status %d with \"%s\", got %d: %s", status, words, found, SundogGetError(sundog));
}

static void arrays_hold_the_reference_results(void **state PETSC_UNUSED)
{
  json_t *cases = json_load_file("tests/data/twist.json", 0, NULL), *rows;
  Sundog sundog = Twist();
  PetscReal x, y;

  assert_ok(json_unpack(cases, "{s:{s:{s:F},s:{s:F},s:o}}", "ldr", "X", "Cext", &x, "Y", "Cext", &y, "mueller", &rows));
  assert_ok(SundogPlan(sundog));
  assert_near(*ArrayOf(sundog, "dipoles")->numbers, 491, 0);
  assert_non_null(strstr(SundogGetReport(sundog), "491 voxels"));
  AssertStatus(sundog, SundogGetArray(sundog, "Cext", &(const SundogArray *){0}), SUNDOG_BAD_INPUT, "no results");
  assert_ok(SundogRun(sundog, NULL, NULL));
  const SundogArray *array = ArrayOf(sundog, "polarizations/Cext");
  assert_string_equal(array->unit, "um^2");
  assert_true(array->axes == 2 && array->shape[0] == 1 && array->shape[1] == 2);
  assert_near(array->numbers[0], x, 1e-7 * x);
  assert_near(array->numbers[1], y, 1e-7 * y);
  array = ArrayOf(sundog, "mueller");
  assert_true(array->axes == 5 && array->shape[2] == 7);
  assert_string_equal(array->axis_name[2], "theta");
  for (int i = 0; i < 7 * 16; i++)
    assert_near(array->numbers[i], json_number_value(json_array_get(json_array_get(rows, i / 16), i % 16 + 1)),
                1e-7 * array->numbers[i - i % 16]);
  assert_near(ArrayOf(sundog, "theta")->numbers[1], 30, 0);
  assert_string_equal(ArrayOf(sundog, "run/polarizability")->texts[0], "ldr");
  assert_ok(SundogClose(&sundog));
  assert_null(sundog);
  json_decref(cases);
}

/* Counts the numbers and texts of a JSON value. */
static size_t CountLeaves(json_t *value)
{
  size_t count = !json_is_object(value) && !json_is_array(value), i;
  const char *key;
  json_t *inner;
  json_object_foreach(value, key, inner) count += CountLeaves(inner);
  json_array_foreach(value, i, inner) count += CountLeaves(inner);
  return count;
}

static void a_sweep_is_written_and_every_listed_array_can_be_read(void **state PETSC_UNUSED)
{
  Sundog sundog = Twist();
  size_t in_summary = 0;
  char name[128];

  assert_ok(SundogSetOption(sundog, "-wavelength", "1,2,3"));
  assert_ok(SundogSetOption(sundog, "-material", "1.5:1.4:1.3,1.2:1.3:1.4"));
  assert_ok(SundogSetOption(sundog, "-force", ""));
  assert_ok(SundogSetOption(sundog, "-output", Folder));
  assert_ok(SundogRun(sundog, NULL, NULL));
  assert_ok(SundogWrite(sundog));
  for (int i = 0; IsRoot() && SundogGetArrayName(sundog, i); i++) {
    assert_ok(PetscStrncpy(name, SundogGetArrayName(sundog, i), sizeof name));
    const SundogArray *array = ArrayOf(sundog, name);
    size_t count = !TextIsOneOf(name, strlen(name), "mueller convergence theta phi advice");
    for (int axis = 0; axis < array->axes; axis++) count *= array->shape[axis];
    in_summary += count;
  }
  if (IsRoot()) {
    assert_ok(PetscSNPrintf(name, sizeof name, "%s/summary.json", Folder));
    json_t *summary = json_load_file(name, 0, NULL), *last = json_array_get(json_object_get(summary, "results"), 2);
    assert_int_equal(CountLeaves(summary), in_summary);
    assert_near(ArrayOf(sundog, "Cpr")->numbers[8], json_real_value(json_array_get(json_object_get(last, "Cpr"), 2)),
                0);
    json_decref(summary);
    const SundogArray *history = ArrayOf(sundog, "convergence");
    int padded = 0; /* which history is longest depends on the order in which the groups come to the points */
    for (size_t point = 1; point <= 3; point++)
      padded += isnan(history->numbers[3 * point * history->shape[1] - 1]) != 0;
    assert_true(padded == 1 || padded == 2);
  } else AssertStatus(sundog, SundogGetArray(sundog, "mueller", &(const SundogArray *){0}), SUNDOG_BAD_INPUT, "rank 0");
  assert_ok(SundogClose(&sundog));
}

static void fields_are_read_once_written(void **state PETSC_UNUSED)
{
  Sundog sundog = Twist();

  assert_ok(SundogSetOption(sundog, "-material", "1.0001,1.0001"));
  assert_ok(SundogSetOption(sundog, "-fields", "true"));
  AssertStatus(sundog, SundogPlan(sundog), SUNDOG_BAD_INPUT, "without -output");
  assert_ok(SundogSetOption(sundog, "-output", Folder));
  assert_ok(SundogRun(sundog, NULL, NULL));
  assert_ok(SundogWrite(sundog));
  const SundogArray *array = ArrayOf(sundog, "fields/results/0/Y/intensity");
  assert_int_equal(array->axes, 3);
  for (size_t i = 0; i < array->shape[0] * array->shape[1] * array->shape[2]; i++)
    assert_near(array->numbers[i], 1, 1e-3);
  array = ArrayOf(sundog, "fields/results/0/X/moments");
  assert_true(array->axes == 3 && array->shape[0] == 491 && array->shape[2] == 2);
  assert_ok(SundogClose(&sundog));
}

typedef struct {
  int calls, stop_at;
  double done;
} Watcher;

static int Watch(void *context, double done, const char *line)
{
  Watcher *watcher = context;
  assert_true(done >= 0 && done <= 1 && strstr(line, "residual"));
  watcher->done = done;
  return ++watcher->calls == watcher->stop_at && IsRoot();
}

static void a_monitor_stops_a_run_that_then_carries_on(void **state PETSC_UNUSED)
{
  Sundog sundog = Twist();
  Watcher whole = {0}, broken = {.stop_at = 9};

  assert_ok(SundogRun(sundog, Watch, &whole));
  assert_true(whole.done > 0.9 && whole.calls == *ArrayOf(sundog, "steps")->numbers);
  const double extinction = *ArrayOf(sundog, "Cext")->numbers;
  AssertStatus(sundog, SundogRun(sundog, Watch, &(Watcher){.stop_at = 3}), SUNDOG_STOPPED, "nothing is kept");
  assert_ok(SundogSetOption(sundog, "-output", Folder));
  AssertStatus(sundog, SundogRun(sundog, Watch, &broken), SUNDOG_STOPPED, "is saved");
  assert_int_equal(broken.calls, 9);
  AssertStatus(sundog, SundogWrite(sundog), SUNDOG_BAD_INPUT, "no results");
  assert_ok(SundogRun(sundog, NULL, NULL));
  assert_non_null(strstr(SundogGetReport(sundog), "Resuming"));
  assert_near(*ArrayOf(sundog, "Cext")->numbers, extinction, 1e-8 * extinction);
  assert_ok(SundogWrite(sundog));
  assert_ok(SundogClose(&sundog));
}

static void errors_and_warnings_are_read_as_text(void **state PETSC_UNUSED)
{
  Sundog sundog = Twist();

  AssertStatus(sundog, SundogSetOption(sundog, "-wavelenght", "1"), SUNDOG_BAD_INPUT, "did you mean -wavelength");
  AssertStatus(sundog, SundogSetOption(sundog, "-grid", ""), SUNDOG_BAD_INPUT, "needs a value");
  AssertStatus(sundog, SundogSetOption(sundog, "grid", "3"), SUNDOG_BAD_INPUT, "dash");
  assert_ok(SundogSetOption(sundog, "-frequency", "300THz"));
  AssertStatus(sundog, SundogPlan(sundog), SUNDOG_BAD_INPUT, "exclude each other");
  assert_ok(SundogSetOption(sundog, "-frequency", NULL));
  assert_ok(SundogSetOption(sundog, "-log_view", ""));
  AssertStatus(sundog, SundogPlan(sundog), SUNDOG_BAD_INPUT, "only as PETSc starts");
  assert_ok(SundogSetOption(sundog, "-log_view", NULL));
  assert_ok(SundogSetOption(sundog, "-wavelength", "0.5"));
  assert_ok(SundogSetOption(sundog, "-ksp_max_it", "1"));
  AssertStatus(sundog, SundogRun(sundog, NULL, NULL), SUNDOG_UNCONVERGED, "-ksp_max_it");
  assert_non_null(strstr(SundogGetWarning(sundog, 0), "|m|kd"));
  assert_near(*ArrayOf(sundog, "converged")->numbers, 0, 0);
  assert_ok(SundogSetOption(sundog, "-wavelength", "2"));
  assert_ok(SundogPlan(sundog));
  assert_null(SundogGetWarning(sundog, 0));
  assert_string_equal(SundogGetOption(sundog, "-wavelength"), "2");
  assert_ok(SundogClose(&sundog));
}

static void options_of_the_solver_stay_with_their_handle(void **state PETSC_UNUSED)
{
  Sundog tight = Twist(), loose = Twist();
  PetscReal tolerance = 0;

  assert_ok(PetscOptionsSetValue(NULL, "-ksp_rtol", "1e-2"));
  assert_ok(SundogSetOption(loose, "-ksp_rtol", NULL));
  assert_ok(SundogSetOption(tight, "-ksp_type", "gmres"));
  assert_ok(SundogRun(tight, NULL, NULL));
  assert_ok(SundogRun(loose, NULL, NULL));
  assert_true(*ArrayOf(tight, "residual")->numbers < 1e-10 && *ArrayOf(loose, "residual")->numbers > 1e-5);
  assert_true(strstr(ArrayOf(tight, "method")->texts[0], "gmres") &&
              strstr(ArrayOf(loose, "method")->texts[0], "cocg"));
  assert_ok(PetscOptionsGetReal(NULL, NULL, "-ksp_rtol", &tolerance, NULL));
  assert_near(tolerance, 1e-2, 0);
  assert_ok(PetscOptionsClearValue(NULL, "-ksp_rtol"));
  assert_ok(SundogClose(&tight));
  assert_ok(SundogClose(&loose));
}

static void setters_and_options_mix_and_the_later_wins(void **state PETSC_UNUSED)
{
  Sundog sundog = Twist();
  PetscReal dipoles;

  assert_ok(SundogSetVoxels(sundog, (const PetscInt[]){3, 1, 1}, (const unsigned char[]){1, 1, 1}));
  assert_ok(SundogSetRefractiveIndex(sundog, 1, 1.5));
  assert_ok(SundogSetOption(sundog, "-average", "random"));
  assert_ok(SundogRun(sundog, NULL, NULL));
  assert_ok(SundogGetResult(sundog, "dipoles", &dipoles));
  assert_true(dipoles == 3 && *ArrayOf(sundog, "depolarization")->numbers > 0);
  assert_ok(SundogSetOption(sundog, "-shape_file", "tests/data/twist.geom"));
  AssertStatus(sundog, SundogPlan(sundog), SUNDOG_BAD_INPUT, "no material 2");
  assert_ok(SundogDestroy(&sundog));
}

static int MakeFolder(void **state PETSC_UNUSED)
{
  if (IsRoot()) assert_non_null(mkdtemp(Folder));
  assert_ok(MPI_Bcast(Folder, sizeof Folder, MPI_CHAR, 0, PETSC_COMM_WORLD));
  return 0;
}

static int RemoveFolder(void **state PETSC_UNUSED)
{
  const int failed = MPI_Barrier(PETSC_COMM_WORLD) || (IsRoot() && PetscRMTree(Folder));
  memcpy(Folder + sizeof Folder - 7, "XXXXXX", 7);
  return failed;
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(arrays_hold_the_reference_results),
      cmocka_unit_test_setup_teardown(a_sweep_is_written_and_every_listed_array_can_be_read, MakeFolder, RemoveFolder),
      cmocka_unit_test_setup_teardown(fields_are_read_once_written, MakeFolder, RemoveFolder),
      cmocka_unit_test_setup_teardown(a_monitor_stops_a_run_that_then_carries_on, MakeFolder, RemoveFolder),
      cmocka_unit_test(errors_and_warnings_are_read_as_text),
      cmocka_unit_test(options_of_the_solver_stay_with_their_handle),
      cmocka_unit_test(setters_and_options_mix_and_the_later_wins),
  };
  return RUN_TESTS(argc, argv, tests);
}
