#include "krylov/cocg.h"
#include "operator/operator.h"
#include "solver/solver.h"
#include "support/harness.h"
#include "support/systems.h"

typedef struct {
  Solver solver;
  Problem problem;
  Phasor *moments;
  Warnings warnings;
} Fixture;

static void Open(Fixture *f, const char *options)
{
  assert_ok(PetscOptionsInsertString(NULL, options));
  assert_ok(SolverCreate(PETSC_COMM_WORLD, NULL, &f->solver) || SolverSetFromOptions(f->solver));
  assert_ok(PetscOptionsClear(NULL));
  assert_ok(SolverSetUp(f->solver, &f->problem));
  f->moments = RandomField(0, SolverSites(f->solver));
}

static void Close(Fixture *f)
{
  assert_ok(PetscFree(f->moments) || WarningsClear(&f->warnings) || SolverDestroy(&f->solver));
}

static SolverOutcome Solve(Fixture *f, const Wave *wave, PetscBool guess)
{
  Phasor *incident = PlaneWaveField(SolverSites(f->solver), f->problem.dipoles.kd, wave);
  SolverOutcome outcome;
  assert_ok(SolverSolve(f->solver, wave, incident, guess, f->moments, &f->warnings, &outcome));
  assert_ok(PetscFree(incident));
  return outcome;
}

static Problem RandomProblem(uint64_t *seed, int mirrors)
{
  Problem problem = {.waves = 1};
  int size[3];
  for (int a = 0; a < 3; a++) size[a] = RandomInteger(seed, 2, 11);
  problem.lattice = RandomLattice(seed, size, mirrors);
  problem.dipoles = RandomDipoles(seed);
  problem.wave = RandomWave(seed);
  return problem;
}

static PetscErrorCode FillRow(void *size, int j PETSC_UNUSED, int k PETSC_UNUSED, unsigned char cells[])
{
  memset(cells, 1, *(int *)size);
  return PETSC_SUCCESS;
}

static Problem BoxProblem(int width, int depth, PetscReal kd, PetscScalar m, Wave wave)
{
  Problem problem = {.dipoles = {kd, Interactions, Polarizabilities, {{m, m, m}}}, .wave = wave, .waves = 1};
  assert_ok(LatticeCreate((const int[]){width, width, depth}, FillRow, &width, &problem.lattice));
  return problem;
}

static void SymmetryChangesNoResult(void **state PETSC_UNUSED)
{
  const char *const methods[] = {"-pc_circulant_levels 1", "-pc_circulant_levels 2", "-pc_circulant_levels 3",
                                 "-pc_type none", "-ksp_type gmres"};
  uint64_t seed = 1;

  for (int trial = 0; trial < 15; trial++) {
    Fixture whole = {.problem = RandomProblem(&seed, 1 + trial % 7)};
    if (trial % 4 == 0) whole.problem.wave = (Wave){{0, 1, 0}, {0, 0, 1}};
    if (trial % 3 == 0) whole.problem.dipoles.index[trial % 2][trial / 3 % 3] = 1;
    Fixture split = whole;
    char options[128];
    (void)snprintf(options, sizeof options, "-ksp_rtol 1e-9 %s", methods[trial % LENGTH_OF(methods)]);
    Open(&whole, "-ksp_rtol 1e-11 -symmetry none -pc_type none");
    Open(&split, options);
    assert_true(Solve(&whole, &whole.problem.wave, PETSC_FALSE).converged);
    const SolverOutcome outcome = Solve(&split, &whole.problem.wave, PETSC_FALSE);
    assert_true(outcome.converged && outcome.residual <= 1e-9);
    assert_near(RelativeDifference(SolverSites(whole.solver), split.moments, whole.moments), 0, 1e-8);
    Close(&whole), Close(&split);
    assert_ok(LatticeDestroy(&whole.problem.lattice));
  }
}

static PetscErrorCode CountSectors(Solver solver PETSC_UNUSED, const SolverProgress *progress, void *sectors,
                                   PetscBool *stop PETSC_UNUSED)
{
  *(int *)sectors = progress->sectors;
  return PETSC_SUCCESS;
}

