/* Systems whose voxels have tensors of their own, against sums over all pairs of sites. */
#include "observe/cross_sections.h"
#include "observe/moments.h"
#include "operator/operator.h"
#include "solver/solver.h"
#include "support/harness.h"
#include "support/systems.h"

typedef struct {
  uint64_t seed;
  Problem problem;
  Solver solver;
  Sites sites;
  Phasor *incident, *moments;
} Fixture;

static void Open(Fixture *f, uint64_t seed, int mirrors, const char *options)
{
  int size[3];

  f->seed = seed;
  for (int a = 0; a < 3; a++) size[a] = RandomInteger(&seed, 2, 7);
  f->problem = (Problem){.lattice = RandomLattice(&seed, size, mirrors),
                         .waves = 1,
                         .fill_response = FillRandomResponse,
                         .response_context = &f->seed};
  f->problem.dipoles = RandomDipoles(&seed);
  f->problem.dipoles.interaction = &Interactions[0];
  if (f->seed % 2) assert_ok(InteractionFind("fcd", &f->problem.dipoles.interaction));
  assert_ok(PolarizabilityFind("fcd", &f->problem.dipoles.polarizability));
  f->problem.wave = RandomWave(&seed);
  assert_ok(PetscOptionsInsertString(NULL, options));
  assert_ok(SolverCreate(PETSC_COMM_WORLD, NULL, &f->solver) || SolverSetFromOptions(f->solver));
  assert_ok(PetscOptionsClear(NULL));
  assert_ok(SolverSetUp(f->solver, &f->problem));
  f->sites = SolverSites(f->solver);
  f->incident = PlaneWaveField(f->sites, f->problem.dipoles.kd, &f->problem.wave);
  f->moments = RandomField(0, f->sites);
}

static void Close(Fixture *f)
{
  assert_ok(PetscFree(f->incident) || PetscFree(f->moments));
  assert_ok(SolverDestroy(&f->solver) || LatticeDestroy(&f->problem.lattice));
}

static SolverOutcome Solve(Fixture *f, PetscBool guess)
{
  SolverOutcome outcome;
  assert_ok(SolverSolve(f->solver, &f->problem.wave, f->incident, guess, f->moments, NULL, &outcome));
  assert_true(outcome.converged);
  return outcome;
}

/* The field that all other moments make at each local site. */
static Phasor *PairSum(const Fixture *f)
{
  const int *size = f->problem.lattice->size, count = size[0] * size[1] * size[2];
  Phasor *all, *field;

  assert_ok(PetscCalloc1(count, &all));
  assert_ok(PetscCalloc1(f->sites->count + 1, &field));
  for (PetscInt i = 0; i < f->sites->count; i++) {
    const int *index = f->sites->index[i];
    memcpy(all[index[0] + size[0] * (index[1] + size[1] * index[2])], f->moments[i], sizeof(Phasor));
  }
  assert_ok(MPI_Allreduce(MPI_IN_PLACE, all, 6 * count, MPIU_REAL, MPI_SUM, PETSC_COMM_WORLD));
  for (PetscInt i = 0; i < f->sites->count; i++)
    for (int n = 0; n < count; n++) {
      const int *index = f->sites->index[i];
      const int offset[] = {index[0] - n % size[0], index[1] - n / size[0] % size[1], index[2] - n / size[0] / size[1]};
      Tensor g;
      if (!offset[0] && !offset[1] && !offset[2]) continue;
      InteractionEvaluate(f->problem.dipoles.interaction, f->problem.dipoles.kd, offset, g);
      for (int entry = 0; entry < 9; entry++)
        field[i][entry / 3] += g[TensorSlot(entry / 3, entry % 3)] * all[n][entry % 3];
    }
  assert_ok(PetscFree(all));
  return field;
}

/* Of E - (1/alpha - G) p, each voxel weighted by its share. */
static PetscReal DenseResidual(const Fixture *f)
{
  const PetscScalar self_term = PetscCMPLX(0.1, RadiativeReaction(f->problem.dipoles.kd));
  Phasor *field = PairSum(f);
  PetscReal sums[2] = {0};

  for (PetscInt i = 0; i < f->sites->count; i++) {
    const CellResponse own = RandomResponseAt(f->seed, f->problem.lattice, f->sites->index[i]);
    for (int a = 0; a < 3; a++) {
      if (own.share == 0 || !(own.axes >> a & 1)) {
        assert_near(f->moments[i][a], 0, 1e-15);
        continue;
      }
      PetscScalar left = f->incident[i][a] + field[i][a] + self_term * f->moments[i][a];
      for (int b = 0; b < 3; b++) left -= own.tensor[TensorSlot(a, b)] * f->moments[i][b] / own.share;
      sums[0] += fabs(own.share) * AbsSquared(left);
      sums[1] += fabs(own.share) * AbsSquared(f->incident[i][a]);
    }
  }
  assert_ok(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPIU_REAL, MPI_SUM, PETSC_COMM_WORLD) || PetscFree(field));
  return sqrt(sums[0] / sums[1]);
}

