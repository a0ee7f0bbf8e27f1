#include "run/recorder.h"

#include "base/phrase.h"

void RecordSteps(Recorder *recorder, PointState *state, int steps)
{
  state->result->steps += steps - recorder->solver.steps;
  state->cursor.steps += steps - recorder->solver.steps;
  recorder->solver.steps = steps;
}

PetscErrorCode RecordStep(Recorder *recorder, PointState *state, int source, const SolverProgress *progress)
{
  Result *result = state->result;
  const int length = result->history_length, number = recorder->sources_before + source;
  const PetscBool recorded_earlier = length && number < result->history[length - 1].source; /* in a resumed average */

  PetscFunctionBegin;
  RecordSteps(recorder, state, progress->steps);
  recorder->solver = *progress;
  if (number >= RECORDED_SOURCES || !state->experiment->is_finest || recorded_earlier)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscRealloc((length + 1) * sizeof *result->history, &result->history));
  result->history[result->history_length++] = (HistoryEntry){number, state->cursor.steps, progress->residual};
  PetscFunctionReturn(PETSC_SUCCESS);
}

void RecordSolved(PointState *state, int source, const SolverOutcome *outcome)
{
  Result *result = state->result;
  Cursor *cursor = &state->cursor;

  result->iterations = PetscMax(result->iterations, outcome->iterations);
  if (isnan(outcome->residual) || outcome->residual > result->residual) result->residual = outcome->residual;
  if (result->converged && !outcome->converged) memcpy(result->advice, outcome->advice, sizeof result->advice);
  result->converged = result->converged && outcome->converged;
  cursor->source[source].residual = outcome->residual;
  cursor->source[source].converged = outcome->converged;
  cursor->solved = cursor->stored = source + 1;
  cursor->steps = 0;
  state->changed = PETSC_TRUE;
}

static void AppendCount(Phrase *line, const char *name, int number, int count)
{
  if (count > 1) PhraseAppend(line, "%s %d/%d, ", name, PetscMin(number + 1, count), count);
}

static PetscReal FractionDone(const Recorder *recorder, const PointState *state, int source)
{
  const Forecast *forecast = ForecastOf(recorder->schedule, state->point, state->cursor.grid);
  const PetscReal sources =
      (recorder->sources_before + source + recorder->solver.done) * recorder->schedule->team_groups;
  return fmin(1, (recorder->cost_done + fmin(1, sources / forecast->sources) * forecast->cost) / recorder->cost_total);
}

void RecorderReport(Recorder *recorder, const PointState *state, int source)
{
  const Observer *observer = recorder->observer;
  const Plan *plan = recorder->schedule->plan;
  Experiment experiment = state->experiment;

  if (!observer->monitor) return;
  const double now = MPI_Wtime(), done = FractionDone(recorder, state, source);
  if (recorder->first_time == 0) recorder->first_time = now, recorder->first_done = done;
  Phrase line = PhraseOf("%3.0f%%  ", floor(100 * done));
  AppendCount(&line, "point", state->point, plan->points);
  AppendCount(&line, "grid", state->cursor.grid, plan->point[state->point].grids);
  if (experiment->batches > 1)
    AppendCount(&line, experiment->kind->batch_name, recorder->batches_done, experiment->batches);
  else AppendCount(&line, "wave", source, experiment->batch_size);
  PhraseAppend(&line, "step %d, residual %.1e", recorder->solver.steps, recorder->solver.residual);
  if (done > recorder->first_done)
    PhraseAppend(&line, ", %s left",
                 PhraseOfDuration((now - recorder->first_time) * (1 - done) / (done - recorder->first_done)).text);
  if (observer->monitor(observer->monitor_context, done, line.text)) recorder->interrupted = PETSC_TRUE;
}

PetscErrorCode RecorderMerge(const Group *group, GlobalIndex steps_before, Result *result)
{
  GlobalIndex steps = group->rank == 0 ? result->steps - steps_before : 0;
  struct {
    PetscReal iterations, residual, failed_rank;
  } worst = {result->iterations, isnan(result->residual) ? INFINITY : result->residual,
             result->converged ? -1 : group->team_rank};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &steps, 1, MPI_INT64_T, MPI_SUM, group->team));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 3, MPIU_REAL, MPI_MAX, group->team));
  result->steps = steps_before + steps;
  result->iterations = (int)worst.iterations;
  result->residual = worst.residual;
  result->converged = worst.failed_rank < 0;
  if (!result->converged)
    PetscCallMPI(MPI_Bcast(result->advice, sizeof result->advice, MPI_CHAR, (int)worst.failed_rank, group->team));
  PetscFunctionReturn(PETSC_SUCCESS);
}
