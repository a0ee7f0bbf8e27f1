/* Built-in shapes, the grid rule and the choice of resolution. */
#include "support/surfaces.h"

#include "particle/solid.h"
#include "particle/source.h"
#include "particle/transform.h"

/* clang-format off */
#define RADIUS(value) {"-shape_radius", value}
#define LENGTH(value) {"-shape_length", value}
/* clang-format on */

/* Volumes are from textbook formulas, and for the Chebyshev particles from quadrature. */
static const struct {
  NamedShape shape;
  double volume;
  const char *mirrors, *turns; /* the axes that have them */
} Samples[] = {
    {{"sphere", {RADIUS("1")}}, 4.188790205, "xyz", "xyz"},
    {{"ellipsoid", {{"-shape_radii", "2,1,1"}}}, 8.377580410, "xyz", "x"},
    {{"box", {{"-shape_sides", "2,1,2"}}}, 4, "xyz", "y"},
    {{"cylinder", {RADIUS("1"), LENGTH("3")}}, 9.424777961, "xyz", "z"},
    {{"hexprism", {RADIUS("1"), LENGTH("1")}}, 2.598076211, "xyz", ""},
    {{"prism", {RADIUS("1"), LENGTH("1"), {"-shape_corners", "3"}}}, 1.299038106, "yz", ""},
    {{"prism", {RADIUS("1"), LENGTH("1"), {"-shape_corners", "4"}}}, 2, "xyz", "z"},
    {{"prism", {RADIUS("1"), LENGTH("1"), {"-shape_corners", "7"}}}, 2.736410189, "yz", ""},
    {{"prism", {RADIUS("1"), LENGTH("1"), {"-shape_corners", "8"}}}, 2.828427125, "xyz", "z"},
    {{"hollow_column", {RADIUS("1"), LENGTH("3"), {"-shape_cavity_depth", "1.5"}}}, 5.196152423, "xyz", ""},
    {{"rosette", {RADIUS("1"), LENGTH("2"), {"-shape_bullets", "6"}}}, 39.64018363, "xyz", ""},
    {{"rosette", {RADIUS("1"), LENGTH("2"), {"-shape_bullets", "3"}}}, 19.82009182, "yz", ""},
    {{"rosette", {RADIUS("1"), LENGTH("2"), {"-shape_bullets", "1"}}}, 6.606697272, "xy", ""},
    {{"koch", {RADIUS("1"), LENGTH("1"), {"-shape_order", "1"}}}, 1.732050808, "xyz", ""},
    {{"koch", {RADIUS("1"), LENGTH("1"), {"-shape_order", "3"}}}, 2.010034270, "xyz", ""},
    {{"capsule", {RADIUS("1"), LENGTH("1")}}, 7.330382858, "xyz", "z"},
    {{"chebyshev", {RADIUS("1"), {"-shape_amplitude", "-0.2"}, {"-shape_order", "4"}}}, 4.605414002, "xyz", "z"},
    {{"chebyshev", {RADIUS("1"), {"-shape_amplitude", "0.3"}, {"-shape_order", "3"}}}, 4.738120120, "xy", "z"},
    {{"superellipsoid", {{"-shape_radii", "1,1,1"}, {"-shape_exponents", "2,2"}}}, 4.0 / 3, "xyz", "xyz"},
    {{"superellipsoid", {{"-shape_radii", "1,1,1"}, {"-shape_exponents", "1,2"}}}, 2.094395102, "xyz", "z"},
    {{"layered_sphere", {RADIUS("1"), {"-shape_fractions", "0.8,0.5"}}}, 4.188790205, "xyz", "xyz"},
    {{"layered_ellipsoid", {{"-shape_radii", "1,2,1"}, {"-shape_fractions", "0.5"}}}, 8.377580410, "xyz", "y"},
};

static void EveryListedShapeHasASample(void **state PETSC_UNUSED)
{
  for (int i = 0; ShapeHelpAt(i); i++) {
    PetscBool found = !strcmp(ShapeHelpAt(i)->name, "cluster"); /* tested with the other files */
    for (int n = 0; n < LENGTH_OF(Samples); n++) found = found || !strcmp(Samples[n].shape.name, ShapeHelpAt(i)->name);
    assert_true(found);
  }
}

/* The formula behind the correction is right, the voxels approach it, and they reach every side of the box. */
static void VoxelsFillTheTrueVolumeAndBox(void **state PETSC_UNUSED)
{
  for (int n = 0; n < LENGTH_OF(Samples); n++)
    for (int corrected = 0; corrected < 2; corrected++) {
      Made made;
      assert_ok(MakeShape(Samples[n].shape, (Resolution){.grid = 150, .volume_correction = corrected}, &made));
      assert_near(MadeVolume(&made) / Samples[n].volume, 1, corrected ? 1e-6 : 0.015);
      assert_in_range(WidestMargin(made.lattice), 0, 2);
      MadeClear(&made);
    }
}

