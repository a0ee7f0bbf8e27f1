/* One linear solve, and what happens at each of its steps. */
#include "study/worker.h"

#include "base/error.h"

enum {
  RECORDED_WAVES = 8, /* whose history is kept */
  /* A restart loses the Krylov space, so the time limit waits until the residual has halved, or for so many steps. */
  STEPS_OF_PROGRESS = 200,
};

typedef struct {
  Worker *worker;
  int number;
  int counted; /* steps of this solve that the result has */
  int sector;
  PetscReal first_residual; /* in that sector */
  GlobalIndex hopeless;     /* so many steps over all runs would have been too many in one */
  Failure failure;          /* of a checkpoint, which is raised once the solver has returned */
  Duty duty;
} Watch;

static void CountSteps(Watch *watch, int steps)
{
  Worker *worker = watch->worker;
  worker->result->steps += steps - watch->counted;
  worker->cursor.steps += steps - watch->counted;
  watch->counted = steps;
}

static PetscErrorCode Record(Worker *worker, int wave, PetscReal residual)
{
  Result *result = worker->result;
  const int length = result->history_length;

  PetscFunctionBegin;
  if (wave >= RECORDED_WAVES || worker->grid != worker->study->plan.point[worker->point].grid)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (length && wave < result->history[length - 1].wave) PetscFunctionReturn(PETSC_SUCCESS); /* of a resumed average */
  PetscCall(PetscRealloc((length + 1) * sizeof *result->history, &result->history));
  result->history[result->history_length++] = (HistoryEntry){wave, worker->cursor.steps, residual};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Report(Worker *worker, int number, const SolverProgress *solver)
{
  Study study = worker->study;
  Progress *progress = &worker->progress;

  PetscFunctionBegin;
  if (study->rank || !worker->observer->progress) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal grid_done = fmin(1, (worker->waves_before + number + solver->done) / worker->problem.waves);
  progress->point = worker->point;
  progress->rung = worker->cursor.rung;
  progress->wave = number;
  progress->waves = WavesPerDirection(study, worker->grid);
  progress->solver = *solver;
  progress->done = fmin(1, (worker->cost_done + grid_done * GridOf(study, worker->point, progress->rung)->cost) /
                               worker->cost_total);
  PetscCall(worker->observer->progress(worker->observer->context, progress));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveMidway(void *context)
{
  Watch *watch = context;
  Worker *worker = watch->worker;

  PetscFunctionBegin;
  if (watch->duty >= DUTY_SAVE_ALL) {
    PetscCall(SolverUpdateMoments(worker->solver));
    if (worker->average) PetscCall(AverageGather(worker->average, worker->crew, worker->crew_rank == 0));
    worker->cursor.stored = watch->number + 1;
    worker->changed = PETSC_TRUE;
  }
  PetscCall(DoDuty(worker, watch->duty));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WatchStep(Solver solver PETSC_UNUSED, const SolverProgress *progress, void *context,
                                PetscBool *stop)
{
  Watch *watch = context;
  Worker *worker = watch->worker;
  /* Groups that share an average save between directions, and drop the one at hand if they must stop. */
  const PetscBool saves = worker->study->split.crew_groups == 1;

  PetscFunctionBegin;
  CountSteps(watch, progress->steps);
  PetscCall(Record(worker, worker->waves_before + watch->number, progress->residual));
  PetscCall(Report(worker, watch->number, progress));
  if (progress->sector != watch->sector) watch->first_residual = progress->residual;
  watch->sector = progress->sector;
  watch->hopeless = worker->study->most_steps * progress->sectors;
  if (saves && (progress->residual < watch->first_residual / 2 || progress->steps >= STEPS_OF_PROGRESS))
    worker->pace.progressed = PETSC_TRUE;
  PetscCall(PacePoll(worker, worker->group, &watch->duty));
  if (saves && watch->duty != DUTY_NONE) watch->failure = CallQuietly(SaveMidway, watch);
  if (watch->duty == DUTY_STOP || watch->failure.code) *stop = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Tally(Worker *worker, int number, const SolverOutcome *outcome)
{
  Result *result = worker->result;
  result->iterations = PetscMax(result->iterations, outcome->iterations);
  if (!(outcome->residual <= result->residual) && !isnan(result->residual)) result->residual = outcome->residual;
  if (result->converged && !outcome->converged) memcpy(result->advice, outcome->advice, sizeof result->advice);
  result->converged = result->converged && outcome->converged;
  worker->cursor.wave[number].residual = outcome->residual;
  worker->cursor.wave[number].converged = outcome->converged;
  worker->cursor.finished = worker->cursor.stored = number + 1;
  worker->cursor.steps = 0;
  worker->changed = PETSC_TRUE;
  if (worker->study->split.crew_groups == 1) worker->pace.progressed = PETSC_TRUE;
}

PetscErrorCode SolveWave(Worker *worker, int number, const Incident *incident)
{
  Watch watch = {.worker = worker, .number = number, .sector = -1};
  PetscBool guess = number < worker->cursor.stored;
  SolverOutcome outcome;

  PetscFunctionBegin;
  (void)EnterPhase(worker->study, PHASE_SOLVE);
  PetscCall(IncidentFill(incident, worker->sites, worker->incident));
  if (number < worker->cursor.finished) PetscFunctionReturn(PETSC_SUCCESS);
  if (!guess && worker->neighbours.count) {
    PetscCall(NeighboursGuess(&worker->neighbours, worker->sites, incident->kd, number, worker->moments[number]));
    guess = PETSC_TRUE;
  }
  SolverSetMonitor(worker->solver, WatchStep, &watch);
  const PetscErrorCode code = SolverSolve(worker->solver, &incident->wave, (const Phasor *)worker->incident, guess,
                                          worker->moments[number], worker->warnings, &outcome);
  SolverSetMonitor(worker->solver, NULL, NULL);
  PetscCall(code);
  PetscCheck(!watch.failure.code, PETSC_COMM_SELF, watch.failure.code, "%s", watch.failure.message);
  CountSteps(&watch, outcome.steps);
  if (watch.duty != DUTY_STOP) Tally(worker, number, &outcome);
  else if (worker->cursor.steps < watch.hopeless) worker->stopped = PETSC_TRUE;
  else {
    (void)snprintf(outcome.advice, sizeof outcome.advice,
                   "no convergence in %d steps over several runs: raise -ksp_max_it, or allow each run more time",
                   worker->cursor.steps);
    worker->stopped = PETSC_FALSE;
    Tally(worker, number, &outcome);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ScatterWave(Worker *worker, int number, const Frame *frame, const Wave *wave, CrossSections *sections)
{
  const SolvedSystem system = {worker->sites,
                               &worker->problem.dipoles,
                               wave,
                               (const Phasor *)worker->incident,
                               (const Phasor *)worker->moments[number],
                               worker->cursor.wave[number].residual};

  PetscFunctionBegin;
  (void)EnterPhase(worker->study, PHASE_FAR_FIELD);
  if (!worker->far_plan) {
    const PetscReal truncation = worker->average ? AverageTruncation(worker->average) : FAR_FIELD_EXACT;
    PetscCall(FarFieldPlanCreate(worker->sites, worker->grid->kd, truncation, &worker->far_plan));
  }
  PetscCall(FarFieldDestroy(&worker->far[number]));
  PetscCall(FarFieldCreate(worker->far_plan, frame, system.moments, &worker->far[number]));
  PetscCall(CrossSectionsCompute(&system, worker->far[number], sections));
  PetscFunctionReturn(PETSC_SUCCESS);
}
