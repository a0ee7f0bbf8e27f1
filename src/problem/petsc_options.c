#include "problem/petsc_options.h"

#include "base/error.h"
#include "base/hash.h"
#include "base/phrase.h"
#include "problem/options.h"
#include "problem/suggest.h"

PetscBool OptionIsForStart(const char *name)
{
  return !OptionIsForSolver(name) && (OptionIsReadLate(name) || !OptionPlaceholder(name));
}

static Phrase NameInDatabase(const Argument *argument, const char *prefix)
{
  return PhraseOf("-%s%s", prefix && OptionIsForSolver(argument->name) ? prefix : "", argument->name + 1);
}

/* What the database held under a name before. */
typedef struct {
  PetscBool found;
  char *value;
} Entry;

static PetscErrorCode Lend(const char *name, const char *value, Entry *earlier)
{
  const char *held;

  PetscFunctionBegin;
  PetscCall(PetscOptionsFindPair(NULL, NULL, name, &held, &earlier->found));
  if (earlier->found) PetscCall(PetscStrallocpy(held, &earlier->value));
  PetscCall(PetscOptionsSetValue(NULL, name, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeBack(const char *name, Entry *earlier)
{
  PetscFunctionBegin;
  PetscCall(earlier->found ? PetscOptionsSetValue(NULL, name, earlier->value) : PetscOptionsClearValue(NULL, name));
  PetscCall(PetscFree(earlier->value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CallWithOptions(const Arguments *arguments, const char *prefix, Task task, void *context)
{
  const Argument *items = arguments->items;
  Entry earlier[MAX_ARGUMENTS] = {0};

  PetscFunctionBegin;
  for (int i = 0; i < arguments->count; i++)
    if (OptionIsForSolver(items[i].name))
      PetscCall(Lend(NameInDatabase(&items[i], prefix).text, items[i].value, &earlier[i]));
  const PetscErrorCode code = task(context);
  for (int i = 0; i < arguments->count; i++)
    if (OptionIsForSolver(items[i].name)) PetscCall(TakeBack(NameInDatabase(&items[i], prefix).text, &earlier[i]));
  PetscFunctionReturn(code);
}

/* A file of solver settings stays usable when a later option changes the method. */
static PetscErrorCode PassOver(Argument *argument, const char *cause, const char *value, Warnings *warnings)
{
  PetscFunctionBegin;
  Require(*argument->origin, "%s has no effect with %s %s", argument->name, cause, value);
  PetscCall(WarningsAdd(warnings, "%s%s has no effect with %s %s", argument->name, argument->origin, cause, value));
  argument->idle = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckUse(Argument *argument, PetscBool used, const char *pc_type, const char *ksp_type,
                               Warnings *warnings)
{
  const char *name = argument->name;
  const PetscBool known = OptionIsKnown(name);

  PetscFunctionBegin;
  argument->idle = PETSC_FALSE;
  Require(!known || !OptionIsForStart(name) || argument->at_start, "%s acts only as PETSc starts, and it has started",
          name);
  if (known && strstr(name, "-pc_circulant_") && pc_type && !strcmp(pc_type, "none"))
    PetscCall(PassOver(argument, "-pc_type", pc_type, warnings));
  else if (known && strstr(name, "-ksp_gmres_") && !strstr(ksp_type, "gmres"))
    PetscCall(PassOver(argument, "-ksp_type", ksp_type, warnings));
  else if (used || OptionIsReadLate(name)) PetscFunctionReturn(PETSC_SUCCESS);
  else if (known) PetscCall(PassOver(argument, "-ksp_type", ksp_type, warnings));
  else if (argument->from == FROM_ENVIRONMENT) argument->idle = PETSC_TRUE;
  else if (strstr(name, "-ksp_"))
    PetscCall(RefuseUnknownOption(name, PhraseOf("%s for -ksp_type %s", argument->origin, ksp_type).text));
  else PetscCall(RefuseUnknownOption(name, argument->origin));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryViewer(void *name) { return CheckViewerOption(PETSC_COMM_SELF, NULL, name); }
static PetscErrorCode TrySwitch(void *name) { return PetscOptionsGetBool(NULL, NULL, name, &(PetscBool){0}, NULL); }

static PetscErrorCode CheckLateValues(void *arguments)
{
  static const struct {
    const char *name;
    Task try;
  } late[] = {{"-log_view", TryViewer}, {"-ksp_converged_reason", TryViewer}, {"-options_left", TrySwitch}};

  PetscFunctionBegin;
  for (int i = 0; i < LENGTH_OF(late); i++) {
    const Argument *argument = ArgumentFind(arguments, late[i].name);
    if (!argument || !argument->value) continue;
    const Failure failure = CallQuietly(late[i].try, argument->name);
    Require(!failure.code, "%s %s%s: %s", argument->name, argument->value, argument->origin, failure.message);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckPetscOptions(MPI_Comm comm, Arguments *arguments, const char *prefix, const char *ksp_type,
                                 Warnings *warnings)
{
  PetscFunctionBegin;
  for (Argument *argument = arguments->items; argument < arguments->items + arguments->count; argument++) {
    PetscBool used;
    if (!OptionIsForSolver(argument->name) && !OptionIsForStart(argument->name)) continue;
    PetscCall(PetscOptionsUsed(NULL, NameInDatabase(argument, prefix).text + 1, &used));
    PetscCall(CheckUse(argument, used, ArgumentValue(arguments, "-pc_type"), ksp_type, warnings));
  }
  PetscCall(CallOnRoot(comm, CheckLateValues, arguments));
  PetscFunctionReturn(PETSC_SUCCESS);
}

uint64_t SolverOptionsHash(const Arguments *arguments)
{
  uint64_t sum = 0;
  for (const Argument *argument = arguments->items; argument < arguments->items + arguments->count; argument++)
    if (OptionIsForSolver(argument->name))
      sum += HashText(HashText(HASH_START, argument->name), argument->value ? argument->value : "");
  return sum;
}
