#include "run/sweep.h"

#include "base/broadcast.h"
#include "base/error.h"
#include "run/checkpoints.h"
#include "run/point.h"
#include "run/queue.h"

PetscErrorCode SweepPrepare(const Schedule *schedule, Outcome *outcome)
{
  PetscFunctionBegin;
  PetscCall(PetscCalloc2(schedule->plan->points, &outcome->result, schedule->plan->points, &outcome->begun));
  (void)EnterPhase(&outcome->stopwatch, PHASE_CHECKPOINT);
  PetscCall(CheckpointsSurvey(schedule, outcome));
  (void)EnterPhase(&outcome->stopwatch, PHASE_WAIT);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OutcomeDestroy(int points, Outcome *outcome)
{
  PetscFunctionBegin;
  for (int point = 0; point < points && outcome->result; point++)
    PetscCall(ResultDestroyArrays(&outcome->result[point]));
  if (outcome->result) PetscCall(PetscFree2(outcome->result, outcome->begun));
  *outcome = (Outcome){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  Runner runner;
  Queue queue;
} GroupWork;

static PetscErrorCode Work(void *context)
{
  GroupWork *work = context;
  Checkpointer *checkpointer = &work->runner.checkpointer;
  Action action;

  PetscFunctionBegin;
  for (int point = 0; !checkpointer->stopped;) {
    PetscCall(QueueTake(work->queue, &point));
    if (point < 0) break;
    PetscCall(SolvePoint(&work->runner, point));
    work->runner.points_done++;
  }
  PetscCall(CheckpointerLastAction(checkpointer, &action));
  PetscCall(CheckpointerAct(checkpointer, action, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveLeftovers(void *checkpointer)
{
  return CheckpointerAct(checkpointer, ACTION_SAVE_FINISHED, NULL);
}

/* A refusal or a failed write reaches all ranks of a team, and from there all others. Any other error may be one rank's
   alone, so it waits for nobody. */
static PetscErrorCode WorkAndAgree(const Schedule *schedule, GroupWork *work)
{
  Checkpointer *checkpointer = &work->runner.checkpointer;

  PetscFunctionBegin;
  if (schedule->groups == 1) PetscFunctionReturn(Work(work));
  const Failure failure = CallQuietly(Work, work);
  if (!ReachesAllRanks(failure.code)) PetscCall(FailureRaise(&failure));
  (void)EnterPhase(&work->runner.outcome->stopwatch, PHASE_WAIT);
  PetscCall(CheckpointerEnd(checkpointer, failure.code != 0));
  PetscCall(FailureAgree(schedule->comm, failure));
  int stopped = checkpointer->stopped;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &stopped, 1, MPI_INT, MPI_MAX, schedule->comm));
  if (stopped) PetscCall(CallAndAgree(schedule->comm, SaveLeftovers, checkpointer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One message to rank 0: a finished point, or with point -1 the warnings, which end a group's messages. */
static PetscErrorCode PackMessage(Packet *packet, const Runner *runner, int *point)
{
  PetscFunctionBegin;
  PetscCall(PackInteger(packet, point));
  if (*point < 0) PetscCall(PackWarnings(packet, runner->warnings));
  else PetscCall(PackResult(packet, runner->group.schedule->plan, PETSC_TRUE, &runner->outcome->result[*point]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SendMessage(const Runner *runner, int point)
{
  Packet packet = {0};

  PetscFunctionBegin;
  PetscCall(PackMessage(&packet, runner, &point));
  PetscCall(PacketSend(&packet, 0, runner->group.schedule->comm));
  PetscCall(PacketClear(&packet));
  if (point >= 0) PetscCall(ResultDestroyArrays(&runner->outcome->result[point]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Brings what the other groups have found in this run to rank 0. */
static PetscErrorCode GatherResults(const Runner *runner)
{
  const Group *own = &runner->group;
  const Schedule *schedule = own->schedule;
  Packet packet = {0};

  PetscFunctionBegin;
  if (own->number > 0 && own->rank == 0) {
    for (int point = 0; point < schedule->plan->points && own->team_rank == 0; point++)
      if (runner->outcome->result[point].finished && schedule->team[point] >= 0) PetscCall(SendMessage(runner, point));
    PetscCall(SendMessage(runner, -1));
  }
  for (int group = 1; group < schedule->groups && schedule->rank == 0; group++)
    for (int point = 0; point >= 0;) {
      PetscCall(PacketReceive(&packet, FirstRankOfGroup(schedule, group), schedule->comm));
      PetscCall(PackMessage(&packet, runner, &point));
    }
  PetscCall(PacketClear(&packet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PackResults(Packet *packet, const Plan *plan, Result result[])
{
  PetscFunctionBegin;
  for (int point = 0; point < plan->points; point++) {
    const PetscBool with_arrays = plan->points == 1;
    if (packet->reading && !with_arrays) PetscCall(ResultDestroyArrays(&result[point]));
    PetscCall(PackResult(packet, plan, with_arrays, &result[point]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BroadcastResults(const Schedule *schedule, Result result[])
{
  Packet packet = {0};

  PetscFunctionBegin;
  if (schedule->rank == 0) PetscCall(PackResults(&packet, schedule->plan, result));
  PetscCall(PacketBroadcast(&packet, schedule->comm));
  if (schedule->rank) PetscCall(PackResults(&packet, schedule->plan, result));
  PetscCall(PacketClear(&packet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumUp(const Schedule *schedule, Outcome *outcome)
{
  PetscFunctionBegin;
  outcome->converged = PETSC_TRUE;
  for (const Result *result = outcome->result; result < outcome->result + schedule->plan->points; result++) {
    if (!result->finished) outcome->stopped = PETSC_TRUE;
    else if (!result->converged) outcome->converged = PETSC_FALSE;
  }
  outcome->peak_bytes = MemoryPeak();
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &outcome->peak_bytes, 1, MPIU_REAL, MPI_SUM, schedule->comm));
  (void)EnterPhase(&outcome->stopwatch, PHASE_WAIT);
  PetscCall(Broadcast(schedule->comm, sizeof outcome->stopwatch.seconds, outcome->stopwatch.seconds));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SweepRun(Schedule *schedule, const Observer *observer, Warnings *warnings, Outcome *outcome)
{
  GroupWork work = {.runner = {.outcome = outcome, .warnings = warnings}};
  Runner *runner = &work.runner;

  PetscFunctionBegin;
  outcome->stopwatch.entered = MPI_Wtime();
  (void)EnterPhase(&outcome->stopwatch, PHASE_SETUP);
  PetscCall(ScheduleDeal(schedule, outcome->result));
  PetscCall(GroupCreate(schedule, &runner->group));
  PetscCall(QueueCreate(&runner->group, &work.queue));
  PetscCall(CheckpointerBegin(&runner->group, outcome, observer->monitor != NULL, &runner->checkpointer));
  runner->recorder = (Recorder){.schedule = schedule, .observer = observer, .cost_total = QueueShare(work.queue)};
  PetscCall(Broadcast(runner->group.team, sizeof runner->recorder.cost_total, &runner->recorder.cost_total));
  const PetscErrorCode code = WorkAndAgree(schedule, &work);
  if (!ReachesAllRanks(code)) PetscCall(code);
  PetscCall(NeighboursClear(&runner->neighbours));
  PetscCall(CheckpointerDestroy(&runner->checkpointer));
  PetscCall(QueueDestroy(&work.queue));
  PetscCall(GroupDestroy(&runner->group));
  PetscCall(code);
  (void)EnterPhase(&outcome->stopwatch, PHASE_WAIT);
  PetscCall(GatherResults(runner));
  if (schedule->ranks > 1 && (schedule->groups > 1 || outcome->found_finished))
    PetscCall(BroadcastResults(schedule, outcome->result));
  PetscCall(SumUp(schedule, outcome));
  if (schedule->plan->description->accuracy > 0 && !outcome->stopped) {
    for (int point = 0; point < schedule->plan->points; point++)
      PetscCall(ScheduleGrids(schedule, point, outcome->result[point].grids));
    PetscCall(PlanAdvise(schedule->plan, warnings));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
