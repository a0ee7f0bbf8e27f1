/* The public interface, used as a caller would. */
#include "sundog.h"
#include "support/harness.h"

#include <jansson.h>

static const PetscReal wavelength = 1, voxel_size = 0.05;
static const PetscInt box[3] = {9, 6, 4};

static PetscReal ResultOf(Sundog sundog, const char *name)
{
  PetscReal value;
  assert_ok(SundogGetResult(sundog, name, &value));
  return value;
}

static PetscReal Extinction(Sundog sundog)
{
  assert_ok(SundogSolve(sundog, NULL));
  return ResultOf(sundog, "Cext");
}

static Sundog NewHandle(MPI_Comm comm, PetscScalar index)
{
  Sundog sundog;
  assert_ok(PetscOptionsSetValue(NULL, "-tight_ksp_rtol", "1e-10"));
  assert_ok(SundogCreate(comm, &sundog));
  assert_ok(SundogSetOptionsPrefix(sundog, "tight_"));
  assert_ok(SundogSetRefractiveIndex(sundog, 1, index));
  assert_ok(SundogSetWavelength(sundog, wavelength));
  return sundog;
}

/* A box with one edge cut away, so that its axes and their senses can be told apart. */
static PetscBool InNotchedBox(PetscInt i, PetscInt j) { return i > 2 || j > 1; }

static Sundog NewNotchedBox(MPI_Comm comm, PetscScalar index)
{
  unsigned char voxels[9 * 6 * 4];
  Sundog sundog = NewHandle(comm, index);
  for (int n = 0; n < LENGTH_OF(voxels); n++) voxels[n] = InNotchedBox(n % box[0], n / box[0] % box[1]);
  assert_ok(SundogSetVoxels(sundog, box, voxels));
  assert_ok(SundogSetVoxelSize(sundog, voxel_size));
  return sundog;
}

static PetscReal ExtinctionAlone(PetscScalar index)
{
  Sundog sundog = NewNotchedBox(PETSC_COMM_SELF, index);
  const PetscReal extinction = Extinction(sundog);
  assert_ok(SundogDestroy(&sundog));
  return extinction;
}

static void a_mesh_takes_the_materials_that_are_set_after_it(void **state PETSC_UNUSED)
{
  Sundog sundog = NewHandle(PETSC_COMM_WORLD, 1.5);

  assert_ok(SundogSetShapeFile(sundog, "tests/fuzz/seeds/mesh/stack-4.1.msh", 0.1));
  assert_ok(SundogSetGrid(sundog, 4));
  assert_true(Extinction(sundog) > 0);
  const PetscReal whole = ResultOf(sundog, "eq_radius");
  assert_ok(SundogSetRefractiveIndex(sundog, 2, 1));
  assert_true(Extinction(sundog) > 0);
  assert_near(pow(ResultOf(sundog, "eq_radius") / whole, 3), 2.0 / 3, 1e-6);
  assert_ok(SundogDestroy(&sundog));
}

static void a_shape_file_gives_the_reference_results(void **state PETSC_UNUSED)
{
  const PetscReal theta[] = {0, 30, 60, 90, 120, 150, 180}, phi[] = {0, 90};
  json_t *cases = json_load_file("tests/data/twist.json", 0, NULL), *rows;
  PetscReal x, y, mueller[16];
  Sundog sundog = NewHandle(PETSC_COMM_WORLD, 1.31 + 0.001 * I);

  assert_ok(json_unpack(cases, "{s:{s:{s:F},s:{s:F},s:o}}", "ldr", "X", "Cext", &x, "Y", "Cext", &y, "mueller", &rows));
  assert_ok(SundogSetShapeFile(sundog, "tests/data/twist.geom", 0));
  assert_ok(SundogSetVoxelSize(sundog, 1.0 / 18));
  assert_ok(SundogSetMaterial(sundog, 2, "1.7+0.2i"));
  assert_ok(SundogSetAngles(sundog, LENGTH_OF(theta), theta, LENGTH_OF(phi), phi));
  assert_near(Extinction(sundog), (x + y) / 2, 1e-7 * x);
  assert_near(ResultOf(sundog, "dipoles"), 491, 0);
  assert_true(ResultOf(sundog, "residual") <= 1e-10);
  for (int t = 0; t < LENGTH_OF(theta); t++) {
    assert_ok(SundogGetMueller(sundog, t, 1, mueller));
    for (int e = 0; e < 16; e++)
      assert_near(mueller[e], json_number_value(json_array_get(json_array_get(rows, t), e + 1)), 1e-7 * mueller[0]);
  }
  assert_ok(SundogSetPolarization(sundog, (const PetscScalar[]){0, 2, 0}));
  assert_near(Extinction(sundog), y, 1e-7 * y);
  assert_refused(SundogGetMueller(sundog, 0, 0, mueller), "both polarizations");
  assert_ok(SundogDestroy(&sundog));
  json_decref(cases);
}

