#include "krylov/cocg.h"

#include "krylov/fused.h"

#include <petsc/private/kspimpl.h>

enum {
  MOST_RESTARTS = 6, /* before GMRES takes over */
  PATIENCE = 400,    /* steps in which the residual must fall by LEAST_GAIN */
  GMRES_RESTART = 50
};
static const PetscReal LEAST_GAIN = 0.99;

typedef struct {
  PetscBool unchecked;
  CocgRecoveries recoveries;
} Cocg;

typedef enum { FINISHED, BROKE_DOWN, STAGNATED } Ending;

static Recurrence RecurrenceOf(KSP ksp)
{
  return (Recurrence){.r = ksp->work[0],
                      .p = ksp->work[1],
                      .q = ksp->work[2],
                      .s = ksp->work[3],
                      .lead = ksp->work[4],
                      .y = ksp->vec_sol};
}

static PetscErrorCode Report(KSP ksp, PetscReal norm)
{
  PetscFunctionBegin;
  ksp->rnorm = norm;
  PetscCall(KSPLogResidualHistory(ksp, norm));
  PetscCall(KSPMonitor(ksp, ksp->its, norm));
  PetscCall(ksp->converged(ksp, ksp->its, norm, &ksp->reason, ksp->cnvP));
  if (!ksp->reason && ksp->its >= ksp->max_it) ksp->reason = KSP_DIVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TrueResidual(KSP ksp, PetscReal *norm)
{
  const Recurrence v = RecurrenceOf(ksp);
  Mat matrix;

  PetscFunctionBegin;
  PetscCall(KSPGetOperators(ksp, &matrix, NULL));
  PetscCall(KSP_MatMult(ksp, matrix, v.y, v.s));
  PetscCall(VecAYPX(v.s, -1, ksp->vec_rhs));
  PetscCall(VecNorm(v.s, NORM_2, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MultiplyDirection(KSP ksp, const Recurrence *v, StepSums *sums)
{
  Mat matrix;

  PetscFunctionBegin;
  PetscCall(KSPGetOperators(ksp, &matrix, NULL));
  PetscCall(KSP_MatMult(ksp, matrix, v->p, v->q));
  PetscCall(SumStep(v, sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(KSP ksp, const Recurrence *v, const StepSums *sums, PetscScalar length)
{
  PetscReal norm;

  PetscFunctionBegin;
  PetscCall(StepAndSmooth(v, sums, length, &norm));
  ksp->its++;
  PetscCall(Report(ksp, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The product r'Pr vanishes for a circularly polarized wave on a symmetric particle, and for all that the iteration
   can make of it. A step that mixes the conjugate into the residual leads out. */
static PetscErrorCode StepAside(KSP ksp, const Recurrence *v)
{
  StepSums sums;

  PetscFunctionBegin;
  PetscCall(VecCopy(v->s, v->q));
  PetscCall(VecConjugate(v->q));
  PetscCall(KSP_PCApply(ksp, v->q, v->p));
  PetscCall(MultiplyDirection(ksp, v, &sums));
  PetscCall(Advance(ksp, v, &sums, sums.qq > 0 ? PetscCMPLX(0.4, 0.3) * sqrt(sums.ss / sums.qq) : 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Runs the recurrence afresh from the smoothed iterate. */
static PetscErrorCode Iterate(KSP ksp, PetscBool aside, Ending *ending)
{
  const Recurrence v = RecurrenceOf(ksp);
  PetscScalar last_rz = 0;
  PetscReal mark = ksp->rnorm;

  PetscFunctionBegin;
  PetscCall(VecCopy(v.s, v.r));
  PetscCall(VecZeroEntries(v.lead));
  if (aside) PetscCall(StepAside(ksp, &v));
  for (int step = 0; !ksp->reason; step++) {
    ResidualSums residual;
    StepSums sums;
    *ending = BROKE_DOWN;
    PetscCall(KSP_PCApply(ksp, v.r, step ? v.q : v.p));
    PetscCall(SumResidual(v.r, step ? v.q : v.p, &residual));
    if (BreaksDown(step, residual.rz, residual.rr, residual.zz)) PetscFunctionReturn(PETSC_SUCCESS);
    if (step) PetscCall(TurnDirection(v.p, residual.rz / last_rz, v.q));
    last_rz = residual.rz;
    PetscCall(MultiplyDirection(ksp, &v, &sums));
    if (BreaksDown(step, sums.pq, sums.pp, sums.qq)) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(Advance(ksp, &v, &sums, residual.rz / sums.pq));
    if ((step + 1) % PATIENCE || ksp->reason) continue;
    *ending = STAGNATED;
    if (ksp->rnorm > LEAST_GAIN * mark) PetscFunctionReturn(PETSC_SUCCESS);
    mark = ksp->rnorm;
  }
  *ending = FINISHED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReportOutwards(KSP inner PETSC_UNUSED, PetscInt step, PetscReal norm, KSPConvergedReason *reason,
                                     void *outer)
{
  KSP ksp = outer;

  PetscFunctionBegin;
  if (step > 0 && norm != ksp->rnorm) {
    ksp->its++;
    PetscCall(Report(ksp, norm));
  }
  *reason = ksp->reason;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FallBack(KSP ksp)
{
  KSP gmres;

  PetscFunctionBegin;
  PetscCall(KSPCreate(PetscObjectComm((PetscObject)ksp), &gmres));
  PetscCall(KSPSetType(gmres, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(gmres, GMRES_RESTART));
  PetscCall(KSPSetPC(gmres, ksp->pc));
  PetscCall(KSPSetPCSide(gmres, PC_RIGHT));
  PetscCall(KSPSetInitialGuessNonzero(gmres, PETSC_TRUE));
  PetscCall(KSPSetTolerances(gmres, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, ksp->max_it));
  PetscCall(KSPSetConvergenceTest(gmres, ReportOutwards, ksp, NULL));
  PetscCall(KSPSolve(gmres, ksp->vec_rhs, ksp->vec_sol));
  if (!ksp->reason) ksp->reason = KSP_DIVERGED_BREAKDOWN;
  PetscCall(KSPDestroy(&gmres));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes back a claim of convergence that the true residual does not bear out. */
static PetscErrorCode CheckDrift(KSP ksp, CocgRecoveries *recoveries)
{
  PetscReal norm;

  PetscFunctionBegin;
  PetscCall(TrueResidual(ksp, &norm));
  if (norm <= PetscMax(ksp->ttol, 1.01 * ksp->rnorm)) PetscFunctionReturn(PETSC_SUCCESS);
  ksp->rnorm = norm;
  ksp->reason = ++recoveries->drifts > MOST_RESTARTS ? KSP_DIVERGED_BREAKDOWN : KSP_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KSPSolve_COCG(KSP ksp)
{
  Cocg *cocg = ksp->data;
  CocgRecoveries *recoveries = &cocg->recoveries;
  Ending ending = FINISHED;
  PetscReal norm;

  PetscFunctionBegin;
  *recoveries = (CocgRecoveries){0};
  ksp->its = 0;
  if (ksp->guess_zero) {
    PetscCall(VecCopy(ksp->vec_rhs, RecurrenceOf(ksp).s));
    PetscCall(VecNorm(ksp->vec_rhs, NORM_2, &norm));
  } else PetscCall(TrueResidual(ksp, &norm));
  PetscCall(Report(ksp, norm));
  while (!ksp->reason) {
    recoveries->fell_back = recoveries->breakdowns + recoveries->stagnations > MOST_RESTARTS;
    if (recoveries->fell_back) PetscFunctionReturn(FallBack(ksp));
    PetscCall(Iterate(ksp, ending != FINISHED, &ending));
    recoveries->breakdowns += ending == BROKE_DOWN;
    recoveries->stagnations += ending == STAGNATED;
    if (ksp->reason > 0 && !cocg->unchecked) PetscCall(CheckDrift(ksp, recoveries));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KSPSetUp_COCG(KSP ksp) { return KSPSetWorkVecs(ksp, 5); }

/* The iterate is the solution itself, whichever side the preconditioner is said to be on. */
static PetscErrorCode KSPBuildSolution_COCG(KSP ksp, Vec room, Vec *solution)
{
  if (solution) *solution = room ? room : ksp->vec_sol;
  return room ? VecCopy(ksp->vec_sol, room) : PETSC_SUCCESS;
}

static PetscErrorCode KSPView_COCG(KSP ksp, PetscViewer viewer)
{
  const CocgRecoveries *recoveries = &((Cocg *)ksp->data)->recoveries;
  PetscBool ascii;

  PetscFunctionBegin;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (ascii)
    PetscCall(PetscViewerASCIIPrintf(
        viewer, "  with residual smoothing; restarted after %d breakdowns, %d stagnations and %d drifts%s\n",
        recoveries->breakdowns, recoveries->stagnations, recoveries->drifts,
        recoveries->fell_back ? "; finished by GMRES" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KSPCreate_COCG(KSP ksp)
{
  Cocg *cocg;

  PetscFunctionBegin;
  PetscCall(PetscNew(&cocg));
  ksp->data = cocg;
  PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_UNPRECONDITIONED, PC_LEFT, 3));
  PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_UNPRECONDITIONED, PC_RIGHT, 2));
  ksp->ops->setup = KSPSetUp_COCG;
  ksp->ops->solve = KSPSolve_COCG;
  ksp->ops->view = KSPView_COCG;
  ksp->ops->destroy = KSPDestroyDefault;
  ksp->ops->buildsolution = KSPBuildSolution_COCG;
  ksp->ops->buildresidual = KSPBuildResidualDefault;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CocgRegister(void) { return KSPRegister(KSPCOCG, KSPCreate_COCG); }

PetscBool CocgRunsUnwatched(KSP ksp) { return ksp->ops->solve == KSPSolve_COCG && !ksp->numbermonitors; }

PetscErrorCode SolveUnchecked(KSP ksp, Vec b, Vec x, CocgRecoveries *recoveries)
{
  Cocg *cocg = ksp->data;

  PetscFunctionBegin;
  if (ksp->ops->solve != KSPSolve_COCG) PetscFunctionReturn(KSPSolve(ksp, b, x));
  cocg->unchecked = PETSC_TRUE;
  PetscCall(KSPSolve(ksp, b, x));
  cocg->unchecked = PETSC_FALSE;
  recoveries->breakdowns += cocg->recoveries.breakdowns;
  recoveries->stagnations += cocg->recoveries.stagnations;
  recoveries->fell_back |= cocg->recoveries.fell_back;
  PetscFunctionReturn(PETSC_SUCCESS);
}
