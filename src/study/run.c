/* Sets the groups to work, and brings their results together. */
#include "study/worker.h"

#include "base/error.h"
#include "base/memory.h"

static PetscErrorCode WorkerCreate(Worker *worker)
{
  Study study = worker->study;

  PetscFunctionBegin;
  worker->number = GroupOfRank(study, study->rank);
  worker->group = worker->crew = study->comm;
  worker->solver = study->solver;
  if (study->plan.groups > 1) {
    PetscCallMPI(MPI_Comm_split(study->comm, worker->number, 0, &worker->group));
    PetscCallMPI(MPI_Comm_split(study->comm, worker->number / study->split.crew_groups, 0, &worker->crew));
    PetscCall(SolverCreate(worker->group, study->prefix, &worker->solver));
    PetscCall(SolverSetFromOptions(worker->solver));
    PetscCall(SolverSetSymmetry(worker->solver, SolverUsesSymmetry(study->solver)));
  }
  PetscCallMPI(MPI_Comm_rank(worker->group, &worker->group_rank));
  PetscCallMPI(MPI_Comm_rank(worker->crew, &worker->crew_rank));
  PetscCall(PoolCreate(study, worker->crew, &worker->pool));
  worker->cost_total = PoolShare(worker->pool);
  PetscCall(PetscMalloc1(study->plan.points, &worker->unsaved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WorkerDestroy(Worker *worker)
{
  PetscFunctionBegin;
  PetscCall(ReleaseGrid(worker));
  PetscCall(NeighboursClear(&worker->neighbours));
  PetscCall(PetscFree(worker->unsaved));
  PetscCall(PoolDestroy(&worker->pool));
  if (worker->study->plan.groups > 1) {
    PetscCall(SolverDestroy(&worker->solver));
    PetscCallMPI(MPI_Comm_free(&worker->group));
    PetscCallMPI(MPI_Comm_free(&worker->crew));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Work(void *context)
{
  Worker *worker = context;
  int point = 0;
  Duty duty;

  PetscFunctionBegin;
  while (!worker->stopped) {
    PetscCall(PoolTake(worker->pool, &point));
    if (point < 0) break;
    PetscCall(SolvePoint(worker, point));
  }
  PetscCall(PaceLastDuty(worker, &duty));
  PetscCall(DoDuty(worker, duty));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveLeftovers(void *worker) { return DoDuty(worker, DUTY_SAVE_FINISHED); }

static PetscErrorCode Raise(void *context)
{
  const Failure *failure = context;

  PetscFunctionBegin;
  PetscCheck(!failure->code, PETSC_COMM_SELF, failure->code, "%s", failure->message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A refusal or a failed write reaches all ranks of a crew, and from there all others. Any other error may be one rank's
   alone, so it waits for nobody. */
static PetscErrorCode WorkAndAgree(Worker *worker)
{
  Study study = worker->study;

  PetscFunctionBegin;
  PetscCall(PaceBegin(worker));
  if (study->plan.groups == 1) PetscFunctionReturn(Work(worker));
  Failure failure = CallQuietly(Work, worker);
  if (failure.code != ERROR_INPUT && failure.code != ERROR_OUTPUT) PetscCall(Raise(&failure));
  (void)EnterPhase(study, PHASE_WAIT);
  PetscCall(PaceEnd(worker, failure.code != 0));
  PetscCall(CallAndAgree(study->comm, Raise, &failure));
  int stopped = worker->stopped;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &stopped, 1, MPI_INT, MPI_MAX, study->comm));
  if (stopped) {
    failure = CallQuietly(SaveLeftovers, worker);
    PetscCall(CallAndAgree(study->comm, Raise, &failure));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One message to rank 0: a finished point, or with point -1 the warnings, which end a group's messages. */
static PetscErrorCode TapeMessage(Tape *tape, Study study, int *point, Warnings *warnings)
{
  PetscFunctionBegin;
  PetscCall(TapeInteger(tape, point));
  PetscCall(*point < 0 ? TapeWarnings(tape, warnings) : TapeResult(tape, study, PETSC_TRUE, &study->result[*point]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SendMessage(Study study, int point, Warnings *warnings)
{
  Tape tape = {0};

  PetscFunctionBegin;
  PetscCall(TapeMessage(&tape, study, &point, warnings));
  PetscCall(TapeSend(&tape, 0, study->comm));
  PetscCall(TapeClear(&tape));
  if (point >= 0) PetscCall(ResultDestroyArrays(&study->result[point]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Brings what the other groups have found in this run to rank 0. */
static PetscErrorCode GatherResults(const Worker *worker)
{
  Study study = worker->study;
  Tape tape = {0};

  PetscFunctionBegin;
  if (worker->number > 0 && worker->group_rank == 0) {
    for (int point = 0; point < study->plan.points && worker->crew_rank == 0; point++)
      if (study->result[point].finished && study->crew[point] >= 0) PetscCall(SendMessage(study, point, NULL));
    PetscCall(SendMessage(study, -1, worker->warnings));
  }
  for (int group = 1; group < study->plan.groups && study->rank == 0; group++)
    for (int point = 0; point >= 0;) {
      PetscCall(TapeReceive(&tape, FirstRankOfGroup(study, group), study->comm));
      PetscCall(TapeMessage(&tape, study, &point, worker->warnings));
    }
  PetscCall(TapeClear(&tape));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TapeResults(Tape *tape, Study study)
{
  PetscFunctionBegin;
  for (int point = 0; point < study->plan.points; point++)
    PetscCall(TapeResult(tape, study, study->plan.points == 1, &study->result[point]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BroadcastResults(Study study)
{
  Tape tape = {0};

  PetscFunctionBegin;
  if (study->rank == 0) PetscCall(TapeResults(&tape, study));
  PetscCall(TapeBroadcast(&tape, study->comm));
  if (study->rank) PetscCall(TapeResults(&tape, study));
  PetscCall(TapeClear(&tape));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumUp(Study study)
{
  Outcome *outcome = &study->outcome;

  PetscFunctionBegin;
  outcome->result = study->result;
  outcome->stopped = PETSC_FALSE;
  outcome->converged = PETSC_TRUE;
  for (const Result *result = study->result; result < study->result + study->plan.points; result++) {
    if (!result->finished) outcome->stopped = PETSC_TRUE;
    else if (!result->converged) outcome->converged = PETSC_FALSE;
  }
  outcome->peak_bytes = MemoryPeak();
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &outcome->peak_bytes, 1, MPIU_REAL, MPI_SUM, study->comm));
  (void)EnterPhase(study, PHASE_WAIT);
  PetscCallMPI(MPI_Bcast(outcome->seconds, PHASES, MPIU_REAL, 0, study->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudyRun(Study study, const Observer *observer, Warnings *warnings, const Outcome **outcome)
{
  const Observer nobody = {0};
  Worker worker = {.study = study, .observer = observer ? observer : &nobody, .warnings = warnings};
  int finished, begun;

  PetscFunctionBegin;
  PetscCall(RequireRunnable(study));
  study->phase_began = MPI_Wtime();
  (void)EnterPhase(study, PHASE_CHECKPOINT);
  for (int point = 0; point < study->plan.points; point++) {
    PetscCall(ResultDestroyArrays(&study->result[point]));
    study->result[point] = (Result){0};
    study->begun[point] = PETSC_FALSE;
  }
  PetscCall(ResumeSurvey(study, &finished, &begun));
  if (study->rank == 0 && finished + begun && worker.observer->resumed)
    PetscCall(worker.observer->resumed(worker.observer->context, finished, begun));
  (void)EnterPhase(study, PHASE_SETUP);
  PetscCall(SplitDeal(study));
  PetscCall(WorkerCreate(&worker));
  const PetscErrorCode code = WorkAndAgree(&worker);
  if (!code || code == ERROR_INPUT || code == ERROR_OUTPUT) PetscCall(WorkerDestroy(&worker));
  PetscCall(code);
  (void)EnterPhase(study, PHASE_WAIT);
  PetscCall(GatherResults(&worker));
  if (study->ranks > 1 && (study->plan.groups > 1 || finished)) PetscCall(BroadcastResults(study));
  PetscCall(SumUp(study));
  *outcome = &study->outcome;
  PetscFunctionReturn(PETSC_SUCCESS);
}