static void a_built_in_box_equals_the_same_voxels(void **state PETSC_UNUSED)
{
  unsigned char voxels[8 * 6 * 4];
  Sundog sundog = NewHandle(PETSC_COMM_WORLD, 1.5);

  memset(voxels, 1, sizeof voxels);
  assert_ok(SundogSetShape(sundog, "box", (const char *[]){"-shape_sides", "400nm,0.3um,0.2um", NULL}));
  assert_ok(SundogSetOption(sundog, "-boundary", "staircase"));
  assert_ok(SundogSetVoxelsPerWavelength(sundog, 30));
  assert_ok(SundogSetGrid(sundog, 8));
  const PetscReal built_in = Extinction(sundog), radius = ResultOf(sundog, "eq_radius");
  assert_near(ResultOf(sundog, "voxel_size"), 0.05, 1e-15);

  assert_ok(SundogSetVoxels(sundog, (const PetscInt[]){8, 6, 4}, voxels));
  assert_ok(SundogSetGrid(sundog, 0));
  assert_ok(SundogSetEqRadius(sundog, radius));
  assert_near(Extinction(sundog), built_in, 1e-8 * built_in);

  assert_ok(SundogSetMedium(sundog, 1.2));
  assert_ok(SundogSetRefractiveIndex(sundog, 1, 1.5 * 1.2));
  assert_ok(SundogSetWavelength(sundog, 1.2 * wavelength));
  assert_near(Extinction(sundog), built_in, 1e-8 * built_in);
  assert_ok(SundogDestroy(&sundog));
}

static void volume_correction_can_be_turned_off(void **state PETSC_UNUSED)
{
  Sundog sundog = NewHandle(PETSC_COMM_WORLD, 1.5);

  assert_ok(SundogSetShape(sundog, "sphere", (const char *[]){"-shape_radius", "0.1", NULL}));
  assert_ok(SundogSetGrid(sundog, 5));
  assert_ok(SundogSolve(sundog, NULL));
  assert_near(ResultOf(sundog, "eq_radius"), 0.1, 1e-14);
  assert_ok(SundogSetVolumeCorrection(sundog, PETSC_FALSE));
  assert_ok(SundogSolve(sundog, NULL));
  assert_near(ResultOf(sundog, "voxel_size"), 0.04, 1e-14);
  assert_ok(SundogDestroy(&sundog));
}

