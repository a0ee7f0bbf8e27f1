/* Voxel lists and sphere lists, and how files reach all ranks. */
#include "support/particles.h"

#include "format/text.h"

#define AXES "1 0 0 = A_1\n0 1 0 = A_2\n"
#define CUBIC "1 1 1 = spacings\n"
#define CAPTION "JA IX IY IZ ICOMP(x,y,z)\n"
#define TWO_SITES "title\n2 = NAT\n" AXES CUBIC CAPTION
#define TWO_ROWS "1 0 0 0 1 1 1\n2 1 0 0 1 1 1\n"

static const Resolution UnitVoxels = {.voxel_size = 1};

static PetscErrorCode MakeVoxels(const char *text, Resolution resolution, Made *made)
{
  return MakeFromBytes(FILE_OF_SHAPE, text, strlen(text), resolution, made);
}

static PetscErrorCode MakeSpheres(const char *text, int grid, Made *made)
{
  const Resolution resolution = {.grid = grid, .volume_correction = PETSC_TRUE};
  return MakeFromBytes(FILE_OF_SPHERES, text, strlen(text), resolution, made);
}

static void EveryFormGivesTheSameLattice(void **state PETSC_UNUSED)
{
  static const char *const forms[] = {
      "# comment\nNmat=2\n0 0 0 1\n1 0 0 2\n1 1 0 1\n",
      "\xef\xbb\xbfNMAT = 2\r\n\r\n-4\t8\t3\t1 words\r\n# comment\r\n-5,7,3,1  \r\n-4;7;3;2",
      "7 grains\n3 = NAT\n" AXES CUBIC CAPTION "1 0 0 0 1 1 1\n2 1 0 0 2 2 2\n3 1 1 0 1 1 1\n",
      "\n3\n1,0,0\n0,1,0\n1D0 1. .1e1\n-.5 -.5 -0\n" CAPTION
      "*** 0. 0. 0. 1 1 1 0 1 2\n\n2 1 0 0 2 2 2\n3 1 1 0 1 1 1\nend\n",
      "# title\n3=NAT\n" AXES CUBIC "1 0 0 0 1 1 1\r2 1 0 0 2 2 2\r3 1 1 0 1 1 1\r",
  };
  Lattice expected;

  assert_ok(LatticeCreateFromCells((int[]){2, 2, 1}, (unsigned char[]){1, 2, 0, 1}, &expected));
  for (int n = 0; n < LENGTH_OF(forms); n++) {
    Made made;
    assert_ok(MakeVoxels(forms[n], UnitVoxels, &made));
    assert_int_equal(LatticeHash(made.lattice), LatticeHash(expected));
    assert_int_equal(made.materials, 2);
    assert_int_equal(made.warnings.count, 1); /* that it is thin */
    MadeClear(&made);
  }
  assert_ok(LatticeDestroy(&expected));
}

static void WhatIsNotAppliedIsNoted(void **state PETSC_UNUSED)
{
  static const char *const cases[][2] = {
      {"t\n2\n0 0 1\n0 1 0\n" CUBIC CAPTION TWO_ROWS, "a1 = (0,0,1)"},
      {"t\n2\n" AXES CUBIC "3 0 0\n" CAPTION TWO_ROWS, "(3.5,0,0)"},
      {"t\n2\n" AXES "2 2 2\n" CAPTION TWO_ROWS, "spacings"},
      {"Nmat=3\n0 0 0 1\n", "Nmat=3"},
      {"Nmat=2\n0 0 0 2\n", "material 1 has no voxels"},
      {"a grain\n0 0 0\n", "line 1: skipped as a title"},
  };

  for (int n = 0; n < LENGTH_OF(cases); n++) {
    Made made;
    assert_ok(MakeVoxels(cases[n][0], UnitVoxels, &made));
    assert_true(HasWarning(&made.warnings, cases[n][1]));
    MadeClear(&made);
  }
}

static void AnisotropicRowsBecomeDomains(void **state PETSC_UNUSED)
{
  static const char text[] = "t\n3\n" AXES CUBIC CAPTION "1 0 0 0 3 1 1 0 0 0\n2 1 0 0 1 1 1\n3 2 0 0 1 2 4\n";
  static const int materials[3][3] = {{2, 0, 0}, {0, 0, 0}, {0, 1, 3}}, domains[3] = {2, 0, 1};
  Made made;

  assert_ok(MakeVoxels(text, UnitVoxels, &made));
  assert_int_equal(made.materials, 4);
  for (int i = 0; i < 3; i++) {
    assert_int_equal(LatticeDomainAt(made.lattice, (int[]){i, 0, 0}), domains[i]);
    assert_memory_equal(made.lattice->domain_material[domains[i]], materials[i], sizeof materials[i]);
  }
  MadeClear(&made);
  assert_ok(MakeVoxels(text, (Resolution){.voxel_size = 1, .void_material = {PETSC_TRUE}}, &made));
  AssertBox(made.lattice, 3, 1, 1, 2);
  MadeClear(&made);
}

