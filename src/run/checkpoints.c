/* point-N.h5 holds either the state of point N, or point N and perhaps others, finished. Its record is a count of
   entries, each of them: the point, its fingerprint, its result and, unless that is finished, the cursor and the state
   of the experiment. */
#include "run/checkpoints.h"

#include "base/broadcast.h"
#include "base/error.h"
#include "base/hash.h"
#include "base/phrase.h"
#include "format/files.h"
#include "problem/petsc_options.h"
#include "run/checkpoint_file.h"
#include "run/fingerprint.h"

#include <dirent.h>
#include <errno.h>
#include <unistd.h>

#define FOLDER "checkpoint"
#define PREFIX "point-"

enum { FEWEST_SOURCES = 2 }; /* that a stored cursor has */

static PetscErrorCode PathOfPoint(const Outcome *outcome, int point, Path path)
{
  return PathJoin(outcome->checkpoints, PhraseOf(FOLDER "/" PREFIX "%d.h5", point + 1).text, path);
}

/* A hash, cut to the bits of a double. */
static PetscReal SolverSettings(const Schedule *schedule)
{
  const Plan *plan = schedule->plan;
  const uint64_t hash = HashInteger(SolverOptionsHash(plan->description->arguments), plan->most_steps);
  return (PetscReal)(HashText(hash, schedule->forecast->solver.method) >> 11);
}

