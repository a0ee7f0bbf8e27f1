#include "cli/help.h"

#include "base/error.h"
#include "cli/options.h"
#include "material/material.h"
#include "particle/particle.h"
#include "solver/solver.h"
#include "source/incident.h"
#include "sundog.h"

enum { HELP_COLUMN = 32, HELP_WIDTH = 110, OPTION_INDENT = 2, CHOICE_INDENT = 6 };

static const char Introduction[] =
    "sundog: light scattering by the discrete dipole approximation\n"
    "\n"
    "Usage: [mpirun -n RANKS] sundog OPTIONS\n"
    "  sundog -shape sphere -shape_radius 500nm -wavelength 550nm -material 1.5+0.01i\n"
    "  sundog -shape_file snow.dat -voxel_size 40um -frequency 94GHz -material ice.yml -average random -output snow\n"
    "\n"
    "A run needs a particle with its size, a wavelength and a material. A later option wins.\n"
    "A LENGTH takes a unit (nm um mm cm m); a bare number is in um. A TIME is 90s, 20min, 12h, 2d or 12:00:00.\n"
    "Plurals such as LENGTHS are one value, a list A,B,C or a range FIRST:LAST:COUNT.\n";

static const char Ending[] =
    "\nExit status: 0 done, 2 bad input, 3 not converged, 4 stopped early and resumable, 1 anything else.\n";

static void PrintEntry(int indent, const char *name, const char *value, const char *help)
{
  int column = printf("%*s%s%s%s", indent, "", name, *value ? " " : "", value);

  for (PetscBool first = PETSC_TRUE; *help; first = PETSC_FALSE) {
    const int length = (int)strcspn(help, " ");
    if (first ? column >= HELP_COLUMN : column + length >= HELP_WIDTH) column = printf("\n") - 1;
    column += printf("%*s%.*s", PetscMax(HELP_COLUMN - column, 1), "", length, help);
    help += length + strspn(help + length, " ");
  }
  printf("\n");
}

static void PrintShapes(void)
{
  for (int i = 0; ShapeHelpAt(i); i++) {
    const ShapeHelp *shape = ShapeHelpAt(i);
    char line[1024];
    int length = snprintf(line, sizeof line, "%.500s", shape->help);
    for (int p = 0; p < MAX_SHAPE_PARAMETERS && shape->parameters[p]; p++)
      length += snprintf(line + length, sizeof line - length, "%s%.100s", p ? " " : ": ", shape->parameters[p]->option);
    PrintEntry(CHOICE_INDENT, shape->name, "", line);
  }
  for (int i = 0; ShapeParameterAt(i); i++)
    PrintEntry(OPTION_INDENT, ShapeParameterAt(i)->option, ShapeParameterAt(i)->value, ShapeParameterAt(i)->help);
}

static void PrintChoices(Choices choices)
{
  const char *name, *help;

  if (choices == CHOICES_SHAPES) PrintShapes();
  if (choices == CHOICES_BEAMS)
    for (int i = 0; BeamKindAt(i, &name, &help); i++) PrintEntry(CHOICE_INDENT, name, "", help);
  if (choices == CHOICES_INTERPOLATIONS)
    for (const Interpolation *row = Interpolations; row->name; row++)
      PrintEntry(CHOICE_INDENT, row->name, "", row->help);
  if (choices == CHOICES_POLARIZABILITIES)
    for (const Polarizability *row = Polarizabilities; row->name; row++)
      PrintEntry(CHOICE_INDENT, row->name, "", row->help);
  if (choices == CHOICES_INTERACTIONS)
    for (const Interaction *row = Interactions; row->name; row++) PrintEntry(CHOICE_INDENT, row->name, "", row->help);
}

static PetscErrorCode PrintOptions(void *context PETSC_UNUSED)
{
  printf("%s", Introduction);
  for (const Option *option = Options; option->help; option++) {
    if (option->name) PrintEntry(OPTION_INDENT, option->name, option->value, option->help);
    else printf("\n%s\n", option->help);
    PrintChoices(option->choices);
  }
  printf("%s", Ending);
  return PETSC_SUCCESS;
}

/* PETSc lists its options as a solver reads them. */
static PetscErrorCode PrintSolverOptions(MPI_Comm comm)
{
  Solver solver;

  PetscFunctionBegin;
  PetscCall(SolverCreate(comm, NULL, &solver));
  PetscCall(PetscOptionsSetValue(NULL, "-help", NULL));
  const PetscErrorCode code = SolverSetFromOptions(solver);
  PetscCall(PetscOptionsClearValue(NULL, "-help"));
  PetscCall(SolverDestroy(&solver));
  PetscFunctionReturn(code);
}

PetscErrorCode HelpPrint(MPI_Comm comm, const char *topic)
{
  return topic && !strcmp(topic, "petsc") ? PrintSolverOptions(comm) : CallOnRoot(comm, PrintOptions, NULL);
}

PetscErrorCode VersionPrint(MPI_Comm comm)
{
  return PetscPrintf(comm, "sundog %s\nbuilt with PETSc %d.%d.%d, %d-bit indices\n", SUNDOG_VERSION,
                     PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR, 8 * (int)sizeof(PetscInt));
}
