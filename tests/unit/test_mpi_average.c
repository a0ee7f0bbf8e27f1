/* Averages of densely solved particles. Each rank is a group that takes its share of the directions. */
#include "average/average.h"
#include "base/gauss.h"
#include "support/scatterer.h"

enum { THETAS = 4, PHIS = 3, ANGLES = THETAS * PHIS };
enum { MIRROR_X = 1, MIRROR_Y = 2, MIRROR_Z = 4, QUARTER_TURN = 8 };

static const PetscReal Theta[THETAS] = {0, 37, 115, 180}, Phi[PHIS] = {0, 90, 215};

typedef struct {
  AverageResult result;
  Mueller mueller[ANGLES];
} Outcome;

static AverageSettings Settings(AverageKind kind, PetscReal tolerance, int order)
{
  return (AverageSettings){kind, {0.3, -0.4, -0.6}, tolerance, order, PETSC_TRUE, .angles = {THETAS, PHIS, Theta, Phi}};
}

static Scatterer SmallParticle(uint64_t seed, int symmetries, PetscReal kd)
{
  const Dipoles dipoles = TwoMaterials(kd, 1.4, PetscCMPLX(1.9, 0.2));
  const int size[3] = {symmetries & QUARTER_TURN ? 4 : 3, 4, symmetries & MIRROR_Z ? 3 : 2};
  return ScattererCreate(SymmetricLattice(&seed, size, symmetries), &dipoles, FAR_FIELD_EXACT);
}

static Average Start(Scatterer *scatterer, const AverageSettings *settings)
{
  AverageSettings measured = *settings;
  Average average;
  AverageMeasure(scatterer->lattice, &scatterer->dipoles, &measured);
  assert_ok(AverageCreate(&measured, &average));
  assert_ok(FarFieldPlanDestroy(&scatterer->plan));
  assert_ok(FarFieldPlanCreate(scatterer->sites, scatterer->dipoles.kd, AverageTruncation(average), &scatterer->plan));
  return average;
}

/* Solves up to `most` pending directions, shared among the ranks, and gathers them. */
static void Work(const Scatterer *scatterer, Average average, MPI_Comm comm, int most)
{
  PetscMPIInt rank, ranks;
  assert_ok(MPI_Comm_rank(comm, &rank));
  assert_ok(MPI_Comm_size(comm, &ranks));
  for (int direction = 0, taken = 0; direction < AverageDirections(average) && taken < most; direction++) {
    if (!AverageIsPending(average, direction) || taken++ % ranks != rank) continue;
    const Frame frame = AverageFrame(average, direction);
    FarField far[2];
    CrossSections sections[2];
    ScattererSolve(scatterer, &frame, 0, far, sections);
    assert_ok(AverageAdd(average, direction, far, sections));
    DestroyFarFields(far);
  }
  assert_ok(AverageGather(average, comm, PETSC_TRUE));
}

static Outcome Finish(const Scatterer *scatterer, Average average)
{
  Outcome outcome;
  while (!AverageIsFinished(average)) Work(scatterer, average, PETSC_COMM_WORLD, INT_MAX);
  assert_ok(AverageGetResult(average, 0, &outcome.result, outcome.mueller));
  assert_int_equal(AverageExpectedDirections(average), outcome.result.directions);
  assert_ok(AverageDestroy(&average));
  return outcome;
}

static Outcome Averaged(Scatterer *scatterer, AverageSettings settings)
{
  return Finish(scatterer, Start(scatterer, &settings));
}

static void AssertAlike(const Outcome *outcome, const Outcome *expected, PetscReal tolerance)
{
  for (int i = 0; i < 2; i++) {
    const CrossSections *const a = &outcome->result.polarized[i], *const b = &expected->result.polarized[i];
    assert_near(a->extinction, b->extinction, tolerance * b->extinction);
    assert_near(a->absorption, b->absorption, tolerance * b->absorption);
    assert_near(a->scattering, b->scattering, tolerance * b->scattering);
    assert_near(a->backscatter, b->backscatter, tolerance * b->backscatter);
    assert_near(CrossSectionsAsymmetry(a), CrossSectionsAsymmetry(b), tolerance);
  }
  assert_near(outcome->result.depolarization, expected->result.depolarization, tolerance);
  for (int i = 0; i < ANGLES * 16; i++)
    assert_near(outcome->mueller[i / 16][i / 4 % 4][i % 4], expected->mueller[i / 16][i / 4 % 4][i % 4],
                tolerance * expected->mueller[i / 16][0][0]);
}

