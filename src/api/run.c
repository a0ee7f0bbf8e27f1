/* From options by name to result files. */
#include "api/handle.h"

#include "problem/command.h"
#include "problem/help.h"
#include "problem/options.h"
#include "results/folder.h"
#include "results/report.h"
#include "run/checkpoints.h"

typedef struct {
  Sundog sundog;
  const char *name, *value;
  Arguments read; /* the option, or those of its file */
} Setting;

static PetscErrorCode ReadSetting(void *context)
{
  Setting *setting = context;
  return CommandReadOne(setting->name, setting->value ? setting->value : "", &setting->read);
}

static PetscErrorCode ApplySetting(void *context)
{
  Setting *setting = context;
  Request *request = &setting->sundog->request;
  const char *name = setting->name;

  PetscFunctionBegin;
  Require(name && *name == '-', "the name of an option starts with a dash, unlike '%s'", name ? name : "");
  if (setting->value || !(OptionIsKnown(name) || ArgumentFind(&request->arguments, name))) {
    PetscCall(CallOnRoot(request->comm, ReadSetting, setting));
    PetscCall(ArgumentsBroadcast(request->comm, &setting->read));
  }
  PetscCall(DiscardSolutions(setting->sundog));
  for (const Argument *item = setting->read.items; item < setting->read.items + setting->read.count; item++) {
    PetscCall(DiscardPreset(setting->sundog, item->name));
    PetscCall(ArgumentsSet(&request->arguments, item));
  }
  if (!setting->value) ArgumentsRemove(&request->arguments, name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

SundogStatus SundogSetOption(Sundog sundog, const char *name, const char *value)
{
  Setting setting = {.sundog = sundog, .name = name, .value = value};
  const SundogStatus status = CallForStatus(sundog, ApplySetting, &setting);
  ArgumentsClear(&setting.read);
  return status;
}

const char *SundogGetOption(Sundog sundog, const char *name)
{
  const Argument *argument = sundog && name ? ArgumentFind(&sundog->request.arguments, name) : NULL;
  if (!argument) return NULL;
  return argument->value ? argument->value : "";
}

/* A call that has something to report. */
typedef struct Stage {
  PetscErrorCode (*perform)(const struct Stage *, FILE *report);
  Sundog sundog;
  SundogMonitor monitor;
  void *context;
} Stage;

static PetscErrorCode PerformStage(void *context)
{
  const Stage *stage = context;
  size_t size;

  PetscFunctionBegin;
  free(stage->sundog->report);
  stage->sundog->report = NULL;
  FILE *report = open_memstream(&stage->sundog->report, &size);
  PetscCheck(report, PETSC_COMM_SELF, PETSC_ERR_MEM, "no room for the report");
  const PetscErrorCode code = stage->perform(stage, report);
  PetscCheck(!fclose(report) || code, PETSC_COMM_SELF, PETSC_ERR_MEM, "no room for the report");
  PetscFunctionReturn(code);
}

const char *SundogGetReport(Sundog sundog) { return sundog && sundog->report ? sundog->report : ""; }

static PetscBool OnlyInforms(const Arguments *arguments)
{
  return OptionIsOn(arguments, "-help") || OptionIsOn(arguments, "-version");
}

static PetscErrorCode PlanStage(const Stage *stage, FILE *report)
{
  Sundog sundog = stage->sundog;
  Request *request = &sundog->request;

  PetscFunctionBegin;
  PetscCall(WarningsClear(&sundog->warnings));
  if (OptionIsOn(&request->arguments, "-help")) {
    PetscCall(HelpWrite(request->comm, ArgumentValue(&request->arguments, "-help"), report));
  } else if (OptionIsOn(&request->arguments, "-version")) {
    (void)fprintf(report, "sundog %s\nbuilt with PETSc %d.%d.%d, %d-bit indices\n", SUNDOG_VERSION, PETSC_VERSION_MAJOR,
                  PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR, 8 * (int)sizeof(PetscInt));
  } else {
    for (int i = 0; i < sundog->preset_warnings.count; i++)
      PetscCall(WarningsAdd(&sundog->warnings, "%s", sundog->preset_warnings.lines[i]));
    PetscCall(JobPlan(request, JOB_PROGRAM, &sundog->warnings, &sundog->run));
    ReportPlan(report, &sundog->run.record, &sundog->run.outcome);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

SundogStatus SundogPlan(Sundog sundog)
{
  return CallForStatus(sundog, PerformStage, &(Stage){.perform = PlanStage, .sundog = sundog});
}

static PetscErrorCode RunStage(const Stage *stage, FILE *report)
{
  Sundog sundog = stage->sundog;
  Job *job = &sundog->run;

  PetscFunctionBegin;
  if (OnlyInforms(&sundog->request.arguments) || job->stage == JOB_REPORTED) PetscFunctionReturn(PETSC_SUCCESS);
  if (job->stage != JOB_PLANNED) PetscCall(PlanStage(stage, report));
  if (job->stage == JOB_PLANNED)
    PetscCall(JobRun(&sundog->request, stage->monitor, stage->context, &sundog->warnings, job));
  if (job->stage == JOB_FINISHED) ReportResults(report, &job->record);
  PetscFunctionReturn(PETSC_SUCCESS);
}

SundogStatus SundogRun(Sundog sundog, SundogMonitor monitor, void *context)
{
  const SundogStatus status = CallForStatus(sundog, PerformStage, &(Stage){RunStage, sundog, monitor, context});

  if (status != SUNDOG_OK || sundog->run.stage < JOB_SPENT) return status;
  const Outcome *outcome = &sundog->run.outcome;
  if (!outcome->stopped && outcome->converged) return SUNDOG_OK;
  sundog->failure = (Failure){0};
  (void)PetscStrncpy(sundog->failure.message, ReportTrouble(&sundog->run.record, outcome).text,
                     sizeof sundog->failure.message);
  return outcome->stopped ? SUNDOG_STOPPED : SUNDOG_UNCONVERGED;
}

static PetscErrorCode WriteStage(const Stage *stage, FILE *report)
{
  const Request *request = &stage->sundog->request;
  Job *job = &stage->sundog->run;
  Path previous;

  PetscFunctionBegin;
  if (OnlyInforms(&request->arguments) || job->stage == JOB_REPORTED) PetscFunctionReturn(PETSC_SUCCESS);
  Require(job->stage >= JOB_FINISHED, "no results to write: call SundogRun() after the last change");
  if (!job->description.output || job->stage == JOB_WRITTEN) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ResultFolderWrite(&job->record, job->fields, previous));
  PetscCall(CheckpointsRemove(request->comm, &job->outcome));
  job->stage = JOB_WRITTEN;
  ReportLine(report, "Files", "in %s", job->description.output);
  if (*previous) ReportLine(report, "", "the earlier results have moved to %s", previous);
  PetscFunctionReturn(PETSC_SUCCESS);
}

SundogStatus SundogWrite(Sundog sundog)
{
  return CallForStatus(sundog, PerformStage, &(Stage){.perform = WriteStage, .sundog = sundog});
}