static void EveryMethodSolvesTheDenseSystem(void **state PETSC_UNUSED)
{
  const char *const methods[] = {
      "-pc_circulant_levels 1", "-pc_circulant_levels 2 -ksp_rtol 1e-9", "-pc_circulant_levels 3",
      "-pc_type none",          "-ksp_type gmres -ksp_rtol 1e-9",        "-ksp_type bcgs -pc_circulant_levels 2",
      "-symmetry none"};

  for (int trial = 0; trial < 24; trial++) {
    Fixture f;
    Open(&f, trial, trial % 8, methods[trial % LENGTH_OF(methods)]);
    const SolverOutcome outcome = Solve(&f, PETSC_FALSE);
    assert_true(outcome.residual <= SolverTolerance(f.solver));
    assert_near(DenseResidual(&f), outcome.residual, 1e-13);
    Close(&f);
  }
}

static void OperatorAndPreconditionerAreSymmetric(void **state PETSC_UNUSED)
{
  for (int trial = 0; trial < 4; trial++) {
    Fixture f;
    Mat matrix;
    Vec x = NULL, y = NULL, image = NULL;
    PetscScalar products[4] = {0};
    PC pc = NULL;
    Open(&f, 30 + trial, 0, "-symmetry none -pc_circulant_levels 3 -pc_circulant_precision double");
    assert_ok(KSPGetOperators(SolverKSP(f.solver), &matrix, NULL) || KSPGetPC(SolverKSP(f.solver), &pc));
    assert_ok(MatCreateVecs(matrix, &x, &y) || VecDuplicate(x, &image));
    for (PetscInt i = 0; i < 2; i++) {
      Phasor *field = RandomField(i, f.sites);
      PetscScalar *values;
      assert_ok(VecGetArrayWrite(i ? y : x, &values));
      memcpy(values, field, f.sites->count * sizeof(Phasor));
      assert_ok(VecRestoreArrayWrite(i ? y : x, &values) || PetscFree(field));
    }
    assert_ok(MatMult(matrix, x, image) || VecTDot(image, y, &products[0]));
    assert_ok(MatMult(matrix, y, image) || VecTDot(image, x, &products[1]));
    assert_ok(PCApply(pc, x, image) || VecTDot(image, y, &products[2]));
    assert_ok(PCApply(pc, y, image) || VecTDot(image, x, &products[3]));
    for (int i = 0; i < 4; i += 2) assert_near(products[i], products[i + 1], 1e-11 * cabs(products[i]));
    assert_ok(VecDestroy(&x) || VecDestroy(&y) || VecDestroy(&image));
    Close(&f);
  }
}

static void ASolutionIsAPerfectGuess(void **state PETSC_UNUSED)
{
  Fixture f;

  Open(&f, 40, 5, "");
  assert_true(Solve(&f, PETSC_TRUE).steps > 0); /* from noise */
  assert_int_equal(Solve(&f, PETSC_TRUE).steps, 0);
  assert_true(DenseResidual(&f) <= 1e-5);
  Close(&f);
}

static void BasisServesLaterWaves(void **state PETSC_UNUSED)
{
  uint64_t seed = 1;
  int first = 0, last = 0;
  Fixture f;

  Open(&f, 41, 3, "");
  f.problem.waves = 1000, f.problem.dipoles.kd = 0.05;
  assert_ok(SolverSetUp(f.solver, &f.problem));
  f.sites = SolverSites(f.solver);
  for (int i = 0; i < 30; i++) {
    f.problem.wave = RandomWave(&seed);
    assert_ok(PetscFree(f.incident));
    f.incident = PlaneWaveField(f.sites, f.problem.dipoles.kd, &f.problem.wave);
    const int steps = Solve(&f, PETSC_FALSE).steps;
    first += i < 1 ? steps : 0, last += i >= 20 ? steps : 0;
  }
  assert_in_range(last, 0, first);
  assert_true(DenseResidual(&f) <= 1e-5);
  Close(&f);
}

/* The three come from the tensors, the far field and the incident field. */
static void AbsorptionAndScatteringAddUpToTheWorkDone(void **state PETSC_UNUSED)
{
  for (int mirrors = 0; mirrors < 8; mirrors++) {
    Fixture f;
    FarField far;
    CrossSections sections;
    PetscReal work = 0;
    Open(&f, 50 + mirrors, mirrors, "-ksp_rtol 1e-12");
    const SolvedSystem system = {f.sites,    &f.problem.dipoles, &f.problem.wave,
                                 f.incident, f.moments,          Solve(&f, PETSC_FALSE).residual};
    for (PetscInt i = 0; i < 3 * f.sites->count; i++)
      work += cimag(conj(f.incident[i / 3][i % 3]) * f.moments[i / 3][i % 3]);
    assert_ok(MPI_Allreduce(MPI_IN_PLACE, &work, 1, MPIU_REAL, MPI_SUM, PETSC_COMM_WORLD));
    assert_ok(FarFieldOfMoments(f.sites, f.problem.dipoles.kd, f.moments, &far));
    assert_ok(CrossSectionsCompute(&system, far, &sections) || FarFieldDestroy(&far));
    const PetscReal extinction = 4 * PETSC_PI * f.problem.dipoles.kd * work;
    assert_true(sections.absorption > 0.01 * extinction);
    assert_near(sections.absorption + sections.scattering, extinction, 1e-9 * extinction);
    Close(&f);
  }
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(EveryMethodSolvesTheDenseSystem), cmocka_unit_test(OperatorAndPreconditionerAreSymmetric),
      cmocka_unit_test(ASolutionIsAPerfectGuess), cmocka_unit_test(BasisServesLaterWaves),
      cmocka_unit_test(AbsorptionAndScatteringAddUpToTheWorkDone)};
  return RUN_TESTS(argc, argv, tests);
}
