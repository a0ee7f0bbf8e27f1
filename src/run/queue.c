#include "run/queue.h"

#include "run/bands.h"
#include <stdatomic.h>

/* Only a team's first rank has more than `team` and `leads`. */
struct Queue_ {
  MPI_Comm team;
  PetscBool leads;
  int count, *point;
  atomic_int *taken; /* in the window, if there is one */
  MPI_Win window;
  int next, step; /* where this team looks first, and which way it goes */
  PetscReal share;
};

static PetscErrorCode ShareFlags(Queue queue, MPI_Comm members, PetscMPIInt member)
{
  MPI_Aint bytes = member == 0 ? (queue->count + 1) * sizeof *queue->taken : 0;
  int unit;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Win_allocate_shared(bytes, 1, MPI_INFO_NULL, members, &queue->taken, &queue->window));
  PetscCallMPI(MPI_Win_shared_query(queue->window, 0, &bytes, &unit, &queue->taken));
  for (int i = 0; i < queue->count && member == 0; i++) atomic_store(&queue->taken[i], 0);
  PetscCallMPI(MPI_Barrier(members));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The members divide the queue equally, and each two of them work towards each other, unless the order is a basis's. */
static PetscErrorCode Fill(const Schedule *schedule, MPI_Comm members, Queue queue)
{
  PetscMPIInt member, count;
  unsigned char *included;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(members, &member));
  PetscCallMPI(MPI_Comm_size(members, &count));
  PetscCall(PetscCalloc1(schedule->teams, &included));
  included[GroupOfRank(schedule, schedule->rank) / schedule->team_groups] = 1;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, included, schedule->teams, MPI_UNSIGNED_CHAR, MPI_MAX, members));
  PetscCall(PetscMalloc1(schedule->plan->points, &queue->point));
  for (int point = 0; point < schedule->plan->points; point++) {
    if (schedule->team[point] < 0 || !included[schedule->team[point]]) continue;
    queue->point[queue->count++] = point;
    for (int grid = 0; grid < schedule->plan->grids; grid++)
      queue->share += ForecastOf(schedule, point, grid)->cost / count;
  }
  PetscCall(PetscFree(included));
  const PetscBool spread = queue->count && FinestForecast(schedule, queue->point[0])->solver.spectral;
  for (GlobalIndex i = 0; i < count; i++) {
    const int first = (int)(i * queue->count / count), end = (int)((i + 1) * queue->count / count);
    PetscCall(SpreadBands(schedule, end - first, queue->point + first));
  }
  const int backwards = spread ? 0 : member % 2;
  queue->next = (int)((GlobalIndex)(member + backwards) * queue->count / count) - backwards;
  queue->step = backwards ? -1 : 1;
  PetscCall(count > 1 ? ShareFlags(queue, members, member) : PetscCalloc1(queue->count, &queue->taken));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode QueueCreate(const Group *group, Queue *queue)
{
  const Schedule *schedule = group->schedule;
  const PetscMPIInt rank = group->team_rank;
  const PetscBool shared = ScheduleSharesQueues(schedule);
  MPI_Comm members = PETSC_COMM_SELF;

  PetscFunctionBegin;
  PetscCall(PetscNew(queue));
  **queue = (struct Queue_){.team = group->team, .leads = rank == 0, .window = MPI_WIN_NULL};
  if (shared)
    PetscCallMPI(
        MPI_Comm_split_type(schedule->comm, rank ? MPI_UNDEFINED : MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &members));
  if (rank == 0) PetscCall(Fill(schedule, members, *queue));
  if (rank == 0 && shared) PetscCallMPI(MPI_Comm_free(&members));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode QueueDestroy(Queue *queue)
{
  PetscFunctionBegin;
  if (!*queue) PetscFunctionReturn(PETSC_SUCCESS);
  if ((*queue)->window != MPI_WIN_NULL) PetscCallMPI(MPI_Win_free(&(*queue)->window));
  else PetscCall(PetscFree((*queue)->taken));
  PetscCall(PetscFree((*queue)->point));
  PetscCall(PetscFree(*queue));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -1 if all are taken. */
static int MiddleOfLongestGap(Queue queue)
{
  int middle = -1, longest = 0;
  for (int i = 0, length = 0; i < queue->count; i++) {
    length = atomic_load(&queue->taken[i]) ? 0 : length + 1;
    if (length > longest) middle = i - (length - 1) / 2;
    longest = PetscMax(longest, length);
  }
  return middle;
}

static int Take(Queue queue)
{
  int place = queue->next;
  while (place < 0 || place >= queue->count || atomic_exchange(&queue->taken[place], 1)) {
    place = MiddleOfLongestGap(queue);
    if (place < 0) return -1;
  }
  queue->next = place + queue->step;
  return queue->point[place];
}

PetscErrorCode QueueTake(Queue queue, int *point)
{
  PetscFunctionBegin;
  if (queue->leads) *point = Take(queue);
  PetscCallMPI(MPI_Bcast(point, 1, MPI_INT, 0, queue->team));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal QueueShare(Queue queue) { return queue->share; }