static void SurfacesHaveTheTrueVolumeAndSymmetry(void **state PETSC_UNUSED)
{
  for (int n = 0; n < LENGTH_OF(Samples); n++) {
    CutBody cut = CutShape(Samples[n].shape, 0.173);
    assert_near(CutVolume(&cut, NULL) / Samples[n].volume, 1, 1e-6);
    AssertSymmetry(&cut, Samples[n].mirrors, Samples[n].turns);
    CutBodyClear(&cut);
  }
}

/* The outlines and the locator describe a shape independently. A voxel that is nearly all of one domain, or nearly
   empty, has that at its centre. */
static void SurfacesAgreeWithTheVoxels(void **state PETSC_UNUSED)
{
  for (int n = 0; n < LENGTH_OF(Samples); n++) {
    CutBody cut = CutShape(Samples[n].shape, 0.11);
    const Body *body = &cut.particle->body;
    Grid grid = {.spacing = 0.11};
    Lattice staircase;
    int margin[3];
    for (int axis = 0; axis < 3; axis++) { /* a locator is asked only within the box */
      margin[axis] = (int)ceil((cut.size[axis] - 1 - body->extent[axis] / grid.spacing) / 2);
      grid.size[axis] = cut.size[axis] - 2 * margin[axis];
    }
    assert_ok(SolidVoxelize(body, &grid, &staircase));
    for (int cell = 0; cell < cut.cells; cell++) {
      int site[3];
      CutVoxelAt(&cut, cell, site);
      for (int axis = 0; axis < 3; axis++) site[axis] -= margin[axis];
      const int centre = LatticeDomainAt(staircase, site);
      for (int domain = 0; domain < body->domains; domain++) {
        const double share = cut.shares[domain * cut.cells + cell];
        assert_true(domain == centre ? share > 0.05 : share < 0.95);
      }
    }
    assert_ok(LatticeDestroy(&staircase));
    CutBodyClear(&cut);
  }
}

/* Many of these grids put voxel centres exactly on the surface. */
static void SymmetricShapesGiveSymmetricLattices(void **state PETSC_UNUSED)
{
  for (int n = 0; n < LENGTH_OF(Samples); n++)
    for (int grid = 7; grid <= 30; grid++) {
      Made made;
      assert_ok(MakeShape(Samples[n].shape, (Resolution){.grid = grid}, &made));
      for (int axis = 0; axis < 3; axis++) {
        if (strchr(Samples[n].mirrors, "xyz"[axis])) assert_true(LatticeHasMirror(made.lattice, axis));
        if (strchr(Samples[n].turns, "xyz"[axis])) assert_true(LatticeHasQuarterTurn(made.lattice, axis));
      }
      MadeClear(&made);
    }
}

static void CentresOnTheSurfaceAreInside(void **state PETSC_UNUSED)
{
  Made made;
  assert_ok(MakeShape((NamedShape){"prism", {RADIUS("0.3"), LENGTH("0.06"), {"-shape_corners", "4"}}},
                      (Resolution){.grid = 10}, &made));
  AssertBox(made.lattice, 10, 10, 1, 4 * (1 + 2 + 3 + 4 + 5));
  MadeClear(&made);
}

/* Rows of the paper's tables, with 10 voxels a wavelength inside. In the second and third, L/d is a whole and a half.
 */
static void PlatesHaveThePapersGrids(void **state PETSC_UNUSED)
{
  static const struct {
    const char *radius, *length;
    double index;
    int nx, ny, nz;
  } rows[] = {{"10", "1", 1.2, 39, 34, 2},
              {"20", "2", 1.4, 90, 78, 5},
              {"10", "2", 1.4, 45, 39, 5},
              {"30", "3", 1.6, 153, 133, 8},
              {"100", "10", 2, 637, 552, 32}};

  for (int n = 0; n < LENGTH_OF(rows); n++) {
    const int nx = rows[n].nx, ny = rows[n].ny;
    const Resolution resolution = {.per_wavelength = 10, .wavelength_inside = 2 * PETSC_PI / rows[n].index};
    GlobalIndex layer = 0;
    Made made;
    for (int i = 0; i < nx; i++)
      for (int j = 0; j < ny; j++) layer += abs(2 * j + 1 - ny) < sqrt(3) * (nx - abs(2 * i + 1 - nx));
    assert_ok(MakeShape((NamedShape){"hexprism", {RADIUS(rows[n].radius), LENGTH(rows[n].length)}}, resolution, &made));
    AssertBox(made.lattice, nx, ny, rows[n].nz, layer * rows[n].nz);
    if (n == 0) assert_int_equal(made.lattice->sites, 1988);
    MadeClear(&made);
  }
}