static PetscErrorCode PackEntry(Packet *packet, const Plan *plan, const char *path, int *point, Result *result)
{
  int points = plan->points;

  PetscFunctionBegin;
  PetscCall(PackInteger(packet, &points));
  Require(points == plan->points, CHECKPOINT_DIFFERS, path, "number of wavelengths or sizes");
  PetscCall(PackInteger(packet, point));
  Require(*point >= 0 && *point < points, CHECKPOINT_DAMAGED, path);
  PetscCall(PackFingerprint(packet, plan, *point, path));
  PetscCall(PackResult(packet, plan, PETSC_TRUE, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Up to the state of the experiment, which takes the rest of the packet. */
static PetscErrorCode PackState(Packet *packet, const Plan *plan, const char *path, PointState *state)
{
  Cursor *cursor = &state->cursor;

  PetscFunctionBegin;
  PetscCall(PackInteger(packet, &(int){1}));
  PetscCall(PackEntry(packet, plan, path, &(int){state->point}, state->result));
  PetscCall(PackInteger(packet, &cursor->grid));
  PetscCall(PackInteger(packet, &cursor->solved));
  PetscCall(PackInteger(packet, &cursor->stored));
  PetscCall(PackInteger(packet, &cursor->steps));
  Require(cursor->solved <= MAX_BATCH, CHECKPOINT_DAMAGED, path);
  for (int source = 0; source < PetscMax(cursor->solved, FEWEST_SOURCES); source++) {
    PetscCall(PackReals(packet, 1, &cursor->source[source].residual));
    PetscCall(PackFlag(packet, &cursor->source[source].converged));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef PetscErrorCode (*FileVisitor)(void *context, const char *path);

/* Visits the checkpoints in order, and their drafts too if asked. */
static PetscErrorCode VisitFiles(const char *output, PetscBool drafts, FileVisitor visit, void *context)
{
  struct dirent **entries = NULL;
  PetscErrorCode code = PETSC_SUCCESS;
  Path folder, path;

  PetscFunctionBegin;
  PetscCall(PathJoin(output, FOLDER, folder));
  const int count = scandir(folder, &entries, NULL, alphasort);
  for (int i = 0; i < count; i++) {
    const char *name = entries[i]->d_name, *dot = strchr(name, '.');
    const PetscBool ours = !strncmp(name, PREFIX, strlen(PREFIX)) && dot && !strncmp(dot, ".h5", 3);
    if (!code && ours && (drafts || !dot[3])) {
      code = PathJoin(folder, name, path);
      if (!code) code = visit(context, path);
    }
    free(entries[i]);
  }
  free(entries);
  PetscFunctionReturn(code);
}

static PetscErrorCode PeekAtFile(void *keeps, const char *path)
{
  *(PetscBool *)keeps = *(PetscBool *)keeps || CheckpointKeepsStaircase(path);
  return PETSC_SUCCESS;
}

PetscErrorCode CheckpointsKeepStaircase(MPI_Comm comm, const char *output, PetscBool *keeps)
{
  PetscMPIInt rank;

  PetscFunctionBegin;
  *keeps = PETSC_FALSE;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  /* A path that is too long is refused later, on all ranks. */
  if (output && rank == 0 && strlen(output) < sizeof(Path) - 2 * NAME_MAX)
    PetscCall(VisitFiles(output, PETSC_FALSE, PeekAtFile, keeps));
  PetscCall(Broadcast(comm, sizeof *keeps, keeps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const Schedule *schedule;
  Outcome *outcome;
  Checkpoint checkpoint; /* these two are the file's at hand */
  Result result;
} Inventory;

/* A point that is tried again will write over its file, so the other points in that need another. */
static PetscErrorCode MoveAside(const char *path)
{
  PetscFunctionBegin;
  for (int number = 1;; number++) {
    Path aside;
    PetscCall(PathJoin("", path, aside));
    aside[strlen(aside) - strlen(".h5")] = '\0';
    PetscCall(PetscStrlcat(aside, PhraseOf("-%d.h5", number).text, sizeof aside));
    if (!access(aside, F_OK)) continue;
    Require(!rename(path, aside), "cannot rename the checkpoint %s: %s", path, strerror(errno));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
}

static PetscErrorCode SurveyEntries(Inventory *inventory, const char *path)
{
  Outcome *outcome = inventory->outcome;
  Result *result = &inventory->result;
  Packet *record = &inventory->checkpoint.record;
  PetscBool in_the_way = PETSC_FALSE;
  int entries = 0, point = 0;
  Path own;

  PetscFunctionBegin;
  PetscCall(CheckpointRead(path, PETSC_TRUE, &inventory->checkpoint));
  PetscCall(PackInteger(record, &entries));
  for (int i = 0; i < entries; i++) {
    PetscCall(PackEntry(record, inventory->schedule->plan, path, &point, result));
    PetscCall(PathOfPoint(outcome, point, own));
    const PetscBool is_own = !strcmp(path, own);
    if (!result->converged && inventory->checkpoint.solver != SolverSettings(inventory->schedule)) {
      in_the_way = in_the_way || (is_own && entries > 1);
    } else if (!result->finished) {
      outcome->begun[point] = outcome->begun[point] || is_own;
    } else if (!outcome->result[point].finished || !outcome->result[point].converged) {
      PetscCall(ResultDestroyArrays(&outcome->result[point]));
      outcome->result[point] = *result;
      *result = (Result){0};
    }
  }
  if (in_the_way) PetscCall(MoveAside(path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SurveyFile(void *context, const char *path)
{
  Inventory inventory = *(Inventory *)context;

  PetscFunctionBegin;
  const PetscErrorCode code = SurveyEntries(&inventory, path);
  PetscCall(ResultDestroyArrays(&inventory.result));
  PetscCall(PacketClear(&inventory.checkpoint.record));
  PetscFunctionReturn(code);
}

static PetscErrorCode SurveyFiles(void *inventory)
{
  return VisitFiles(((Inventory *)inventory)->outcome->checkpoints, PETSC_FALSE, SurveyFile, inventory);
}

PetscErrorCode CheckpointsSurvey(const Schedule *schedule, Outcome *outcome)
{
  const int points = schedule->plan->points;
  PetscBool *finished;

  PetscFunctionBegin;
  if (!outcome->checkpoints) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CallOnRoot(schedule->comm, SurveyFiles, &(Inventory){.schedule = schedule, .outcome = outcome}));
  PetscCall(PetscMalloc1(points, &finished));
  for (int point = 0; point < points; point++) finished[point] = outcome->result[point].finished;
  PetscCall(Broadcast(schedule->comm, points * sizeof *finished, finished));
  PetscCall(Broadcast(schedule->comm, points * sizeof *outcome->begun, outcome->begun));
  for (int point = 0; point < points; point++) {
    outcome->found_finished += outcome->result[point].finished = finished[point];
    outcome->found_begun += outcome->begun[point] && !finished[point];
  }
  PetscCall(PetscFree(finished));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RemoveFile(void *context PETSC_UNUSED, const char *path)
{
  (void)unlink(path);
  return PETSC_SUCCESS;
}

static PetscErrorCode RemoveFiles(void *context)
{
  const Outcome *outcome = context;
  Path folder;

  PetscFunctionBegin;
  PetscCall(VisitFiles(outcome->checkpoints, PETSC_TRUE, RemoveFile, NULL));
  PetscCall(PathJoin(outcome->checkpoints, FOLDER, folder));
  (void)rmdir(folder);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointsRemove(MPI_Comm comm, const Outcome *outcome)
{
  return outcome->checkpoints ? CallOnRoot(comm, RemoveFiles, (void *)outcome) : PETSC_SUCCESS;
}

/* A checkpoint on its way to or from its file. */
typedef struct {
  Path path;
  Checkpoint checkpoint;
} Transfer;

static PetscErrorCode ReadRecord(void *context)
{
  Transfer *transfer = context;
  return CheckpointRead(transfer->path, PETSC_FALSE, &transfer->checkpoint);
}

PetscErrorCode RestorePoint(const Group *group, const Outcome *outcome, PointState *state, Packet *rest)
{
  Transfer transfer = {0};

  PetscFunctionBegin;
  PetscCall(PathOfPoint(outcome, state->point, transfer.path));
  const PetscErrorCode code = CallOnRoot(group->team, ReadRecord, &transfer);
  *rest = transfer.checkpoint.record;
  PetscCall(code);
  PetscCall(PacketBroadcast(rest, group->team));
  PetscCall(PackState(rest, group->schedule->plan, transfer.path, state));
  if (GroupHasPartners(group)) state->cursor = (Cursor){.grid = state->cursor.grid};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RestoreGrid(const Outcome *outcome, PointState *state, Packet *rest)
{
  Experiment experiment = state->experiment;
  Path path;

  PetscFunctionBegin;
  if (experiment->kind->pack && rest->position < rest->length) PetscCall(experiment->kind->pack(experiment, rest));
  PetscCall(PacketClear(rest));
  if (!state->cursor.stored) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PathOfPoint(outcome, state->point, path));
  Require(state->cursor.stored <= experiment->batch_size, CHECKPOINT_DIFFERS, path, "symmetry");
  PetscCall(CheckpointReadIterate(path, &(Iterate){state->sites, state->cursor.stored, state->moments}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeFolderAt(void *path) { return FolderMake(path); }

/* Once the work has begun, a folder that cannot be made is no longer bad input. */
static PetscErrorCode MakeFolder(void *path)
{
  Failure failure = CallQuietly(MakeFolderAt, path);
  if (failure.code) failure.code = ERROR_OUTPUT;
  return FailureRaise(&failure);
}

static PetscErrorCode WriteRecord(void *context)
{
  Transfer *transfer = context;
  return CheckpointWrite(transfer->path, &transfer->checkpoint, &(Iterate){0});
}

/* Writes the record, and clears it. */
static PetscErrorCode Write(const Group *group, const Outcome *outcome, Transfer *transfer, const Iterate *iterate)
{
  Path folder;

  PetscFunctionBegin;
  transfer->checkpoint.keeps_staircase = group->schedule->plan->keeps_staircase;
  transfer->checkpoint.solver = SolverSettings(group->schedule);
  PetscCall(PathJoin(outcome->checkpoints, FOLDER, folder));
  PetscErrorCode code = CallOnRoot(group->team, MakeFolder, folder);
  if (!code && iterate->sources) code = CheckpointWrite(transfer->path, &transfer->checkpoint, iterate);
  else if (!code) code = CallOnRoot(group->team, WriteRecord, transfer);
  PetscCall(PacketClear(&transfer->checkpoint.record));
  PetscFunctionReturn(code);
}

PetscErrorCode SaveFinishedPoints(const Group *group, const Outcome *outcome, int count, int points[])
{
  Transfer transfer = {0};
  Packet *record = &transfer.checkpoint.record;

  PetscFunctionBegin;
  PetscCall(PathOfPoint(outcome, points[0], transfer.path));
  PetscCall(PackInteger(record, &count));
  for (int i = 0; i < count && group->team_rank == 0; i++)
    PetscCall(PackEntry(record, group->schedule->plan, transfer.path, &points[i], &outcome->result[points[i]]));
  PetscCall(Write(group, outcome, &transfer, &(Iterate){0}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SavePointState(const Group *group, const Outcome *outcome, PointState *state)
{
  Experiment experiment = state->experiment;
  Transfer transfer = {0};
  Packet *record = &transfer.checkpoint.record;

  PetscFunctionBegin;
  PetscCall(PathOfPoint(outcome, state->point, transfer.path));
  PetscCall(PackState(record, group->schedule->plan, transfer.path, state));
  if (experiment && experiment->kind->pack) PetscCall(experiment->kind->pack(experiment, record));
  PetscCall(Write(group, outcome, &transfer, &(Iterate){state->sites, state->cursor.stored, state->moments}));
  state->changed = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
