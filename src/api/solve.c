/* The two uses of a problem: solving it, and lending out its linear system. Each has a study of its own. */
#include "api/handle.h"

static PetscErrorCode CompleteDescription(Sundog sundog)
{
  Description *description = &sundog->description;

  PetscFunctionBegin;
  Require(description->particle, "no particle: call SundogSetShape(), SundogSetShapeFile() or SundogSetVoxels()");
  Require(description->wavelength.count, "no wavelength: call SundogSetWavelength()");
  description->materials = ParticleMaterials(description->particle);
  for (int i = 0; i < description->materials; i++)
    Require(i < MAX_DOMAINS && sundog->material[i],
            "no material %d: call SundogSetRefractiveIndex() or SundogSetMaterial()", i + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A new study, so that the solver's options are read as they are now. */
static PetscErrorCode RenewStudy(Sundog sundog, Study *study)
{
  PetscFunctionBegin;
  PetscCall(CompleteDescription(sundog));
  PetscCall(StudyDestroy(study));
  PetscCall(StudyCreate(sundog->comm, sundog->prefix, study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSolve(Sundog sundog, PetscBool *converged)
{
  const Outcome *outcome;

  PetscFunctionBegin;
  RequireGiven(sundog);
  sundog->run.result = NULL;
  PetscCall(RenewStudy(sundog, &sundog->run.study));
  PetscCall(StudyPlan(sundog->run.study, &sundog->description, &sundog->warnings, &sundog->run.plan));
  PetscCall(StudyRun(sundog->run.study, NULL, &sundog->warnings, &outcome));
  const Result *result = sundog->run.result = outcome->result;
  if (converged) *converged = result->converged;
  if (result->converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(converged, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED, "not converged: %s", result->advice);
  PetscCall(WarningsAdd(&sundog->warnings, "not converged: %s", result->advice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSolved(Sundog sundog)
{
  PetscFunctionBegin;
  RequireGiven(sundog);
  Require(sundog->run.result, "no results: call SundogSolve() after the last setter");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogGetResult(Sundog sundog, const char *name, PetscReal *value)
{
  const PetscReal *found = NULL;

  PetscFunctionBegin;
  PetscCall(CheckSolved(sundog));
  RequireGiven(name);
  RequireGiven(value);
  const Result *result = sundog->run.result;
  const GridPlan *grid = sundog->run.plan->point->grid;
  const struct {
    const char *name;
    PetscReal value;
  } others[] = {{"dipoles", (PetscReal)grid->dipoles},
                {"voxel_size", grid->voxel_size},
                {"eq_radius", grid->eq_radius},
                {"iterations", result->iterations},
                {"residual", result->residual}};
  for (int q = 0; q < QUANTITIES; q++)
    if (!strcmp(name, QuantityNames[q])) found = &result->value[q];
  for (int i = 0; i < LENGTH_OF(others); i++)
    if (!strcmp(name, others[i].name)) found = &others[i].value;
  Require(found, "there is no result named \"%s\"", name);
  *value = *found;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogGetMueller(Sundog sundog, PetscInt t, PetscInt p, PetscReal mueller[16])
{
  PetscFunctionBegin;
  PetscCall(CheckSolved(sundog));
  RequireGiven(mueller);
  const Angles *angles = &sundog->description.angles;
  Require(t >= 0 && t < angles->thetas && p >= 0 && p < angles->phis,
          "no angle (%" PetscInt_FMT ", %" PetscInt_FMT "): SundogSetAngles() gave %d by %d", t, p, angles->thetas,
          angles->phis);
  Require(sundog->run.result->mueller, "the Mueller matrix needs both polarizations, and one was set");
  memcpy(mueller, sundog->run.result->mueller[p * angles->thetas + t], sizeof(Mueller));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpSystem(Sundog sundog)
{
  PetscFunctionBegin;
  RequireGiven(sundog);
  if (sundog->system.ready) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RenewStudy(sundog, &sundog->system.study));
  Study study = sundog->system.study;
  PetscCall(SolverSetSymmetry(StudySolver(study), PETSC_FALSE));
  PetscCall(StudyPlan(study, &sundog->description, &sundog->warnings, &sundog->system.plan));
  Require(!*sundog->system.plan->shortage, "%s", sundog->system.plan->shortage);
  PetscCall(StudySetUp(study));
  Sites sites = SolverSites(StudySolver(study));
  PetscCall(PetscMalloc1(3 * (size_t)sites->count, &sundog->system.indices));
  for (PetscInt s = 0; s < sites->count; s++)
    for (int a = 0; a < 3; a++) sundog->system.indices[3 * s + a] = sites->index[s][a];
  sundog->system.ready = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogGetSystem(Sundog sundog, Mat *matrix, PC *preconditioner, KSP *ksp)
{
  PetscFunctionBegin;
  PetscCall(SetUpSystem(sundog));
  KSP own = SolverKSP(StudySolver(sundog->system.study));
  if (matrix) PetscCall(KSPGetOperators(own, matrix, NULL));
  if (preconditioner) PetscCall(KSPGetPC(own, preconditioner));
  if (ksp) *ksp = own;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogGetSites(Sundog sundog, PetscInt *count, const PetscInt **indices)
{
  PetscFunctionBegin;
  PetscCall(SetUpSystem(sundog));
  if (count) *count = SolverSites(StudySolver(sundog->system.study))->count;
  if (indices) *indices = sundog->system.indices;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogGetLattice(Sundog sundog, PetscInt size[3], PetscReal *voxel_size)
{
  PetscFunctionBegin;
  PetscCall(SetUpSystem(sundog));
  const GridPlan *grid = sundog->system.plan->point->grid;
  for (int a = 0; size && a < 3; a++) size[a] = grid->size[a];
  if (voxel_size) *voxel_size = grid->voxel_size;
  PetscFunctionReturn(PETSC_SUCCESS);
}
