#include "cli/job.h"

#include "cli/checks.h"
#include "cli/options.h"
#include "cli/report.h"
#include "io/folder.h"
#include "sundog.h"

#include <petscviewer.h>

static PetscErrorCode CreateStudy(void *context)
{
  static const char *const viewers[] = {"-log_view", "-ksp_converged_reason"};
  Job *job = context;
  PetscBool given;

  PetscFunctionBegin;
  PetscCall(StudyCreate(job->comm, NULL, &job->study));
  /* PETSc would find a bad value in these only after the work. */
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-options_left", &given, NULL));
  for (int i = 0; i < LENGTH_OF(viewers); i++) PetscCall(CheckViewerOption(job->comm, NULL, viewers[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's own complaints are bad input too, and they quote the value but seldom the option. */
static PetscErrorCode ReadPetscOptions(Job *job)
{
  const Failure failure = CallQuietly(CreateStudy, job);

  PetscFunctionBegin;
  if (!failure.code) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < job->arguments->count && !strstr(failure.message, "-ksp_") && failure.code != ERROR_INPUT; i++) {
    const Argument *argument = &job->arguments->items[i];
    const PetscBool petscs = OptionIsForSolver(argument->name) || OptionIsReadLate(argument->name);
    Require(!petscs || !argument->value || !strstr(failure.message, argument->value + (*argument->value == ':')),
            "%s %s%s: %s", argument->name, argument->value, argument->origin, failure.message);
  }
  Refuse("%s", failure.message);
}

static PetscReal FieldBytes(void *fields, const int size[3], PetscReal kd, int ranks, PetscReal voxel_size)
{
  return FieldFileBytes(fields, size, kd, ranks, voxel_size);
}

static PetscErrorCode CreateFields(Job *job)
{
  Description *description = &job->request.description;
  FieldOptions options = {ArgumentIsOn(job->arguments, "-fields"),
                          ArgumentValue(job->arguments, "-fields_margin"),
                          ArgumentValue(job->arguments, "-fields_points"),
                          SUNDOG_VERSION,
                          NULL,
                          &job->warnings};
  char *line;

  PetscFunctionBegin;
  if (!options.box && !options.points) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ArgumentsLine(job->arguments, &line));
  options.options = line;
  const PetscErrorCode code =
      FieldFileCreate(job->comm, description->output, &options, description->beam, &job->fields);
  PetscCall(PetscFree(line));
  PetscCall(code);
  description->solution_bytes = FieldBytes;
  description->solution_context = job->fields;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckFiles(void *context)
{
  Job *job = context;

  PetscFunctionBegin;
  PetscCall(CheckStartupFiles(job->arguments, &job->warnings));
  PetscCall(CheckInputsAreSafe(job->arguments));
  if (job->request.description.output && !ArgumentIsOn(job->arguments, "-dry_run"))
    PetscCall(ResultFolderPrepare(job->request.description.output));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteLattice(FILE *stream, void *lattice)
{
  LatticeWrite(lattice, stream);
  return PETSC_SUCCESS;
}

static PetscErrorCode SaveShape(void *context)
{
  Job *job = context;
  Lattice lattice;

  PetscFunctionBegin;
  PetscCall(StudyLattice(job->study, 0, &lattice));
  PetscCall(FileWrite(ArgumentValue(job->arguments, "-save_shape"), WriteLattice, lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SaveLattice(void *context)
{
  Job *job = context;
  const char *shape = ArgumentValue(job->arguments, "-save_shape");
  const char *centers = ArgumentValue(job->arguments, "-save_centers");
  const GridPlan *first = job->plan->point[0].grid;
  Lattice lattice;

  PetscFunctionBegin;
  if (shape) PetscCall(CallOnRoot(job->comm, SaveShape, job));
  if (centers) {
    PetscCall(StudyLattice(job->study, 0, &lattice));
    PetscCall(VoxelCentersWrite(job->comm, centers, lattice, first->voxel_size));
  }
  for (int i = 1; i < job->plan->points && (shape || centers); i++) {
    const GridPlan *grid = job->plan->point[i].grid;
    if (grid->dipoles != first->dipoles || (centers && grid->voxel_size != first->voxel_size))
      PetscCall(
          WarningsAdd(&job->warnings, "the points of this sweep have different lattices, and the first is saved"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All that can be refused before the work. */
static PetscErrorCode Prepare(Job *job)
{
  KSPType ksp_type;

  PetscFunctionBegin;
  PetscCall(ReadPetscOptions(job));
  PetscCall(KSPGetType(SolverKSP(StudySolver(job->study)), &ksp_type));
  PetscCall(CheckAllAreUsed(job->arguments, ksp_type, &job->warnings));
  PetscCall(CheckRelations(job->arguments, &job->warnings));
  PetscCall(RequestRead(job->comm, job->arguments, &job->warnings, &job->request));
  PetscCall(CreateFields(job));
  PetscCall(StudyPlan(job->study, &job->request.description, &job->warnings, &job->plan));
  PetscCall(CheckWavelengthUnit(job->arguments, job->plan->point, &job->warnings));
  if (*job->plan->shortage) {
    Require(ArgumentIsOn(job->arguments, "-dry_run"), "%s", job->plan->shortage);
    PetscCall(WarningsAdd(&job->warnings, "%s", job->plan->shortage));
  }
  PetscCall(CallOnRoot(job->comm, CheckFiles, job));
  const Failure failure = CallQuietly(SaveLattice, job);
  PetscCheck(!failure.code, PETSC_COMM_SELF, failure.code == ERROR_OUTPUT ? ERROR_INPUT : failure.code, "%s",
             failure.message);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ShowNewNotes(Job *job)
{
  while (job->speaks && job->warnings_shown < job->warnings.count)
    Complain("warning: %s", job->warnings.lines[job->warnings_shown++]);
  (void)fflush(stdout);
}

static PetscErrorCode OnProgress(void *context, const Progress *progress)
{
  Job *job = context;
  ProgressLineShow(&job->progress, job->plan, progress);
  return PETSC_SUCCESS;
}

static PetscErrorCode OnResumed(void *context, int finished, int begun)
{
  const Job *job = context;
  ReportResuming(job->plan, finished, begun);
  return PETSC_SUCCESS;
}

static PetscErrorCode OnSolved(void *context, int point, int wave, PetscBool converged, const Solution *solution)
{
  const Job *job = context;
  const char *polarization = wave ? "Y" : "X";
  const FieldLabel label = {point, job->plan->point[point].wavelength, job->request.description.medium,
                            job->plan->unpolarized ? polarization : NULL, converged};
  return FieldFileAdd(job->fields, &label, solution);
}

static PetscBool IsMonitored(const Arguments *arguments)
{
  for (int i = 0; i < arguments->count; i++)
    if (strstr(arguments->items[i].name, "-ksp_monitor")) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscErrorCode Solve(Job *job, const volatile sig_atomic_t *interrupt, const Outcome **outcome)
{
  const Observer observer = {.progress = OnProgress,
                             .resumed = OnResumed,
                             .solved = job->fields ? OnSolved : NULL,
                             .context = job,
                             .interrupt = interrupt};

  job->progress = ProgressLineBegin(job->speaks && ProcessHasTerminal() && !IsMonitored(job->arguments));
  const PetscErrorCode code = StudyRun(job->study, &observer, &job->warnings, outcome);
  ProgressLineErase(&job->progress);
  return code;
}

/* The report comes first, so that a full disk does not take the answer with it. */
static PetscErrorCode Conclude(Job *job, const Outcome *outcome, PetscReal startup_seconds)
{
  const char *words[2 * MAX_ARGUMENTS], *folder = job->request.description.output;
  Record record = {.description = &job->request.description,
                   .plan = job->plan,
                   .outcome = outcome,
                   .warnings = &job->warnings,
                   .version = SUNDOG_VERSION,
                   .words = ArgumentsWords(job->arguments, words),
                   .word = words,
                   .startup_seconds = startup_seconds,
                   .total_seconds = ProcessClock() - job->started};
  Path previous = "";

  PetscFunctionBegin;
  if (job->speaks) ReportResults(&record, ArgumentIsOn(job->arguments, "-frequency"));
  if (folder) {
    if (job->speaks) PetscCall(StudyLattice(job->study, 0, &record.lattice));
    PetscCall(ResultFolderWrite(job->comm, folder, &record, job->fields, previous));
    PetscCall(StudyRemoveCheckpoints(job->study));
  }
  if (job->speaks) ReportEnding(&record, previous);
  job->status = outcome->converged ? STATUS_DONE : STATUS_UNCONVERGED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JobRun(MPI_Comm comm, Arguments *arguments, Job *job)
{
  const PetscReal startup_seconds = ProcessClock() - job->started;
  const PetscBool dry = ArgumentIsOn(arguments, "-dry_run");
  /* With nowhere to save the state, a signal ends the run as it would any program. */
  const volatile sig_atomic_t *interrupt = ArgumentFind(arguments, "-output") && !dry ? ProcessCatchInterrupts() : NULL;
  const Outcome *outcome;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  job->comm = comm;
  job->speaks = rank == 0;
  job->arguments = arguments;
  PetscCall(Prepare(job));
  if (job->speaks) ReportPlan(&job->request.description, job->plan, dry);
  ShowNewNotes(job);
  if (dry) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Solve(job, interrupt, &outcome));
  ShowNewNotes(job);
  if (outcome->stopped) {
    if (job->speaks) ReportStop(&job->request.description, job->plan, outcome);
    job->status = STATUS_STOPPED;
  } else PetscCall(Conclude(job, outcome, startup_seconds));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode JobDestroy(Job *job)
{
  PetscFunctionBegin;
  PetscCall(FieldFileDestroy(&job->fields));
  PetscCall(StudyDestroy(&job->study));
  PetscCall(RequestDestroy(&job->request));
  PetscCall(WarningsClear(&job->warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}