/* Solves the particle anew at each of some turns about the beam (alpha), tilts (beta) and turns about its axis. */
static Outcome BruteForce(const Scatterer *scatterer, const PetscReal beam[3], int alphas, int betas, int gammas)
{
  const Angles angles = {THETAS, PHIS, Theta, Phi};
  const Frame laboratory = FrameAlong(beam);
  Outcome sum = {0};
  PetscReal co = 0, cross = 0;
  for (int i = 0; i < alphas * betas * gammas; i++) {
    const int alpha = i % alphas, gamma = i / alphas / betas;
    const PolarNode tilt = betas > 1 ? GaussNode(betas, i / alphas % betas) : (PolarNode){0, 2};
    const PetscReal weight = tilt.weight / (2 * alphas * gammas);
    const Frame frame =
        FrameAfterTurning(&laboratory, (PetscReal[]){360. * alpha / alphas, tilt.theta, 360. * gamma / gammas});
    FarField far[2];
    CrossSections sections[2];
    Mueller mueller[ANGLES];
    PetscScalar echo[2];
    ScattererSolve(scatterer, &frame, 0, far, sections);
    assert_ok(FarFieldMueller(far[0], far[1], &angles, mueller));
    ScatteredComponents(far[1], &(Angles){1, 1, &Theta[THETAS - 1], Phi}, &echo);
    for (int j = 0; j < ANGLES * 16; j++)
      sum.mueller[j / 16][j / 4 % 4][j % 4] += weight * mueller[j / 16][j / 4 % 4][j % 4];
    for (int j = 0; j < 2; j++) CrossSectionsAdd(&sum.result.polarized[j], weight, &sections[j]);
    cross += weight * AbsSquared(echo[0]);
    co += weight * AbsSquared(echo[1]);
    DestroyFarFields(far);
  }
  sum.result.depolarization = cross / co;
  return sum;
}

static void RandomEqualsBruteForce(void **state PETSC_UNUSED)
{
  Scatterer scatterer = SmallParticle(1, 0, 0.3);
  const Outcome expected = BruteForce(&scatterer, (PetscReal[]){0, 0, 1}, 10, 6, 11);
  const Outcome outcome = Averaged(&scatterer, Settings(AVERAGE_RANDOM, 1e-7, 0));
  AssertAlike(&outcome, &expected, 1e-6);
  assert_true(fabs(outcome.mueller[2][0][3]) > 1e-5 * outcome.mueller[2][0][0]); /* the particle is chiral */
  ScattererDestroy(&scatterer);
}

static void HorizontalEqualsBruteForce(void **state PETSC_UNUSED)
{
  static const PetscReal beams[][3] = {{0.3, -0.4, -0.6}, {0, 2, 0}, {0, 0, 1}, {0, 0, -1}};
  Scatterer scatterer = SmallParticle(2, 0, 0.8);
  for (int i = 0; i < LENGTH_OF(beams); i++) {
    AverageSettings settings = Settings(AVERAGE_HORIZONTAL, 1e-9, 0);
    memcpy(settings.direction, beams[i], sizeof settings.direction);
    const Outcome expected = BruteForce(&scatterer, beams[i], 1, 1, 29), outcome = Averaged(&scatterer, settings);
    AssertAlike(&outcome, &expected, 1e-9);
    assert_true(outcome.result.converged);
    assert_int_equal(outcome.result.directions == 1, fabs(beams[i][2]) == 1);
  }
  ScattererDestroy(&scatterer);
}

/* Odd orders put nodes on the equator and on the diagonals. */
static void SymmetrySparesDirectionsAndChangesNothing(void **state PETSC_UNUSED)
{
  for (int symmetries = 1; symmetries < 16; symmetries++) {
    Scatterer scatterer = SmallParticle(symmetries, symmetries, 0.6);
    for (AverageKind kind = AVERAGE_RANDOM; kind <= AVERAGE_HORIZONTAL; kind++) {
      AverageSettings settings = Settings(kind, 1e-8, symmetries % 3 ? 3 : 2);
      const Outcome spared = Averaged(&scatterer, settings);
      settings.symmetry = PETSC_FALSE;
      const Outcome full = Averaged(&scatterer, settings);
      AssertAlike(&spared, &full, 1e-10);
      if (kind == AVERAGE_RANDOM || symmetries != MIRROR_Z)
        assert_true(4 * spared.result.directions <= 3 * full.result.directions);
      assert_true(full.result.error < 0 && full.result.converged);
    }
    ScattererDestroy(&scatterer);
  }
}

