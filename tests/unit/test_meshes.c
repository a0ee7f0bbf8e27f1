/* OBJ and STL meshes. */
#include "support/particles.h"

#include "format/text.h"

typedef struct {
  char text[1 << 15];
  int length;
} Obj;

static void Write(Obj *obj, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  obj->length += vsnprintf(obj->text + obj->length, sizeof obj->text - obj->length, format, arguments);
  va_end(arguments);
  assert_true(obj->length < (int)sizeof obj->text);
}

/* A polygon in the plane normal to an axis, drawn out along it. With `inward`, its faces point into it. */
static void AddPrism(Obj *obj, int axis, int corners, const double outline[][2], double low, double high, int inward)
{
  for (int n = 0; n < 2 * corners; n++) {
    const int corner = inward ? corners - 1 - n % corners : n % corners;
    double p[3];
    p[axis] = n < corners ? low : high;
    for (int i = 0; i < 2; i++) p[(axis + 1 + i) % 3] = outline[corner][i];
    Write(obj, "v %.7g %.7g %.7g\n", p[0], p[1], p[2]);
  }
  for (int end = 0; end < 2; end++) {
    Write(obj, "f");
    for (int n = 0; n < corners; n++) Write(obj, " %d", end ? n - corners : -corners - 1 - n);
    Write(obj, "\n");
  }
  for (int n = 0; n < corners; n++) {
    const int a = n - corners, b = (n + 1) % corners - corners;
    Write(obj, "f %d %d %d %d\n", a - corners, b - corners, b, a);
  }
}

static void AddCube(Obj *obj, double low, double high, int inward)
{
  AddPrism(obj, 2, 4, (const double[][2]){{low, low}, {high, low}, {high, high}, {low, high}}, low, high, inward);
}

static PetscErrorCode Make(const char *text, Resolution resolution, Made *made)
{
  return MakeFromBytes(FILE_OF_SHAPE, text, strlen(text), resolution, made);
}

#define OCTAHEDRON_VERTICES "v 1 0 0\nv -1 0 0\nv 0 1 0\nv 0 -1 0\nv 0 0 1\nv 0 0 -1\n"
#define SEVEN_FACES "f 1 3 5\nf 3 2 5\nf 2 4 5\nf 4 1 5\nf 3 1 6\nf 2 3 6\nf 4 2 6\n"
#define OCTAHEDRON OCTAHEDRON_VERTICES SEVEN_FACES "f 1 4 6\n"

static void AssertOctahedron(Lattice lattice)
{
  const int n = lattice->size[0];
  for (int cell = 0; cell < n * n * n; cell++) {
    const int site[3] = {cell % n, cell / n % n, cell / n / n};
    const int level = abs(2 * site[0] + 1 - n) + abs(2 * site[1] + 1 - n) + abs(2 * site[2] + 1 - n);
    assert_int_equal(LatticeDomainAt(lattice, site), level <= n ? 0 : -1);
  }
}

/* On odd grids, rays run through its vertices and along the shadows of its edges. */
static void RaysThroughEdgesAndVerticesCountOnce(void **state PETSC_UNUSED)
{
  for (int grid = 3; grid <= 16; grid++) {
    Made made;
    assert_ok(Make(OCTAHEDRON, (Resolution){.grid = grid, .volume_correction = PETSC_TRUE}, &made));
    AssertOctahedron(made.lattice);
    assert_near(MadeVolume(&made), 4.0 / 3, 1e-8);
    MadeClear(&made);
  }
}

/* Concave outlines whose sides hold voxel centres, one with sides through the origin, along each axis in turn. */
static void CentresOnFacesKeepTheSymmetry(void **state PETSC_UNUSED)
{
  static const double cross[][2] = {{.2, -.1}, {.2, .1},   {.1, .1},   {.1, .2},   {-.1, .2}, {-.1, .1},
                                    {-.2, .1}, {-.2, -.1}, {-.1, -.1}, {-.1, -.2}, {.1, -.2}, {.1, -.1}};
  static const double bow[][2] = {{.2, -.2}, {.2, .2},   {.05, .05},   {-.05, .05},
                                  {-.2, .2}, {-.2, -.2}, {-.05, -.05}, {.05, -.05}};

  for (int axis = 0; axis < 3; axis++)
    for (int grid = 5; grid <= 14; grid++)
      for (int is_cross = 0; is_cross < 2; is_cross++) {
        Obj obj = {0};
        Made made;
        AddPrism(&obj, axis, is_cross ? 12 : 8, is_cross ? cross : bow, 0.3, 0.7, 0);
        assert_ok(Make(obj.text, (Resolution){.grid = grid}, &made));
        for (int mirror = 0; mirror < 3; mirror++) assert_true(LatticeHasMirror(made.lattice, mirror));
        assert_int_equal(LatticeHasQuarterTurn(made.lattice, axis), is_cross);
        if (grid == 6) assert_int_equal(made.lattice->sites, 6 * (is_cross ? 32 : 24));
        MadeClear(&made);
      }
}