static void AssertGrid(NamedShape shape, Resolution resolution, int nx, int ny, int nz, const char *note)
{
  Made made;
  assert_ok(MakeShape(shape, resolution, &made));
  AssertBox(made.lattice, nx, ny, nz, made.lattice->sites);
  if (note) assert_true(HasWarning(&made.warnings, note));
  else assert_int_equal(made.warnings.count, 0);
  MadeClear(&made);
}

static void ResolutionFollowsTheRules(void **state PETSC_UNUSED)
{
  const NamedShape sphere = {"sphere", {RADIUS("15")}}, plate = {"hexprism", {RADIUS("10"), LENGTH("1")}};

  AssertGrid(sphere, (Resolution){.wavelength_inside = 2 * PETSC_PI / 1.5}, 72, 72, 72, NULL);
  AssertGrid(sphere, (Resolution){.wavelength_inside = 1e4}, 16, 16, 16, NULL);
  AssertGrid(sphere, (Resolution){.wavelength_inside = 100, .per_wavelength = 10}, 3, 3, 3, "few voxels thick");
  AssertGrid((NamedShape){"box", {{"-shape_sides", "2.1,1.5,1.2"}}}, (Resolution){.voxel_size = 0.3}, 7, 5, 4, NULL);
  AssertGrid((NamedShape){"hexprism", {RADIUS("8"), LENGTH("1.6")}}, (Resolution){.wavelength_inside = 3.53}, 46, 40, 5,
             NULL);
  AssertGrid(plate, (Resolution){.wavelength_inside = 5}, 80, 69, 4, NULL);
  AssertGrid((NamedShape){"hexprism", {RADIUS("100"), LENGTH("0.8")}}, (Resolution){.wavelength_inside = 4}, 500, 433,
             2, "2 along z");
  AssertGrid((NamedShape){"hexprism", {RADIUS("100"), LENGTH("0.1")}}, (Resolution){.wavelength_inside = 4}, 500, 433,
             1, "4 times its volume");
}

/* ADDA 1.5.0-alpha3 gives these counts for its spheres. */
static void SpheresHaveAddasLattice(void **state PETSC_UNUSED)
{
  static const int counts[][2] = {{16, 2176}, {48, 57856}};

  for (int n = 0; n < LENGTH_OF(counts); n++) {
    const int grid = counts[n][0];
    Made made;
    assert_ok(MakeShape((NamedShape){"sphere", {RADIUS("40nm")}}, (Resolution){.grid = grid}, &made));
    AssertBox(made.lattice, grid, grid, grid, counts[n][1]);
    assert_near(made.voxel_size, 0.08 / grid, 1e-15);
    MadeClear(&made);
  }
}

static void VoidLayersAreLeftOut(void **state PETSC_UNUSED)
{
  const NamedShape coated = {"layered_sphere", {{"-shape_fractions", "0.5"}}};
  Resolution resolution = {.grid = 32, .eq_radius = 3, .volume_correction = PETSC_TRUE, .void_material = {PETSC_TRUE}};
  Made made;

  assert_ok(MakeShape(coated, resolution, &made));
  AssertBox(made.lattice, 16, 16, 16, 2176);
  assert_int_equal(made.lattice->domain_sites[1], 2176);
  assert_near(MadeVolume(&made), 36 * PETSC_PI, 1e-10);
  assert_non_null(strstr(made.description, "-eq_radius"));
  MadeClear(&made);

  resolution.void_material[1] = PETSC_TRUE;
  assert_refused(MakeShape(coated, resolution, &made), "index of the host");
  resolution = (Resolution){.grid = 32, .eq_radius = 1, .void_material = {PETSC_FALSE, PETSC_TRUE}};
  assert_ok(MakeShape(coated, resolution, &made));
  assert_int_equal(LatticeDomainAt(made.lattice, (int[]){16, 16, 16}), -1);
  assert_near(made.voxel_size, cbrt(8.0 / 7) / 16, 1e-14);
  MadeClear(&made);
  AssertGrid((NamedShape){"layered_sphere", {RADIUS("1"), {"-shape_fractions", "0.01"}}}, (Resolution){.grid = 16}, 16,
             16, 16, "material 2 has no voxels");
}