static void WaveAlongAnAxisSolvesTwoSectors(void **state PETSC_UNUSED)
{
  Fixture f = {.problem = BoxProblem(7, 6, 0.4, 1.5, (Wave){{1, 0, 0}, {0, 1, 0}})};
  int sectors = 0;

  Open(&f, "");
  SolverSetMonitor(f.solver, CountSectors, &sectors);
  assert_true(Solve(&f, &f.problem.wave, PETSC_FALSE).converged);
  assert_int_equal(sectors, 2);
  Close(&f);
  assert_ok(LatticeDestroy(&f.problem.lattice));
}

/* In both, the incident field's unconjugated square is 0. */
static void CocgSurvivesBreakdown(void **state PETSC_UNUSED)
{
  const Wave waves[] = {{{0, 0, 1}, {M_SQRT1_2, M_SQRT1_2 * I, 0}}, {{0, 0, 1}, {1, 0, 0}}};
  const char *const methods[] = {"-symmetry none -pc_type none", "-symmetry none -pc_circulant_levels 2",
                                 "-symmetry none -pc_circulant_levels 3", "-pc_type none", ""};

  for (int w = 0; w < LENGTH_OF(waves); w++)
    for (int i = 0; i < LENGTH_OF(methods); i++) {
      Fixture f = {.problem = BoxProblem(12, 8, M_PI / 8, 1.5, waves[w])};
      Open(&f, methods[i]);
      const SolverOutcome outcome = Solve(&f, &waves[w], PETSC_FALSE);
      assert_true(outcome.converged && outcome.residual <= 1e-5);
      assert_in_range(outcome.iterations, 1, 45);
      assert_int_equal(f.warnings.count, 0);
      Close(&f);
      assert_ok(LatticeDestroy(&f.problem.lattice));
    }
}

/* A rounded preconditioner must leave exact zeros where a mirror plane cuts voxels: it could never undo noise there. */
static void TightToleranceOnOddSizes(void **state PETSC_UNUSED)
{
  uint64_t seed = 4;
  Fixture f = {.problem = BoxProblem(49, 3, 0.05, 1.5, RandomWave(&seed))};

  Open(&f, "-ksp_rtol 1e-12 -pc_circulant_levels 2 -pc_circulant_precision single -ksp_max_it 50");
  assert_true(Solve(&f, &f.problem.wave, PETSC_FALSE).converged);
  Close(&f);
  assert_ok(LatticeDestroy(&f.problem.lattice));
}

static void FaintFieldsSurviveSinglePrecision(void **state PETSC_UNUSED)
{
  Fixture f = {.problem = BoxProblem(9, 4, 0.3, 1.5, (Wave){{0, 0, 1}, {1, 0, 0}})};
  SolverOutcome outcome;

  Open(&f, "-pc_circulant_levels 2");
  Phasor *incident = PlaneWaveField(SolverSites(f.solver), 0.3, &(Wave){{0, 0, 1}, {1e-60, 0, 0}});
  assert_ok(SolverSolve(f.solver, &f.problem.wave, incident, PETSC_FALSE, f.moments, NULL, &outcome));
  assert_true(outcome.converged);
  assert_int_equal(outcome.steps, Solve(&f, &f.problem.wave, PETSC_FALSE).steps);
  Close(&f);
  assert_ok(PetscFree(incident) || LatticeDestroy(&f.problem.lattice));
}

static void GuessesHelpAndNeverHarm(void **state PETSC_UNUSED)
{
  uint64_t seed = 2;
  Fixture f = {.problem = RandomProblem(&seed, 5)}, fresh = f;
  const Wave other = {{1, 0, 0}, {0, 1, 0}};

  Open(&f, "-ksp_rtol 1e-8"), Open(&fresh, "-ksp_rtol 1e-8");
  assert_true(Solve(&f, &f.problem.wave, PETSC_TRUE).converged); /* from noise */
  assert_int_equal(Solve(&f, &f.problem.wave, PETSC_TRUE).steps, 0);
  assert_true(Solve(&f, &other, PETSC_TRUE).converged && Solve(&fresh, &other, PETSC_FALSE).converged);
  assert_near(RelativeDifference(SolverSites(f.solver), f.moments, fresh.moments), 0, 1e-7);
  Close(&f), Close(&fresh);
  assert_ok(LatticeDestroy(&f.problem.lattice));
}

