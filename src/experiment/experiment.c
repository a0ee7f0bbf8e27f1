#include "experiment/experiment.h"

PetscErrorCode ExperimentCreate(const Plan *plan, int point, int grid, const Problem *problem, Experiment *created)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(created));
  **created = (struct Experiment_){.kind = IsAveraged(plan->description) ? &OrientationAverage : &OneOrientation,
                                   .plan = plan,
                                   .grid = &plan->point[point].grid[grid],
                                   .is_finest = grid >= plan->grids - 1,
                                   .truncation = FAR_FIELD_EXACT,
                                   .rank_bytes = FarFieldBytes(problem->lattice, problem->dipoles.kd)};
  const PetscErrorCode code = (*created)->kind->create(*created, problem);
  if (code) PetscCall(ExperimentDestroy(created));
  PetscFunctionReturn(code);
}

PetscErrorCode ExperimentDestroy(Experiment *destroyed)
{
  Experiment experiment = *destroyed;

  PetscFunctionBegin;
  if (!experiment) PetscFunctionReturn(PETSC_SUCCESS);
  if (experiment->kind->destroy) PetscCall(experiment->kind->destroy(experiment));
  for (int number = 0; number < MAX_BATCH; number++) PetscCall(FarFieldDestroy(&experiment->far[number]));
  PetscCall(FarFieldPlanDestroy(&experiment->far_plan));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ExperimentScatter(Experiment experiment, const SolvedSource *solved, const Frame *frame)
{
  const Solution *solution = &solved->solution;
  const SolvedSystem system = {solution->sites,  solution->dipoles, &solution->incident.wave,
                               solved->incident, solution->moments, solved->residual};
  FarField *far = &experiment->far[solved->number];

  PetscFunctionBegin;
  (void)EnterPhase(experiment->stopwatch, PHASE_FAR_FIELD);
  if (!experiment->far_plan)
    PetscCall(FarFieldPlanCreate(solution->sites, experiment->grid->kd, experiment->truncation, &experiment->far_plan));
  PetscCall(FarFieldDestroy(far));
  PetscCall(FarFieldCreate(experiment->far_plan, frame, solution->moments, far));
  PetscCall(CrossSectionsCompute(&system, *far, &experiment->sections[solved->number]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
