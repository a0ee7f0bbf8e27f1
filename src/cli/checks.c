#include "cli/checks.h"

#include "base/error.h"
#include "base/phrase.h"
#include "cli/options.h"
#include "cli/suggest.h"
#include "io/folder.h"

#include <unistd.h>

/* A file of solver settings stays usable when a later option changes the method. */
static PetscErrorCode PassOver(Argument *argument, const char *cause, const char *value, Warnings *warnings)
{
  PetscFunctionBegin;
  Require(*argument->origin, "%s has no effect with %s %s", argument->name, cause, value);
  PetscCall(WarningsAdd(warnings, "%s%s has no effect with %s %s", argument->name, argument->origin, cause, value));
  argument->idle = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckAllAreUsed(Arguments *arguments, const char *ksp_type, Warnings *warnings)
{
  const char *preconditioner = ArgumentValue(arguments, "-pc_type");

  PetscFunctionBegin;
  for (Argument *argument = arguments->items; argument < arguments->items + arguments->count; argument++) {
    const char *name = argument->name;
    PetscBool used;
    if (OptionIsListed(name) && !OptionIsForSolver(name)) PetscCall(PetscOptionsHasName(NULL, NULL, name, &used));
    else PetscCall(PetscOptionsUsed(NULL, name + 1, &used));
    if (preconditioner && !strcmp(preconditioner, "none") && OptionIsKnown(name) && strstr(name, "-pc_circulant_"))
      PetscCall(PassOver(argument, "-pc_type", preconditioner, warnings));
    else if (OptionIsKnown(name) && strstr(name, "-ksp_gmres_") && !strstr(ksp_type, "gmres"))
      PetscCall(PassOver(argument, "-ksp_type", ksp_type, warnings));
    else if (used || OptionIsReadLate(name)) continue;
    else if (OptionIsKnown(name)) PetscCall(PassOver(argument, "-ksp_type", ksp_type, warnings));
    else if (argument->ambient) argument->idle = PETSC_TRUE;
    else if (strstr(name, "-ksp_"))
      PetscCall(RefuseUnknownOption(name, PhraseOf("%s for -ksp_type %s", argument->origin, ksp_type).text));
    else PetscCall(RefuseUnknownOption(name, argument->origin));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRivals(const Arguments *arguments)
{
  static const char *const rivals[][3] = {{"-shape", "-shape_file"},
                                          {"-voxel_size", "-grid", "-voxels_per_wavelength"},
                                          {"-wavelength", "-frequency", "-wavenumber"},
                                          {"-direction", "-orientation"},
                                          {"-average", "-orientation"},
                                          {"-average", "-polarization"},
                                          {"-average_rtol", "-average_order"}};

  PetscFunctionBegin;
  for (int set = 0; set < LENGTH_OF(rivals); set++) {
    const Argument *first = NULL;
    for (int i = 0; i < LENGTH_OF(rivals[set]) && rivals[set][i]; i++) {
      const Argument *other = ArgumentFind(arguments, rivals[set][i]);
      Require(!first || !other, "%s%s and %s%s exclude each other: give one of them", first->name, first->origin,
              other->name, other->origin);
      if (other) first = other;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckNeeds(const Arguments *arguments, Warnings *warnings)
{
  static const struct {
    const char *name, *needs;
    PetscBool harmless; /* nothing that was asked for is missed */
  } needs[] = {{"-average_rtol", "-average", PETSC_FALSE}, {"-average_order", "-average", PETSC_FALSE},
               {"-fields_margin", "-fields", PETSC_FALSE}, {"-fields", "-output", PETSC_FALSE},
               {"-fields_points", "-output", PETSC_FALSE}, {"-amplitude", "-output", PETSC_FALSE},
               {"-time_limit", "-output", PETSC_FALSE},    {"-checkpoint_interval", "-output", PETSC_FALSE},
               {"-ntheta", "-output", PETSC_TRUE},         {"-phi", "-output", PETSC_TRUE}};

  PetscFunctionBegin;
  for (int i = 0; i < LENGTH_OF(needs); i++) {
    if (!ArgumentIsOn(arguments, needs[i].name) || ArgumentIsOn(arguments, needs[i].needs)) continue;
    if (ArgumentIsOn(arguments, "-dry_run") && !strcmp(needs[i].needs, "-output")) continue;
    Require(needs[i].harmless, "%s%s has no effect without %s", needs[i].name,
            ArgumentFind(arguments, needs[i].name)->origin, needs[i].needs);
    PetscCall(WarningsAdd(warnings, "results by angle (%s) are written only with %s", needs[i].name, needs[i].needs));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckRelations(const Arguments *arguments, Warnings *warnings)
{
  PetscFunctionBegin;
  PetscCall(CheckRivals(arguments));
  PetscCall(CheckNeeds(arguments, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckStartupFiles(const Arguments *arguments, Warnings *warnings)
{
  const char *const places[][2] = {{getenv("HOME"), ".petscrc"}, {"", ".petscrc"}, {"", "petscrc"}};

  PetscFunctionBegin;
  for (int i = 0; i < LENGTH_OF(places) && !ArgumentFind(arguments, "-skip_petscrc"); i++) {
    Path path;
    if (!places[i][0]) continue;
    PetscCall(PathJoin(places[i][0], places[i][1], path));
    if (!access(path, R_OK))
      PetscCall(WarningsAdd(warnings, "%s is read only if -options_file names it (-skip_petscrc silences this)", path));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckInputsAreSafe(const Arguments *arguments)
{
  const char *folder = ArgumentValue(arguments, "-output");

  PetscFunctionBegin;
  for (const Argument *input = arguments->items; input < arguments->items + arguments->count; input++) {
    if (!input->value || input->idle || strstr(input->name, "-save_")) continue;
    Require(!folder || !ResultFolderClaims(folder, input->value),
            "%s %s has the name of a result file in -output %s: rename it", input->name, input->value, folder);
    for (const Argument *saved = arguments->items; saved < arguments->items + arguments->count; saved++)
      Require(!strstr(saved->name, "-save_") || saved->idle || !PathsAreOneFile(saved->value, input->value),
              "%s %s would write over the file of %s", saved->name, saved->value, input->name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckWavelengthUnit(const Arguments *arguments, const PointPlan *point, Warnings *warnings)
{
  const char *text = ArgumentValue(arguments, "-wavelength");
  const PetscBool bare = text && !text[strspn(text, "0123456789.,:+- eE")];
  const PetscBool optical_in_nm = point->wavelength >= 100 && point->wavelength <= 2500;

  if (!bare || !optical_in_nm || point->grid->eq_radius > point->wavelength / 300) return PETSC_SUCCESS;
  return WarningsAdd(warnings,
                     "-wavelength has no unit, so it is %g um, far more than the particle: for nanometres write %gnm",
                     point->wavelength, point->wavelength);
}