static void handles_on_split_communicators_do_not_meet(void **state PETSC_UNUSED)
{
  PetscMPIInt rank;
  MPI_Comm half;

  assert_ok(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  assert_ok(MPI_Comm_split(PETSC_COMM_WORLD, rank % 2, -rank, &half));
  const PetscScalar index = rank % 2 ? 1.7 + 0.1 * I : 1.3;
  Sundog on_half = NewNotchedBox(half, index), on_all = NewNotchedBox(PETSC_COMM_WORLD, 2);
  assert_ok(MPI_Comm_free(&half));

  assert_ok(SundogSolve(on_all, NULL));
  for (int again = 0; again <= rank % 2; again++) assert_ok(SundogSolve(on_half, NULL));
  assert_near(ResultOf(on_all, "Cext"), ExtinctionAlone(2), 1e-9);
  assert_ok(SundogDestroy(&on_all));
  assert_near(ResultOf(on_half, "Cext"), ExtinctionAlone(index), 1e-9);
  assert_ok(SundogDestroy(&on_half));
}

/* The wave along (0.6, 0.8, 0), polarized along z, on the sites that the handle lists. */
static Vec NewIncidentField(Sundog sundog)
{
  const PetscInt *indices;
  PetscInt count, size[3];
  PetscReal side;
  PetscScalar *values;
  Mat matrix;
  Vec field;

  assert_ok(SundogGetSystem(sundog, &matrix, NULL, NULL));
  assert_ok(SundogGetSites(sundog, &count, &indices));
  assert_ok(SundogGetLattice(sundog, size, &side));
  assert_memory_equal(size, box, sizeof box);
  assert_ok(MatCreateVecs(matrix, &field, NULL));
  assert_ok(VecZeroEntries(field));
  assert_ok(VecGetArray(field, &values));
  for (PetscInt s = 0; s < count; s++) {
    const PetscInt i = indices[3 * s], j = indices[3 * s + 1];
    assert_true(InNotchedBox(i, j));
    values[3 * s + 2] = cexp(2 * PETSC_PI * I * side / wavelength * (0.6 * i + 0.8 * j));
  }
  assert_ok(VecRestoreArray(field, &values));
  return field;
}

/* Solves, checks the extinction by the optical theorem, and returns the number of steps. */
static PetscInt StepsToExtinction(KSP ksp, Vec incident, PetscReal expected)
{
  PetscScalar overlap;
  PetscInt steps;
  Vec moments;

  assert_ok(VecDuplicate(incident, &moments));
  assert_ok(KSPSolve(ksp, incident, moments));
  assert_ok(KSPGetIterationNumber(ksp, &steps));
  assert_ok(VecDot(moments, incident, &overlap));
  assert_near(8 * PETSC_PI * PETSC_PI / wavelength * pow(voxel_size, 3) * cimag(overlap), expected, 1e-7 * expected);
  assert_ok(VecDestroy(&moments));
  return steps;
}

static PetscInt StepsWithOwnSolver(Mat matrix, PC preconditioner, Vec incident, PetscReal expected)
{
  KSP ksp;

  assert_ok(KSPCreate(PETSC_COMM_WORLD, &ksp));
  if (preconditioner) assert_ok(KSPSetPC(ksp, preconditioner));
  assert_ok(KSPSetOperators(ksp, matrix, matrix));
  assert_ok(KSPSetType(ksp, KSPFGMRES));
  assert_ok(KSPGMRESSetRestart(ksp, 200));
  assert_ok(KSPSetTolerances(ksp, 1e-10, 0, PETSC_DEFAULT, 200));
  const PetscInt steps = StepsToExtinction(ksp, incident, expected);
  assert_ok(KSPDestroy(&ksp));
  return steps;
}

static void the_system_serves_a_callers_own_matrix(void **state PETSC_UNUSED)
{
  Sundog sundog = NewNotchedBox(PETSC_COMM_WORLD, 2.2);
  Mat matrix, own;
  PC preconditioner;
  KSP ksp;

  assert_ok(PetscOptionsSetValue(NULL, "-lent_ksp_rtol", "1e-10"));
  assert_ok(PetscOptionsSetValue(NULL, "-lent_pc_circulant_levels", "2"));
  assert_ok(SundogSetOptionsPrefix(sundog, "lent_"));
  assert_ok(SundogSetDirection(sundog, (const PetscReal[]){3, 4, 0}));
  assert_ok(SundogSetPolarization(sundog, (const PetscScalar[]){0, 0, 1}));
  assert_ok(SundogGetSystem(sundog, &matrix, &preconditioner, &ksp));
  const PetscReal extinction = Extinction(sundog);
  Vec incident = NewIncidentField(sundog);
  assert_true(StepsToExtinction(ksp, incident, extinction) > 0);

  assert_ok(MatCreateComposite(PETSC_COMM_WORLD, 1, &matrix, &own));
  assert_true(StepsWithOwnSolver(own, preconditioner, incident, extinction) <
              StepsWithOwnSolver(own, NULL, incident, extinction));
  assert_ok(MatDestroy(&own));
  assert_ok(VecDestroy(&incident));
  assert_ok(SundogDestroy(&sundog));
}

static void the_system_has_the_turned_axes(void **state PETSC_UNUSED)
{
  Sundog sundog = NewNotchedBox(PETSC_COMM_WORLD, 1.5);
  KSP ksp;

  assert_ok(SundogSetMaterial(sundog, 1, "1.5:1.5:2"));
  assert_ok(SundogSetDirection(sundog, (const PetscReal[]){3, 4, 0}));
  assert_ok(SundogSetPolarization(sundog, (const PetscScalar[]){0, 0, 1}));
  const PetscReal unturned = Extinction(sundog);
  assert_ok(SundogSetOption(sundog, "-material_axes", "25,50,10"));
  assert_ok(SundogGetSystem(sundog, NULL, NULL, &ksp));
  const PetscReal extinction = Extinction(sundog);
  assert_true(extinction < 0.9 * unturned);
  Vec incident = NewIncidentField(sundog);
  assert_true(StepsToExtinction(ksp, incident, extinction) > 0);
  assert_ok(VecDestroy(&incident));
  assert_ok(SundogDestroy(&sundog));
}

static void a_failed_solve_is_never_silent(void **state PETSC_UNUSED)
{
  Sundog sundog = NewNotchedBox(PETSC_COMM_WORLD, 2);
  PetscBool converged = PETSC_TRUE;
  Failure failure = {0};

  assert_ok(PetscOptionsSetValue(NULL, "-short_ksp_max_it", "1"));
  assert_ok(SundogSetOptionsPrefix(sundog, "short_"));
  assert_ok(SundogSolve(sundog, &converged));
  assert_false(converged);
  assert_ok(PetscPushErrorHandler(FailureRecord, &failure));
  assert_int_equal(SundogSolve(sundog, NULL), PETSC_ERR_NOT_CONVERGED);
  assert_ok(PetscPopErrorHandler());
  assert_ok(SundogSetOptionsPrefix(sundog, NULL));
  assert_ok(SundogSolve(sundog, &converged));
  assert_true(converged);
  assert_ok(SundogDestroy(&sundog));
}

static void warnings_are_printed_once(void **state PETSC_UNUSED)
{
  Sundog sundog = NewNotchedBox(PETSC_COMM_SELF, 1.5);
  PetscViewer viewer;
  char *text;
  size_t size;
  FILE *stream = open_memstream(&text, &size);

  assert_ok(PetscViewerASCIIOpenWithFILE(PETSC_COMM_SELF, stream, &viewer));
  assert_ok(SundogSetVoxelSize(sundog, 0.15));
  assert_ok(SundogSolve(sundog, NULL));
  assert_ok(SundogViewWarnings(sundog, viewer));
  assert_ok(fflush(stream));
  assert_non_null(strstr(text, "|m|kd"));
  const size_t printed = size;
  assert_ok(SundogViewWarnings(sundog, viewer));
  assert_ok(PetscViewerDestroy(&viewer));
  assert_ok(fclose(stream));
  assert_int_equal(size, printed);
  free(text);
  assert_ok(SundogDestroy(&sundog));
}

static void what_is_missing_is_named(void **state PETSC_UNUSED)
{
  Sundog sundog = NULL;
  PetscReal value;

  assert_ok(SundogDestroy(&sundog));
  assert_refused(SundogSetWavelength(sundog, 1), "null");
  assert_refused(SundogSolve(sundog, NULL), "null");
  assert_ok(SundogCreate(PETSC_COMM_WORLD, &sundog));
  assert_refused(SundogSolve(sundog, NULL), "no particle");
  assert_ok(SundogSetVoxels(sundog, (const PetscInt[]){2, 1, 1}, (const unsigned char[]){1, 2}));
  assert_refused(SundogGetSystem(sundog, NULL, NULL, NULL), "no wavelength");
  assert_ok(SundogSetWavelength(sundog, 1));
  assert_ok(SundogSetRefractiveIndex(sundog, 1, 1.5));
  assert_refused(SundogSolve(sundog, NULL), "no material 2");
  assert_ok(SundogSetRefractiveIndex(sundog, 2, 1.6));
  assert_refused(SundogSolve(sundog, NULL), "voxel_size");
  assert_ok(SundogSetVoxelSize(sundog, 0.01));
  assert_true(Extinction(sundog) > 0);
  assert_refused(SundogGetResult(sundog, "Cpr", &value), "Cpr");
  assert_ok(SundogSetPolarizability(sundog, "fcd"));
  assert_refused(SundogGetResult(sundog, "Cext", &value), "no results");
  assert_ok(SundogDestroy(&sundog));
  assert_null(sundog);
}

static void a_refused_setter_changes_nothing(void **state PETSC_UNUSED)
{
  Sundog sundog = NewNotchedBox(PETSC_COMM_WORLD, 1.5);
  const PetscReal extinction = Extinction(sundog);
  PetscReal mueller[16];

  assert_refused(SundogSetWavelength(sundog, NAN), "wavelength");
  assert_refused(SundogSetMedium(sundog, 0), "medium");
  assert_refused(SundogSetVoxelSize(sundog, -1), "voxel size");
  assert_refused(SundogSetDirection(sundog, (const PetscReal[]){0, 0, 0}), "direction");
  assert_refused(SundogSetRefractiveIndex(sundog, 0, 1.5), "from 1");
  assert_refused(SundogSetRefractiveIndex(sundog, 1, NAN), "index");
  assert_refused(SundogSetMaterial(sundog, 1, "no-such-table.yml"), "no-such-table.yml");
  assert_refused(SundogSetShape(sundog, "box", NULL), "-shape_sides");
  assert_refused(SundogSetShape(sundog, "sphere", (const char *[]){"-shape_radius", NULL}), "needs a value");
  assert_refused(SundogSetShapeFile(sundog, "tests/data/twist.geom", 2), "unit");
  assert_refused(SundogSetVoxels(sundog, (const PetscInt[]){1, 0, 1}, (const unsigned char[]){1}), "side");
  assert_refused(SundogSetVoxels(sundog, (const PetscInt[]){1, 1, 1}, (const unsigned char[]){0}), "empty");
  assert_refused(SundogSetInteraction(sundog, "telepathy"), "telepathy");
  assert_refused(SundogSetAngles(sundog, 1, (const PetscReal[]){INFINITY}, 1, (const PetscReal[]){0}), "theta[0]");
  assert_refused(SundogGetMueller(sundog, 0, 0, mueller), "SundogSetAngles");
  assert_near(ResultOf(sundog, "Cext"), extinction, 0);
  assert_near(Extinction(sundog), extinction, 1e-8 * extinction);

  assert_ok(SundogSetPolarization(sundog, (const PetscScalar[]){0, 1, 1}));
  assert_refused(SundogSolve(sundog, NULL), "polarization");
  assert_ok(SundogSetPolarization(sundog, (const PetscScalar[]){NAN, 1, 0}));
  assert_refused(SundogSolve(sundog, NULL), "polarization");
  assert_ok(SundogDestroy(&sundog));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_mesh_takes_the_materials_that_are_set_after_it),
      cmocka_unit_test(a_shape_file_gives_the_reference_results),
      cmocka_unit_test(a_built_in_box_equals_the_same_voxels),
      cmocka_unit_test(volume_correction_can_be_turned_off),
      cmocka_unit_test(handles_on_split_communicators_do_not_meet),
      cmocka_unit_test(the_system_serves_a_callers_own_matrix),
      cmocka_unit_test(the_system_has_the_turned_axes),
      cmocka_unit_test(a_failed_solve_is_never_silent),
      cmocka_unit_test(warnings_are_printed_once),
      cmocka_unit_test(what_is_missing_is_named),
      cmocka_unit_test(a_refused_setter_changes_nothing),
  };
  return RUN_TESTS(argc, argv, tests);
}
