/* The checkpoints of a run. checkpoint/point-N.h5 holds either the state of point N, or point N and perhaps others,
   finished. Its tape is a count of entries, each of them: the point, its fingerprint, its result and, unless that is
   finished, the cursor and the state of the average. */
#include "study/worker.h"

#include "base/error.h"
#include "format/files.h"
#include "study/checkpoint.h"

#include <dirent.h>
#include <unistd.h>

#define FOLDER "checkpoint"
#define PREFIX "point-"

typedef enum { POINT_NEW, POINT_BEGUN, POINT_FINISHED } PointState;

static PetscErrorCode PathOfPoint(Study study, int point, Path path)
{
  char name[64];
  (void)snprintf(name, sizeof name, FOLDER "/" PREFIX "%d.h5", point + 1);
  return PathJoin(study->description.output, name, path);
}

static PetscErrorCode TapeEntry(Tape *tape, Study study, const char *path, int *point, Result *result)
{
  PetscFunctionBegin;
  int points = study->plan.points;
  PetscCall(TapeInteger(tape, &points));
  Require(points == study->plan.points, CHECKPOINT_DIFFERS, path, "number of wavelengths or sizes");
  PetscCall(TapeInteger(tape, point));
  Require(*point >= 0 && *point < points, CHECKPOINT_DAMAGED, path);
  PetscCall(TapeFingerprint(tape, study, *point, path));
  PetscCall(TapeResult(tape, study, PETSC_TRUE, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TapeCursor(Tape *tape, Cursor *cursor)
{
  PetscFunctionBegin;
  PetscCall(TapeInteger(tape, &cursor->rung));
  PetscCall(TapeInteger(tape, &cursor->finished));
  PetscCall(TapeInteger(tape, &cursor->stored));
  PetscCall(TapeInteger(tape, &cursor->steps));
  for (int wave = 0; wave < 2; wave++) {
    PetscCall(TapeReals(tape, 1, &cursor->wave[wave].residual));
    PetscCall(TapeFlag(tape, &cursor->wave[wave].converged));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The state of the point at hand, up to that of its average, which takes the rest of the tape. */
static PetscErrorCode TapeState(Tape *tape, Worker *worker, const char *path)
{
  PetscFunctionBegin;
  PetscCall(TapeInteger(tape, &(int){1}));
  PetscCall(TapeEntry(tape, worker->study, path, &(int){worker->point}, worker->result));
  PetscCall(TapeCursor(tape, &worker->cursor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef PetscErrorCode (*FileVisitor)(Study, const char *path);

/* Visits the files whose names end so, in order. */
static PetscErrorCode VisitFiles(Study study, const char *ending, FileVisitor visit)
{
  struct dirent **entries = NULL;
  PetscErrorCode code = PETSC_SUCCESS;
  Path folder, path;

  PetscFunctionBegin;
  PetscCall(PathJoin(study->description.output, FOLDER, folder));
  const int count = scandir(folder, &entries, NULL, alphasort);
  for (int i = 0; i < count; i++) {
    const char *name = entries[i]->d_name, *dot = strchr(name, '.');
    if (!code && !strncmp(name, PREFIX, strlen(PREFIX)) && dot && !strncmp(dot, ".h5", 3) &&
        (!ending || !strcmp(dot, ending))) {
      code = PathJoin(folder, name, path);
      if (!code) code = visit(study, path);
    }
    free(entries[i]);
  }
  free(entries);
  PetscFunctionReturn(code);
}

static PetscErrorCode SurveyEntries(Study study, const char *path, Tape *tape, Result *result)
{
  int entries = 0, point = 0;
  Path own;

  PetscFunctionBegin;
  PetscCall(CheckpointRead(path, tape));
  PetscCall(TapeInteger(tape, &entries));
  for (int i = 0; i < entries; i++) {
    PetscCall(TapeEntry(tape, study, path, &point, result));
    PetscCall(PathOfPoint(study, point, own));
    if (!result->finished) {
      study->begun[point] = study->begun[point] || !strcmp(path, own);
    } else if (!study->result[point].finished) {
      study->result[point] = *result;
      *result = (Result){0};
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SurveyFile(Study study, const char *path)
{
  Tape tape = {0};
  Result result = {0};

  PetscFunctionBegin;
  const PetscErrorCode code = SurveyEntries(study, path, &tape, &result);
  PetscCall(ResultDestroyArrays(&result));
  PetscCall(TapeClear(&tape));
  PetscFunctionReturn(code);
}

static PetscErrorCode SurveyFiles(void *study) { return VisitFiles(study, ".h5", SurveyFile); }

PetscErrorCode ResumeSurvey(Study study, int *finished, int *begun)
{
  const int points = study->plan.points;
  unsigned char *state;

  PetscFunctionBegin;
  *finished = *begun = 0;
  if (!study->description.output) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CallOnRoot(study->comm, SurveyFiles, study));
  PetscCall(PetscMalloc1(points, &state));
  for (int point = 0; point < points; point++)
    state[point] = study->result[point].finished ? POINT_FINISHED : study->begun[point] ? POINT_BEGUN : POINT_NEW;
  PetscCallMPI(MPI_Bcast(state, points, MPI_UNSIGNED_CHAR, 0, study->comm));
  for (int point = 0; point < points; point++) {
    *finished += study->result[point].finished = state[point] == POINT_FINISHED;
    *begun += study->begun[point] = state[point] == POINT_BEGUN;
  }
  PetscCall(PetscFree(state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RemoveFile(Study study PETSC_UNUSED, const char *path)
{
  (void)unlink(path);
  return PETSC_SUCCESS;
}

static PetscErrorCode RemoveFiles(void *context)
{
  Study study = context;
  Path folder;

  PetscFunctionBegin;
  PetscCall(VisitFiles(study, NULL, RemoveFile));
  PetscCall(PathJoin(study->description.output, FOLDER, folder));
  (void)rmdir(folder);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StudyRemoveCheckpoints(Study study)
{
  return study->description.output ? CallOnRoot(study->comm, RemoveFiles, study) : PETSC_SUCCESS;
}

typedef struct {
  Worker *worker;
  Path path;
  Tape tape;
} Transfer;

static PetscErrorCode ReadTape(void *context)
{
  Transfer *transfer = context;
  return CheckpointRead(transfer->path, &transfer->tape);
}

PetscErrorCode ResumePoint(Worker *worker)
{
  Transfer transfer = {.worker = worker};

  PetscFunctionBegin;
  PetscCall(PathOfPoint(worker->study, worker->point, transfer.path));
  PetscCall(CallOnRoot(worker->crew, ReadTape, &transfer));
  PetscCall(TapeBroadcast(&transfer.tape, worker->crew));
  worker->average_state = transfer.tape;
  PetscCall(TapeState(&worker->average_state, worker, transfer.path));
  if (worker->study->split.crew_groups > 1) worker->cursor = (Cursor){.rung = worker->cursor.rung};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResumeMoments(Worker *worker)
{
  Path path;

  PetscFunctionBegin;
  PetscCall(PathOfPoint(worker->study, worker->point, path));
  Require(worker->cursor.stored <= WavesPerDirection(worker->study, worker->grid), CHECKPOINT_DIFFERS, path,
          "symmetry");
  PetscCall(CheckpointReadIterate(path, &(Iterate){worker->sites, worker->cursor.stored, worker->moments}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrepareFolder(void *context)
{
  const Worker *worker = context;
  Path folder;

  PetscFunctionBegin;
  PetscCall(PathJoin(worker->study->description.output, FOLDER, folder));
  PetscCall(FolderMake(folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Once the work has begun, a folder that cannot be made is no longer bad input. */
static PetscErrorCode MakeFolder(void *worker)
{
  const Failure failure = CallQuietly(PrepareFolder, worker);

  PetscFunctionBegin;
  PetscCheck(!failure.code, PETSC_COMM_SELF, ERROR_OUTPUT, "%s", failure.message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteTape(void *context)
{
  Transfer *transfer = context;
  return CheckpointWrite(transfer->path, &transfer->tape, &(Iterate){0});
}

/* Writes the tape, with the moments of that many waves, and clears it. */
static PetscErrorCode Write(Transfer *transfer, int waves)
{
  Worker *worker = transfer->worker;

  PetscFunctionBegin;
  PetscErrorCode code = CallOnRoot(worker->crew, MakeFolder, worker);
  if (!code && waves)
    code = CheckpointWrite(transfer->path, &transfer->tape, &(Iterate){worker->sites, waves, worker->moments});
  else if (!code) code = CallOnRoot(worker->crew, WriteTape, transfer);
  PetscCall(TapeClear(&transfer->tape));
  PetscFunctionReturn(code);
}

static PetscErrorCode SaveFinished(Worker *worker)
{
  Study study = worker->study;
  Transfer transfer = {.worker = worker};

  PetscFunctionBegin;
  PetscCall(PathOfPoint(study, worker->unsaved[0], transfer.path));
  PetscCall(TapeInteger(&transfer.tape, &worker->unsaved_count));
  for (int i = 0; i < worker->unsaved_count && worker->crew_rank == 0; i++)
    PetscCall(TapeEntry(&transfer.tape, study, transfer.path, &worker->unsaved[i], &study->result[worker->unsaved[i]]));
  PetscCall(Write(&transfer, 0));
  worker->unsaved_count = 0;
  worker->pace.saved_finished = MPI_Wtime();
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveState(Worker *worker)
{
  Transfer transfer = {.worker = worker};

  PetscFunctionBegin;
  PetscCall(PathOfPoint(worker->study, worker->point, transfer.path));
  PetscCall(TapeState(&transfer.tape, worker, transfer.path));
  if (worker->average) {
    const double *values;
    size_t length;
    AverageState(worker->average, &length, &values);
    PetscCall(TapeReals(&transfer.tape, length, (double *)values));
  }
  PetscCall(Write(&transfer, worker->cursor.stored));
  worker->changed = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DoDuty(Worker *worker, Duty duty)
{
  PetscFunctionBegin;
  if (duty == DUTY_NONE) PetscFunctionReturn(PETSC_SUCCESS);
  const Phase phase = EnterPhase(worker->study, PHASE_CHECKPOINT);
  if (worker->unsaved_count) PetscCall(SaveFinished(worker));
  if (duty >= DUTY_SAVE_ALL) {
    if (worker->changed) PetscCall(SaveState(worker));
    worker->pace.saved_all = MPI_Wtime();
  }
  if (duty == DUTY_STOP) worker->stopped = PETSC_TRUE;
  (void)EnterPhase(worker->study, phase);
  PetscFunctionReturn(PETSC_SUCCESS);
}
