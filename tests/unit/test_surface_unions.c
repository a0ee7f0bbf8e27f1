/* The visible surfaces of meshes and clusters whose parts overlap, touch or hold each other. */
#include "support/surfaces.h"

#include "particle/mesh.h"
#include "particle/source.h"
#include "particle/spheres.h"
#include "particle/surface/faces.h"

static const PetscBool Only[3][MAX_DOMAINS] = {{PETSC_TRUE}, {[1] = PETSC_TRUE}, {[2] = PETSC_TRUE}};

static double Area(const CutBody *cut)
{
  double area = 0, normal[3];
  for (int n = 0; n < cut->surface.count; n++) area += FaceNormal(&cut->surface.faces[n], normal);
  return area * PetscSqr(cut->spacing);
}

/* ---- Meshes */

typedef struct {
  double low[3], high[3];
  int domain;
  PetscBool inward;
} Brick;

enum { MOST_BRICKS = 8, BRICK_FACES = 12 };

/* About z and then about x. */
static void Turn(double angle, double p[3])
{
  for (int a = 0; a < 2; a++) {
    const double old = p[a];
    p[a] = cos(angle) * old - sin(angle) * p[a + 1];
    p[a + 1] = sin(angle) * old + cos(angle) * p[a + 1];
  }
}