static void AMeshEqualsTheBuiltInShape(void **state PETSC_UNUSED)
{
  const NamedShape built_in = {"prism", {{"-shape_radius", "2"}, {"-shape_length", "1"}, {"-shape_corners", "5"}}};
  const Resolution resolution = {.voxel_size = 0.1, .volume_correction = PETSC_TRUE};
  double outline[5][2];
  Made mesh, shape;
  Obj obj = {0};

  for (int n = 0; n < 5; n++) {
    outline[n][0] = 7 + 2 * cos(0.4 * PETSC_PI * n);
    outline[n][1] = 2 * sin(0.4 * PETSC_PI * n);
  }
  AddPrism(&obj, 2, 5, (const double(*)[2])outline, 0, 1, 1);
  assert_ok(Make(obj.text, resolution, &mesh));
  assert_ok(MakeShape(built_in, resolution, &shape));
  assert_int_equal(LatticeHash(mesh.lattice), LatticeHash(shape.lattice));
  assert_near(mesh.voxel_size, shape.voxel_size, 1e-7);
  assert_int_equal(mesh.warnings.count, 0);
  MadeClear(&mesh);
  MadeClear(&shape);
}

static void PartsUniteAndInwardOnesAreCavities(void **state PETSC_UNUSED)
{
  static const struct {
    double low, high;
    int inward, side, volume;
    PetscBool noted;
  } cases[] = {{2, 6, 0, 6, 120, PETSC_TRUE},
               {1, 3, 1, 4, 56, PETSC_FALSE},
               {4, 6, 0, 6, 72, PETSC_FALSE},
               {4, 6, 1, 6, 72, PETSC_TRUE}};

  for (int n = 0; n < LENGTH_OF(cases); n++) {
    const int side = 2 * cases[n].side;
    Obj obj = {0};
    Made made;
    AddCube(&obj, 0, 4, 0);
    AddCube(&obj, cases[n].low, cases[n].high, cases[n].inward);
    assert_ok(Make(obj.text, (Resolution){.voxel_size = 0.5, .volume_correction = PETSC_TRUE}, &made));
    AssertBox(made.lattice, side, side, side, 8 * cases[n].volume);
    assert_near(MadeVolume(&made) / cases[n].volume, 1, 1e-3);
    assert_int_equal(HasWarning(&made.warnings, "union"), cases[n].noted);
    MadeClear(&made);
  }
}

static void AFaceTheWrongWayRoundIsTurned(void **state PETSC_UNUSED)
{
  Made made;
  assert_ok(Make(OCTAHEDRON_VERTICES SEVEN_FACES "f 4 1 6\n", (Resolution){.grid = 9, .volume_correction = PETSC_TRUE},
                 &made));
  AssertOctahedron(made.lattice);
  assert_near(MadeVolume(&made), 4.0 / 3, 1e-8);
  assert_true(HasWarning(&made.warnings, "turned"));
  MadeClear(&made);
}

static void BothFormsOfStlAreRead(void **state PETSC_UNUSED)
{
  static const char *const paths[] = {"tests/fuzz/seeds/mesh/tetrahedron.stl", "tests/fuzz/seeds/mesh/binary.stl"};
  const Resolution resolution = {.grid = 10, .volume_correction = PETSC_TRUE};

  for (int binary = 0; binary < 2; binary++) {
    char *bytes;
    size_t size;
    Made made;
    assert_ok(FileRead(paths[binary], &bytes, &size));
    assert_ok(MakeFromBytes(FILE_OF_SHAPE, bytes, size, resolution, &made));
    AssertBox(made.lattice, 10, 10, 10, 9 * 10 * 11 / 6);
    assert_near(MadeVolume(&made), 1.0 / 6, 1e-9);
    MadeClear(&made);
    assert_refused(MakeFromBytes(FILE_OF_SHAPE, bytes, size - 40, resolution, &made),
                   binary ? "should have 284 bytes" : "3 open edges");
    assert_ok(PetscFree(bytes));
  }
}

