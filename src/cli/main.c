/* The program: a client of the library, which prints its reports and turns signals into interruptions. */
#include "cli/process.h"
#include "cli/progress.h"

#include <mpi.h>
#include <stdio.h>

typedef struct {
  Sundog sundog;
  bool speaks; /* on rank 0 */
  int warnings_shown;
  ProgressLine progress;
} Program;

static void ShowReport(const Program *program)
{
  if (program->speaks) (void)fputs(SundogGetReport(program->sundog), stdout);
  (void)fflush(stdout);
}

static void ShowNewWarnings(Program *program)
{
  for (const char *line; program->speaks && (line = SundogGetWarning(program->sundog, program->warnings_shown));
       program->warnings_shown++)
    Complain("warning: ", line);
}

static int Monitor(void *context, double done __attribute__((unused)), const char *line)
{
  Program *program = context;
  if (program->speaks) ProgressLineShow(&program->progress, line);
  return ProcessIsInterrupted();
}

static bool PetscPrintsSteps(Sundog sundog)
{
  return SundogGetOption(sundog, "-ksp_monitor") || SundogGetOption(sundog, "-ksp_monitor_true_residual") ||
         SundogGetOption(sundog, "-ksp_monitor_short");
}

static SundogStatus Perform(Program *program)
{
  Sundog sundog = program->sundog;

  /* With nowhere to save the state, a signal ends the run as it would any program. */
  if (SundogGetOption(sundog, "-output")) ProcessCatchInterrupts();
  SundogStatus status = SundogPlan(sundog);
  if (status != SUNDOG_OK) return status;
  ShowReport(program);
  ShowNewWarnings(program);

  program->progress = ProgressLineBegin(program->speaks && ProcessHasTerminal() && !PetscPrintsSteps(sundog));
  status = SundogRun(sundog, Monitor, program);
  ProgressLineErase(&program->progress);
  const bool has_results = status == SUNDOG_OK || status == SUNDOG_UNCONVERGED;
  if (!has_results && status != SUNDOG_STOPPED) return status;
  ShowNewWarnings(program);
  ShowReport(program); /* before the files, so that a full disk does not take the answer with it */

  if (has_results) {
    const SundogStatus written = SundogWrite(sundog);
    if (written != SUNDOG_OK) return written;
    ShowReport(program);
  }
  if (status != SUNDOG_OK && program->speaks) Complain("", SundogGetError(sundog));
  return status;
}

int main(int argc, char **argv)
{
  Program program = {0};

  ProcessBegin();
  SundogStatus status = SundogOpen(argc - 1, argv + 1, &program.sundog);
  program.speaks = SundogGetRank(program.sundog) == 0;
  if (status == SUNDOG_OK) status = Perform(&program);
  if (status == SUNDOG_OK && ferror(stdout))
    status = ProcessAgree(SUNDOG_CANNOT_WRITE, "cannot write the report to the standard output");
  else status = ProcessAgree(status, SundogGetError(program.sundog));
  if (status != SUNDOG_FAILED && SundogClose(&program.sundog) != SUNDOG_OK && status == SUNDOG_OK) {
    Complain("error: ", "PETSc could not write its closing reports");
    status = SUNDOG_FAILED;
  }
  (void)fflush(stdout);
  MPI_Finalize();
  return ExitStatus(status);
}