static void BasisMakesLaterWavesFree(void **state PETSC_UNUSED)
{
  uint64_t seed = 3;
  Fixture f = {.problem = BoxProblem(8, 3, 0.1, 1.8, RandomWave(&seed))};
  int first = 0, last = 0;

  assert_ok(PolarizabilityFind("ldr_mean", &f.problem.dipoles.polarizability));
  f.problem.waves = 1000;
  Open(&f, "");
  for (int i = 0; i < 30; i++) {
    const Wave wave = RandomWave(&seed);
    const SolverOutcome outcome = Solve(&f, &wave, PETSC_FALSE);
    assert_true(outcome.converged && outcome.residual <= 1e-5);
    first += i < 1 ? outcome.steps : 0, last += i >= 20 ? outcome.steps : 0;
  }
  assert_in_range(last, 0, first);
  Close(&f);
  assert_ok(LatticeDestroy(&f.problem.lattice));
}

static PetscErrorCode Multiply(void *matrix, int sector PETSC_UNUSED, Vec x, Vec y) { return MatMult(matrix, x, y); }

/* By the box's product in double precision, and relative to the field. */
static PetscReal TrueResidual(const Fixture *f, const SolverWave *wave)
{
  Sites sites = SolverSites(f->solver);
  Sectors whole;
  Mat matrix;

  assert_ok(SectorsCreate(sites, 0, &whole));
  assert_ok(OperatorCreate(whole, &f->problem.dipoles, &f->problem.wave, &(OperatorForm){0}, &matrix));
  Phasor *field = MapSectors(whole, Multiply, matrix, wave->moments);
  const PetscReal residual = RelativeDifference(sites, field, wave->incident);
  assert_ok(PetscFree(field) || MatDestroy(&matrix) || SectorsDestroy(&whole));
  return residual;
}

/* A block of plane waves of one amplitude. Returns their steps. */
static GlobalIndex CheckBlock(Fixture *f, uint64_t *seed, PetscReal amplitude)
{
  Sites sites = SolverSites(f->solver);
  const int count = SolverBlockWaves(f->solver);
  SolverWave waves[MOST_BLOCK_WAVES];

  assert_true(count > 1);
  for (int n = 0; n < count; n++) {
    const Wave wave = RandomWave(seed);
    Phasor *incident = PlaneWaveField(sites, f->problem.dipoles.kd, &wave);
    for (PetscInt i = 0; i < 3 * sites->count; i++) ((PetscScalar *)incident)[i] *= amplitude;
    waves[n] = (SolverWave){incident, .moments = RandomField(0, sites)};
  }
  assert_ok(SolverSolveMany(f->solver, count, waves));
  for (int n = 0; n < count; n++) {
    assert_true(waves[n].outcome.converged);
    assert_true(amplitude * TrueResidual(f, &waves[n]) <= 1.001 * waves[n].outcome.residual);
    assert_ok(PetscFree(waves[n].moments) || PetscFree(*(Phasor **)&waves[n].incident));
  }
  return waves[0].outcome.steps;
}