static void BadVoxelListsAreRefused(void **state PETSC_UNUSED)
{
  static const char *const cases[][2] = {
      {"", "is empty"},
      {"Nmat=2\n", "holds no voxels"},
      {"5 5 5\n#\n0 1 2\n5 5 5\n0 1 2\n", "(5,5,5) is repeated, on lines 1 and 4"},
      {"0 0 0\n1 0\n", "line 2: the z index is missing"},
      {"O 1 2\n1 0 0\n", "line 1: the x index 'O'"},
      {"Nmat=1\n0 0 0.5 1\n", "'0.5' is not a whole number"},
      {"0 0 3000000000\n", "not a whole number from"},
      {"0 0 0 1\n", "Nmat=N"},
      {"Nmat=1\n0 0 0 0\n", "the material '0'"},
      {"Nmat=1\n0 0 0 1 1\n", "5 numbers"},
      {"0 0 0\n9999 9999 9999\n", "10000 x 10000 x 10000"},
      {TWO_SITES "1 0 0 0 1 1 1\n", "NAT = 2 sites, but the file has 1"},
      {TWO_SITES TWO_ROWS "3 2 0 0 1 1 1\n", "NAT = 2 sites, but the file has 3"},
      {TWO_SITES "1 0 0 0 1 1 1\n2 1 0 0 1\n", "line 8: the material is missing"},
      {TWO_SITES "1 0 0 0 1 1 2 0 0.3\n2 1 0 0 1 1 1\n", "line 7: turned axes need three angles"},
      {"t\n2\n" AXES "1 1 1.01\n" CAPTION TWO_ROWS, "cannot be split into cubes"},
  };
  Made made;

  for (int n = 0; n < LENGTH_OF(cases); n++) assert_refused(MakeVoxels(cases[n][0], UnitVoxels, &made), cases[n][1]);
}

static void AVoxelListTakesOneSize(void **state PETSC_UNUSED)
{
  static const char text[] = "0 0 0\n1 0 0\n1 1 0\n";
  Made made;

  assert_refused(MakeVoxels(text, (Resolution){.wavelength_inside = 1}, &made), "has no size");
  assert_refused(MakeVoxels(text, (Resolution){.voxel_size = 1, .eq_radius = 1}, &made), "give one");
  assert_refused(MakeVoxels(text, (Resolution){.grid = 5, .eq_radius = 1}, &made), "contradicts");
  assert_refused(MakeVoxels(text, (Resolution){.per_wavelength = 5, .eq_radius = 1}, &made), "does not apply");
  assert_refused(MakeVoxels(text, (Resolution){.voxel_size = 1, .subdivision = 5000}, &made), "limit");
  assert_refused(MakeVoxels(text, (Resolution){.voxel_size = 1, .void_material = {PETSC_TRUE}}, &made), "host");
  assert_ok(MakeVoxels(text, (Resolution){.eq_radius = 3, .subdivision = 2}, &made));
  assert_near(MadeVolume(&made), 36 * PETSC_PI, 1e-10);
  MadeClear(&made);
  assert_ok(MakeVoxels(text, (Resolution){.voxel_size = 6, .subdivision = 3}, &made));
  AssertBox(made.lattice, 6, 6, 3, 81);
  assert_near(made.voxel_size, 2, 0);
  assert_int_equal(LatticeDomainAt(made.lattice, (int[]){2, 3, 2}), -1);
  assert_int_equal(LatticeDomainAt(made.lattice, (int[]){3, 3, 2}), 0);
  MadeClear(&made);
}

static void ASavedLatticeReadsBack(void **state PETSC_UNUSED)
{
  Particle particle;
  Made first, second;
  char *text;
  size_t size;

  assert_ok(ParticleCreateFromFile(PETSC_COMM_WORLD, "tests/data/twist.geom", NULL, &particle));
  assert_ok(MakeFromParticle(particle, UnitVoxels, &first));
  AssertBox(first.lattice, 11, 10, 11, 491);
  FILE *file = open_memstream(&text, &size);
  LatticeWrite(first.lattice, file);
  assert_ok(fclose(file));
  assert_ok(MakeVoxels(text, UnitVoxels, &second));
  assert_int_equal(LatticeHash(first.lattice), LatticeHash(second.lattice));
  free(text);
  MadeClear(&first);
  MadeClear(&second);
}

static PetscErrorCode Load(ParticleFile kind, const char *path, Particle *particle)
{
  if (kind == FILE_OF_SHAPE) return ParticleCreateFromFile(PETSC_COMM_WORLD, path, NULL, particle);
  return ParticleCreateShape(PETSC_COMM_WORLD, "cluster", 1, &(ShapeArgument){"-shape_spheres", path}, NULL, particle);
}