static void BrickFace(const Brick *brick, int face, double angle, double corners[3][3])
{
  static const int square[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
  const int axis = face / 4, upper = face / 2 % 2, reversed = upper == (int)brick->inward;

  for (int i = 0; i < 3; i++) {
    const int *at = square[i ? face % 2 + (reversed ? 3 - i : i) : 0], high[3] = {upper, at[0], at[1]};
    for (int n = 0; n < 3; n++) corners[i][(axis + n) % 3] = (high[n] ? brick->high : brick->low)[(axis + n) % 3];
    Turn(angle, corners[i]);
  }
}

static Particle MeshOfBricks(int count, const Brick bricks[], double angle)
{
  double corners[MOST_BRICKS * BRICK_FACES][3][3];
  unsigned char domains[MOST_BRICKS * BRICK_FACES];
  Particle particle;

  for (int n = 0; n < count * BRICK_FACES; n++) {
    BrickFace(&bricks[n / BRICK_FACES], n % BRICK_FACES, angle, corners[n]);
    domains[n] = (unsigned char)bricks[n / BRICK_FACES].domain;
  }
  assert_ok(PetscNew(&particle));
  particle->source = SOURCE_MESH;
  assert_ok(MeshCreate("bricks", count * BRICK_FACES, &corners[0][0][0], domains, NULL, &particle->body));
  return particle;
}

static void ATurnedBoxHasTheTurnedTensor(void **state PETSC_UNUSED)
{
  const Brick brick = {.high = {1, 2, 3}};
  CutBody straight = CutParticle(MeshOfBricks(1, &brick, 0), 0.125);
  CutBody turned = CutParticle(MeshOfBricks(1, &brick, 0.4), 0.125);
  SymmetricTensor principal, mean, expected = {0};

  AssertSymmetry(&straight, "xyz", "");
  AssertSymmetry(&turned, "", "");
  assert_near(CutVolume(&turned, NULL), 6, 1e-6);
  CutMeanTensor(&straight, NULL, NULL, principal);
  CutMeanTensor(&turned, NULL, NULL, mean);
  for (int axis = 0; axis < 3; axis++) {
    double along[3] = {axis == 0, axis == 1, axis == 2};
    Turn(0.4, along);
    for (int c = 0; c < 6; c++)
      expected[c] += principal[axis ? 1 + 2 * axis : 0] * along[ComponentAxes[c][0]] * along[ComponentAxes[c][1]];
  }
  AssertTensor(mean, expected, 2e-4);
  CutBodyClear(&straight);
  CutBodyClear(&turned);
}

/* Each makes a cube of side 2, but for the cavity. */
static void HiddenFacesDoNotCount(void **state PETSC_UNUSED)
{
  static const struct {
    int count;
    Brick bricks[3];
    double volume, area;
  } cases[] = {
      {2, {{.high = {2, 2, 1}}, {.low = {0, 0, 1}, .high = {2, 2, 2}}}, 8, 24},
      {2, {{.high = {2, 2, 1.5}}, {.low = {0, 0, 0.7}, .high = {2, 2, 2}}}, 8, 24},
      {3, {{.high = {2, 2, 1}}, {.high = {2, 1.2, 2}}, {.low = {0, 1.2, 1}, .high = {2, 2, 2}}}, 8, 24},
      {2, {{.high = {2, 2, 2}}, {.low = {0.2, 0.3, 0.4}, .high = {1, 1, 1}}}, 8, 24},
      {2, {{.high = {2, 2, 2}}, {.high = {2, 2, 2}}}, 8, 24},
      {1, {{.high = {2, 2, 2}, .inward = PETSC_TRUE}}, 8, 24},
      {2, {{.high = {2, 2, 2}}, {{0.5, 0.5, 0.5}, {1.5, 1.5, 1.5}, 0, PETSC_TRUE}}, 7, 30},
  };
  for (int n = 0; n < LENGTH_OF(cases); n++)
    for (int turned = 0; turned < 2; turned++) {
      CutBody cut = CutParticle(MeshOfBricks(cases[n].count, cases[n].bricks, 0.7 * turned), 0.19);
      SymmetricTensor mean;
      assert_near(CutVolume(&cut, NULL), cases[n].volume, 1e-6);
      CutMeanTensor(&cut, NULL, NULL, mean);
      AssertTensor(mean, (SymmetricTensor){1.0 / 3, 0, 0, 1.0 / 3, 0, 1.0 / 3}, 3e-4);
      if (!turned) {
        assert_near(Area(&cut), cases[n].area, 1e-6);
        AssertSymmetry(&cut, "xyz", "xyz");
      }
      CutBodyClear(&cut);
    }
}

enum { SPAN = 5 };

/* Counts the unit cells of each domain. There is one brick for each, or several that all have domain 0. */
static void CountCells(int count, const Brick bricks[], double volumes[3])
{
  for (int cell = 0; cell < SPAN * SPAN * SPAN; cell++) {
    const int index[3] = {cell % SPAN, cell / SPAN % SPAN, cell / SPAN / SPAN};
    double least = INFINITY;
    int winner = -1;
    for (const Brick *brick = bricks; brick < bricks + count; brick++) {
      double volume = 1;
      for (int axis = 0; axis < 3; axis++)
        volume *= (brick->high[axis] - brick->low[axis]) *
                  (brick->low[axis] <= index[axis] && index[axis] < brick->high[axis]);
      if (volume == 0 || volume > least) continue;
      least = volume;
      winner = brick->domain;
    }
    if (winner >= 0) volumes[winner]++;
  }
}

/* With whole coordinates, faces and edges coincide in every way: exactly, or to rounding when they are turned. */
static void RandomBricksFillTheirCells(void **state PETSC_UNUSED)
{
  uint64_t seed = 3;

  for (int trial = 0; trial < 40; trial++) {
    const int several = trial % 2, count = several ? 3 : MOST_BRICKS;
    Brick bricks[MOST_BRICKS];
    double volumes[3] = {0, 0, 0};
    for (int n = 0; n < count; n++) {
      bricks[n] = (Brick){.domain = several * n};
      for (int axis = 0; axis < 3; axis++) {
        bricks[n].low[axis] = RandomInteger(&seed, 0, SPAN - 1);
        bricks[n].high[axis] = RandomInteger(&seed, (int)bricks[n].low[axis] + 1, SPAN);
      }
    }
    CountCells(count, bricks, volumes);
    CutBody cut = CutParticle(MeshOfBricks(count, bricks, trial % 4 < 2 ? 0 : RandomReal(&seed, 0, 3)), 0.37);
    for (int domain = 0; domain < 3; domain++) {
      assert_near(CutVolume(&cut, Only[domain]), volumes[domain], 1e-5);
      if (several) assert_near(cut.particle->body.volume[domain], volumes[domain], 1e-5);
    }
    CutBodyClear(&cut);
  }
}

/* The smaller part wins, whatever its number; the third covers one corner of each of the others. */
static void TheStaircaseHasTheSameMaterials(void **state PETSC_UNUSED)
{
  const Brick bricks[] = {{{1, 1, 1}, {3, 3, 3}, 0, PETSC_FALSE},
                          {{0, 0, 0}, {4, 4, 4}, 1, PETSC_FALSE},
                          {{2, 2, 2}, {4, 4, 4}, 2, PETSC_FALSE}};
  const GlobalIndex cells[3] = {7, 49, 8};
  Made made;

  assert_ok(MakeFromParticle(MeshOfBricks(3, bricks, 0), (Resolution){.grid = 8}, &made));
  for (int domain = 0; domain < 3; domain++) assert_int_equal(made.lattice->domain_sites[domain], 8 * cells[domain]);
  MadeClear(&made);
}

/* ---- Clusters */

static CutBody CutSpheres(int count, const Sphere spheres[], double spacing)
{
  Particle particle;

  assert_ok(PetscNew(&particle));
  particle->source = SOURCE_SPHERES;
  particle->body.part_bytes = count * sizeof *spheres;
  assert_ok(PetscMalloc(particle->body.part_bytes, &particle->body.parts));
  memcpy(particle->body.parts, spheres, particle->body.part_bytes);
  assert_ok(SpheresMeasure("spheres", &particle->body, &(PetscBool){PETSC_FALSE}));
  return CutParticle(particle, spacing);
}

/* Of two spheres with radii 1 and r, whose centres are d apart. */
static double Lens(double r, double d)
{
  return PETSC_PI * PetscSqr(1 + r - d) * (d * d + 2 * d * (1 + r) - 3 * PetscSqr(1 - r)) / (12 * d);
}

static void TwoSpheresShareTheirLens(void **state PETSC_UNUSED)
{
  CutBody alike = CutSpheres(3, (const Sphere[]){{{0, 0, 0}, 1, 0}, {{0, 0, 1}, 1, 0}, {{0, 0, 1}, 1, 0}}, 0.15);
  CutBody unlike = CutSpheres(2, (const Sphere[]){{{0.6, 0.8, 0}, 0.7, 0}, {{0, 0, 0}, 1, 1}}, 0.15);

  assert_near(CutVolume(&alike, NULL), 2 * BallVolume(1) - Lens(1, 1), 1e-3);
  assert_near(Area(&alike), 6 * PETSC_PI, 1e-2);
  AssertSymmetry(&alike, "xyz", "z");
  assert_near(CutVolume(&unlike, Only[0]), BallVolume(0.7), 1e-6);
  assert_near(CutVolume(&unlike, Only[1]), BallVolume(1) - Lens(0.7, 1), 1e-3);
  AssertSymmetry(&unlike, "z", "");
  CutBodyClear(&alike);
  CutBodyClear(&unlike);
}

/* The mean of a harmonic field over a sphere is its value at the centre. */
static void ASphereActsOnAnotherAsADipole(void **state PETSC_UNUSED)
{
  CutBody cut = CutSpheres(2, (const Sphere[]){{{0, 0, 0}, 1, 0}, {{2, 0, 0}, 1, 1}}, 0.2);
  SymmetricTensor mean;

  AssertSymmetry(&cut, "yz", "x");
  CutMeanTensor(&cut, Only[0], Only[1], mean);
  AssertTensor(mean, (SymmetricTensor){-1.0 / 12, 0, 0, 1.0 / 24, 0, 1.0 / 24}, 2e-4);
  CutBodyClear(&cut);
}

/* Against the staircase on a fine grid. And the field of one domain in another is that of the other in the first. */
static void ADenseClusterFollowsTheStaircasesRule(void **state PETSC_UNUSED)
{
  Sphere spheres[60];
  SymmetricTensor there, back;
  Lattice fine;
  uint64_t seed = 4;

  for (int n = 0; n < LENGTH_OF(spheres); n++) {
    spheres[n] = (Sphere){.radius = 0.25 * RandomInteger(&seed, 2, 5), .domain = n % 3};
    for (int axis = 0; axis < 3; axis++) spheres[n].center[axis] = 0.5 * RandomInteger(&seed, 0, 6);
  }
  CutBody cut = CutSpheres(LENGTH_OF(spheres), spheres, 0.5);
  const Grid grid = {{260, 260, 260}, 0.0217};
  assert_ok(SpheresVoxelize(&cut.particle->body, &grid, &fine));
  for (int domain = 0; domain < 3; domain++)
    assert_near(CutVolume(&cut, Only[domain]) / pow(grid.spacing, 3) / fine->domain_sites[domain], 1, 1e-3);
  CutMeanTensor(&cut, Only[0], Only[2], there);
  CutMeanTensor(&cut, Only[2], Only[0], back);
  for (int c = 0; c < 6; c++) back[c] *= CutVolume(&cut, Only[0]) / CutVolume(&cut, Only[2]);
  AssertTensor(there, back, 5e-4);
  assert_ok(LatticeDestroy(&fine));
  CutBodyClear(&cut);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(ATurnedBoxHasTheTurnedTensor),
      cmocka_unit_test(HiddenFacesDoNotCount),
      cmocka_unit_test(RandomBricksFillTheirCells),
      cmocka_unit_test(TheStaircaseHasTheSameMaterials),
      cmocka_unit_test(TwoSpheresShareTheirLens),
      cmocka_unit_test(ASphereActsOnAnotherAsADipole),
      cmocka_unit_test(ADenseClusterFollowsTheStaircasesRule),
  };
  return RUN_TESTS(argc, argv, tests);
}