/* What is stated covers a split's error, the basis's rounding, and the products that faint waves are spared. */
static void StatedResidualsAreNoLessThanTrueOnes(void **state PETSC_UNUSED)
{
  uint64_t seed = 9;

  for (int trial = 0; trial < 4; trial++) {
    const PetscBool fading = trial / 2;
    Fixture f = {
        .problem = {.dipoles = {0.15, Interactions, Polarizabilities + 1, {{1.7, 1.7, 1.7}, {1.3 + I, 1.3, 1.4}}},
                    .wave = RandomWave(&seed),
                    .waves = 200}};
    f.problem.lattice = RandomLattice(&seed, (const int[]){17, 9, 7}, trial);
    if (fading) f.problem.typical_norm = sqrt((PetscReal)f.problem.lattice->sites);
    Open(&f, trial % 2 ? "-product sparse" : "-product box");
    Phasor *incident = PlaneWaveField(SolverSites(f.solver), 0.15, &f.problem.wave);
    const SolverOutcome first = Solve(&f, &f.problem.wave, PETSC_FALSE);
    assert_true(first.converged &&
                TrueResidual(&f, &(SolverWave){incident, .moments = f.moments}) <= 1.001 * first.residual);
    const GlobalIndex steps = CheckBlock(&f, &seed, 1);
    for (int block = 1; block < 8; block++) (void)CheckBlock(&f, &seed, fading ? pow(0.2, block % 6) : 1);
    assert_true(CheckBlock(&f, &seed, 1) < steps / 2);
    assert_ok(PetscFree(incident));
    Close(&f);
    assert_ok(LatticeDestroy(&f.problem.lattice));
  }
}

/* Whatever the number of steps allowed, the verdict follows from the one residual that is reported. */
static void VerdictFollowsTheWholeResidual(void **state PETSC_UNUSED)
{
  uint64_t seed = 5;
  Fixture f = {.problem = BoxProblem(6, 5, 0.4, 1.5, RandomWave(&seed))};
  int converged = 0;

  Open(&f, "-pc_type none");
  for (int most = 2; most < 22; most++) {
    assert_ok(KSPSetTolerances(SolverKSP(f.solver), 1e-5, PETSC_DEFAULT, PETSC_DEFAULT, most));
    const SolverOutcome outcome = Solve(&f, &f.problem.wave, PETSC_FALSE);
    assert_int_equal(outcome.converged, outcome.residual <= 1e-5);
    assert_null(strstr(outcome.advice, "e-0"));
    converged += outcome.converged;
  }
  assert_in_range(converged, 1, 19);
  Close(&f);
  assert_ok(LatticeDestroy(&f.problem.lattice));
}

static void DoublingNamesWhatChanged(void **state PETSC_UNUSED)
{
  Fixture f = {.problem = BoxProblem(14, 14, 0.3, 4.5, (Wave){{0, 0, 1}, {1, 0, 0}})};

  Open(&f, "-pc_circulant_levels 3 -pc_circulant_precision single -symmetry none -ksp_max_it 200");
  (void)Solve(&f, &f.problem.wave, PETSC_FALSE);
  assert_true(f.warnings.count > 0 && strstr(f.warnings.lines[0], "with its products in double precision"));
  Close(&f);
  assert_ok(LatticeDestroy(&f.problem.lattice));
}

static void UnusableOptionsAreRefusedByName(void **state PETSC_UNUSED)
{
  const char *const options[] = {"-ksp_diagonal_scale", "-ksp_view_diagonal_scale", "-ksp_monitor_error",
                                 "-ksp_type pipefgmres", "-ksp_type pipecgrr"};

  for (int i = 0; i < LENGTH_OF(options); i++) {
    Solver solver;
    assert_ok(PetscOptionsInsertString(NULL, options[i]));
    assert_ok(SolverCreate(PETSC_COMM_WORLD, NULL, &solver));
    assert_refused(SolverSetFromOptions(solver), options[i]);
    assert_ok(PetscOptionsClear(NULL) || SolverDestroy(&solver));
  }
}