static void AllRanksGetWhatTheFirstRead(void **state PETSC_UNUSED)
{
  static const struct {
    ParticleFile kind;
    const char *path;
  } files[] = {{FILE_OF_SHAPE, "tests/fuzz/seeds/voxels/ddscat7.dat"},
               {FILE_OF_SHAPE, "tests/fuzz/seeds/mesh/pyramid.obj"},
               {FILE_OF_SPHERES, "tests/fuzz/seeds/spheres/coated.csv"}};
  const Resolution resolution = {.eq_radius = 1, .wavelength_inside = 10};
  Particle particle;

  for (int n = 0; n < LENGTH_OF(files); n++) {
    Made shared, own;
    char *bytes;
    size_t size;
    assert_ok(Load(files[n].kind, files[n].path, &particle));
    assert_ok(MakeFromParticle(particle, resolution, &shared));
    assert_ok(FileRead(files[n].path, &bytes, &size));
    assert_ok(MakeFromBytes(files[n].kind, bytes, size, resolution, &own));
    assert_int_equal(LatticeHash(shared.lattice), LatticeHash(own.lattice));
    assert_near(shared.voxel_size, own.voxel_size, 0);
    assert_ok(PetscFree(bytes));
    MadeClear(&shared);
    MadeClear(&own);
    assert_refused(Load(files[n].kind, "tests/data/absent", &particle), "cannot open");
  }
}

static void PublicShapeFilesHaveTheirCounts(void **state PETSC_UNUSED)
{
  static const struct {
    const char *name;
    int nx, ny, nz, sites, of_first_material;
  } files[] = {
      {"dd7_coral_aggregate.dat", 19, 29, 58, 1085, 1085}, {"dd7_icedb_rosette.txt", 28, 28, 30, 2549, 2549},
      {"dd7_ddabench_helix.dat", 10, 10, 30, 1516, 1516},  {"dd7_slabdisk_target.out", 18, 16, 16, 3200, 640},
      {"dd6_adda_ellipsoid.dat", 16, 8, 4, 280, 280},      {"adda_box.geom", 10, 8, 6, 480, 480},
      {"adda_coated.geom", 16, 16, 16, 2176, 2036},        {"adda_noheader.adda", 16, 16, 16, 2176, 2176},
  };
  Particle particle;

  for (int n = 0; n < LENGTH_OF(files); n++) {
    Made made;
    assert_ok(Load(FILE_OF_SHAPE, PublicFile(files[n].name), &particle));
    assert_ok(MakeFromParticle(particle, UnitVoxels, &made));
    AssertBox(made.lattice, files[n].nx, files[n].ny, files[n].nz, files[n].sites);
    assert_int_equal(made.lattice->domain_sites[0], files[n].of_first_material);
    MadeClear(&made);
  }
  const char *path = PublicFile("dd6_icedb_melting_duplicates.dat");
  assert_refused(Load(FILE_OF_SHAPE, path, &particle), "(0,1,1) is repeated, on lines 8 and 11");
}

/* The core is listed before its shell, after it, and under a header that gives another order, diameters and a unit. */
static void SphereListsEqualTheBuiltInShape(void **state PETSC_UNUSED)
{
  static const char *const forms[] = {"5 6 7 1 2\n5 6 7 2 1\n", "# Bead of 20 nm\n0,0,0,2,1\n0,0,0,1,2\n",
                                      "m;D [nm];x [nm];y [nm];z [nm]\n1;4000;0,5;0;0\n2;2000;0,5;0;0\n"};
  const NamedShape built_in = {"layered_sphere", {{"-shape_radius", "2"}, {"-shape_fractions", "0.5"}}};
  Made shape, list;

  assert_ok(MakeShape(built_in, (Resolution){.grid = 21, .volume_correction = PETSC_TRUE}, &shape));
  for (int n = 0; n < LENGTH_OF(forms); n++) {
    assert_ok(MakeSpheres(forms[n], 21, &list));
    assert_int_equal(LatticeHash(list.lattice), LatticeHash(shape.lattice));
    assert_near(list.voxel_size / shape.voxel_size, 1, 1e-5);
    MadeClear(&list);
  }
  MadeClear(&shape);
}

static void OverlappingSpheresUniteSymmetrically(void **state PETSC_UNUSED)
{
  const double lens = 5 * PETSC_PI / 12; /* of two unit spheres one radius apart */
  Made made;

  for (int grid = 5; grid <= 24; grid++) {
    assert_ok(MakeSpheres("0.1 0.2 0.3 0.1 1\n0.1 0.2 0.4 0.1 2\n0.1 0.2 0.5 0.1 1\n", grid, &made));
    assert_near(MadeVolume(&made) * 1000, 4 * PETSC_PI - 2 * lens, 2e-3);
    assert_true(LatticeHasMirror(made.lattice, 2) && LatticeHasQuarterTurn(made.lattice, 2));
    MadeClear(&made);
  }
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(EveryFormGivesTheSameLattice),    cmocka_unit_test(WhatIsNotAppliedIsNoted),
      cmocka_unit_test(AnisotropicRowsBecomeDomains),    cmocka_unit_test(BadVoxelListsAreRefused),
      cmocka_unit_test(AVoxelListTakesOneSize),          cmocka_unit_test(ASavedLatticeReadsBack),
      cmocka_unit_test(AllRanksGetWhatTheFirstRead),     cmocka_unit_test(PublicShapeFilesHaveTheirCounts),
      cmocka_unit_test(SphereListsEqualTheBuiltInShape), cmocka_unit_test(OverlappingSpheresUniteSymmetrically),
  };
  return RUN_TESTS(argc, argv, tests);
}
