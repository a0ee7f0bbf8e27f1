#include "study/private.h"

#include "base/error.h"

const char *const PhaseNames[PHASES] = {"particle", "setup", "solve", "far_field", "near_field", "checkpoint", "wait"};

Phase EnterPhase(Study study, Phase phase)
{
  const Phase left = study->phase;
  const double now = MPI_Wtime();
  study->outcome.seconds[left] += now - study->phase_began;
  study->phase = phase;
  study->phase_began = now;
  return left;
}

static PetscErrorCode Initialize(Study study, MPI_Comm comm, const char *prefix)
{
  PetscFunctionBegin;
  study->created = MPI_Wtime();
  study->comm = MPI_COMM_NULL;
  PetscCallMPI(MPI_Comm_dup(comm, &study->comm));
  PetscCallMPI(MPI_Comm_rank(comm, &study->rank));
  PetscCallMPI(MPI_Comm_size(comm, &study->ranks));
  PetscCall(PetscStrallocpy(prefix, &study->prefix));
  PetscCall(SolverCreate(comm, prefix, &study->solver));
  PetscCall(SolverSetFromOptions(study->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudyCreate(MPI_Comm comm, const char *prefix, Study *study)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(study));
  const PetscErrorCode code = Initialize(*study, comm, prefix);
  if (code) PetscCall(StudyDestroy(study));
  PetscFunctionReturn(code);
}

PetscErrorCode StudyDestroy(Study *study)
{
  PetscFunctionBegin;
  if (!*study) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SolverDestroy(&(*study)->solver));
  PetscCall(PlanClear(*study));
  PetscCall(PetscFree((*study)->prefix));
  if ((*study)->comm != MPI_COMM_NULL) PetscCallMPI(MPI_Comm_free(&(*study)->comm));
  PetscCall(PetscFree(*study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

Solver StudySolver(Study study) { return study->solver; }

PetscErrorCode StudyPlan(Study study, const Description *description, Warnings *warnings, const Plan **plan)
{
  PetscInt most_steps;

  PetscFunctionBegin;
  PetscCall(PlanClear(study));
  study->description = *description;
  PetscCall(KSPGetTolerances(SolverKSP(study->solver), &study->tolerance, NULL, NULL, &most_steps));
  study->most_steps = most_steps;
  study->outcome = (Outcome){0};
  study->phase = PHASE_PARTICLE;
  study->phase_began = MPI_Wtime();
  const PetscErrorCode code = PlanCreate(study, warnings);
  if (code) PetscCall(PlanClear(study));
  PetscCall(code);
  (void)EnterPhase(study, PHASE_WAIT);
  *plan = &study->plan;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RequireRunnable(Study study)
{
  PetscFunctionBegin;
  PetscCheck(study->plan.points, PETSC_COMM_SELF, PETSC_ERR_ORDER, "the study has no plan");
  Require(!study->plan.shortage[0], "%s", study->plan.shortage);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudyLattice(Study study, int point, Lattice *lattice)
{
  Problem problem;

  PetscFunctionBegin;
  PetscCall(GridProblem(study, point, study->rungs - 1, &problem));
  *lattice = problem.lattice;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudySetUp(Study study)
{
  Problem problem;

  PetscFunctionBegin;
  PetscCall(RequireRunnable(study));
  PetscCall(GridProblem(study, 0, study->rungs - 1, &problem));
  PetscCall(SolverSetUp(study->solver, &problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}