/* A bar of 7.2e8 voxels, which is just over a third of 2^31. */
static void IndicesTooLargeAreAnObstacle(void **state PETSC_UNUSED)
{
  Problem problem = BoxProblem(1, 1, 1e-3, 1.5, (Wave){{0, 0, 1}, {1, 0, 0}});
  LatticeBuilder builder;
  SolverPlan plan;
  Solver solver;

  assert_ok(LatticeDestroy(&problem.lattice));
  assert_ok(LatticeBuilderBegin((const int[]){18000, 200, 200}, &builder));
  for (int row = 0; row < 200 * 200; row++)
    assert_ok(LatticeBuilderAdd(&builder, row % 200, row / 200, (Run){0, 18000, 0}));
  problem.lattice = LatticeBuilderEnd(&builder);
  assert_ok(SolverCreate(PETSC_COMM_WORLD, NULL, &solver));
  assert_ok(SolverForecast(solver, &problem, 1, &plan));
  assert_non_null(strstr(plan.obstacle, "720000000 dipoles are too many for one rank"));
  assert_ok(SolverForecast(solver, &problem, 2, &plan));
  assert_string_equal(plan.obstacle, "");
  assert_ok(SolverSetSymmetry(solver, PETSC_FALSE) || SolverForecast(solver, &problem, 2, &plan));
  assert_true(plan.bytes > 1e11);
  assert_int_equal(strstr(plan.obstacle, "2160000000 unknowns") != NULL, sizeof(PetscInt) == 4);
  if (plan.obstacle[0]) assert_refused(SolverSetUp(solver, &problem), "32-bit indices");
  assert_ok(SolverDestroy(&solver) || LatticeDestroy(&problem.lattice));
}

/* With this preconditioner r'Pr is 0 whatever COCG does. */
static PetscErrorCode Rotate(PC pc PETSC_UNUSED, Vec x, Vec y)
{
  PetscScalar *in, *out;
  assert_ok(VecGetArrayPair(x, y, &in, &out));
  for (int i = 0; i < 20; i += 2) out[i] = in[i + 1], out[i + 1] = -in[i];
  return VecRestoreArrayPair(x, y, &in, &out);
}

static void CocgFallsBackOnGmres(void **state PETSC_UNUSED)
{
  CocgRecoveries recoveries = {0};
  PetscReal error = 1;
  Mat matrix;
  Vec b, x;
  KSP ksp = NULL;
  PC pc;

  assert_ok(MatCreateConstantDiagonal(PETSC_COMM_WORLD, 20, 20, PETSC_DETERMINE, PETSC_DETERMINE, 2, &matrix));
  assert_ok(MatCreateVecs(matrix, &x, &b) || VecSetRandom(b, NULL));
  assert_ok(CocgRegister() || KSPCreate(PETSC_COMM_WORLD, &ksp) || KSPSetType(ksp, KSPCOCG) ||
            KSPSetOperators(ksp, matrix, matrix));
  assert_ok(KSPGetPC(ksp, &pc) || PCSetType(pc, PCSHELL) || PCShellSetApply(pc, Rotate));
  assert_ok(SolveUnchecked(ksp, b, x, &recoveries));
  assert_true(recoveries.fell_back);
  assert_ok(VecAXPY(b, -2, x) || VecNorm(b, NORM_2, &error));
  assert_near(error, 0, 1e-10);
  assert_ok(KSPDestroy(&ksp) || VecDestroy(&x) || VecDestroy(&b) || MatDestroy(&matrix));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(SymmetryChangesNoResult),
                                     cmocka_unit_test(WaveAlongAnAxisSolvesTwoSectors),
                                     cmocka_unit_test(CocgSurvivesBreakdown),
                                     cmocka_unit_test(TightToleranceOnOddSizes),
                                     cmocka_unit_test(FaintFieldsSurviveSinglePrecision),
                                     cmocka_unit_test(GuessesHelpAndNeverHarm),
                                     cmocka_unit_test(BasisMakesLaterWavesFree),
                                     cmocka_unit_test(StatedResidualsAreNoLessThanTrueOnes),
                                     cmocka_unit_test(VerdictFollowsTheWholeResidual),
                                     cmocka_unit_test(DoublingNamesWhatChanged),
                                     cmocka_unit_test(UnusableOptionsAreRefusedByName),
                                     cmocka_unit_test(IndicesTooLargeAreAnObstacle),
                                     cmocka_unit_test(CocgFallsBackOnGmres)};
  return RUN_TESTS(argc, argv, tests);
}
