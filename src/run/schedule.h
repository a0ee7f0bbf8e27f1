/* Which ranks solve which points, and what that will take.

   The ranks form groups, which each solve one system at a time. A team is the groups that work on one point together:
   one, unless they share the batches of an experiment. */
#pragma once

#include "base/memory.h"
#include "experiment/experiment.h"

/* Of one grid of one point. */
typedef struct {
  int sources, batch_size; /* these six are its experiment's */
  PetscBool quarter_turn;
  int degree;
  PetscReal rank_bytes, typical_norm;
  PetscReal stock_bytes; /* of its result, beyond ResultArrayBytes() */
  PetscReal cost;        /* in products with one voxel of the box */
  PetscReal spare_bytes; /* for its solver */
  PetscReal bytes;       /* for the group that solves it, without what the processes take by themselves */
  PetscReal band_kd[2];  /* as in Problem */
  SolverPlan solver;
} Forecast;

/* The node that has least memory for each rank. */
typedef struct {
  MemoryLimit limit;
  int ranks;
} TightestNode;

typedef struct {
  MPI_Comm comm; /* these three are borrowed */
  Plan *plan;
  Solver solver; /* on all the ranks */
  PetscMPIInt rank, ranks;

  int teams, team_groups, groups;
  int *team;          /* that each point is dealt to; -1 if it is finished */
  Forecast *forecast; /* for each point and grid */

  TightestNode node;
  PetscReal bytes, available_bytes; /* the forecast peak and the limit, over all ranks */
  PetscReal group_room;             /* what a group may take */
  char obstacle[512];               /* why the run cannot be made, as for lack of memory; or empty */
} Schedule;

/* Collective. Takes a plan from PlanCreate(), has it discretized, splits the ranks, and forecasts the solvers and the
   memory. Destroy the schedule even if this fails. */
PetscErrorCode ScheduleCreate(MPI_Comm, Plan *, Solver, Warnings *, Schedule *);
PetscErrorCode ScheduleDestroy(Schedule *);

/* The rest is not collective. Deals the points that are not finished to the teams. The results may be null. */
PetscErrorCode ScheduleDeal(Schedule *, const Result[]);

static inline Forecast *ForecastOf(const Schedule *schedule, int point, int grid)
{
  return &schedule->forecast[(size_t)point * schedule->plan->most_grids + grid];
}

static inline const Forecast *FinestForecast(const Schedule *schedule, int point)
{
  return ForecastOf(schedule, point, schedule->plan->point[point].grids - 1);
}

/* For -accuracy. Plans a point's grids up to that many, which are known to fit. */
PetscErrorCode ScheduleGrids(const Schedule *, int point, int grids);
/* Plans one more, if there can be one and it fits in memory. */
PetscErrorCode ScheduleFinerGrid(const Schedule *, int point, PetscBool *fits);

/* PlanProblem(), with the number of solves and the memory that fall to a group. */
PetscErrorCode ScheduleProblem(const Schedule *, int point, int grid, Problem *);

int GroupOfRank(const Schedule *, PetscMPIInt rank);
PetscMPIInt FirstRankOfGroup(const Schedule *, int group);
