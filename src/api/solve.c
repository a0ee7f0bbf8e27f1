/* With PETSc's types: solving a problem, and lending out its linear system. Each is a job of its own. */
#include "api/handle.h"

#include "results/report.h"

PetscErrorCode SundogSolve(Sundog sundog, PetscBool *converged)
{
  PetscFunctionBegin;
  RequireGiven(sundog);
  Job *job = &sundog->run;
  PetscCall(JobPlan(&sundog->request, JOB_SOLVE, &sundog->warnings, job));
  PetscCall(JobRun(&sundog->request, NULL, NULL, &sundog->warnings, job));
  const Phrase trouble = ReportTrouble(&job->record, &job->outcome);
  if (converged) *converged = !*trouble.text;
  PetscCheck(converged || !*trouble.text, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED, "%s", trouble.text);
  if (*trouble.text) PetscCall(WarningsAdd(&sundog->warnings, "%s", trouble.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSolved(Sundog sundog)
{
  PetscFunctionBegin;
  RequireGiven(sundog);
  Require(sundog->run.stage >= JOB_FINISHED, "no results: call SundogSolve() after the last setter");
  Require(sundog->run.plan.points == 1, "the results of a sweep are arrays: call SundogGetArray()");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogGetResult(Sundog sundog, const char *name, PetscReal *value)
{
  PetscFunctionBegin;
  PetscCall(CheckSolved(sundog));
  RequireGiven(value);
  PetscCall(LoadArray(sundog, name));
  const SundogArray *array = &sundog->array.shown;
  Require(array->numbers && array->axes == 1 && array->shape[0] == 1, "%s is not one number: call SundogGetArray()",
          name);
  *value = *array->numbers;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogGetMueller(Sundog sundog, PetscInt t, PetscInt p, PetscReal mueller[16])
{
  PetscFunctionBegin;
  PetscCall(CheckSolved(sundog));
  RequireGiven(mueller);
  const Angles *angles = &sundog->run.description.angles;
  Require(t >= 0 && t < angles->thetas && p >= 0 && p < angles->phis,
          "no angle (%" PetscInt_FMT ", %" PetscInt_FMT "): SundogSetAngles() gave %d by %d", t, p, angles->thetas,
          angles->phis);
  Require(sundog->run.outcome.result->mueller, "the Mueller matrix needs both polarizations, and one was set");
  memcpy(mueller, sundog->run.outcome.result->mueller[p * angles->thetas + t], sizeof(Mueller));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpSystem(Sundog sundog)
{
  Problem problem;

  PetscFunctionBegin;
  RequireGiven(sundog);
  if (sundog->indices) PetscFunctionReturn(PETSC_SUCCESS);
  Job *job = &sundog->system;
  PetscCall(JobPlan(&sundog->request, JOB_SYSTEM, &sundog->warnings, job));
  Require(job->plan.points * job->plan.grids == 1, "a sweep or a ladder of grids has no single linear system");
  PetscCall(ScheduleProblem(&job->schedule, 0, 0, &problem));
  PetscCall(SolverSetUp(job->solver, &problem));
  Sites sites = SolverSites(job->solver);
  PetscCall(PetscMalloc1(3 * (size_t)sites->count + 1, &sundog->indices));
  for (PetscInt s = 0; s < sites->count; s++)
    for (int a = 0; a < 3; a++) sundog->indices[3 * s + a] = sites->index[s][a];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogGetSystem(Sundog sundog, Mat *matrix, PC *preconditioner, KSP *ksp)
{
  PetscFunctionBegin;
  PetscCall(SetUpSystem(sundog));
  KSP own = SolverKSP(sundog->system.solver);
  if (matrix) PetscCall(KSPGetOperators(own, matrix, NULL));
  if (preconditioner) PetscCall(KSPGetPC(own, preconditioner));
  if (ksp) *ksp = own;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogGetSites(Sundog sundog, PetscInt *count, const PetscInt **indices)
{
  PetscFunctionBegin;
  PetscCall(SetUpSystem(sundog));
  if (count) *count = SolverSites(sundog->system.solver)->count;
  if (indices) *indices = sundog->indices;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogGetLattice(Sundog sundog, PetscInt size[3], PetscReal *voxel_size)
{
  PetscFunctionBegin;
  PetscCall(SetUpSystem(sundog));
  const GridPlan *grid = sundog->system.plan.point->finest;
  for (int a = 0; size && a < 3; a++) size[a] = grid->size[a];
  if (voxel_size) *voxel_size = grid->voxel_size;
  PetscFunctionReturn(PETSC_SUCCESS);
}
