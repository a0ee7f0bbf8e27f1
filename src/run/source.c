/* One linear solve, and what happens between its steps. */
#include "run/point.h"

#include "base/error.h"

/* A restart loses the Krylov space, so the time limit waits until the residual has halved, or for so many steps. */
enum { STEPS_OF_PROGRESS = 200 };

typedef struct {
  Runner *runner;
  PointState *state;
  int source, sector;
  PetscReal first_residual; /* in that sector */
  Action action;
  Failure failure; /* of a checkpoint, which is raised once the solver has returned */
} Watch;

static PetscErrorCode ActMidway(void *context)
{
  Watch *watch = context;
  const Group *group = &watch->runner->group;
  PointState *state = watch->state;
  Experiment experiment = state->experiment;

  PetscFunctionBegin;
  if (watch->action >= ACTION_SAVE_ALL) {
    PetscCall(SolverUpdateMoments(group->solver));
    if (experiment->kind->gather) PetscCall(experiment->kind->gather(experiment, group->comm, group->rank == 0));
    state->cursor.stored = watch->source + 1;
    state->changed = PETSC_TRUE;
  }
  PetscCall(CheckpointerAct(&watch->runner->checkpointer, watch->action, state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasProgressed(Watch *watch, const SolverProgress *progress)
{
  if (progress->sector != watch->sector) watch->first_residual = progress->residual;
  watch->sector = progress->sector;
  return progress->residual < watch->first_residual / 2 || progress->steps >= STEPS_OF_PROGRESS;
}

static PetscErrorCode WatchStep(Solver solver PETSC_UNUSED, const SolverProgress *progress, void *context,
                                PetscBool *stop)
{
  Watch *watch = context;
  Runner *runner = watch->runner;
  /* Groups that share an experiment save between batches, and drop the one at hand if they must stop. */
  const PetscBool saves = !GroupHasPartners(&runner->group);

  PetscFunctionBegin;
  PetscCall(RecordStep(&runner->recorder, watch->state, watch->source, progress));
  RecorderReport(&runner->recorder, watch->state, watch->source);
  if (saves && HasProgressed(watch, progress)) runner->checkpointer.progressed = PETSC_TRUE;
  PetscCall(CheckpointerPoll(&runner->checkpointer, runner->group.comm, runner->recorder.interrupted, &watch->action));
  if (saves && watch->action != ACTION_NONE) watch->failure = CallQuietly(ActMidway, watch);
  if (watch->action == ACTION_STOP || watch->failure.code) *stop = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SolveSource(Runner *runner, PointState *state, int source, const Incident *incident,
                           const Phasor field[])
{
  Watch watch = {.runner = runner, .state = state, .source = source, .sector = -1};
  const PetscBool stored = source < state->cursor.stored, guessed = !stored && runner->neighbours.count;
  Solver solver = runner->group.solver;
  SolverOutcome outcome;

  PetscFunctionBegin;
  if (guessed)
    PetscCall(NeighboursGuess(&runner->neighbours, state->sites, incident->kd, source, state->moments[source]));
  runner->recorder.solver = (SolverProgress){0};
  SolverSetMonitor(solver, WatchStep, &watch);
  const PetscErrorCode code = SolverSolve(solver, &incident->wave, field, stored || guessed, state->moments[source],
                                          runner->warnings, &outcome);
  SolverSetMonitor(solver, NULL, NULL);
  PetscCall(code);
  PetscCall(FailureRaise(&watch.failure));
  RecordSteps(&runner->recorder, state, outcome.steps);
  if (watch.action == ACTION_STOP) {
    /* So many steps over all runs would have been too many in one. */
    const GlobalIndex hopeless = runner->group.schedule->plan->most_steps * runner->recorder.solver.sectors;
    runner->checkpointer.stopped = state->cursor.steps < hopeless;
    if (runner->checkpointer.stopped) PetscFunctionReturn(PETSC_SUCCESS);
    (void)snprintf(outcome.advice, sizeof outcome.advice,
                   "no convergence in %d steps over several runs: raise -ksp_max_it, or allow each run more time",
                   state->cursor.steps);
  }
  RecordSolved(state, source, &outcome);
  if (!GroupHasPartners(&runner->group)) runner->checkpointer.progressed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
