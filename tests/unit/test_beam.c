/* Beams: their options, their formulas against ADDA's numbers, and their files. */
#include "source/incident.h"
#include "support/harness.h"

#include <jansson.h>
#include <unistd.h>

static PetscErrorCode Create(BeamOptions options, Beam *beam) { return BeamCreate(PETSC_COMM_SELF, &options, beam); }

static void AssertAgreesWithAdda(const char *name, BeamOptions options, Wave wave)
{
  json_t *data = json_load_file("tests/data/twist-beams.json", 0, NULL);
  const json_t *rows = json_object_get(json_object_get(data, name), "incident");
  Incident incident = {NULL, wave, 2 * PETSC_PI / 18, .voxel_size = 1.0 / 18};

  assert_ok(Create(options, &incident.beam));
  assert_true(json_array_size(rows) > 5);
  for (size_t n = 0; n < json_array_size(rows); n++) {
    PetscReal row[9];
    Phasor field;
    for (int column = 0; column < 9; column++)
      row[column] = json_number_value(json_array_get(json_array_get(rows, n), column)) * (column < 3 ? 18 : 1);
    IncidentAt(&incident, row, field);
    for (int axis = 0; axis < 3; axis++) assert_near(field[axis], row[3 + 2 * axis] + I * row[4 + 2 * axis], 1e-8);
  }
  assert_ok(BeamDestroy(&incident.beam));
  json_decref(data);
}

static void FormulasAgreeWithAdda(void **state PETSC_UNUSED)
{
  const Wave along_z = {{0, 0, 1}, {0, 1, 0}};
  const PetscReal length = sqrt(0.61 + 0.62 * 0.62), across = sqrt(0.61);

  AssertAgreesWithAdda("gaussian", (BeamOptions){"gaussian", .waist = "0.6", .center = "0.1,-0.15,0.2"}, along_z);
  AssertAgreesWithAdda("gaussian_oblique", (BeamOptions){"gaussian", .waist = "500nm", .center = "0.1,-0.15,0.2"},
                       (Wave){{0.6 / length, 0.5 / length, 0.62 / length}, {-0.5 / across, 0.6 / across, 0}});
  AssertAgreesWithAdda("dipole", (BeamOptions){"dipole", .center = "0.1,-0.4,0.25", .moment = "1,2,2"}, along_z);
}

static void GradientResolvesANarrowWaist(void **state PETSC_UNUSED)
{
  Incident incident = {NULL, {{0, 0, 1}, {0, 1, 0}}, 1e-3, .voxel_size = 1};
  Phasor gradient[3], ahead, behind;

  assert_ok(Create((BeamOptions){"gaussian", .waist = "2"}, &incident.beam));
  IncidentGradientAt(&incident, (PetscReal[]){1, 0, 0}, gradient);
  IncidentAt(&incident, (PetscReal[]){1 + 1e-5, 0, 0}, ahead);
  IncidentAt(&incident, (PetscReal[]){1 - 1e-5, 0, 0}, behind);
  assert_near(gradient[0][1], (ahead[1] - behind[1]) / 2e-5, 1e-6 * cabs(gradient[0][1]));
  assert_ok(BeamDestroy(&incident.beam));
}

static void BadOptionsAreRefused(void **state PETSC_UNUSED)
{
  static const struct {
    BeamOptions options;
    const char *words;
  } cases[] = {{{.kind = "bessel"}, "choose from plane, gaussian"},
               {{.waist = "1"}, "-beam_waist does not apply to -beam plane"},
               {{.kind = "gaussian"}, "needs -beam_waist"},
               {{"gaussian", .waist = "0"}, "must be positive"},
               {{"gaussian", .waist = "1", .center = "1,2"}, "3 values"},
               {{"dipole", .center = "1,2,3"}, "needs -beam_moment"},
               {{"dipole", .center = "1,2,3", .moment = "0,0,0"}, "no direction"},
               {{"dipole", .center = "1,2,3", .moment = "1,nan,0"}, "nan"},
               {{"file", .file = "tests/data/absent"}, "tests/data/absent"}};

  for (int n = 0; n < LENGTH_OF(cases); n++) {
    Beam beam;
    assert_refused(Create(cases[n].options, &beam), cases[n].words);
    assert_null(beam);
  }
}

