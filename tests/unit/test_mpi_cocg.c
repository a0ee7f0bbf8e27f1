/* COCG as a caller of the library meets it. PETSc caches norms, and must hear of every change to a vector. */
#include "sundog.h"
#include "support/harness.h"

static Sundog NewSphere(Mat *matrix, KSP *ksp)
{
  Sundog sundog;
  assert_ok(SundogCreate(PETSC_COMM_WORLD, &sundog));
  assert_ok(SundogSetShape(sundog, "sphere", (const char *const[]){"-shape_radius", "0.3", NULL}));
  assert_ok(SundogSetGrid(sundog, 8));
  assert_ok(SundogSetRefractiveIndex(sundog, 1, 1.5 + 0.01 * I));
  assert_ok(SundogSetWavelength(sundog, 1));
  assert_ok(SundogGetSystem(sundog, matrix, NULL, ksp));
  return sundog;
}

/* A dot product is never cached. */
static void AssertNormIsFresh(Vec vector)
{
  PetscScalar square;
  PetscReal norm;
  assert_ok(VecNorm(vector, NORM_2, &norm));
  assert_ok(VecDot(vector, vector, &square));
  assert_near(norm * norm, square, 1e-12 * cabs(square));
}

static PetscErrorCode CheckIterate(KSP ksp, PetscInt step PETSC_UNUSED, PetscReal norm PETSC_UNUSED,
                                   void *context PETSC_UNUSED)
{
  Vec iterate;
  assert_ok(KSPGetSolution(ksp, &iterate));
  AssertNormIsFresh(iterate);
  return PETSC_SUCCESS;
}

static void AssertSolves(Mat matrix, Vec x, Vec b)
{
  PetscReal left, whole;
  Vec residual;
  assert_ok(VecDuplicate(b, &residual));
  assert_ok(MatResidual(matrix, b, x, residual));
  assert_ok(VecNorm(residual, NORM_2, &left));
  assert_ok(VecNorm(b, NORM_2, &whole));
  assert_true(left < 1e-4 * whole);
  assert_ok(VecDestroy(&residual));
}

static void SolveTwice(PetscBool monitored)
{
  Mat matrix;
  KSP ksp;
  Vec x, b;
  Sundog sundog = NewSphere(&matrix, &ksp);

  assert_ok(MatCreateVecs(matrix, &x, &b));
  if (monitored) assert_ok(KSPMonitorSet(ksp, CheckIterate, NULL, NULL));
  for (int solve = 0; solve < 2; solve++) { /* the second must begin by zeroing what the first has left */
    assert_ok(VecSet(b, 1 + 3 * solve * I));
    assert_ok(KSPSolve(ksp, b, x));
    AssertNormIsFresh(x);
    AssertSolves(matrix, x, b);
  }
  assert_ok(VecDestroy(&x));
  assert_ok(VecDestroy(&b));
  assert_ok(SundogDestroy(&sundog));
}

static void TheSolutionHasItsOwnNorm(void **state PETSC_UNUSED) { SolveTwice(PETSC_FALSE); }

static void AMonitorSeesTheNormOfEachIterate(void **state PETSC_UNUSED) { SolveTwice(PETSC_TRUE); }

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(TheSolutionHasItsOwnNorm),
                                     cmocka_unit_test(AMonitorSeesTheNormOfEachIterate)};
  return RUN_TESTS(argc, argv, tests);
}