static void TheDescriptionTellsTheUnit(void **state PETSC_UNUSED)
{
  Particle particle;
  Made made;

  assert_ok(ParticleParse(FILE_OF_SHAPE, "input", OCTAHEDRON, strlen(OCTAHEDRON), NULL, &particle));
  assert_non_null(strstr(ParticleDescription(particle), "taken as um"));
  assert_ok(ParticleSetUnit(particle, 1000));
  assert_ok(MakeFromParticle(particle, (Resolution){.voxel_size = 100}, &made));
  assert_int_equal(made.lattice->size[0], 20);
  assert_non_null(strstr(made.description, "units of 1000 um"));
  MadeClear(&made);
  assert_ok(Make(OCTAHEDRON, (Resolution){.grid = 9, .eq_radius = 3, .volume_correction = PETSC_TRUE}, &made));
  assert_near(MadeVolume(&made), 36 * PETSC_PI, 1e-10);
  assert_non_null(strstr(made.description, "-eq_radius"));
  MadeClear(&made);
}

static void BadMeshesAreRefused(void **state PETSC_UNUSED)
{
  static const char *const cases[][2] = {
      {OCTAHEDRON_VERTICES SEVEN_FACES, "3 open edges"},
      {OCTAHEDRON_VERTICES, "no faces"},
      {OCTAHEDRON "f 1 2 7\n", "line 15: '7'"},
      {OCTAHEDRON "f 1 2\n", "three vertices"},
      {OCTAHEDRON "v 1 nan 0\n", "line 15: 'nan'"},
      {OCTAHEDRON "surf 0 1 0 1 1 2 3 4\n", "free-form"},
      {"v 0,5 0 0\n", "decimal points"},
      {"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 3 2 1\n", "flat along z"},
      {"v 0 0 1\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 3 2 1\n", "no volume"},
  };
  Made made;

  for (int n = 0; n < LENGTH_OF(cases); n++)
    assert_refused(Make(cases[n][0], (Resolution){.grid = 8}, &made), cases[n][1]);
}

static void PublicMeshesApproachTheirVolumes(void **state PETSC_UNUSED)
{
  static const char *const names[] = {"mesh_goad_hollow_column.obj", "mesh_clump_octahedron.stl"};
  static const double volumes[] = {268.4402, 4.0 / 3}, tolerances[] = {0.1, 0.02, 0.004};

  for (int n = 0; n < LENGTH_OF(names); n++)
    for (int step = 0; step < LENGTH_OF(tolerances); step++) {
      Particle particle;
      Made made;
      assert_ok(ParticleCreateFromFile(PETSC_COMM_SELF, PublicFile(names[n]), NULL, &particle));
      assert_ok(MakeFromParticle(particle, (Resolution){.grid = (16 << 2 * step) - 1}, &made));
      assert_near(MadeVolume(&made) / volumes[n], 1, tolerances[step]);
      for (int axis = 0; axis < 3; axis++) assert_true(LatticeHasMirror(made.lattice, axis));
      if (n == 1 && step < 2) AssertOctahedron(made.lattice);
      MadeClear(&made);
    }
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(RaysThroughEdgesAndVerticesCountOnce), cmocka_unit_test(CentresOnFacesKeepTheSymmetry),
      cmocka_unit_test(AMeshEqualsTheBuiltInShape),           cmocka_unit_test(PartsUniteAndInwardOnesAreCavities),
      cmocka_unit_test(AFaceTheWrongWayRoundIsTurned),        cmocka_unit_test(BothFormsOfStlAreRead),
      cmocka_unit_test(TheDescriptionTellsTheUnit),           cmocka_unit_test(BadMeshesAreRefused),
      cmocka_unit_test(PublicMeshesApproachTheirVolumes),
  };
  return RUN_TESTS(argc, argv, tests);
}