static void BadShapesAreRefused(void **state PETSC_UNUSED)
{
  static const struct {
    NamedShape shape;
    const char *words;
  } cases[] = {
      {{"ball", {RADIUS("1")}}, "choose from sphere"},
      {{"sphere", {{NULL, NULL}}}, "-shape_radius or -eq_radius"},
      {{"sphere", {RADIUS("1"), LENGTH("1")}}, "has no -shape_length"},
      {{"sphere", {RADIUS("-1")}}, "must be positive"},
      {{"sphere", {RADIUS("nan")}}, "-shape_radius"},
      {{"sphere", {RADIUS("1e200")}}, "out of range"},
      {{"sphere", {RADIUS("1mm")}}, "40000 x 40000 x 40000"},
      {{"cylinder", {RADIUS("1")}}, "needs -shape_length"},
      {{"box", {{"-shape_sides", "1,2"}}}, "3 values"},
      {{"prism", {RADIUS("1"), LENGTH("1"), {"-shape_corners", "4.5"}}}, "whole number"},
      {{"hollow_column", {RADIUS("1"), LENGTH("1"), {"-shape_cavity_depth", "0.6"}}}, "more than half"},
      {{"layered_sphere", {RADIUS("1"), {"-shape_fractions", "0.3,0.6"}}}, "must fall"},
  };
  const NamedShape star = {"superellipsoid", {{"-shape_radii", "1,1,1"}, {"-shape_exponents", "4,4"}}};
  Made made;

  for (int n = 0; n < LENGTH_OF(cases); n++)
    assert_refused(MakeShape(cases[n].shape, (Resolution){.wavelength_inside = 0.5}, &made), cases[n].words);
  assert_refused(MakeShape(star, (Resolution){.grid = 2}, &made), "no voxel");
  assert_refused(MakeShape(star, (Resolution){.grid = 2, .voxel_size = 1}, &made), "only one of");
  assert_refused(MakeShape(star, (Resolution){.grid = INT_MAX}, &made), "limit");
}

/* Against the cells themselves, on random boxes of which some are made symmetric. */
static void LatticesAgreeWithTheirCells(void **state PETSC_UNUSED)
{
  uint64_t seed = 5;

  for (int trial = 0; trial < 300; trial++) {
    const int size[3] = {RandomInteger(&seed, 1, 3), RandomInteger(&seed, 1, 3), RandomInteger(&seed, 1, 3)};
    const int cells_in_all = size[0] * size[1] * size[2], axis = trial % 3, a = (axis + 1) % 3, b = (axis + 2) % 3;
    PetscBool mirror = PETSC_TRUE, turn = size[a] == size[b];
    unsigned char cells[27] = {0};
    int chords = 0;
    Lattice lattice;
    for (int n = 0; n < cells_in_all; n++)
      cells[n] = n == 0 || RandomReal(&seed, 0, 1) < 0.8 ? 1 : RandomInteger(&seed, 0, 2);
    assert_ok(LatticeCreateFromCells(size, cells, &lattice));
    for (int n = 0; n < cells_in_all; n++) {
      const int site[3] = {n % size[0], n / size[0] % size[1], n / size[0] / size[1]};
      int mirrored[3], turned[3], next[3];
      for (int i = 0; i < 3; i++) mirrored[i] = turned[i] = next[i] = site[i];
      mirrored[axis] = size[axis] - 1 - site[axis];
      turned[a] = site[b];
      turned[b] = size[a] - 1 - site[a];
      next[axis]++;
      assert_int_equal(LatticeDomainAt(lattice, site) + 1, cells[n]);
      mirror = mirror && LatticeDomainAt(lattice, mirrored) + 1 == cells[n];
      turn = turn && LatticeDomainAt(lattice, turned) + 1 == cells[n];
      chords += cells[n] && LatticeDomainAt(lattice, next) < 0;
    }
    assert_int_equal(LatticeHasMirror(lattice, axis), mirror);
    assert_int_equal(LatticeHasQuarterTurn(lattice, axis), turn);
    assert_near(LatticeMeanChord(lattice, axis) * chords, (double)lattice->sites, 1e-12);
    assert_ok(LatticeDestroy(&lattice));
  }
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(EveryListedShapeHasASample),
      cmocka_unit_test(VoxelsFillTheTrueVolumeAndBox),
      cmocka_unit_test(SurfacesHaveTheTrueVolumeAndSymmetry),
      cmocka_unit_test(SurfacesAgreeWithTheVoxels),
      cmocka_unit_test(SymmetricShapesGiveSymmetricLattices),
      cmocka_unit_test(CentresOnTheSurfaceAreInside),
      cmocka_unit_test(PlatesHaveThePapersGrids),
      cmocka_unit_test(ResolutionFollowsTheRules),
      cmocka_unit_test(SpheresHaveAddasLattice),
      cmocka_unit_test(VoidLayersAreLeftOut),
      cmocka_unit_test(BadShapesAreRefused),
      cmocka_unit_test(LatticesAgreeWithTheirCells),
  };
  return RUN_TESTS(argc, argv, tests);
}
