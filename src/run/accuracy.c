#include "run/accuracy.h"

#include "experiment/extrapolate.h"

#define SLOWER 1.3 /* a voxel of a finer grid takes this much longer */

/* The largest estimated error of the three cross sections, relative to each. */
static PetscReal WorstError(const Result *result)
{
  PetscReal worst = 0;
  for (int q = C_EXT; q <= C_SCA; q++)
    if (result->error[q] != 0) worst = fmax(worst, result->error[q] / fabs(result->value[q]));
  return worst;
}

/* Each point that is left to the team gets an equal part of the time that is left. */
static PetscErrorCode HasTimeFor(const Runner *runner, double seconds, PetscBool *has_time)
{
  const Schedule *schedule = runner->group.schedule;
  const PetscReal limit = schedule->plan->description->time_limit;
  int points = 0, has;

  PetscFunctionBegin;
  for (int point = 0; point < schedule->plan->points; point++)
    points += schedule->team[point] == runner->group.number / schedule->team_groups;
  has = limit == 0 || MPI_Wtime() + seconds - runner->outcome->started <= limit * (runner->points_done + 1) / points;
  PetscCallMPI(MPI_Bcast(&has, 1, MPI_INT, 0, runner->group.team));
  *has_time = has;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JudgeAccuracy(Runner *runner, PointState *state, double began, PetscBool *is_last)
{
  const Schedule *schedule = runner->group.schedule;
  Plan *plan = schedule->plan;
  Result *result = state->result;
  const PetscReal cost = FinestForecast(schedule, state->point)->cost;
  const double seconds = MPI_Wtime() - began;
  PetscBool fits, has_time = PETSC_FALSE;

  PetscFunctionBegin;
  EstimateErrors(plan, &plan->point[state->point], result);
  *is_last = !result->converged || WorstError(result) <= plan->description->accuracy;
  if (*is_last) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ScheduleFinerGrid(schedule, state->point, &fits));
  const PetscReal next_cost = FinestForecast(schedule, state->point)->cost;
  if (fits) PetscCall(HasTimeFor(runner, SLOWER * seconds * next_cost / cost, &has_time));
  if (has_time) {
    runner->recorder.cost_total += next_cost;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (fits) PetscCall(PlanCoarsen(plan, state->point));
  *is_last = PETSC_TRUE;
  result->converged = PETSC_FALSE;
  (void)snprintf(result->advice, sizeof result->advice,
                 "the error is still about %.2g%%, where -accuracy is %g%%, and %s", 100 * WorstError(result),
                 100 * plan->description->accuracy,
                 fits ? "a finer grid would go past -time_limit" : "a finer grid does not fit in memory");
  PetscFunctionReturn(PETSC_SUCCESS);
}