/* On two voxels of side 2 um at x = -2 and 2, with a gap between them. */
static PetscErrorCode CreateAndCheck(BeamOptions options)
{
  Lattice lattice;
  Beam beam;

  PetscCall(Create(options, &beam));
  PetscCall(LatticeCreateFromCells((int[]){3, 1, 1}, (unsigned char[]){1, 0, 1}, &lattice));
  const PetscErrorCode code = BeamCheck(beam, lattice, 2);
  PetscCall(LatticeDestroy(&lattice));
  PetscCall(BeamDestroy(&beam));
  return code;
}

static PetscErrorCode CheckDipole(const char *center)
{
  return CreateAndCheck((BeamOptions){"dipole", .center = center, .moment = "1,0,0"});
}

static void DipoleMustBeClearOfTheVoxels(void **state PETSC_UNUSED)
{
  assert_ok(CheckDipole("0,0,0"));
  assert_ok(CheckDipole("2,1.001,0"));
  assert_refused(CheckDipole("1e300,-1e300,0"), "too far");
  assert_refused(CheckDipole("2,0,0"), "inside a voxel");
  assert_refused(CheckDipole("-3,1,-1"), "inside a voxel");
}

static PetscErrorCode CheckFile(const char *text)
{
  char path[] = "/tmp/sundog-beam-XXXXXX";
  const int descriptor = mkstemp(path);

  assert_int_equal(write(descriptor, text, strlen(text)), strlen(text));
  assert_ok(close(descriptor));
  const PetscErrorCode code = CreateAndCheck((BeamOptions){"file", .file = path});
  assert_ok(unlink(path));
  return code;
}

#define FIELD " 1 0 0 1 0 0\n"

static void FileMustGiveEachVoxelOnce(void **state PETSC_UNUSED)
{
  assert_ok(CheckFile("2.001 0 0" FIELD "-2 0 0" FIELD));
  assert_ok(CheckFile("x/nm y/nm z/nm\n2000 0 0" FIELD "-2000 0 0" FIELD));
  assert_ok(CheckFile("east\uff08nm\uff09 north up\n2000 0 0" FIELD "-2000 0 0" FIELD));
  assert_ok(CheckFile("# index m = 1.5 at 550 nm, field in V/cm\n2 0 0" FIELD "-2 0 0" FIELD));
  assert_ok(CheckFile("x y z |E|^2 Ex.r Ex.i Ey.r Ey.i Ez.r Ez.i\n2 0 0 2" FIELD "-2 0 0 2" FIELD));
  assert_refused(CheckFile("2 0 0 7" FIELD "-2 0 0 2" FIELD), "line 1: of ten columns");
  assert_refused(CheckFile("2 0 0" FIELD), "lacks is -2 0 0");
  assert_refused(CheckFile("2 0 0" FIELD "0 0 0" FIELD), "line 2: 0 0 0 um is not the centre");
  assert_refused(CheckFile("2 0 0.1" FIELD), "line 1: 2 0 0.1 um is not the centre");
  assert_refused(CheckFile("2 0 0" FIELD "-2 0 0" FIELD "2 0 0" FIELD),
                 "line 3: this point was given already on line 1");
  assert_refused(CheckFile("2 0 0 0 0 0 0 0 0\n"), "the field is zero");
  assert_refused(CheckFile("x y z Ex_re Ey_re Ez_re Ex_im Ey_im Ez_im\n2 0 0" FIELD), "not in the order Re Ex, Im Ex");
  assert_refused(CheckFile("x_nm y_um z_nm\n2 0 0" FIELD), "different units");
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(FormulasAgreeWithAdda), cmocka_unit_test(GradientResolvesANarrowWaist),
      cmocka_unit_test(BadOptionsAreRefused), cmocka_unit_test(DipoleMustBeClearOfTheVoxels),
      cmocka_unit_test(FileMustGiveEachVoxelOnce)};
  return RUN_TESTS(argc, argv, tests);
}
