/* Opening and closing handles, with MPI and PETSc around them. PETSc acts on some options only as it starts, so where
   the words hold such options it is started twice: bare, to read the words, and then with them. */
#include "api/handle.h"

#include "format/files.h"
#include "problem/command.h"
#include "problem/petsc_options.h"

#include <time.h>
#include <unistd.h>

/* Of the PETSc that was started here. */
static struct {
  int handles;
  PetscBool is_quiet;
  Failure failure; /* outside any call that records its own */
} Session;

static double Now(void)
{
  struct timespec now;
  (void)clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

static void EndMpi(void)
{
  int ended;
  if (!MPI_Finalized(&ended) && !ended) (void)MPI_Finalize();
}

static PetscBool StartMpi(void)
{
  int started;
  return !MPI_Initialized(&started) && (started || (!MPI_Init(NULL, NULL) && !atexit(EndMpi)));
}

/* It reads neither its files nor the environment, whose options are among the handle's. */
static PetscErrorCode StartPetsc(void)
{
  static char name[] = "sundog", skip_files[] = "-skip_petscrc", skip_signals[] = "-no_signal_handler";
  static char *words[] = {name, skip_files, skip_signals, NULL}; /* PETSc keeps them */
  const char *const variables[] = {PLAIN_VARIABLE, YAML_VARIABLE};
  char **argv = words, *hidden[LENGTH_OF(variables)];
  int argc = LENGTH_OF(words) - 1;

  /* Its allocator may change as it starts, so this handler can never be popped. */
  if (!Session.is_quiet) Session.is_quiet = !PetscPushErrorHandler(FailureRecord, &Session.failure);
  Session.failure = (Failure){0};
  for (int i = 0; i < LENGTH_OF(variables); i++) {
    const char *value = getenv(variables[i]);
    hidden[i] = value ? strdup(value) : NULL;
    (void)unsetenv(variables[i]);
  }
  const PetscErrorCode code = PetscInitialize(&argc, &argv, NULL, NULL);
  for (int i = 0; i < LENGTH_OF(variables); i++) {
    if (hidden[i]) (void)setenv(variables[i], hidden[i], 1);
    free(hidden[i]);
  }
  return code;
}

static SundogStatus RestartPetsc(Sundog sundog)
{
  Arguments *arguments = &sundog->request.arguments;
  PetscBool needed = PETSC_FALSE;

  for (int i = 0; i < arguments->count; i++)
    needed |= arguments->items[i].at_start = OptionIsForStart(arguments->items[i].name);
  if (!needed) return SUNDOG_OK;
  PetscErrorCode code = PetscFinalize();
  for (const Argument *argument = arguments->items; argument < arguments->items + arguments->count; argument++)
    if (!code && argument->at_start) code = PetscOptionsSetValue(NULL, argument->name, argument->value);
  if (!code && !StartPetsc()) return SUNDOG_OK;
  sundog->failure = Session.failure;
  sundog->broken = PETSC_TRUE;
  return SUNDOG_BAD_INPUT;
}

typedef struct {
  Sundog sundog;
  Command command;
} Opening;

static PetscErrorCode ReadCommand(void *context)
{
  const Opening *opening = context;
  Arguments *arguments = &opening->sundog->request.arguments;

  PetscFunctionBegin;
  PetscCall(CommandRead(&opening->command, arguments));
  /* PETSc crashes as it starts if it cannot write that file. */
  Require(!ArgumentFind(arguments, "-history"), "-history is not offered: redirect the standard output instead");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShareCommand(void *context)
{
  Request *request = &((Opening *)context)->sundog->request;

  PetscFunctionBegin;
  const PetscErrorCode code = CallOnRoot(request->comm, ReadCommand, context);
  if (code) ArgumentsClear(&request->arguments);
  PetscCall(code);
  PetscCall(ArgumentsBroadcast(request->comm, &request->arguments));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A run depends on what its command names, and on nothing hidden. */
static PetscErrorCode WarnOfStartupFiles(void *context)
{
  Sundog sundog = context;
  const char *const places[][2] = {{getenv("HOME"), ".petscrc"}, {"", ".petscrc"}, {"", "petscrc"}};

  PetscFunctionBegin;
  for (int i = 0; i < LENGTH_OF(places) && !ArgumentFind(&sundog->request.arguments, "-skip_petscrc"); i++) {
    Path path;
    if (places[i][0] && !PathJoin(places[i][0], places[i][1], path) && !access(path, R_OK))
      PetscCall(WarningsAdd(&sundog->preset_warnings,
                            "%s is read only if -options_file names it (-skip_petscrc silences this)", path));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

SundogStatus SundogOpen(int count, char *const words[], Sundog *sundog)
{
  const double began = Now();
  const PetscBool starts = !PetscInitializeCalled;

  if (!sundog) return SUNDOG_BAD_INPUT;
  Sundog handle = *sundog = calloc(1, sizeof **sundog);
  if (!handle) return SUNDOG_FAILED;
  Opening opening = {handle, {.count = count, .words = words}};
  if (starts) opening.command = (Command){count, words, getenv(PLAIN_VARIABLE), getenv(YAML_VARIABLE)};
  if (!StartMpi() || (starts && StartPetsc()) || MPI_Comm_dup(PETSC_COMM_WORLD, &handle->request.comm)) {
    handle->failure = (Failure){PETSC_ERR_LIB, "MPI or PETSc does not start"};
    handle->broken = PETSC_TRUE;
    return SUNDOG_FAILED;
  }
  (void)MPI_Comm_rank(handle->request.comm, &handle->rank);
  handle->has_petsc = starts || Session.handles;
  if (handle->has_petsc) Session.handles++;
  SundogStatus status = CallForStatus(handle, ShareCommand, &opening);
  if (status == SUNDOG_OK && starts) status = RestartPetsc(handle);
  if (status == SUNDOG_OK && starts) status = CallForStatus(handle, WarnOfStartupFiles, handle);
  handle->request.startup_seconds = Now() - began;
  return status;
}

static PetscErrorCode Clear(void *context)
{
  Sundog sundog = context;
  const Arguments *arguments = &sundog->request.arguments;
  int refused = sundog->failure.code != 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &refused, 1, MPI_INT, MPI_MAX, sundog->request.comm));
  /* A failure is one line, without PETSc's closing reports. */
  for (const Argument *argument = arguments->items; argument < arguments->items + arguments->count; argument++)
    if (refused && argument->at_start && strcmp(argument->name, "-malloc_dump") != 0)
      PetscCall(PetscOptionsClearValue(NULL, argument->name));
  PetscCall(HandleClear(sundog));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The ranks of a broken handle may hold different things, and could not free them together. */
SundogStatus SundogClose(Sundog *sundog)
{
  if (!sundog || !*sundog) return SUNDOG_OK;
  Sundog handle = *sundog;
  SundogStatus status = CallForStatus(handle, Clear, handle);
  if (status == SUNDOG_OK && handle->has_petsc && !--Session.handles && PetscFinalize()) status = SUNDOG_FAILED;
  ArgumentsClear(&handle->request.arguments);
  free(handle->report);
  free(handle);
  *sundog = NULL;
  return status;
}
