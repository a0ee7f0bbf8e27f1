#include "run/checkpointer.h"

#include "run/checkpoints.h"

/* Finished points wait this long to be saved, so that quick points share a file and a quick run writes none. */
#define SWEEP_SECONDS 1.0
#define SINGLE_SECONDS 10.0

#define LISTENING_SECONDS 0.1 /* between looks for a message, each of which may give the processor away */

enum { INTERRUPTION_TAG = 2 };

static PetscBool InRing(const Group *group) { return group->schedule->groups > 1 && group->rank == 0; }

static PetscMPIInt RankAlongRing(const Group *group, int steps)
{
  const int groups = group->schedule->groups;
  return FirstRankOfGroup(group->schedule, (group->number + groups + steps) % groups);
}

PetscErrorCode CheckpointerBegin(const Group *group, Outcome *outcome, PetscBool interruptible, Checkpointer *self)
{
  PetscFunctionBegin;
  *self = (Checkpointer){.group = group,
                         .outcome = outcome,
                         .interruptible = interruptible,
                         .saved_finished = MPI_Wtime(),
                         .saved_all = MPI_Wtime(),
                         .arrival = MPI_REQUEST_NULL};
  PetscCall(PetscMalloc1(group->schedule->plan->points, &self->unsaved));
  if (InRing(group))
    PetscCallMPI(MPI_Irecv(&self->message, 1, MPI_INT, RankAlongRing(group, -1), INTERRUPTION_TAG,
                           group->schedule->comm, &self->arrival));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TellNextGroup(Checkpointer *self, int interrupted)
{
  const Group *group = self->group;

  PetscFunctionBegin;
  if (InRing(group) && !self->sent)
    PetscCallMPI(MPI_Send(&interrupted, 1, MPI_INT, RankAlongRing(group, 1), INTERRUPTION_TAG, group->schedule->comm));
  self->sent = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointerEnd(Checkpointer *self, PetscBool failed)
{
  PetscFunctionBegin;
  PetscCall(TellNextGroup(self, failed));
  PetscCallMPI(MPI_Wait(&self->arrival, MPI_STATUS_IGNORE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointerDestroy(Checkpointer *self) { return PetscFree(self->unsaved); }

static Action ActionByClock(const Checkpointer *self)
{
  const Plan *plan = self->group->schedule->plan;
  const PetscReal limit = plan->description->time_limit;
  const double now = MPI_Wtime(), wait = plan->points > 1 ? SWEEP_SECONDS : SINGLE_SECONDS;

  if (!self->outcome->checkpoints) return ACTION_NONE;
  if (limit > 0 && self->progressed && now - self->outcome->started >= limit) return ACTION_STOP;
  if (now - self->saved_all >= plan->description->checkpoint_interval) return ACTION_SAVE_ALL;
  return self->unsaved_count && now - self->saved_finished >= wait ? ACTION_SAVE_FINISHED : ACTION_NONE;
}

PetscErrorCode CheckpointerPoll(Checkpointer *self, MPI_Comm comm, PetscBool interrupted, Action *action)
{
  PetscFunctionBegin;
  *action = ACTION_NONE;
  if (!self->outcome->checkpoints && !self->interruptible) PetscFunctionReturn(PETSC_SUCCESS);
  if (InRing(self->group) && MPI_Wtime() - self->listened >= LISTENING_SECONDS) {
    PetscCallMPI(MPI_Test(&self->arrival, &self->has_arrived, MPI_STATUS_IGNORE));
    self->listened = MPI_Wtime();
  }
  struct {
    int action, interrupted;
  } agreed = {ActionByClock(self), interrupted || (self->has_arrived && self->message)};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &agreed, 2, MPI_INT, MPI_MAX, comm));
  *action = agreed.interrupted ? ACTION_STOP : (Action)agreed.action;
  if (agreed.interrupted) PetscCall(TellNextGroup(self, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointerLastAction(Checkpointer *self, Action *action)
{
  int due = self->group->schedule->teams > 1 && MPI_Wtime() - self->outcome->started >= SWEEP_SECONDS;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Bcast(&due, 1, MPI_INT, 0, self->group->team));
  *action = due ? ACTION_SAVE_FINISHED : ACTION_NONE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointerAct(Checkpointer *self, Action action, PointState *state)
{
  PetscFunctionBegin;
  if (action == ACTION_STOP) self->stopped = PETSC_TRUE;
  if (action == ACTION_NONE || !self->outcome->checkpoints) PetscFunctionReturn(PETSC_SUCCESS);
  const Phase phase = EnterPhase(&self->outcome->stopwatch, PHASE_CHECKPOINT);
  if (self->unsaved_count) {
    PetscCall(SaveFinishedPoints(self->group, self->outcome, self->unsaved_count, self->unsaved));
    self->unsaved_count = 0;
    self->saved_finished = MPI_Wtime();
  }
  if (action >= ACTION_SAVE_ALL) {
    if (state->changed) PetscCall(SavePointState(self->group, self->outcome, state));
    self->saved_all = MPI_Wtime();
  }
  (void)EnterPhase(&self->outcome->stopwatch, phase);
  PetscFunctionReturn(PETSC_SUCCESS);
}