static void TheEstimateCoversTheError(void **state PETSC_UNUSED)
{
  uint64_t seed = 3;
  static const int boxes[][3] = {{6, 4, 1}, {1, 2, 9}, {8, 1, 1}};
  const Dipoles dipoles = TwoMaterials(0.9, PetscCMPLX(1.6, 0.01), PetscCMPLX(1.9, 0.1));
  for (int i = 0; i < 2 * LENGTH_OF(boxes); i++) {
    const AverageKind kind = i % 2 ? AVERAGE_HORIZONTAL : AVERAGE_RANDOM;
    Lattice lattice = SymmetricLattice(&seed, boxes[i / 2], MIRROR_X | MIRROR_Y | MIRROR_Z);
    Scatterer scatterer = ScattererCreate(lattice, &dipoles, FAR_FIELD_EXACT);
    const Outcome exact = Averaged(&scatterer, Settings(kind, 1e-8, 0));
    for (int digits = 1; digits <= 3; digits++) {
      const Outcome outcome = Averaged(&scatterer, Settings(kind, pow(10, -digits), 0));
      assert_true(outcome.result.converged && outcome.result.error <= pow(10, -digits));
      AssertAlike(&outcome, &exact, outcome.result.error + 1e-6);
    }
    ScattererDestroy(&scatterer);
  }
}

static void NoiseEndsTheRefinementUnconverged(void **state PETSC_UNUSED)
{
  uint64_t seed = 4;
  Scatterer scatterer = SmallParticle(4, MIRROR_X, 0.2);
  const AverageSettings settings = Settings(AVERAGE_HORIZONTAL, 1e-9, 0);
  Average average = Start(&scatterer, &settings);
  while (!AverageIsFinished(average)) {
    scatterer.factors[0] *= RandomReal(&seed, 0.99, 1.01);
    Work(&scatterer, average, PETSC_COMM_WORLD, INT_MAX);
  }
  const Outcome outcome = Finish(&scatterer, average);
  assert_true(!outcome.result.converged && outcome.result.error > 1e-9);
  ScattererDestroy(&scatterer);
}

/* Every few directions the state moves to a new average, and from all ranks to one or back. */
static void ARestoredAverageCarriesOn(void **state PETSC_UNUSED)
{
  Scatterer scatterer = SmallParticle(5, MIRROR_Y, 0.5);
  const AverageSettings settings = Settings(AVERAGE_RANDOM, 1e-4, 0);
  const Outcome expected = Averaged(&scatterer, settings);
  Average average = Start(&scatterer, &settings);
  for (int round = 0; !AverageIsFinished(average); round++) {
    Average next = Start(&scatterer, &settings);
    size_t length;
    const double *values;
    Work(&scatterer, average, round % 2 ? PETSC_COMM_SELF : PETSC_COMM_WORLD, 13);
    AverageState(average, &length, &values);
    assert_ok(AverageRestore(next, length, values));
    assert_ok(AverageDestroy(&average));
    average = next;
  }
  const Outcome outcome = Finish(&scatterer, average);
  AssertAlike(&outcome, &expected, 1e-13);
  assert_int_equal(outcome.result.directions, expected.result.directions);
  ScattererDestroy(&scatterer);
}

static void BadSettingsAndStatesAreRefused(void **state PETSC_UNUSED)
{
  Scatterer scatterer = SmallParticle(6, 0, 0.5);
  const PetscReal tolerances[] = {0, -1e-3, 1, NAN};
  AverageSettings settings = Settings(AVERAGE_RANDOM, 1e-3, AVERAGE_LARGEST_ORDER + 1);
  Average average;
  assert_refused(AverageCreate(&settings, &average), "order");
  for (int i = 0; i < LENGTH_OF(tolerances); i++) {
    settings = Settings(AVERAGE_RANDOM, tolerances[i], 0);
    assert_refused(AverageCreate(&settings, &average), "tolerance");
  }

  size_t length;
  const double *values;
  double *damaged;
  settings.tolerance = 1e-3;
  average = Start(&scatterer, &settings);
  AverageState(average, &length, &values);
  assert_ok(PetscMalloc1(length, &damaged));
  const struct {
    size_t place;
    double value;
  } damages[] = {{0, 1e300}, {0, NAN}, {0, values[0] + 0.5}, {1, 1}, {length / 2, INFINITY}, {length - 1, 2}};
  for (int i = 0; i < LENGTH_OF(damages); i++) {
    memcpy(damaged, values, length * sizeof *values);
    damaged[damages[i].place] = damages[i].value;
    assert_refused(AverageRestore(average, length, damaged), "saved state");
  }
  assert_refused(AverageRestore(average, length - 1, values), "saved state");
  assert_refused(AverageRestore(average, 0, values), "saved state");
  assert_ok(PetscFree(damaged));
  assert_ok(AverageDestroy(&average));
  ScattererDestroy(&scatterer);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(RandomEqualsBruteForce),
      cmocka_unit_test(HorizontalEqualsBruteForce),
      cmocka_unit_test(SymmetrySparesDirectionsAndChangesNothing),
      cmocka_unit_test(TheEstimateCoversTheError),
      cmocka_unit_test(NoiseEndsTheRefinementUnconverged),
      cmocka_unit_test(ARestoredAverageCarriesOn),
      cmocka_unit_test(BadSettingsAndStatesAreRefused),
  };
  return RUN_TESTS(argc, argv, tests);
}
